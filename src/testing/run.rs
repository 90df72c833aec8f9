//! Runs one case.

use super::coverage::Exercised;
use super::failure::Failure;
use super::format::Case;
use super::subject::Bed;
use super::{absent, expect};
use crate::config::Outcome;
use crate::diagnostic::Result;
use crate::pipeline::{self, Pipeline};
use crate::yaml::{self, Node};

#[derive(Default)]
pub struct Verdict {
    pub failures: Vec<Failure>,
    /// Expectations that hold, but could not have failed.
    pub warnings: Vec<Failure>,
    /// With `Snapshots::Update`, the snapshot's path and new text, if it changed.
    pub snapshot: Option<(String, String)>,
    pub exercised: Vec<Exercised>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Snapshots {
    Compare,
    Update,
}

/// A configuration that GitLab accepts.
struct Accepted<'o> {
    config: &'o Node,
    /// `None` if the case asks for none.
    pipeline: Option<Pipeline>,
}

pub fn run(bed: Bed, case: &Case, snapshots: Snapshots) -> Result<Verdict> {
    let situation = bed.situation(case, case.pipeline.clone().unwrap_or_default());
    let outcome = bed.evaluate(case, &situation.facts)?;
    let mut verdict = Verdict {
        exercised: Exercised::by(case, &outcome, bed.project),
        ..Verdict::default()
    };
    let Accepted { config, pipeline } = match accept(bed, case, &outcome, &situation) {
        Ok(accepted) => accepted,
        Err(failures) => {
            return Ok(Verdict {
                failures,
                ..verdict
            });
        }
    };
    if let Some(pipeline) = &pipeline {
        let jobs = case.expect.jobs.iter();
        verdict
            .failures
            .extend(jobs.filter_map(|it| expect::job(it, pipeline)));
        verdict.warnings = absent::warnings(bed, case, pipeline)?;
    }
    let values = case.expect.values.iter();
    verdict
        .failures
        .extend(values.flat_map(|it| expect::value(it, config, pipeline.as_ref())));
    if let Some(key) = &case.expect.snapshot {
        let (path, actual) = (case.snapshot_path(), yaml::to_yaml(config));
        let stored = bed.project.source().text(&path)?.and_then(|text| text.ok());
        let stored = stored.map(|file| file.text.replace("\r\n", "\n"));
        match expect::snapshot(key, &path, stored.as_deref(), &actual) {
            Some(_) if snapshots == Snapshots::Update => verdict.snapshot = Some((path, actual)),
            failure => verdict.failures.extend(failure),
        }
    }
    Ok(verdict)
}

/// Otherwise the case ends here with these failures, which are none if it expects just that refusal.
fn accept<'o>(
    bed: Bed,
    case: &Case,
    outcome: &'o Outcome,
    situation: &pipeline::Situation,
) -> std::result::Result<Accepted<'o>, Vec<Failure>> {
    let at = &case.name.span;
    let mut faults = bed.errors(case, outcome);
    if let Some((span, why)) = outcome.unseen.first().filter(|_| faults.is_empty()) {
        let failure = Failure::at(at, format!("an include cannot be simulated: {why}"))
            .also(span, "this one")
            .details(
                "give the case `stubs` for it, or under `pipeline` the variables that it reads",
            );
        return Err(vec![failure]);
    }
    let config = outcome.config.as_ref().filter(|_| faults.is_empty());
    let is_simulated = case.pipeline.is_some() || !case.expect.jobs.is_empty();
    let pipeline = config
        .filter(|_| is_simulated)
        .map(|config| Pipeline::create(config, situation));
    if let Some(pipeline) = &pipeline {
        if let pipeline::Verdict::Undecided(unknown) = &pipeline.verdict {
            return Err(vec![Failure::undecided(at, unknown)]);
        }
        faults.clone_from(&pipeline.faults);
    }
    match (&case.expect.refused, config) {
        (Some(message), _) => Err(expect::refused(message, &faults).into_iter().collect()),
        _ if !faults.is_empty() => Err(faults.iter().map(|it| Failure::refused(at, it)).collect()),
        (None, Some(config)) => Ok(Accepted { config, pipeline }),
        (None, None) => Err(vec![Failure::at(
            at,
            "the configuration could not be put together",
        )]),
    }
}
