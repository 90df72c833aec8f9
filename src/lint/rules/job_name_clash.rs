//! Two components that define the same job differently.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Check, Lint};
use crate::config::jobs;
use crate::config::jobs::Job;
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Result, Rule, Severity};
use crate::lint::{Findings, Subject};
use crate::project::Project;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Project(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "job-name-clash",
    category: Category::Practice,
    default: Some(Severity::Note),
    explanation: "\
        Two components that define the same job differently. A consumer who includes both gets \
        the two merged. It is a note because the two are often alternatives.",
    examples: Some(Examples {
        bad: "\
lint:
  script: make check
",
        good: "\
build-lint:
  script: make check
",
    }),
});

fn message(rival: &str, jobs: &[&str]) -> String {
    let noun = if jobs.len() == 1 { "job" } else { "jobs" };
    let (rival, jobs) = (quoted(rival), listed(jobs));
    format!("the component {rival} defines the {noun} {jobs} differently")
}

/// The other component that a finding names.
pub fn rival(finding: &Diagnostic) -> Option<&str> {
    finding.message.split('`').nth(1)
}

/// One message for several clashes with the same component.
pub fn message_for_all(clashes: &[Diagnostic]) -> Option<String> {
    let first = clashes.first().filter(|it| it.rule == RULE)?;
    let jobs: Vec<&str> = clashes
        .iter()
        .filter_map(|it| it.message.split('`').nth(3))
        .collect();
    Some(message(rival(first)?, &jobs))
}

fn check(_: &Project, subjects: &[Subject], found: &mut Findings) -> Result<()> {
    let mut first_seen: HashMap<&str, (&Subject, Job)> = HashMap::new();
    for subject in subjects {
        for job in subject
            .config()
            .into_iter()
            .flat_map(jobs::all)
            .filter(|job| !job.key.is_unknown() && subject.owns(job.key))
        {
            let (other, theirs) = *first_seen.entry(job.name).or_insert((subject, job));
            // One that includes the other means to override its job.
            let includes = |a: &Subject, b: &Subject| {
                a.outcome
                    .templates
                    .iter()
                    .any(|it| Arc::ptr_eq(it, &b.component.template))
            };
            let can_be_renamed = job.key.origin.is_some() || theirs.key.origin.is_some();
            if theirs.key.span == job.key.span
                || can_be_renamed
                || theirs.config.same(job.config)
                || includes(subject, other)
                || includes(other, subject)
            {
                continue;
            }
            let message = message(&other.component.name, &[job.name]);
            let fault = Diagnostic::at(RULE, &job.key.span, message)
                .also(&theirs.key.span, "the other one")
                .help(
                    "a consumer who includes both gets the two merged into one; rename one of them",
                );
            found.push(Diagnostic {
                component: Some(subject.component.name.clone()),
                ..fault
            });
        }
    }
    Ok(())
}
