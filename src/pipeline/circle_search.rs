//! Looks for circles among variables in every pipeline that a configuration may make.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use super::choice::{may_apply, may_let_in, says_never};
use super::circles::{Circle, Circles, ENVIRONMENT_URL, url_of};
use super::ground::Ground;
use super::root::Root;
use super::scenario::Scenario;
use super::situation::Situation;
use super::starts::{self, Start};
use super::trials::{Trials, Wish};
use super::workflow;
use crate::config::conditions::Memory;
use crate::config::conditions::variables::{Definition, Variables, find_circle};
use crate::config::{Outcome, jobs};
use crate::diagnostic::{Diagnostic, Severity};
use crate::spec::expression;
use crate::yaml::Node;

/// Each circle in a job that some pipeline may have, under each rule of `workflow`.
pub fn in_any_pipeline(outcome: &Outcome, ground: &dyn Fn() -> Ground) -> Vec<Diagnostic> {
    let Some(config) = outcome.config.as_ref().filter(|it| may_have_one(it)) else {
        return Vec::new();
    };
    let (situation, memory) = (Situation::new(Scenario::default(), None), Memory::new(None));
    let globals_under = |rule: &Option<&Node>| {
        Root::new(
            config,
            workflow::globals_with(config, variables_of(*rule).to_vec()),
        )
    };
    let rules = admitting_rules(config);
    let roots: Vec<_> = rules.iter().map(globals_under).collect();
    let under_each: Vec<Circles> = (roots.iter())
        .map(|root| Circles::new(root.scope(&situation, &memory)))
        .collect();
    let mut trials = Trials::new(config, outcome, ground);
    let mut found = Vec::new();
    for (position, job) in trials.seeds.clone().iter().enumerate() {
        let own_rules = job.written.get("rules");
        if own_rules.is_some_and(|it| it.flattened().into_iter().all(says_never)) {
            continue;
        }
        let circles: Vec<Option<Circle>> = under_each.iter().map(|it| it.of(job)).collect();
        // A job with conditions may run under some rules of `workflow` only.
        let is_sure = circles.iter().all(Option::is_some) || job.conditions_as_text().is_empty();
        for (rule, circle) in rules.iter().zip(circles) {
            let Some(fault) = circle.map(|it| it.fault(job)) else {
                continue;
            };
            match rule.filter(|_| !is_sure) {
                None => found.push(fault),
                Some(rule) => {
                    found.extend(where_they_meet(fault, rule, position, config, &mut trials))
                }
            }
        }
    }
    found.sort_by_key(|it| Reverse(it.severity));
    let mut seen = HashSet::new();
    found.retain(|it| seen.insert(it.place.clone()));
    found
}

/// An error if a pipeline is found that has the job and the circle, and a warning if other variables could make one.
fn where_they_meet(
    fault: Diagnostic,
    rule: &Node,
    position: usize,
    config: &Node,
    trials: &mut Trials,
) -> Option<Diagnostic> {
    let (job, rules) = (trials.seeds[position].clone(), workflow::rules_of(config)?);
    let mut starts = starts::usual();
    starts.extend(starts::named_by([&job.written, rules]));
    let mut may_meet = false;
    for Start { mut scenario, .. } in starts {
        scenario.default_branch = trials.ground().default_branch.clone();
        let witness = trials.find(scenario.clone(), &[Wish::there(position)]);
        if let Some(circle) =
            (witness.as_ref()).and_then(|it| trials.circle(&it.scenario, position))
        {
            return Some(circle.fault(&job));
        }
        let facts = Situation::loose_facts(scenario);
        let own_rules = job.written.get("rules");
        may_meet |= may_apply(rules, rule, &facts)
            && (witness.is_some() || own_rules.is_some_and(|it| may_let_in(it, &facts)));
    }
    let fault = fault.also(&rule.span, "if the job runs where this rule holds");
    may_meet.then(|| fault.at_most(Severity::Warning))
}

/// The rules of `workflow` that let a pipeline in; a single `None` without `workflow:rules`.
fn admitting_rules(config: &Node) -> Vec<Option<&Node>> {
    let Some(rules) = workflow::rules_of(config) else {
        return vec![None];
    };
    let letting_in = rules.flattened().into_iter().filter(|it| !says_never(it));
    letting_in.map(Some).collect()
}

fn variables_of(rule: Option<&Node>) -> &[(Node, Node)] {
    rule.map_or(&[], |it| it.pairs("variables"))
}

/// All definitions of all jobs at once. Nearly every configuration has no circle even among these.
struct Everything<'c>(HashMap<&'c str, Vec<&'c Node>>);

impl expression::Scope for Everything<'_> {}

impl Variables for Everything<'_> {
    fn definitions(&self, name: &str) -> Vec<Definition<'_>> {
        let values = self.0.get(name).into_iter().flatten();
        values.map(|it| Definition::written(it)).collect()
    }
}

fn may_have_one(config: &Node) -> bool {
    let mut everything = Everything(HashMap::new());
    let mut seen = HashSet::new();
    let mut add = |name, variable| {
        let value = Node::get(variable, "value").unwrap_or(variable);
        let text = value.as_text().filter(|it| it.contains(['$', '%']));
        if text.is_some_and(|text| seen.insert((name, text))) {
            everything.0.entry(name).or_default().push(value);
        }
    };
    let mut sets: Vec<_> = admitting_rules(config)
        .into_iter()
        .map(variables_of)
        .collect();
    sets.push(config.pairs("variables"));
    for job in jobs::visible(config) {
        if job.name.contains(['$', '%']) {
            add("CI_JOB_NAME", job.key);
        }
        url_of(job.config)
            .into_iter()
            .for_each(|url| add(ENVIRONMENT_URL, url));
        sets.push(job.config.pairs("variables"));
        let matrix = job.config.get("parallel").map(|it| it.items("matrix"));
        sets.extend(matrix.into_iter().flatten().map(Node::entries));
    }
    for (name, values) in sets.into_iter().flatten() {
        for value in values.as_list().unwrap_or(std::slice::from_ref(values)) {
            add(name.as_str().unwrap_or_default(), value);
        }
    }
    find_circle(&everything, everything.0.keys().copied()).is_some()
}
