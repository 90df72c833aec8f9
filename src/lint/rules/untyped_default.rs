//! A boolean, number or list default that GitLab turns into a string.

use super::{Check, Lint};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Rule, Severity};
use crate::lint::Findings;
use crate::spec::Template;
use crate::yaml::{Kind, Value, edit};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::File(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "untyped-default",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        A boolean, number or list default without `type`. The input is a string, and takes any \
        value.",
    examples: Some(Examples {
        bad: "\
spec:
  inputs:
    jobs:
      default: 4
---
build:
  script: make -j $[[ inputs.jobs ]]
",
        good: "\
spec:
  inputs:
    jobs:
      type: number
      default: 4
---
build:
  script: make -j $[[ inputs.jobs ]]
",
    }),
});

fn check(template: &Template, found: &mut Findings) {
    for input in template
        .inputs()
        .iter()
        .filter(|it| it.is_untyped() && it.kind == Kind::String)
    {
        let Some(default) = input.written_default() else {
            continue;
        };
        let kind = match &default.value {
            Value::Bool(_) => Kind::Boolean,
            Value::List(_) => Kind::Array,
            // `3.10` and `0755` are meant as text, which `surprising-scalar` says.
            _ if default.is_number() && default.span.text() == default.to_string() => Kind::Number,
            _ => continue,
        };
        let typed = format!("type: {}", kind.name());
        let message = format!(
            "the input {} has no `type`, so its default is the string {}",
            quoted(&input.name),
            quoted(default)
        );
        let fault = Diagnostic::at(RULE, &default.span, message).help(format!(
            "add `{typed}`, or quote the default if a string is meant"
        ));
        found.push(fault.unsafe_fix(edit::prepend_entry(
            &input.key.span,
            &input.definition,
            &typed,
        )));
    }
}
