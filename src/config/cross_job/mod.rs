//! Checks between jobs: stages, `needs`, `dependencies`, `on_stop` and cycles.

mod graph;
mod needs;
mod on_stop;

use std::collections::{HashMap, HashSet};

use graph::Graph;

use super::budget::{Budget, Step};
use super::jobs::{self, Job};
use super::parallel::{self, Instance};
use super::sight::{Sight, Undefined, likely_typo};
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Diagnostic, Rule};
use crate::spec::Observed;
use crate::spec::block;
use crate::yaml::{Node, Use};

/// A job's position among the visible ones, and one of its instances or all of them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Target {
    job: usize,
    instance: Option<usize>,
}

struct Checker<'a> {
    sight: &'a Sight,
    budget: &'a mut Budget,
    observed: &'a mut Observed,
    jobs: &'a [Job<'a>],
    instances: &'a [Option<Vec<Instance>>],
    targets: HashMap<&'a str, Target>,
    /// The position of each stage; `None` if they are not known.
    stages: Option<HashMap<&'a str, usize>>,
    /// What stands before and after the unknown part of each job's name that has one.
    partial_names: Vec<(&'a str, &'a str)>,
    graph: Graph,
}

pub fn check(
    config: &Node,
    sight: &Sight,
    budget: &mut Budget,
    observed: &mut Observed,
) -> Step<()> {
    let jobs: Vec<Job> = jobs::visible(config).collect();
    if jobs.is_empty() && sight.is_whole_pipeline && !sight.is_blind && !config.is_unknown() {
        observed.report(no_jobs(config, sight));
    }
    let mut instances = Vec::with_capacity(jobs.len());
    for job in &jobs {
        instances.push(paid_instances(
            job.name,
            job.config.get("parallel"),
            budget,
        )?);
    }
    let stage_list = jobs::stages(config);
    let partial_names = jobs
        .iter()
        .zip(&instances)
        .filter_map(|(job, made)| known_ends(job, made.is_some()));
    let mut checker = Checker {
        sight,
        budget,
        observed,
        jobs: &jobs,
        instances: &instances,
        targets: targets(&jobs, &instances),
        stages: stage_list.as_deref().map(first_positions),
        partial_names: partial_names.collect(),
        graph: Graph::default(),
    };
    checker.check_stages(&stage_list.unwrap_or_default());
    for at in 0..jobs.len() {
        if !checker.vanishes(at) {
            checker.check_job(at)?;
        }
    }
    for circle in checker.graph.circles(jobs.len()) {
        checker.observed.report(circle.fault(&jobs));
    }
    Ok(())
}

fn no_jobs(config: &Node, sight: &Sight) -> Diagnostic {
    match &sight.left_out_by {
        Some(rules) => {
            let message = "no include that has a job is left, so the pipeline has no job";
            let help = "GitLab refuses that; add a job outside the includes, which its own `rules` may leave out";
            let fault = rules.fault(Rule::UNDEFINED_NAME, message);
            fault.label("these leave an include out").help(help)
        }
        None => config
            .fault(Rule::UNDEFINED_NAME, "the pipeline has no visible job")
            .help("a pipeline needs a job whose name does not start with a dot"),
    }
}

fn first_positions<'a>(stages: &[&'a str]) -> HashMap<&'a str, usize> {
    let backwards = stages.iter().enumerate().rev();
    backwards.map(|(at, stage)| (*stage, at)).collect()
}

/// Every name that a job can depend on.
fn targets<'a>(
    jobs: &[Job<'a>],
    instances: &'a [Option<Vec<Instance>>],
) -> HashMap<&'a str, Target> {
    let mut targets = HashMap::with_capacity(jobs.len());
    for (job, made) in instances.iter().enumerate() {
        targets.insert(
            jobs[job].name,
            Target {
                job,
                instance: None,
            },
        );
        for (at, instance) in made.iter().flatten().enumerate() {
            targets.insert(
                instance.name.as_str(),
                Target {
                    job,
                    instance: Some(at),
                },
            );
        }
    }
    targets
}

/// `None` without `parallel`, or if it is not known.
fn paid_instances(
    name: &str,
    parallel: Option<&Node>,
    budget: &mut Budget,
) -> Step<Option<Vec<Instance>>> {
    let Some(parallel) = parallel else {
        return Ok(None);
    };
    // A row's longest values can be copied into each of its instances, so they are paid for beforehand.
    let longest = |(_, axis): &(Node, Node)| {
        let values = axis.flattened().into_iter();
        values
            .map(|it| it.as_text().map_or(0, str::len))
            .max()
            .unwrap_or(0)
    };
    for row in parallel.items("matrix") {
        let width: usize = row
            .entries()
            .iter()
            .map(|axis| 1 + longest(axis) / 16)
            .sum();
        let size = parallel::row_size(row).min(parallel::MOST_INSTANCES);
        budget.spend(width * size, &parallel.span)?;
    }
    let made = parallel::instances(name, parallel);
    for instance in made.iter().flatten() {
        budget.spend(3 + instance.name.len() / 32, &parallel.span)?;
    }
    Ok(made)
}

/// GitLab turns a list that is passed to a string input into one text, which then names no job.
fn repair_of_need(need: &Node) -> String {
    let is_list = |it: &&Use| {
        it.is_input
            && it
                .value
                .as_str()
                .is_some_and(|text| text.starts_with('[') && text.ends_with(']'))
    };
    match need.uses().iter().find(is_list) {
        Some(input) => format!(
            "the input {} is a string, so a list becomes one name; declare it with `type: array`",
            quoted(&input.name)
        ),
        None => "add the job, or mark the need `optional: true`".to_owned(),
    }
}

fn known_ends<'a>(job: &Job<'a>, has_instances: bool) -> Option<(&'a str, &'a str)> {
    let is_parallel = job.config.get("parallel").is_some();
    let start = job.name.split(block::OPENER).next()?;
    let end = if is_parallel {
        ""
    } else {
        job.name.rsplit("]]").next()?
    };
    (job.key.is_unknown() || (is_parallel && !has_instances)).then_some((start, end))
}

impl<'a> Checker<'a> {
    fn could_be_a_job(&self, name: &str) -> bool {
        self.partial_names
            .iter()
            .any(|(start, end)| name.starts_with(start) && name.ends_with(end))
    }

    fn refuse(&mut self, at: &Node, message: String, help: impl Into<String>) {
        self.observed
            .report(at.fault(Rule::INVALID_DEPENDENCY, message).help(help));
    }

    /// GitLab expands `parallel` first. What that leaves nothing of, by an empty matrix or a later job of the same name, is not checked.
    fn vanishes(&self, job: usize) -> bool {
        let is_replaced = |name: &str| self.targets.get(name).is_some_and(|it| it.job != job);
        self.sight.is_whole_pipeline
            && match &self.instances[job] {
                Some(made) => made.iter().all(|it| is_replaced(&it.name)),
                None => is_replaced(self.jobs[job].name),
            }
    }

    fn is_open(&self, job: &Job) -> bool {
        self.sight.is_open(job.name)
    }

    /// `None` if a base that is out of sight may set it.
    fn stage_of(&self, job: &Job<'a>) -> Option<&'a str> {
        job.stage().filter(|_| {
            job.config.as_map().is_some() && (job.config.has("stage") || !self.is_open(job))
        })
    }

    fn report(&mut self, fault: Option<Diagnostic>) {
        fault.into_iter().for_each(|it| self.observed.report(it));
    }

    fn check_stages(&mut self, declared: &[&str]) {
        let mut reported = HashSet::new();
        for (at, job) in self.jobs.iter().enumerate() {
            let is_missing = |stage: &&str| {
                self.stages
                    .as_ref()
                    .is_some_and(|it| !it.contains_key(stage))
            };
            let Some(stage) = self.stage_of(job).filter(is_missing) else {
                continue;
            };
            if self.vanishes(at) || !reported.insert(stage) {
                continue;
            }
            let repair = match self.sight.is_whole_pipeline {
                true => format!("add it to `stages`, which now holds {}", listed(declared)),
                false => "tell consumers to add it to `stages`, or use `build`, `test` or `deploy`, which exist by default".to_owned(),
            };
            let undefined = Undefined {
                at: job.config.get("stage").unwrap_or(job.key),
                name: stage,
                what: format!("the stage {}", quoted(stage)),
                repair: &repair,
            };
            let declared = declared.iter().copied();
            self.report(match self.sight.knows_stages() {
                true => self.sight.surely_undefined(undefined, declared),
                false => likely_typo(&undefined, declared),
            });
        }
    }

    fn runs_later(&self, target: &Job<'a>, job: &Job<'a>) -> Option<(&'a str, &'a str)> {
        let (later, own) = (self.stage_of(target)?, self.stage_of(job)?);
        let position = |stage| self.stages.as_ref()?.get(stage).copied();
        let is_later = match (position(later), position(own)) {
            (Some(later), Some(own)) => later > own && (self.sight.knows_stages() || own == 0),
            _ => later != own && (own == ".pre" || later == ".post"),
        };
        is_later.then_some((later, own))
    }

    fn check_job(&mut self, at: usize) -> Step<()> {
        let job = self.jobs[at];
        let by_artifact = job
            .config
            .get("trigger")
            .map_or_default(|trigger| trigger.items("include"))
            .into_iter()
            .filter_map(|it| it.get("job"));
        let listed_dependencies = job
            .config
            .get("dependencies")
            .and_then(Node::as_list)
            .unwrap_or_default();
        for generator in by_artifact.clone() {
            self.refuse_whole_parallel(
                generator,
                "`trigger:include` cannot take an artifact from",
                "",
            );
        }
        for dependency in listed_dependencies.iter().chain(by_artifact) {
            match dependency.as_text() {
                Some("") => self.refuse(
                    dependency,
                    "a dependency has no name".to_owned(),
                    "name a job, or remove the entry",
                ),
                Some(name) => drop(self.find(&job, name, dependency, false)),
                None => {}
            }
        }
        self.check_needs(at)?;
        for rule in job.config.items("rules") {
            self.check_rule_needs(&job, rule)?;
        }
        self.check_on_stop(&job);
        Ok(())
    }

    /// The job that a name means, after checking that `job` can depend on it.
    fn find(&mut self, job: &Job<'a>, name: &str, at: &Node, is_optional: bool) -> Option<Target> {
        let Some(&target) = self.targets.get(name) else {
            if is_optional || name.trim().is_empty() {
                return None;
            }
            if name.starts_with('.') {
                self.refuse(
                    at,
                    format!("{} is hidden, so no job can depend on it", quoted(name)),
                    "name a job that extends it",
                );
            } else if !self.could_be_a_job(name) {
                let others = self
                    .jobs
                    .iter()
                    .map(|it| it.name)
                    .filter(|it| *it != job.name);
                let undefined = Undefined {
                    at,
                    name,
                    what: format!("the job {}", quoted(name)),
                    repair: &repair_of_need(at),
                };
                self.report(self.sight.undefined(undefined, others));
            }
            return None;
        };
        let other = self.jobs[target.job];
        let order = self.runs_later(&other, job);
        if let Some((later, own)) = order.filter(|_| !self.vanishes(target.job)) {
            let message = format!(
                "{} runs in the stage {}, after {} in {}",
                quoted(other.name),
                quoted(later),
                quoted(job.name),
                quoted(own)
            );
            let fault = at
                .fault(Rule::INVALID_DEPENDENCY, message)
                .help("a job can depend only on jobs of its own or an earlier stage");
            self.observed.report(fault.also(
                &other.config.get("stage").unwrap_or(other.key).span,
                "its stage",
            ));
        }
        Some(target)
    }
}
