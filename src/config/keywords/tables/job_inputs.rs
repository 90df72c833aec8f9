//! A job's own inputs, which the runner fills in.

use std::sync::LazyLock;

use regex::Regex;

use super::common::ANY_MAP;
use super::header::INPUT;
use crate::config::keywords::reporter::Reporter;
use crate::config::keywords::shape::Shape::{self, AtMost, Dictionary, Map, Shown, With};
use crate::config::keywords::shape::Table;
use crate::diagnostic::wording::{listed, quoted, suggestion};
use crate::diagnostic::{Diagnostic, Rule};
use crate::spec::{Input, Scope};
use crate::yaml::Node;

const FILLED_KEYS: [&str; 7] = [
    "script",
    "before_script",
    "after_script",
    "artifacts",
    "cache",
    "image",
    "services",
];
/// Steps have expressions of their own, and the others hold text about inputs.
const UNJUDGED_KEYS: [&str; 3] = ["run", "inputs", "description"];

const DECLARATIONS: Shape = Dictionary(&Map(&Table::of(&[INPUT])));
pub const JOB_INPUTS: Shape = With(
    &AtMost(50, &Shown(&ANY_MAP, &DECLARATIONS)),
    check_declarations,
);

fn check_declarations(inputs: &Node, reporter: &mut Reporter) {
    for (key, definition) in inputs.entries().iter().filter(|(key, _)| !key.is_opaque()) {
        Input::read(key, definition, Scope::Job, reporter.observed);
    }
}

pub fn check_uses(job: &Node, reporter: &mut Reporter) {
    let Some(inputs) = job.get("inputs").filter(|it| it.as_map().is_some()) else {
        return;
    };
    let names = inputs.entries().iter().map(|(key, _)| key.as_str());
    let declared: Option<Vec<&str>> = names.collect();
    let declared = declared.filter(|_| !reporter.is_open);
    for (key, value) in job.entries() {
        let Some(keyword) = key.as_str().filter(|it| !UNJUDGED_KEYS.contains(it)) else {
            continue;
        };
        value.walk(&mut |node| {
            let faults = uses_in(node.as_text().unwrap_or_default())
                .filter_map(|name| use_fault(node, keyword, name, declared.as_deref()));
            faults.for_each(|fault| reporter.report(fault));
        });
    }
}

/// The inputs that are each a whole expression.
fn uses_in(text: &str) -> impl Iterator<Item = &str> {
    static USE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?-u)\$\{\{\s*job\.inputs\.(\w+)\s*\}\}").expect("a fixed pattern")
    });
    let uses = USE.captures_iter(text);
    uses.filter_map(|found| Some(found.get(1)?.as_str()))
}

/// `declared` is `None` where there may be inputs out of sight.
fn use_fault(
    at: &Node,
    keyword: &str,
    name: &str,
    declared: Option<&[&str]>,
) -> Option<Diagnostic> {
    let fault = |message| at.fault(Rule::UNFILLED_JOB_INPUT, message);
    if !FILLED_KEYS.contains(&keyword) {
        let message = format!(
            "the job input {} is not filled in under {}",
            quoted(name),
            quoted(keyword)
        );
        let help = format!(
            "job inputs work only under {}; elsewhere use an input of the header",
            listed(FILLED_KEYS)
        );
        return Some(fault(message).help(help));
    }
    let declared = declared.filter(|names| !names.contains(&name))?;
    let help = suggestion(name, "its inputs are", declared.iter().copied());
    Some(fault(format!("the job has no input {}", quoted(name))).help(help))
}
