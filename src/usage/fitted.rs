//! Values for an input that fit how the component's text uses it.

use std::collections::BTreeMap;

use super::samples;
use crate::config::Include;
use crate::diagnostic::{Result, Span};
use crate::project::Project;
use crate::spec::Input;
use crate::spec::block::{self, Block};
use crate::yaml::{Map, Node};

/// Of the list that a path's indices span. A larger one would be no example.
const MOST_ITEMS: usize = 20;

#[derive(Clone)]
enum Step {
    Index(usize),
    Key(Box<str>),
}

pub fn values(input: &Input, body: &Node, project: &Project) -> Result<Vec<Node>> {
    let mut values = names_of_files(input, body, project)?;
    values.extend(with_all_parts(input, body));
    values.retain(|it| input.accepts(it));
    Ok(values)
}

/// For `local: jobs/$[[ inputs.flavor ]].yml`, what stands in that place in the project's paths.
fn names_of_files(input: &Input, body: &Node, project: &Project) -> Result<Vec<Node>> {
    let includes = body.items("include").into_iter().filter_map(Include::read);
    let mut names = Vec::new();
    for include in includes.filter(|it| it.kind == "local") {
        let path = include.location.as_str().unwrap_or_default();
        let path = path.trim_start_matches('/');
        let [only] = &block::blocks(path).collect::<Vec<_>>()[..] else {
            continue;
        };
        if only.input() != Some(&input.name) {
            continue;
        }
        let (before, after) = (&path[..only.range.start], &path[only.range.end..]);
        let files = project.source().list("", usize::MAX)?;
        let fitting = files
            .iter()
            .filter(|file| file.ends_with(".yml") || file.ends_with(".yaml"))
            .filter_map(|file| file.strip_circumfix(before, after));
        names.extend(fitting.map(|name| Node::string(name, &input.key.span)));
    }
    Ok(names)
}

/// For `inputs.hosts[1].name`, a list that has every part that a block reads.
fn with_all_parts(input: &Input, body: &Node) -> Option<Node> {
    let mut paths = Vec::new();
    body.walk(&mut |node| {
        let blocks = block::blocks(node.as_str().unwrap_or_default());
        let own = blocks.filter(|it| it.input() == Some(&input.name));
        paths.extend(own.filter_map(|it| steps(&it)));
    });
    let paths: Vec<&[Step]> = paths.iter().map(Vec::as_slice).collect();
    let word = samples::word_for(input);
    let has_parts = paths.iter().any(|it| !it.is_empty());
    has_parts.then(|| holding(&paths, &word, &input.key.span))
}

/// Those after the input's name.
fn steps(block: &Block) -> Option<Vec<Step>> {
    let (mut steps, mut items) = (Vec::new(), 1_usize);
    for (key, indices) in block.parse_path().ok()? {
        for index in &indices {
            items = items.saturating_mul(index.saturating_add(1));
        }
        steps.push(Step::Key(key));
        steps.extend(indices.into_iter().map(Step::Index));
    }
    let after_the_name = steps.get(2..).filter(|_| items <= MOST_ITEMS);
    after_the_name.map(<[Step]>::to_vec)
}

/// A value with the word at the end of each path.
fn holding(paths: &[&[Step]], word: &str, at: &Span) -> Node {
    let mut by_index: BTreeMap<usize, Vec<&[Step]>> = BTreeMap::new();
    let mut by_key: BTreeMap<&str, Vec<&[Step]>> = BTreeMap::new();
    for (first, rest) in paths.iter().filter_map(|it| it.split_first()) {
        match first {
            Step::Index(index) => by_index.entry(*index).or_default().push(rest),
            Step::Key(key) => by_key.entry(key).or_default().push(rest),
        }
    }
    if let Some((&last, in_last)) = by_index.last_key_value() {
        // An item that nothing reads looks like the last.
        let item = |index| holding(by_index.get(&index).unwrap_or(in_last), word, at);
        return Node::list((0..=last).map(item).collect(), at);
    }
    if by_key.is_empty() {
        return Node::string(word, at);
    }
    let entries = by_key.iter();
    let entries = entries.map(|(key, below)| (Node::string(*key, at), holding(below, word, at)));
    Node::map(entries.collect::<Map>(), at)
}
