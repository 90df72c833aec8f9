//! Inputs that the catalog shows without a word of explanation.

use super::{Check, Lint};
use crate::diagnostic::wording::listed;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Result, Rule, Severity};
use crate::lint::{Findings, Subject};
use crate::spec::{Input, Template};
use crate::yaml::Kind;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Component(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "missing-description",
    category: Category::Practice,
    default: Some(Severity::Note),
    explanation: "\
        Inputs that the catalog shows with no explanation.",
    examples: Some(Examples {
        bad: "\
spec:
  inputs:
    target:
---
build:
  script: make $[[ inputs.target ]]
",
        good: "\
spec:
  inputs:
    target:
      description: The make target.
---
build:
  script: make $[[ inputs.target ]]
",
    }),
});

pub fn undescribed(template: &Template) -> Vec<&Input> {
    let is_bare = |it: &&Input| it.kind != Kind::Any && it.description().is_none();
    template.inputs().iter().filter(is_bare).collect()
}

fn check(subject: &Subject, found: &mut Findings) -> Result<()> {
    let bare = undescribed(&subject.component.template);
    if let Some(first) = bare.first() {
        let message = format!(
            "no description for {}",
            listed(bare.iter().map(|it| &it.name))
        );
        let fault = Diagnostic::at(RULE, &first.key.span, message);
        found.push(fault.help("add `description:` to each; the catalog and `glcat docs` show it"));
    }
    Ok(())
}
