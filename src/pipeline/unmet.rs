//! Searches for pipelines in which a job needs one that the rules leave out.

use std::collections::{HashMap, HashSet};

use super::ground::{DEFAULT_BRANCHES, Ground};
use super::scenario::{Kind, Scenario};
use super::seed::Need;
use super::starts::{self, Start};
use super::trials::{Trials, Wish, Witness};
use super::workflow;
use crate::config::{Outcome, jobs};
use crate::yaml::Node;

/// A need, and a scenario in which it is not met.
pub struct Breach {
    pub job: String,
    pub need: Need,
    pub witness: Witness,
    /// The default branch is not known, and with this one as the default the need is met.
    pub unless_default: Option<&'static str>,
}

/// How many scenarios to find for one need.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    First,
    /// One from each start.
    Each,
}

/// Most configurations need no search, so the ground is asked for late.
pub fn breaches(outcome: &Outcome, ground: &dyn Fn() -> Ground, extent: Extent) -> Vec<Breach> {
    let Some(config) = outcome.config.as_ref().filter(|it| may_have_one(it)) else {
        return Vec::new();
    };
    let mut trials = Trials::new(config, outcome, ground);
    let seeds = trials.seeds.clone();
    let positions: HashMap<&str, usize> =
        seeds.iter().map(|it| it.name.as_str()).zip(0..).collect();
    // A `workflow` that is out of sight may rule out all but a push to the default branch.
    let has_workflow_in_sight = outcome.unseen.is_empty() || workflow::rules_of(config).is_some();
    let (mut breaches, mut blamed, mut sound) = (Vec::new(), HashSet::new(), HashSet::new());
    for (position, job) in seeds.iter().enumerate() {
        for need in job.own_needs().iter().filter(|it| !it.is_optional) {
            let Some(&target) = positions.get(&*need.name) else {
                continue;
            };
            let stand_ins = (trials.stand_in(position), trials.stand_in(target));
            if stand_ins.0 == stand_ins.1
                || sound.contains(&stand_ins)
                || blamed.contains(&need.at.span)
            {
                continue;
            }
            let mut starts = vec![Start::from(Scenario::default())];
            if has_workflow_in_sight {
                starts = starts::usual();
                starts.extend(starts::named_by([&job.written, &seeds[target].written]));
            }
            let mut search = Search {
                trials: &mut trials,
                starts: &starts,
                job: position,
                target,
            };
            let witnesses = search.witnesses(extent);
            if witnesses.is_empty() {
                sound.insert(stand_ins);
                continue;
            }
            let unless_default = search.saving_default_branch();
            blamed.extend(unless_default.is_none().then_some(&need.at.span));
            breaches.extend(witnesses.into_iter().map(|witness| Breach {
                job: job.name.clone(),
                need: need.clone(),
                witness,
                unless_default,
            }));
        }
    }
    breaches
}

/// It takes a need, and a job with conditions.
fn may_have_one(config: &Node) -> bool {
    let any_job_has =
        |keys: &[&str]| jobs::visible(config).any(|job| keys.iter().any(|key| job.config.has(key)));
    any_job_has(&["needs"]) && any_job_has(&["rules", "only", "except"])
}

/// For one need. The jobs are positions among the seeds.
struct Search<'a, 'c> {
    trials: &'a mut Trials<'c>,
    starts: &'a [Start],
    job: usize,
    target: usize,
}

impl Search<'_, '_> {
    fn witnesses(&mut self, extent: Extent) -> Vec<Witness> {
        let most = match extent {
            Extent::First => 1,
            Extent::Each => usize::MAX,
        };
        let known = self.trials.ground().default_branch.clone();
        let starts = self.starts.iter();
        let found = starts.filter_map(|it| self.witness_from(it, known.as_deref()));
        found.take(most).collect()
    }

    fn saving_default_branch(&mut self) -> Option<&'static str> {
        if self.trials.ground().default_branch.is_some() {
            return None;
        }
        let written = [self.job, self.target].map(|it| self.trials.seeds[it].conditions_as_text());
        let is_named = |name: &&str| written.iter().any(|it| it.contains(name));
        let mut named = DEFAULT_BRANCHES.into_iter().filter(is_named);
        named.find(|name| {
            let mut starts = self.starts.iter();
            starts.all(|it| self.witness_from(it, Some(name)).is_none())
        })
    }

    fn witness_from(&mut self, start: &Start, default_branch: Option<&str>) -> Option<Witness> {
        let placed = |scenario: &Scenario| Scenario {
            default_branch: default_branch.map(str::to_owned),
            ..scenario.clone()
        };
        let scenario = placed(&start.scenario);
        // A push to the default branch is a start of its own.
        if scenario.kind() == Kind::Branch && scenario.reference() == scenario.default_branch() {
            return None;
        }
        let unmet = [Wish::there(self.job), Wish::absent(self.target)];
        let met = [Wish::there(self.job), Wish::there(self.target)];
        let witness = self.trials.find(scenario, &unmet)?;
        let twin = start.twin.as_ref().map(placed);
        if twin.is_some_and(|it| self.trials.find(it, &met).is_some()) {
            return None;
        }
        // `$CI_COMMIT_BRANCH == $WANTED` holds where both are unset, but the settings surely give the latter.
        let compared = self.trials.compared_settings(&witness.scenario, self.job);
        if compared.is_empty() {
            return Some(witness);
        }
        let mut with_settings = witness.scenario.clone();
        let unlike_any = |name: String| (name.clone(), Some(name));
        let variables = &mut with_settings.variables;
        variables.extend(compared.into_iter().map(unlike_any));
        self.trials.find(with_settings, &unmet).map(|_| witness)
    }
}
