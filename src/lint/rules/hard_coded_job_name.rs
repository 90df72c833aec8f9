//! A job name that keeps a consumer from including the component twice.

use super::{Check, Lint};
use crate::config::jobs;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Result, Rule};
use crate::lint::{Findings, Subject};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Component(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "hard-coded-job-name",
    category: Category::Practice,
    default: None,
    explanation: "\
        A job name that keeps a consumer from including the component twice. It is opt-in \
        because most components are included once.",
    examples: Some(Examples {
        bad: "\
build:
  script: make
",
        good: r#"
spec:
  inputs:
    job-name:
      default: build
---
"$[[ inputs.job-name ]]":
  script: make
"#,
    }),
});

fn check(subject: &Subject, found: &mut Findings) -> Result<()> {
    for job in subject
        .config()
        .into_iter()
        .flat_map(jobs::visible)
        .filter(|job| job.key.origin.is_none() && subject.owns(job.key))
    {
        let fault = Diagnostic::at(
            RULE,
            &job.key.span,
            format!("consumers cannot rename the job {}", quoted(job.name)),
        );
        found.push(fault.help(
            "take the name, or a prefix, as an input, so that the component can be included twice",
        ));
    }
    Ok(())
}
