//! A component or a pipeline file, evaluated with other values for its inputs.

use super::simulated::placed;
use crate::config::{Evaluator, Facts, Outcome, explore};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Diagnostic, Result};
use crate::lint::{Findings, Subject};
use crate::project::Project;
use crate::spec::{Input, Template};
use crate::yaml::Node;

#[derive(Clone)]
pub struct Choice<'a> {
    pub input: &'a Input,
    pub value: Node,
}

pub struct OtherInputs<'a> {
    pub project: &'a Project,
    /// With the defaults.
    pub outcome: &'a Outcome,
    pub template: &'a Template,
    evaluated: explore::Subject<'a>,
}

impl<'a> OtherInputs<'a> {
    pub fn of_component(subject: &'a Subject) -> Self {
        Self {
            project: subject.project,
            outcome: &subject.outcome,
            template: &subject.component.template,
            evaluated: explore::Subject::Component(subject.component),
        }
    }

    /// `None` unless the outcome is of a pipeline file that has inputs.
    pub fn of_pipeline(project: &'a Project, outcome: &'a Outcome) -> Option<Self> {
        let template = outcome.file.as_ref().filter(|it| !it.inputs().is_empty())?;
        Some(Self {
            project,
            outcome,
            template,
            evaluated: explore::Subject::Pipeline(template),
        })
    }

    pub fn choices(input: &'a Input) -> impl Iterator<Item = Choice<'a>> {
        let values = explore::other_values(input).into_iter();
        values.map(move |value| Choice { input, value })
    }

    /// Reports the faults that these values add.
    pub fn try_with(
        &self,
        choices: &[Choice],
        faults_of: impl Fn(&Outcome) -> Findings,
        found: &mut Findings,
    ) -> Result<()> {
        let facts = Facts {
            variables: self.outcome.given_variables.clone(),
            ..Facts::unknown()
        };
        let evaluator = Evaluator::new(self.project, &facts, None);
        let values = choices.iter();
        let values = values
            .map(|it| (it.input.key.clone(), it.value.clone()))
            .collect();
        let outcome = self.evaluated.with_values(&evaluator, values)?;
        let told = |it: &Choice| {
            format!(
                "{} for the input {}",
                quoted(&it.value),
                quoted(&it.input.name)
            )
        };
        let condition = choices.iter().map(told).collect::<Vec<_>>().join(" and ");
        for fault in faults_of(&outcome) {
            let message = format!("with {condition}, {}", fault.message);
            let inner = fault.place.clone();
            let mut fault = placed(Diagnostic { message, ..fault }, &outcome);
            // The command in the help shows it only with these values.
            if let Some(help) = fault.help.as_mut().filter(|it| it.contains(" shows it")) {
                *help += ", given that `--input`";
            }
            let is_known = |it: &Diagnostic| {
                it.rule == fault.rule
                    && (it.place == fault.place || it.place == inner)
                    && it.severity >= fault.severity
            };
            if !found.iter().any(is_known) {
                found.push(fault);
            }
        }
        Ok(())
    }
}
