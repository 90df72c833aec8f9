//! Puts the steps together: `workflow`, each job's rules, and the checks of the whole.

use std::collections::{BTreeSet, HashSet};

use super::faults::Faults;
use super::job::Job;
use super::presence::{Presence, Reason};
use super::root::Root;
use super::situation::Situation;
use super::workflow::Workflow;
use super::{seed, settings};
use crate::config::conditions::{Cause, Memory, Undecidable};
use crate::config::{Outcome, Remote};
use crate::diagnostic::Diagnostic;
use crate::yaml::Node;

pub struct Pipeline {
    pub verdict: Verdict,
    /// Absent and undecided ones too, in the order of their stages.
    pub jobs: Vec<Job>,
    /// Why GitLab refuses it, beyond the faults of the configuration.
    pub faults: Vec<Diagnostic>,
}

#[derive(Clone)]
pub enum Verdict {
    Created,
    Refused,
    /// `workflow:rules` let no pipeline be created.
    Workflow(Reason),
    NoJobs,
    /// The jobs are still those that it has if it is created.
    Undecided(Undecidable),
}

impl Pipeline {
    /// From a pipeline file or a consumer, evaluated with `situation.facts`.
    pub fn of(outcome: &Outcome, situation: &Situation) -> Self {
        Self::with_remote(outcome, situation, None)
    }

    /// The remote answers `exists:project`.
    pub fn with_remote(
        outcome: &Outcome,
        situation: &Situation,
        remote: Option<&dyn Remote>,
    ) -> Self {
        let Some(config) = outcome.config.as_ref().filter(|_| !outcome.has_errors()) else {
            return Self {
                verdict: Verdict::Refused,
                jobs: Vec::new(),
                faults: Vec::new(),
            };
        };
        let mut pipeline = Self::simulate(config, situation, &Memory::new(remote));
        let faults = pipeline.faults.into_iter();
        pipeline.faults = faults.map(|it| outcome.at_own_line(it)).collect();
        let Some((span, why)) = outcome.unseen.first() else {
            return pipeline;
        };
        // What is out of sight can add a job, a `workflow`, or a variable that a rule reads.
        let unknown = Undecidable {
            span: span.clone(),
            what: format!("an include that is out of sight: {why}"),
            cause: Cause::Include,
        };
        Self {
            verdict: Verdict::Undecided(unknown),
            ..pipeline
        }
    }

    /// From a configuration that the evaluator found no fault in.
    pub fn create(config: &Node, situation: &Situation) -> Self {
        Self::simulate(config, situation, &Memory::new(None))
    }

    fn simulate(config: &Node, situation: &Situation, memory: &Memory) -> Self {
        let Workflow {
            decision, globals, ..
        } = Workflow::decide(config, situation, memory);
        let root = Root::new(config, globals);
        let seeds = seed::all(config);
        if let Some((Presence::Absent, reason)) = decision {
            let stopped = |seed| Job::new(seed, &root, (Presence::Absent, reason.clone()));
            return Self {
                jobs: seeds.iter().map(stopped).collect(),
                verdict: Verdict::Workflow(reason),
                faults: Vec::new(),
            };
        }
        let scope = root.scope(situation, memory);
        let mut jobs: Vec<Job> = seeds
            .iter()
            .map(|seed| Job::decide(seed, &root, scope))
            .collect();
        let faults = Faults::of(&jobs, scope);
        let mut verdict = verdict_on(&jobs, &faults);
        if matches!(verdict, Verdict::NoJobs) {
            drop_edges(&mut jobs);
        }
        if let Some(unknown) = decision
            .as_ref()
            .and_then(|(presence, _)| presence.unknown())
        {
            verdict = Verdict::Undecided(unknown.clone());
        }
        Self {
            verdict,
            jobs,
            faults: faults.sure,
        }
    }

    /// The variables of the project's settings that the rules of a needed job, which is left out, find unset.
    pub fn unset_behind_unmet_needs(&self, situation: &Situation) -> BTreeSet<String> {
        let present = self.jobs.iter().filter(|job| job.is_present());
        let needs = present.flat_map(|job| job.own_needs());
        let needed: HashSet<&str> = (needs.filter(|it| !it.is_optional))
            .map(|it| it.name.as_str())
            .collect();
        let is_missed =
            |job: &&Job| job.presence.is_there() == Some(false) && needed.contains(&*job.name);
        let memory = Memory::new(None);
        let missed = self.jobs.iter().filter(is_missed);
        missed
            .flat_map(|job| settings::unset(job, job.root.scope(situation, &memory)))
            .collect()
    }

    /// One job by its own name, or all that `parallel` made of a job.
    pub fn named<'p>(&'p self, name: &'p str) -> impl Iterator<Item = &'p Job> {
        self.jobs
            .iter()
            .filter(move |job| job.name == name || job.base == name)
    }
}

fn verdict_on(jobs: &[Job], faults: &Faults) -> Verdict {
    if !faults.sure.is_empty() {
        return Verdict::Refused;
    }
    if let Some(unknown) = &faults.possible {
        return Verdict::Undecided(unknown.clone());
    }
    let mut inner = jobs.iter().filter(|job| !job.is_at_an_edge());
    if inner
        .clone()
        .any(|job| job.presence.is_there() == Some(true))
    {
        return Verdict::Created;
    }
    let unknown = inner.find_map(|job| job.presence.unknown());
    unknown.cloned().map_or(Verdict::NoJobs, Verdict::Undecided)
}

fn drop_edges(jobs: &mut [Job]) {
    for job in jobs
        .iter_mut()
        .filter(|job| job.presence.is_there() != Some(false))
    {
        let stage = job.written.get("stage").unwrap_or(&job.key);
        job.reason = Reason::at(
            stage,
            "GitLab makes no pipeline of `.pre` and `.post` jobs alone",
        );
        job.presence = Presence::Absent;
    }
}
