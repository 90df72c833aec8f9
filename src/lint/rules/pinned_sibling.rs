//! A component of this project that is included at another version than the consumer's.

use super::{Check, Lint};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Result, Rule, Severity};
use crate::lint::{Findings, Subject};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Component(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "pinned-sibling",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        A component of this project that is included at a fixed version. It stays there, \
        whichever version the consumer chose.",
    examples: Some(Examples {
        bad: "\
include:
  - component: $CI_SERVER_FQDN/acme/components/lint@1.0.0
    inputs: {path: src}
",
        good: "\
spec:
  component: [reference]
---
include:
  - component: $CI_SERVER_FQDN/acme/components/lint@$[[ component.reference ]]
    inputs: {path: src}
",
    }),
});

const REPAIR: &str = "write the project's path and `@$[[ component.reference ]]`, with `component: [reference]` under `spec`";

fn check(subject: &Subject, found: &mut Findings) -> Result<()> {
    let project = subject.project;
    for include in &subject.outcome.includes {
        let Some(address) = include
            .address()
            .filter(|it| project.component(it.name).is_some())
        else {
            continue;
        };
        let is_own = || {
            address.is_in_project(|| project.path())
                || (project.path().is_none() && address.name != &*subject.component.name)
        };
        let message = if address.is_in_project(|| None) {
            "inside a component, this address names the consumer's project, not this one".to_owned()
        } else if !address.reference.contains('$') && include.location.uses().is_empty() && is_own()
        {
            format!(
                "the sibling {} stays at {}, whichever version the consumer chose",
                quoted(address.name),
                quoted(address.reference)
            )
        } else {
            continue;
        };
        found.push(Diagnostic::at(RULE, &include.location.span, message).help(REPAIR));
    }
    Ok(())
}
