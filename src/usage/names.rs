//! The names that a configuration uses.

use crate::config::jobs::Job;
use crate::config::{needs, parallel};
use crate::yaml::{Node, Value};

/// A job that another waits for, or takes artifacts from.
pub struct Needed {
    pub name: String,
    pub is_optional: bool,
    /// The rows of its matrix that are needed.
    pub parallel: Option<Node>,
}

pub fn needed_by(job: &Job) -> Vec<Needed> {
    let own = job.config.get("needs").map(|needs| filled_in(job, needs));
    let of_rules = job.config.items("rules");
    let lists = own
        .iter()
        .flatten()
        .chain(of_rules.iter().filter_map(|rule| rule.get("needs")));
    let needs = lists
        .flat_map(|list| needs::read(Some(list)))
        .filter_map(|need| {
            Some(Needed {
                name: need.job.as_str()?.to_owned(),
                is_optional: need.is_optional,
                parallel: need.parallel.cloned(),
            })
        });
    let child_files = job.config.get("trigger").map(|it| it.items("include"));
    let by_artifact = child_files
        .into_iter()
        .flatten()
        .filter_map(|it| it.get("job"));
    let dependencies = job
        .config
        .items("dependencies")
        .into_iter()
        .chain(by_artifact);
    let dependencies = dependencies.filter_map(Node::as_str).map(|name| Needed {
        name: name.to_owned(),
        is_optional: false,
        parallel: None,
    });
    needs.chain(dependencies).collect()
}

/// With `$[[ matrix ]]` blocks, each instance has needs of its own.
fn filled_in(job: &Job, needs: &Node) -> Vec<Node> {
    let mut has_blocks = false;
    needs.walk(&mut |node| {
        let text = node.as_str().unwrap_or_default();
        has_blocks |= parallel::matrix_blocks(text).next().is_some();
    });
    match job.instances().filter(|_| has_blocks) {
        Some(instances) => instances.iter().map(|it| it.fill(needs)).collect(),
        None => vec![needs.clone()],
    }
}

pub fn bases_of(job: &Node) -> impl Iterator<Item = &str> {
    let bases = job.items("extends").into_iter();
    bases.filter_map(Node::as_str).filter(|it| !it.is_empty())
}

/// A `!reference` that the evaluator had to leave.
pub struct Dangling<'c> {
    pub path: Vec<&'c str>,
    /// The key under which it stands; none where it is a whole job.
    pub keyword: Option<&'c str>,
    pub is_item: bool,
}

pub fn dangling_references(config: &Node) -> Vec<Dangling<'_>> {
    let mut found = Vec::new();
    for (key, value) in config.entries() {
        let keyword = key.as_str().filter(|it| *it == "variables");
        gather(value, keyword, false, &mut found);
    }
    found
}

fn gather<'c>(
    node: &'c Node,
    keyword: Option<&'c str>,
    is_item: bool,
    found: &mut Vec<Dangling<'c>>,
) {
    if let Value::Reference(path) = &node.value {
        let steps = path.flattened().into_iter();
        found.push(Dangling {
            path: steps.filter_map(Node::as_str).collect(),
            keyword,
            is_item,
        });
    }
    for item in node.as_list().unwrap_or_default() {
        gather(item, keyword, true, found);
    }
    for (key, value) in node.entries() {
        gather(value, key.as_str(), false, found);
    }
}
