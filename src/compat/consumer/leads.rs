//! Scenarios beyond the usual ones in which a consumer is worth trying.

use std::collections::{HashSet, VecDeque};

use crate::config::Outcome;
use crate::pipeline::unmet::{self, Extent};
use crate::pipeline::{Ground, Kind, Scenario, starts};

pub struct Lead {
    pub scenario: Scenario,
    pub reason: Reason,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    /// The rules of an include name its ref or its source.
    Include,
    /// The new release leaves a need unmet there.
    Need {
        /// The default branch is not known, and with this one the need is met.
        unless_default: Option<&'static str>,
    },
}

/// A search only proposes. Both releases are then evaluated for each scenario, with its own includes.
#[derive(Default)]
pub struct Leads {
    pub all: VecDeque<Lead>,
    scenarios: HashSet<Scenario>,
    /// Each pipeline of the family, by the jobs that lead to it, with each set of includes.
    searched: HashSet<(String, Vec<bool>, usize)>,
}

impl Leads {
    pub fn search(&mut self, outcome: &Outcome, prefix: &str, ground: &dyn Fn() -> Ground) {
        let pipeline = (
            prefix.to_owned(),
            outcome.include_choices(),
            outcome.unseen.len(),
        );
        if !self.searched.insert(pipeline) {
            return;
        }
        for start in starts::named_by(outcome.include_rules.iter().map(|it| &it.rules)) {
            // Such a name may well be the default branch's, which is tried anyway.
            let is_usual = start.scenario.kind() == Kind::Branch
                && ground().may_be_default(start.scenario.reference());
            if start.twin.is_none() && !is_usual {
                self.add(start.scenario, Reason::Include);
            }
        }
        let mut breaches = unmet::breaches(outcome, ground, Extent::Each);
        breaches.sort_by_key(|it| it.unless_default.is_some());
        for breach in breaches {
            let unless_default = breach.unless_default;
            self.add(breach.witness.scenario, Reason::Need { unless_default });
        }
    }

    fn add(&mut self, scenario: Scenario, reason: Reason) {
        if self.scenarios.insert(scenario.clone()) {
            self.all.push_back(Lead { scenario, reason });
        }
    }
}
