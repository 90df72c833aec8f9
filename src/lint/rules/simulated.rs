//! What the rules share that look at conditions, and at the pipelines that follow from them.

use std::sync::Arc;

use crate::config::conditions::written;
use crate::config::jobs::{self, Job};
use crate::config::{Outcome, moved_to_entry_point};
use crate::diagnostic::{Diagnostic, Rule, Span};
use crate::lint::Findings;
use crate::pipeline::{self, Scenario};
use crate::spec::expression::Expression;
use crate::yaml::Node;

/// An `if`, or an entry of `only:variables` or `except:variables`.
pub struct Condition<'c> {
    pub node: &'c Node,
    /// `None` in `workflow` and in an include.
    pub job: Option<Job<'c>>,
}

impl Condition<'_> {
    pub fn expression(&self) -> Option<Arc<Expression>> {
        Expression::of(self.node)
    }
}

/// Those of the includes, which see no variable of the YAML.
pub fn conditions_of_includes(outcome: &Outcome) -> impl Iterator<Item = Condition<'_>> {
    let lists = outcome.include_rules.iter().map(|it| &it.rules);
    lists
        .flat_map(written::of_rules)
        .map(|node| Condition { node, job: None })
}

/// The entries of `refs` in each `only` and `except`.
pub fn refs(config: &Node) -> impl Iterator<Item = &Node> {
    jobs::visible(config).flat_map(|job| written::refs(job.config))
}

/// Those of `workflow` and of the visible jobs.
pub fn conditions(config: &Node) -> impl Iterator<Item = Condition<'_>> {
    let of_workflow = pipeline::workflow_rules(config)
        .into_iter()
        .flat_map(written::of_rules);
    let of_jobs = jobs::visible(config).flat_map(|job| {
        written::of_job(job.config).map(move |node| Condition {
            node,
            job: Some(job),
        })
    });
    of_workflow
        .map(|node| Condition { node, job: None })
        .chain(of_jobs)
}

pub fn is_child(outcome: &Outcome) -> bool {
    outcome.is_whole_pipeline && outcome.file.is_none()
}

/// Whether it is written in a file that is being checked. A component's files are checked as that component.
pub fn is_own(span: &Span, outcome: &Outcome) -> bool {
    outcome
        .templates
        .iter()
        .any(|it| it.file.as_ref() == Some(&span.file))
}

/// A finding at a node, or else at the value with `$name` that the checked files pass into it.
pub fn at_own_value(
    node: &Node,
    name: &str,
    outcome: &Outcome,
    rule: Rule,
    message: String,
) -> Option<Diagnostic> {
    if is_own(&node.span, outcome) {
        return Some(node.fault(rule, message));
    }
    let passed = passed_value(node, name, outcome)?;
    Some(
        passed
            .fault(rule, message)
            .also(&node.span, "it ends up here"),
    )
}

fn passed_value<'n>(node: &'n Node, name: &str, outcome: &Outcome) -> Option<&'n Node> {
    let values = node.uses().iter().map(|it| &it.value);
    values
        .filter(|it| it.to_string().contains(name))
        .find_map(|value| {
            if is_own(&value.span, outcome) {
                Some(value)
            } else {
                passed_value(value, name, outcome)
            }
        })
}

/// Reports a fault of the pipeline once, at a line of the checked files, unless a component has it by itself.
pub fn report(fault: Diagnostic, outcome: &Outcome, found: &mut Findings) {
    let is_known = |fault: &Diagnostic| {
        let mut alike = found
            .iter()
            .filter(|it| it.rule == fault.rule && it.place == fault.place);
        alike.any(|it| it.severity >= fault.severity)
    };
    if !is_known(&fault) {
        found.push(placed(fault, outcome));
    }
}

/// At a line of the checked files.
pub fn placed(fault: Diagnostic, outcome: &Outcome) -> Diagnostic {
    let fault = outcome.at_own_line(fault);
    match outcome.is_whole_pipeline {
        true => moved_to_entry_point(fault, &outcome.entry_points, "in the component"),
        false => fault,
    }
}

/// The command that shows a pipeline file in a scenario that a search has made.
pub fn command(path: &str, scenario: &Scenario) -> String {
    let mut words = vec!["glcat pipeline".to_owned()];
    words.extend((path != crate::project::PIPELINE_FILE).then(|| for_a_shell(path)));
    words.push(format!("--type {}", scenario.kind().name()));
    let mut flag = |name: &str, value: &str| words.push(format!("--{name} {}", for_a_shell(value)));
    scenario.reference.iter().for_each(|it| flag("ref", it));
    scenario
        .default_branch
        .iter()
        .for_each(|it| flag("default-branch", it));
    scenario
        .changes
        .iter()
        .flatten()
        .for_each(|it| flag("changed", it));
    for (name, value) in &scenario.variables {
        flag(
            "var",
            &format!("{name}={}", value.as_deref().unwrap_or_default()),
        );
    }
    words.join(" ")
}

fn for_a_shell(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-./=".contains(c);
    if word.chars().all(is_plain) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
