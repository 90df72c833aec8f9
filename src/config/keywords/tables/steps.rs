//! `run`. Steps are an experiment whose keys still change, so only what every version demands is checked.

use super::common::ANY_MAP;
use crate::config::keywords::reporter::Reporter;
use crate::config::keywords::shape::Shape::{self, Either, List, NotBlank, Shown, Text, With};
use crate::config::keywords::shape::map;
use crate::diagnostic::wording::quoted;
use crate::yaml::Node;

pub const STEPS: Shape = List(&Shown(&With(&NotBlank(&ANY_MAP), check_step), &STEP));

const STEP: Shape = map! {
    /// The step's name, by which later steps read its outputs.
    key("name", &Text, "#run"),
    /// A shell command to run as this step.
    key("script", &Text, "#run"),
    /// The function to call: a path, or an image in a registry.
    key("func", &Either(&[Text, ANY_MAP]), "#run"),
    /// The step to call.
    key("step", &Either(&[Text, ANY_MAP]), "#run").superseded_by("`func`"),
    /// Values for the inputs that the function declares.
    key("inputs", &ANY_MAP, "#run"),
    /// Environment variables for this step.
    key("env", &ANY_MAP, "#run"),
};

fn check_step(step: &Node, reporter: &mut Reporter) {
    for (_, value) in ["name", "script"].iter().filter_map(|key| step.entry(key)) {
        if value.as_text().is_none() && !value.is_opaque() {
            let problem = format!("takes a string here, but this is {}", value.describe());
            reporter.refuse(value, problem, "write one string");
        }
    }
    let help = "a name has letters, digits and `_`, and no digit first";
    let has_work = ["script", "step", "func"].iter().any(|key| step.has(key));
    match step.entry("name") {
        None if has_work => reporter.refuse(step, "needs `name`", format!("add one; {help}")),
        Some((_, name)) if name.as_str().is_some_and(|it| !is_identifier(it)) => {
            reporter.refuse(name, format!("cannot have the name {}", quoted(name)), help);
        }
        _ => {}
    }
}

fn is_identifier(name: &str) -> bool {
    let is_start = |c: char| c.is_ascii_alphabetic() || c == '_';
    name.starts_with(is_start) && name.chars().all(|c| is_start(c) || c.is_ascii_digit())
}
