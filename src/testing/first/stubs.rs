//! The least stubs that let a component's outside includes be simulated.

use std::collections::BTreeMap;

use super::variables::sample_for;
use crate::config::{Facts, Include, jobs, variables_in};
use crate::usage::{Usage, nested};
use crate::version::Address;
use crate::yaml::{self, Map, Node};

/// The job that a stub brings to a component which has none of its own.
const JOB: &str = "stubbed-job";

#[derive(Default)]
pub struct StandIns {
    /// The value of a case's `stubs`.
    pub stubs: Option<Node>,
    /// Values for the variables in the includes' paths.
    pub variables: BTreeMap<String, Option<String>>,
}

pub fn for_unseen(usage: &Usage) -> StandIns {
    let outcome = &usage.outcome;
    let is_unseen = |it: &&Include| outcome.unseen.iter().any(|(at, _)| *at == it.location.span);
    let unseen: Vec<&Include> = outcome.includes.iter().filter(is_unseen).collect();
    let variables: BTreeMap<_, _> = unseen
        .iter()
        .flat_map(|it| variables_of(it))
        .map(|name| (name.to_owned(), Some(sample_for(name))))
        .collect();
    let facts = Facts::exactly(variables.clone());

    let mut inputs_by_file: BTreeMap<Vec<String>, Map> = BTreeMap::new();
    for include in &unseen {
        for place in places_of(include, &facts) {
            let passed = include.entry.pairs("inputs").iter().cloned();
            inputs_by_file.entry(place).or_default().extend(passed);
        }
    }
    let mut stubs = None;
    for (place, inputs) in &inputs_by_file {
        let at = &unseen[0].entry;
        // One file can hold all that the component expects of any of them.
        let body = match stubs {
            None => expected_by(usage, inputs, at),
            Some(_) => placeholder(at),
        };
        let text = header(inputs) + &yaml::to_yaml(&body);
        let path: Vec<&str> = place.iter().map(String::as_str).collect();
        stubs = Some(nested(&path, Node::string(text, &at.span), stubs.as_ref()));
    }
    StandIns { stubs, variables }
}

/// A stub stands in for a component on any host.
fn variables_of(include: &Include) -> Vec<&str> {
    let host = include.address().map_or("", |it| it.host());
    let texts = include.parts().filter_map(Node::as_str);
    let texts = texts.map(|text| text.trim_prefix(host));
    texts.flat_map(variables_in).map(|(_, name)| name).collect()
}

/// For each file of an include, the keys under which stubs hold it.
fn places_of(include: &Include, facts: &Facts) -> Vec<Vec<String>> {
    let text = |node: &Node| facts.expand(&node.to_string());
    let location = text(&include.location);
    let in_project = |project: &str, file: &str| {
        let keys = ["projects", project, file.trim_start_matches('/')];
        keys.map(str::to_owned).to_vec()
    };
    match include.kind {
        "template" => vec![vec!["templates".to_owned(), location]],
        "remote" => vec![vec!["remotes".to_owned(), location]],
        "project" => include
            .files()
            .map(|it| in_project(&location, &text(it)))
            .collect(),
        "component" => Address::parse(&location)
            .map(|it| in_project(it.project(), &format!("templates/{}.yml", it.name)))
            .into_iter()
            .collect(),
        _ => Vec::new(),
    }
}

/// It takes every input that is passed, and needs none.
fn header(inputs: &Map) -> String {
    let declaration = |(name, value): &(Node, Node)| {
        let definition = match value.as_list() {
            Some(_) => "{type: array, default: []}",
            None => "{default: ''}",
        };
        format!("    {}: {definition}\n", yaml::to_flow(name))
    };
    let declarations: String = inputs.entries().iter().map(declaration).collect();
    if declarations.is_empty() {
        declarations
    } else {
        format!("spec:\n  inputs:\n{declarations}---\n")
    }
}

fn expected_by(usage: &Usage, inputs: &Map, at: &Node) -> Node {
    let definitions = &usage.supplied.definitions;
    let mut body = at.with_map(definitions.clone());
    let mut visible = usage.outcome.config.iter().flat_map(jobs::visible);
    if visible.next().is_some() {
        return if body.is_blank() {
            placeholder(at)
        } else {
            body
        };
    }
    // The job shows what is passed on, which is all that such a component does.
    body = nested(
        &[JOB, "script"],
        Node::string("echo", &at.span),
        Some(&body),
    );
    for (name, _) in inputs
        .entries()
        .iter()
        .filter(|(_, it)| it.as_list().is_none())
    {
        let block = Node::string(format!("$[[ inputs.{name} ]]"), &at.span);
        body = nested(&[JOB, "variables", &name.to_string()], block, Some(&body));
    }
    body
}

/// GitLab refuses an included file that is empty.
fn placeholder(at: &Node) -> Node {
    nested(&[".stub", "script"], Node::string("echo", &at.span), None)
}
