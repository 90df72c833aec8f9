//! What a release does to a real consumer, in each usual kind of pipeline.

mod children;
mod effect;
mod leads;
mod trial;

use std::sync::Arc;

pub use effect::{Effect, Fault, Job};
use leads::{Lead, Reason};
use schemars::JsonSchema;
use serde::Serialize;
use trial::Trial;

use crate::config::Remote;
use crate::diagnostic::{Diagnostic, Result};
use crate::pipeline::{Ground, Kind, Scenario};
use crate::project::{Library, Project};
use crate::spec::Template;

/// Each takes two more evaluations of the consumer.
const MOST_LEADS: usize = 64;

pub struct Consumer {
    /// As the user named it.
    pub name: String,
    pub project: Project,
    pub pipeline: Arc<Template>,
    pub ground: Ground,
}

/// One revision of the project that the consumers include.
pub struct Release<'a> {
    pub path: &'a str,
    pub library: &'a Arc<Library>,
    pub version: Option<&'a str>,
}

#[derive(Serialize, JsonSchema)]
pub struct Impact {
    pub consumer: String,
    pub status: Status,
    /// Those that differ, or were refused before.
    pub pipelines: Vec<Affected>,
    /// The includes that could not be read. Whatever depends on them is not compared.
    pub not_checked: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    NewlyRefused,
    Changed,
    AlreadyBroken,
    Unchanged,
    /// It has an include of the project, whose rules leave it out of every pipeline that was tried.
    LeftOut,
    /// None of its pipelines includes the project, as far as they could be read.
    NotIncluded,
}

#[derive(Serialize, JsonSchema)]
pub struct Affected {
    #[serde(rename = "type")]
    pub kind: Kind,
    pub changes: Touched,
    /// For a pipeline beyond the usual ones, all that makes it, as `pipeline --scenario` takes it.
    pub scenario: Option<Scenario>,
    #[serde(flatten)]
    pub effect: Effect,
}

/// Which of the files that `changes` names were changed.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Touched {
    All,
    /// Listed only where that makes a difference.
    None,
    /// Those in `scenario`.
    Listed,
}

impl Consumer {
    pub fn impact(&self, old: &Release, new: &Release, remote: &dyn Remote) -> Result<Impact> {
        let mut trial = Trial::new(self, old, new, remote);
        let mut pipelines = usual_pipelines(&mut trial)?;
        let mut followed = 0;
        while let Some(lead) = trial.next_lead() {
            if followed == MOST_LEADS {
                let note =
                    format!("glcat tries at most {MOST_LEADS} pipelines beyond the usual ones");
                trial.not_checked.insert(note);
                break;
            }
            followed += 1;
            let affected = follow(lead, &pipelines, &mut trial)?;
            pipelines.extend(Some(affected).filter(|it| !it.effect.is_nothing()));
        }
        let any = |holds: fn(&Effect) -> bool| pipelines.iter().any(|it| holds(&it.effect));
        let status = if any(|it| !it.newly_refused.is_empty()) {
            Status::NewlyRefused
        } else if any(|it| it.already_refused.is_empty()) {
            Status::Changed
        } else if !pipelines.is_empty() {
            Status::AlreadyBroken
        } else if trial.is_included() {
            Status::Unchanged
        } else if trial.is_included_by_any_rules()? {
            Status::LeftOut
        } else {
            Status::NotIncluded
        };
        Ok(Impact {
            consumer: self.name.clone(),
            status,
            pipelines,
            not_checked: trial.not_checked.into_iter().collect(),
        })
    }
}

fn usual_pipelines(trial: &mut Trial) -> Result<Vec<Affected>> {
    let mut pipelines = Vec::new();
    for kind in Kind::ALL {
        let mut told = Effect::default();
        for changes in [Touched::All, Touched::None] {
            let effect = trial.effect(&Scenario::of(kind), changes)?;
            if !effect.is_nothing() && effect != told {
                told = effect.clone();
                pipelines.push(Affected {
                    kind,
                    changes,
                    scenario: None,
                    effect,
                });
            }
        }
    }
    Ok(pipelines)
}

/// Its effect holds only what the pipelines before it have not told.
fn follow(lead: Lead, earlier: &[Affected], trial: &mut Trial) -> Result<Affected> {
    let Lead { scenario, reason } = lead;
    let changes = match scenario.changes {
        Some(_) => Touched::Listed,
        None => Touched::All,
    };
    let told: Vec<&Effect> = earlier.iter().map(|it| &it.effect).collect();
    let effect = trial.effect(&scenario, changes)?;
    let effect = match reason {
        Reason::Include if told.contains(&&effect) => Effect::default(),
        Reason::Include => effect,
        Reason::Need {
            unless_default: None,
        } => effect.refusals_beyond(&told),
        Reason::Need {
            unless_default: Some(branch),
        } => {
            let new = effect.refusals_beyond(&told);
            new.unless_default(branch).refusals_beyond(&told)
        }
    };
    Ok(Affected {
        kind: scenario.kind(),
        changes,
        scenario: Some(scenario),
        effect,
    })
}

impl Impact {
    /// Whether a new refusal hangs on something unknown, and none is sure.
    pub fn may_be_refused(&self) -> bool {
        let mut effects = self.pipelines.iter().map(|it| &it.effect);
        self.status != Status::NewlyRefused && effects.any(|it| !it.undecided.is_empty())
    }
}

impl From<&Diagnostic> for Fault {
    fn from(fault: &Diagnostic) -> Self {
        Self {
            rule: fault.rule.id(),
            path: fault.path().map(str::to_owned),
            line: fault.span().map(|span| span.line()),
            message: fault.message.clone(),
        }
    }
}
