//! The needs that a merge request's pipeline would not meet.

use super::names::needed_by;
use crate::config::conditions::Conditions;
use crate::config::jobs::{self, Job};
use crate::config::{Facts, Paths};
use crate::pipeline::{Kind, Pipeline, Scenario, Situation};
use crate::spec::expression::Operand;
use crate::yaml::Node;

/// The jobs that such a pipeline lacks, and that one which it can hold needs.
pub fn left_out_needs(config: &Node) -> Vec<String> {
    let situation = Situation::new(Scenario::of(Kind::MergeRequest), None);
    let pipeline = Pipeline::create(config, &situation);
    let is_there = |name: &str| {
        let mut instances = pipeline.named(name);
        instances.any(|job| job.presence.is_there() != Some(false))
    };
    let with_any_variables = Facts {
        unlisted: |_| Operand::Unknown,
        ..situation.facts.clone()
    };
    jobs::visible(config)
        .filter(|job| is_there(job.name) || rules_can_let_in(job, &with_any_variables))
        .flat_map(|job| needed_by(&job))
        .filter(|needed| !needed.is_optional && !is_there(&needed.name))
        .map(|needed| needed.name)
        .collect()
}

fn rules_can_let_in(job: &Job, facts: &Facts) -> bool {
    let conditions = Conditions {
        facts,
        files: &|| Paths::Unknown,
    };
    for rule in job.config.items("rules") {
        let lets_in = rule.get_str("when") != Some("never");
        match conditions.rule(rule) {
            Ok(true) => return lets_in,
            Err(_) if lets_in => return true,
            _ => {}
        }
    }
    false
}
