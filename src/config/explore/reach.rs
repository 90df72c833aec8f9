//! Which inputs can change the verdict, and in which jobs. Trying only these keeps the cost low.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::config::{Outcome, jobs, keywords};
use crate::spec::Template;
use crate::spec::block;
use crate::yaml::{Kind, Node};

/// Through these a job is judged against others.
const LINKS: [&str; 5] = [
    "needs",
    "dependencies",
    "parallel",
    "environment",
    "trigger",
];

pub type Names = BTreeSet<Arc<str>>;

pub struct Reach {
    /// The inputs whose value can change the verdict.
    sensitive: HashSet<Arc<str>>,
    /// Inputs that can change the verdict on a job that does not use them.
    far: HashSet<Arc<str>>,
    /// The positions of the visible jobs that use each input.
    jobs: HashMap<Arc<str>, Vec<usize>>,
    /// The sensitive inputs of each job and each include.
    pub meetings: Vec<Names>,
}

impl Reach {
    /// `None` if the outcome is at fault, and so says nothing sure.
    pub fn of(outcome: &Outcome, template: &Template) -> Option<Self> {
        let config = outcome.config.as_ref().filter(|_| !outcome.has_errors())?;
        let mut far = HashSet::from_iter(outcome.steering.iter().cloned());
        for input in template.inputs() {
            let is_null = input.default.as_ref().is_some_and(Node::is_null);
            if input.kind == Kind::Array || !input.rules.is_empty() || is_null {
                far.insert(input.name.clone());
            }
            far.extend(input.inputs_in_conditions().map(Arc::from));
        }
        for (key, value) in config.entries() {
            far.extend(value.uses().iter().map(|it| it.name.clone()));
            if keywords::is_global(key, value) {
                far.extend(value.inputs_used());
            }
        }
        let in_includes = outcome
            .includes
            .iter()
            .map(|it| Names::from_iter(it.entry.inputs_used()));
        let mut reach = Self {
            sensitive: HashSet::default(),
            far,
            jobs: HashMap::default(),
            meetings: in_includes.collect(),
        };
        let is_ordered = |job: jobs::Job| {
            ["needs", "dependencies", "trigger"]
                .iter()
                .any(|it| job.config.has(it))
        };
        let stages_matter = jobs::visible(config).any(is_ordered);
        // Hidden jobs are not checked; whatever is taken from them shows in the visible ones.
        for (at, job) in jobs::visible(config).enumerate() {
            reach.add_job(at, &job, stages_matter);
        }
        let unplaced = outcome
            .naming
            .iter()
            .filter(|it| !reach.sensitive.contains(*it));
        reach.far.extend(unplaced.cloned());
        reach.far.extend(inputs_in_shared_names(config));
        reach.sensitive.extend(reach.far.iter().cloned());
        reach.meetings.retain(|it| it.len() > 1);
        Some(reach)
    }

    fn add_job(&mut self, at: usize, job: &jobs::Job, stages_matter: bool) {
        let mut judged = Names::from_iter(job.key.inputs_used());
        for (key, value) in job.config.entries() {
            let keyword = key.as_str().unwrap_or_default();
            let used = value.inputs_used();
            if used.is_empty() {
                continue;
            }
            if LINKS.contains(&keyword)
                || (keyword == "stage" && stages_matter)
                || has_needs(keyword, value)
            {
                self.far.extend(used.iter().cloned());
            }
            judged.extend(judged_inputs(keyword, value, &used));
            for name in used {
                let jobs = self.jobs.entry(name).or_default();
                jobs.extend((jobs.last() != Some(&at)).then_some(at));
            }
        }
        self.sensitive.extend(judged.iter().cloned());
        self.meetings.push(judged);
    }

    pub fn is_sensitive(&self, input: &str) -> bool {
        self.sensitive.contains(input)
    }

    /// The only jobs whose verdict an input can change; `None` if it can change any.
    pub fn jobs_of(&self, input: &str) -> Option<&[usize]> {
        let jobs = self.jobs.get(input).filter(|_| !self.far.contains(input))?;
        Some(jobs)
    }
}

/// What every value of a top-level key starts and ends with.
struct Ends<'n> {
    key: &'n Node,
    start: &'n str,
    end: &'n str,
}

impl<'n> Ends<'n> {
    fn of(key: &'n Node) -> Self {
        let written = key.span.text().trim_matches(['"', '\'']);
        let name = key.as_text().unwrap_or_default();
        let (start, end) = match key.uses() {
            [] => (name, name),
            _ => (
                written
                    .split(block::OPENER)
                    .next()
                    .filter(|it| name.starts_with(it))
                    .unwrap_or_default(),
                written
                    .rsplit("]]")
                    .next()
                    .filter(|it| name.ends_with(it))
                    .unwrap_or_default(),
            ),
        };
        Self { key, start, end }
    }

    fn may_equal(&self, other: &Self) -> bool {
        (self.start.starts_with(other.start) || other.start.starts_with(self.start))
            && (self.end.ends_with(other.end) || other.end.ends_with(self.end))
    }
}

/// The inputs in a name that others use as a base, or that could become another key's.
fn inputs_in_shared_names(config: &Node) -> Vec<Arc<str>> {
    /// Past this, comparing each name with each would cost more than it saves.
    const MOST_COMPARED: usize = 1000;
    let keys: Vec<Ends> = config
        .entries()
        .iter()
        .map(|(key, _)| Ends::of(key))
        .collect();
    let is_shared = |ours: &&Ends| {
        let is_hidden = ours.key.as_text().is_none_or(|name| name.starts_with('.'));
        let may_clash = |theirs: &Ends| !std::ptr::eq(*ours, theirs) && ours.may_equal(theirs);
        is_hidden || keys.len() > MOST_COMPARED || keys.iter().any(may_clash)
    };
    let composed = keys.iter().filter(|it| !it.key.uses().is_empty());
    composed
        .filter(is_shared)
        .flat_map(|it| it.key.inputs_used())
        .collect()
}

fn has_needs(keyword: &str, value: &Node) -> bool {
    keyword == "rules" && value.flattened().iter().any(|rule| rule.has("needs"))
}

/// The inputs in a keyword's value of which GitLab checks more than the type.
fn judged_inputs(keyword: &str, value: &Node, used: &[Arc<str>]) -> Vec<Arc<str>> {
    let is_scalar = value.as_map().is_none() && value.as_list().is_none();
    match keyword {
        // A script's lines and a variable's value can be any text.
        _ if keywords::SCRIPTS.contains(&keyword) && !may_become_empty(value) => Vec::new(),
        "variables" => {
            let long_forms = value.entries().iter().flat_map(|(_, it)| it.entries());
            long_forms.flat_map(|(_, it)| it.inputs_used()).collect()
        }
        // These take either boolean, or any text that is not empty.
        "allow_failure" | "interruptible" | "image" | "resource_group"
            if is_scalar && !may_become_empty(value) =>
        {
            Vec::new()
        }
        "tags"
            if value
                .as_list()
                .is_some_and(|it| it.len() < keywords::MOST_TAGS) =>
        {
            Vec::new()
        }
        _ => used.to_vec(),
    }
}

/// Only a function can make nothing of a value that is not empty.
fn may_become_empty(node: &Node) -> bool {
    let has_function = |block: block::Block| block.function_texts().next().is_some();
    node.as_text().is_some() && block::blocks(node.span.text()).any(has_function)
}
