//! Expectations on the configuration: where the inputs arrive, and what consumers rely on.

use crate::config::jobs::{self, Job};
use crate::usage::Usage;
use crate::yaml::{self, Node};

/// Past this many, a first test is no longer read.
const MOST_JOBS: usize = 10;

/// Each an entry of `values`. `config` is the consumer's whole configuration.
pub fn expected(usage: &Usage, config: &Node, own_names: &[&str]) -> Vec<String> {
    let own: Vec<Job> = jobs::all(config)
        .filter(|it| own_names.contains(&it.name))
        .collect();
    let (hidden, visible): (Vec<Job>, Vec<Job>) = own.into_iter().partition(Job::is_hidden);
    let stage = |job: &Job| {
        let stage = yaml::to_flow(job.config.get("stage")?);
        Some(entry(
            &[job.key, &Node::string("stage", &job.key.span)],
            "equals",
            &stage,
        ))
    };
    let mut values: Vec<String> = if visible.is_empty() {
        hidden.iter().filter_map(outline).take(MOST_JOBS).collect()
    } else {
        visible.iter().filter_map(stage).take(MOST_JOBS).collect()
    };
    let included = usage.own_include();
    let inputs = included.component.template.inputs();
    for word in inputs.iter().filter_map(|it| included.word_in(it)) {
        let arrival = visible
            .iter()
            .chain(&hidden)
            .find_map(|job| Some([vec![job.key], path_to(&word, job.config)?].concat()));
        values.extend(arrival.map(|path| entry(&path, "contains", &yaml::to_flow_text(&word))));
    }
    values
}

/// A hidden job is there, with its keys.
fn outline(job: &Job) -> Option<String> {
    let keys: Vec<Node> = job
        .config
        .entries()
        .iter()
        .map(|(key, _)| key.clone())
        .collect();
    let (verb, value) = match job.config.as_map() {
        Some(_) if keys.is_empty() => return None,
        Some(_) => ("contains", Node::list(keys, &job.key.span)),
        None => ("equals", job.config.clone()),
    };
    Some(entry(&[job.key], verb, &yaml::to_flow(&value)))
}

/// To a text, or a list of texts, that holds the word.
fn path_to<'n>(word: &str, node: &'n Node) -> Option<Vec<&'n Node>> {
    let mut texts = node.flattened().into_iter().filter_map(Node::as_str);
    if texts.any(|text| text.contains(word)) {
        return Some(Vec::new());
    }
    let mut entries = node
        .entries()
        .iter()
        .filter(|(key, _)| key.as_str().is_some());
    entries.find_map(|(key, value)| Some([vec![key], path_to(word, value)?].concat()))
}

fn entry(path: &[&Node], verb: &str, value: &str) -> String {
    let steps: Vec<String> = path.iter().map(|it| yaml::to_flow(it)).collect();
    format!("{{path: [{}], {verb}: {value}}}", steps.join(", "))
}
