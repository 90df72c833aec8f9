//! An input that passes only as long as nobody gives it a value.

use super::{Check, Lint};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Rule, Severity};
use crate::lint::Findings;
use crate::spec::Template;
use crate::yaml::Node;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::File(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "unusable-input",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        An input that passes only while nobody gives it a value. GitLab does not look at \
        `regex` or `options` until there is one.",
    examples: Some(Examples {
        bad: "\
spec:
  inputs:
    target:
      default:
      regex: ^(?!clean)
---
build:
  script: make $[[ inputs.target ]]
",
        good: "\
spec:
  inputs:
    target:
      default: all
      regex: ^[a-z]+$
---
build:
  script: make $[[ inputs.target ]]
",
    }),
});

fn check(template: &Template, found: &mut Findings) {
    for input in template
        .inputs()
        .iter()
        .filter(|it| it.written_default().is_some_and(Node::is_null))
    {
        if let Some((span, problem, help)) = input.defect() {
            let message = format!(
                "GitLab refuses every value for the input {}: {problem}",
                quoted(&input.name)
            );
            found.push(Diagnostic::at(RULE, &span, message).help(help));
        }
    }
}
