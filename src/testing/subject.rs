//! Evaluates what a case is about: components in a consumer's pipeline, or a pipeline file.

use super::format::{Case, Included};
use crate::config::stubs::Stubs;
use crate::config::{Evaluator, Facts, Identity, Inclusion, Outcome, Remote, Undecided};
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::pipeline::{Scenario, Situation};
use crate::project::Project;
use crate::spec::Missing;
use crate::yaml::{Map, Node};

/// What every case of a run works with.
#[derive(Clone, Copy)]
pub struct Bed<'a> {
    pub project: &'a Project,
    /// For the includes from outside that a case's own stubs do not answer.
    pub remote: Option<&'a dyn Remote>,
}

impl Bed<'_> {
    /// The git remote has no part in it, so that a case means the same in every clone.
    pub(super) fn situation(self, case: &Case, scenario: Scenario) -> Situation {
        let situation = Situation::new(scenario, None);
        match case.file {
            Some(_) => situation.in_repository(self.project),
            None => situation,
        }
    }

    pub(super) fn evaluate(self, case: &Case, facts: &Facts) -> Result<Outcome> {
        self.evaluate_with(case, facts, Undecided::Unseen)
    }

    /// With every include that some pipeline could get.
    pub(super) fn evaluate_widely(self, case: &Case) -> Result<Outcome> {
        self.evaluate_with(case, &Facts::unknown(), Undecided::Include)
    }

    /// Why GitLab refuses the configuration, as far as the settings let that stand.
    pub(super) fn errors(self, case: &Case, outcome: &Outcome) -> Vec<Diagnostic> {
        let first = case.include.first().map_or("", Included::name);
        let mut faults = outcome.standing_faults(self.project, first);
        faults.retain(Diagnostic::is_error);
        faults
    }

    fn evaluate_with(self, case: &Case, facts: &Facts, undecided: Undecided) -> Result<Outcome> {
        let stubs = case.stubs.as_ref();
        let stubs = stubs
            .map(|it| Stubs::in_project(it, self.project))
            .transpose()?;
        let layered = stubs.as_ref().map(|it| it.over(self.remote));
        let remote = layered.as_ref().map(|it| it as &dyn Remote).or(self.remote);
        let evaluator = Evaluator {
            undecided,
            ..Evaluator::new(self.project, facts, remote)
        };
        if let Some(file) = &case.file {
            let template = self.project.library.template(&file.to_string())?;
            let template = template.ok_or_else(|| {
                Error::could_not_run(format!("{}: there is no file `{file}`", file.span))
            })?;
            let missing = Missing::Refused(Some(&file.span));
            return evaluator.pipeline_with(&template, case.inputs.as_ref(), missing);
        }
        let mut inclusions = Vec::new();
        for included in &case.include {
            let (version, sha) = (included.version.as_deref(), included.sha.as_deref());
            inclusions.push(Inclusion {
                component: self.project.required_component(included.name())?,
                inputs: included.inputs.as_ref(),
                missing: Missing::Refused(Some(&included.span)),
                identity: Identity::released(included.name(), version, sha),
            });
        }
        let nothing = Node::map(Map::default(), &case.name.span);
        evaluator.consumer(&inclusions, case.config.as_ref().unwrap_or(&nothing))
    }
}
