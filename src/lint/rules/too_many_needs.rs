//! More needs than GitLab allows by default.

use std::collections::HashSet;

use super::simulated::report;
use super::{Check, Lint};
use crate::config::{Outcome, jobs};
use crate::diagnostic::Rule;
use crate::lint::Findings;
use crate::pipeline;
use crate::project::Project;

pub const LINT: Lint = Lint {
    rule: Rule::TOO_MANY_NEEDS,
    check: Check::Outcome(check),
};

fn check(_: &Project, outcome: &Outcome, found: &mut Findings) {
    let has_needs = |config: &_| jobs::visible(config).any(|job| job.config.has("needs"));
    let Some(config) = outcome.config.as_ref().filter(|config| has_needs(config)) else {
        return;
    };
    let mut seen = HashSet::new();
    for fault in pipeline::seeds(config)
        .iter()
        .filter_map(|job| pipeline::too_many_needs(job))
    {
        if seen.insert(fault.place.clone()) {
            report(fault, outcome, found);
        }
    }
}
