//! An unquoted value that YAML 1.1 reads as something other than it spells.

use super::{Check, Lint};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Rule, Severity};
use crate::lint::Findings;
use crate::spec::Template;
use crate::yaml::{Kind, Node, Value, edit};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::File(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "surprising-scalar",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        An unquoted value that YAML 1.1 reads as something else. `3.10` is 3.1, `0755` is 493, \
        `on` is true and `1:30` is 5400.",
    examples: Some(Examples {
        bad: "\
build:
  variables:
    PYTHON: 3.10
  script: make
",
        good: r#"
build:
  variables:
    PYTHON: "3.10"
  script: make
"#,
    }),
});

fn check(template: &Template, found: &mut Findings) {
    for input in template.inputs() {
        for value in input
            .value_holders()
            .flat_map(|it| [it.get("default"), it.get("options")])
            .flatten()
        {
            visit(
                value,
                matches!(input.kind, Kind::String | Kind::Array),
                found,
            );
        }
    }
    template
        .body
        .iter()
        .for_each(|body| visit(body, false, found));
}

/// `is_text` marks the places where a value ends up as a string.
fn visit(node: &Node, is_text: bool, found: &mut Findings) {
    let written = node.span.text();
    let is_surprising = match &node.value {
        Value::List(items) => return items.iter().for_each(|item| visit(item, is_text, found)),
        Value::Map(map) => {
            for (key, value) in map.entries() {
                visit(key, true, found);
                let holds_text = match key.as_str() {
                    Some("variables" | "matrix" | "inputs") => value.as_bool().is_none(),
                    Some(
                        "expand" | "allow_failure" | "interruptible" | "optional" | "artifacts",
                    ) => false,
                    _ => is_text,
                };
                visit(value, holds_text, found);
            }
            return;
        }
        Value::Bool(_) => is_text,
        Value::Symbol(_) => true,
        _ => {
            node.is_number()
                && (is_text
                    || written.contains([':', ','])
                    || (node.is_integer() && written.starts_with('0')))
        }
    };
    if is_surprising && !written.starts_with(['*', '&', '!']) && written != node.to_string() {
        let fault = Diagnostic::at(
            RULE,
            &node.span,
            format!("YAML reads {} as {}", quoted(written), quoted(node)),
        );
        found.push(
            fault
                .help(format!("quote it to keep it as written: `\"{written}\"`"))
                .unsafe_fix(edit::quote(node)),
        );
    }
}
