//! A block where GitLab leaves it as text.

use super::{Check, Lint};
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Rule, Severity};
use crate::lint::Findings;
use crate::spec::Template;
use crate::spec::block;
use crate::yaml::{Node, Value};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::File(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "uninterpolated-block",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        A `$[[ ]]` block that stays text. GitLab replaces none in a header, in a file with no \
        header, or inside `!reference`.",
    examples: Some(Examples {
        bad: "\
build:
  script: make $[[ inputs.target ]]
",
        good: "\
spec:
  inputs:
    target:
---
build:
  script: make $[[ inputs.target ]]
",
    }),
});

fn check(template: &Template, found: &mut Findings) {
    let mut report = |root: &Node, place: &str, help: &str| {
        root.walk(&mut |node| {
            let text = node.as_str().unwrap_or_default();
            if let Some(block) =
                block::blocks(text).find(|it| matches!(it.context(), "inputs" | "component"))
            {
                let fault = Diagnostic::at(
                    RULE,
                    &node.span.narrow(&text[block.range]),
                    format!("a block {place} stays as text"),
                );
                found.push(fault.help(help));
            }
        });
    };
    for input in template.inputs() {
        // The input's own definition comes first, and then its rules.
        for (index, holder) in input.value_holders().enumerate() {
            let (place, help) = match index {
                0 if input.rules.is_empty() => (
                    "in the header",
                    "combine the inputs in the body, or choose the default with `rules`",
                ),
                0 => ("in the header", "combine the inputs in the body"),
                _ => (
                    "in a rule's `default` or `options`",
                    "only a rule's `if` reads other inputs: write the value out, with a rule for each case, or combine the inputs in the body",
                ),
            };
            for value in ["default", "options"].map(|key| holder.get(key)) {
                value.into_iter().for_each(|it| report(it, place, help));
            }
        }
    }
    match (&template.body, &template.spec) {
        (Some(body), None) if !body.has("spec") => report(
            body,
            "in a file with no header",
            "inputs are not inherited: give this file a header of its own, and pass them with `inputs:`",
        ),
        (Some(body), _) => body.walk(&mut |node| {
            if let Value::Reference(path) = &node.value {
                report(
                    path,
                    "inside `!reference`",
                    "use a fixed name, or `extends`",
                );
            }
        }),
        _ => {}
    }
}
