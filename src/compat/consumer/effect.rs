//! What a release changes in one of a consumer's pipelines.

use std::collections::{BTreeMap, BTreeSet};

use schemars::JsonSchema;
use serde::Serialize;

use crate::diagnostic::wording::quoted;

/// In place of a job's `when`, where that or its presence hangs on something unknown.
pub const UNDECIDED: &str = "undecided";

/// One pipeline with one release.
#[derive(Default)]
pub struct Run {
    /// Why GitLab refuses it.
    pub refusals: Vec<Fault>,
    /// False where only a child is, so that the other jobs still run.
    pub is_wholly_refused: bool,
    /// Why it may, depending on something unknown.
    pub doubts: Vec<String>,
    /// The first variable that keeps it from being decided.
    pub hangs_on: Option<String>,
    /// Those of the consumer's settings that the rules of a needed job, which is left out, find unset.
    pub unset_variables: BTreeSet<String>,
    /// The `when` of each job that is, or may be, there. A child's job is named `trigger > job`.
    pub jobs: BTreeMap<String, String>,
    /// The includes that could not be read.
    pub not_checked: Vec<String>,
}

#[derive(Clone, PartialEq, Serialize, JsonSchema)]
pub struct Fault {
    pub rule: &'static str,
    pub path: Option<String>,
    pub line: Option<usize>,
    pub message: String,
}

#[derive(Clone, PartialEq, Serialize, JsonSchema)]
pub struct Job {
    pub name: String,
    /// `undecided` where that hangs on something unknown.
    pub when: String,
}

#[derive(Clone, PartialEq, Serialize, JsonSchema)]
pub struct ChangedJob {
    pub name: String,
    /// Its `when`, or `undecided`.
    pub old: String,
    pub new: String,
}

#[derive(Clone, Default, PartialEq, Serialize, JsonSchema)]
pub struct Effect {
    /// Why GitLab refuses a pipeline that it took with the old release.
    pub newly_refused: Vec<Fault>,
    /// Why GitLab refused it with the old release. Nothing else is then compared.
    pub already_refused: Vec<Fault>,
    /// It was refused, and no longer is.
    pub repaired: bool,
    /// New reasons for which GitLab may refuse it.
    pub undecided: Vec<String>,
    /// A refusal may come only from these variables being unset here, while the consumer's settings give them.
    pub unset_variables: BTreeSet<String>,
    pub lost: Vec<Job>,
    pub gained: Vec<Job>,
    pub changed: Vec<ChangedJob>,
}

impl Effect {
    pub fn between(old: Run, new: Run) -> Self {
        let is_worse = new.is_wholly_refused && !old.is_wholly_refused;
        if !old.refusals.is_empty() && !is_worse {
            return Self {
                already_refused: old.refusals,
                unset_variables: old.unset_variables,
                repaired: new.refusals.is_empty(),
                ..Self::default()
            };
        }
        if !new.refusals.is_empty() {
            return Self {
                newly_refused: new.refusals,
                unset_variables: new.unset_variables,
                ..Self::default()
            };
        }
        let changed = new.jobs.iter().filter_map(|(name, when)| {
            let before = old.jobs.get(name).filter(|it| *it != when)?;
            Some(ChangedJob {
                name: name.clone(),
                old: before.clone(),
                new: when.clone(),
            })
        });
        let new_doubts = new.doubts.iter().filter(|it| !old.doubts.contains(it));
        Self {
            undecided: new_doubts.cloned().collect(),
            lost: only_in(&old, &new),
            gained: only_in(&new, &old),
            changed: changed.collect(),
            ..Self::default()
        }
    }

    /// Only the new refusals, sure or not, that none of these has told.
    pub fn refusals_beyond(mut self, told: &[&Self]) -> Self {
        (self.newly_refused)
            .retain(|it| told.iter().all(|other| !other.newly_refused.contains(it)));
        (self.undecided).retain(|it| told.iter().all(|other| !other.undecided.contains(it)));
        if self.newly_refused.is_empty() {
            self.unset_variables.clear();
        }
        Self {
            newly_refused: self.newly_refused,
            undecided: self.undecided,
            unset_variables: self.unset_variables,
            ..Self::default()
        }
    }

    /// With its new refusals as doubts, as the branch that it was tried on may be the default one.
    pub fn unless_default(mut self, branch: &str) -> Self {
        let doubt = |it: Fault| {
            format!(
                "unless {} is the default branch, {}",
                quoted(branch),
                it.message
            )
        };
        self.undecided
            .extend(self.newly_refused.drain(..).map(doubt));
        self
    }

    pub fn is_nothing(&self) -> bool {
        *self == Self::default()
    }
}

fn only_in(own: &Run, other: &Run) -> Vec<Job> {
    let jobs = own.jobs.iter();
    jobs.filter(|(name, _)| !other.jobs.contains_key(*name))
        .map(|(name, when)| Job {
            name: name.clone(),
            when: when.clone(),
        })
        .collect()
}
