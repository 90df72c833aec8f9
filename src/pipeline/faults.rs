//! What GitLab refuses only when it creates a pipeline, as it depends on which jobs are in it.

use std::collections::{HashMap, HashSet};

use super::circles::Circles;
use super::job::Job;
use super::presence::Presence;
use super::scope::Scope;
use super::seed::{Need, Seed};
use crate::config::conditions::{Cause, Undecidable};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, MOST_FINDINGS, Rule, Severity};

/// The default of the plan limit `ci_needs_size_limit`.
const MOST_NEEDS: usize = 50;

#[derive(Default)]
pub struct Faults {
    pub sure: Vec<Diagnostic>,
    /// The first unknown that decides whether there is another.
    pub possible: Option<Undecidable>,
}

impl Faults {
    pub fn of(jobs: &[Job], scope: Scope) -> Self {
        let by_name: HashMap<&str, &Job> = jobs.iter().map(|job| (&*job.name, job)).collect();
        let live_stages: HashSet<&str> = jobs
            .iter()
            .filter(|job| job.presence.is_there() == Some(true))
            .map(|job| &*job.stage)
            .collect();
        let circles = Circles::new(scope);
        let mut faults = Self::default();
        for job in jobs {
            match &job.presence {
                // GitLab drops a stage without jobs before it asks for errors.
                Presence::Unreadable(fault) if live_stages.contains(&*job.stage) => {
                    faults.sure.push(unreadable_rule(job, fault));
                }
                Presence::Unreadable(_) | Presence::Absent => {}
                Presence::Present | Presence::Undecided(_) => {
                    match too_many_needs(job).filter(|_| scope.situation.limits_needs) {
                        Some(fault) => faults.add(job, || fault.severity(Severity::Error)),
                        None => faults.add_needs(job, &by_name),
                    }
                    if let Some(circle) = circles.of(job) {
                        faults.add(job, || circle.fault(job));
                    }
                }
            }
        }
        let mut seen = HashSet::new();
        faults
            .sure
            .retain(|it| it.rule != Rule::CIRCULAR_VARIABLES || seen.insert(it.place.clone()));
        faults
    }

    /// A fault that stands if the job is in the pipeline.
    fn add(&mut self, job: &Job, fault: impl FnOnce() -> Diagnostic) {
        match job.presence.is_there() {
            Some(true) if self.sure.len() < MOST_FINDINGS => self.sure.push(fault()),
            Some(_) => {}
            None => self.suspect(job),
        }
    }

    fn suspect(&mut self, job: &Job) {
        self.possible = self
            .possible
            .take()
            .or_else(|| job.presence.unknown().cloned());
    }

    fn add_needs(&mut self, job: &Job, by_name: &HashMap<&str, &Job>) {
        let needs = job.own_needs();
        for need in needs.iter().filter(|need| !need.is_optional) {
            // A name that nothing defines is the evaluator's to report.
            let Some(target) = by_name.get(&*need.name) else {
                continue;
            };
            match target.presence.is_there() {
                Some(true) => {}
                Some(false) => self.add(job, || unmet_need(job, need, target)),
                None if job.goes_with(target) => {}
                None => self.suspect(target),
            }
        }
    }
}

fn unreadable_rule(job: &Job, fault: &Undecidable) -> Diagnostic {
    let message = format!(
        "GitLab cannot read a rule of {}: {}",
        quoted(&job.name),
        fault.what
    );
    let found = Diagnostic::at(Rule::INVALID_VALUE, &fault.span, message);
    match fault.cause {
        Cause::Refused { help } => found.help(help),
        _ => found,
    }
}

fn unmet_need(job: &Job, need: &Need, target: &Job) -> Diagnostic {
    let message = format!(
        "{} needs {}, which is not in the pipeline: {}",
        quoted(&job.name),
        quoted(&target.name),
        target.reason.text
    );
    need.at
        .fault(Rule::INVALID_DEPENDENCY, message)
        .also(&target.reason.span, "this leaves it out")
        .help("give both jobs the same rules, or mark the need `optional: true`")
}

pub fn too_many_needs(job: &Seed) -> Option<Diagnostic> {
    let count = job
        .needs
        .as_ref()
        .map(Vec::len)
        .filter(|it| *it > MOST_NEEDS)?;
    let (key, _) = job.written.entry("needs")?;
    let message = format!(
        "{} needs {count} jobs, and GitLab allows {MOST_NEEDS}",
        quoted(&job.base)
    );
    let help = "each job that `parallel` makes counts; wait for the stage instead, or have an administrator raise `ci_needs_size_limit`";
    Some(key.fault(Rule::TOO_MANY_NEEDS, message).help(help))
}
