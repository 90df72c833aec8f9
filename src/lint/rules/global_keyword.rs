//! A top-level keyword, which applies to the consumer's jobs too.

use super::{Check, Lint};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Result, Rule, Severity};
use crate::lint::repairs::move_global::{self, Repair};
use crate::lint::{Findings, Subject};
use crate::project::SETTINGS_FILE;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Component(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "global-keyword",
    category: Category::Policy,
    default: Some(Severity::Error),
    explanation: "\
        A top-level keyword, which reaches every job of the consumer. These are `default`, \
        `stages`, `variables`, `workflow`, and the older `image`, `services`, `cache`, \
        `before_script` and `after_script`. `--fix --unsafe-fixes` moves one into the jobs \
        where each job provably keeps its configuration, and `--update-baseline` accepts those \
        that a project has today.",
    examples: Some(Examples {
        bad: "\
default:
  image: gcc:15
build:
  script: make
",
        good: "\
build:
  image: gcc:15
  script: make
",
    }),
});

fn check(subject: &Subject, found: &mut Findings) -> Result<()> {
    for key in &subject.outcome.globals {
        let advice = match key.as_str() {
            Some("stages") => "remove it, and take each job's stage as an input",
            Some("workflow") => "remove it, and give the jobs `rules` of their own",
            Some("variables") => {
                "move the variables into the jobs, or into a hidden job that they extend"
            }
            _ => "move it into the jobs, or into a hidden job that they extend",
        };
        let message = format!(
            "the global keyword {} affects every job of the consumer",
            quoted(key)
        );
        let fault = Diagnostic::at(RULE, &key.span, message).label("leaks out of the component");
        let allow = format!(
            "to allow it, add `# glcat: ignore[global-keyword]` here, or `rules: {{global-keyword: off}}` to {SETTINGS_FILE}"
        );
        found.push(match move_global::repair(subject, key)? {
            Repair::Edits(edits) => fault.help(format!("{advice}\n{allow}")).unsafe_fix(edits),
            Repair::None(None) => fault.help(format!("{advice}\n{allow}")),
            Repair::None(Some(reason)) => fault.help(format!(
                "{advice}\nglcat cannot do that for you: {reason}\n{allow}"
            )),
        });
    }
    Ok(())
}
