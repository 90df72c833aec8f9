//! Something that the target version lacks, or reads differently.

use super::{Check, Lint};
use crate::config::Outcome;
use crate::diagnostic::Rule;
use crate::lint::Findings;
use crate::project::Project;

pub const LINT: Lint = Lint {
    rule: Rule::NEEDS_NEWER_GITLAB,
    check: Check::Outcome(check),
};

fn check(project: &Project, outcome: &Outcome, found: &mut Findings) {
    found.extend(outcome.version_faults(project.target()));
}
