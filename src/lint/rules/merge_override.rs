//! A merge key that overrides a key written above it.

use super::{Check, Lint};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Rule, Severity};
use crate::lint::Findings;
use crate::spec::Template;
use crate::yaml::Trap;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::File(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "merge-override",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        A `<<` that overrides a key written above it. GitLab applies it at its position, \
        unlike most YAML tools.",
    examples: Some(Examples {
        bad: r#"
.base: &base {image: "gcc:14", script: make}
build:
  image: gcc:15
  <<: *base
"#,
        good: r#"
.base: &base {image: "gcc:14", script: make}
build:
  <<: *base
  image: gcc:15
"#,
    }),
});

fn check(template: &Template, found: &mut Findings) {
    for trap in &template.traps {
        if let Trap::MergeOverride { key, merge } = trap {
            let fault = Diagnostic::at(
                RULE,
                &key.span,
                format!("the `<<` below overrides {}", quoted(key)),
            );
            found.push(
                fault
                    .label("this value is lost")
                    .also(merge, "merged here")
                    .help("make `<<` the first key of the map"),
            );
        }
    }
}
