//! `default:` with nothing after it.

use super::{Check, Lint};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Rule, Severity};
use crate::lint::Findings;
use crate::spec::Template;
use crate::yaml::Kind;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::File(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "null-default",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        A `default:` with nothing after it. It makes the input optional and skips its checks. \
        In a component's own header the catalog refuses it, so there it is `catalog-spec`.",
    examples: Some(Examples {
        bad: "\
# .gitlab-ci.yml
spec:
  inputs:
    target:
      default:
---
build:
  script: make $[[ inputs.target ]]
",
        good: r#"
# .gitlab-ci.yml
spec:
  inputs:
    target:
      default: ""
---
build:
  script: make $[[ inputs.target ]]
"#,
    }),
});

fn check(template: &Template, found: &mut Findings) {
    for input in template.inputs().iter().filter(|it| it.kind != Kind::Any) {
        if let Some((key, _)) = input
            .definition
            .entry("default")
            .filter(|(_, default)| default.is_null())
        {
            let fault = Diagnostic::at(
                RULE,
                &key.span,
                format!("the default of the input {} is null", quoted(&input.name)),
            );
            found.push(fault.help("that makes the input optional and skips its checks; write the value that you mean, or remove `default` to require one"));
        }
    }
}
