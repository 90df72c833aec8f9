use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::outside::Outside;
use super::values::{self, Assignment, Inputs};
use super::{Action, Context, scenario};
use crate::config::{Evaluator, Facts, Identity, Inclusion, Outcome, Undecided};
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::lint;
use crate::project::{Component, Project};
use crate::spec::Missing;
use crate::yaml::Node;

#[derive(clap::Args, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Request {
    /// A component's name or path, or a pipeline file
    #[arg(value_name = "NAME|FILE")]
    pub name: String,
    /// A value for an input; repeat it for more
    #[arg(long, value_name = "K=V")]
    #[serde(default)]
    pub input: Vec<Assignment>,
    /// A YAML or JSON map of inputs; --input beats it
    #[arg(long, value_name = "FILE")]
    pub inputs: Option<Inputs>,
    /// The value of `component.version` and `component.reference`
    #[arg(long, value_name = "VERSION")]
    pub component_version: Option<String>,
    /// The value of `component.sha`
    #[arg(long, value_name = "SHA")]
    pub component_sha: Option<String>,
    #[command(flatten)]
    #[serde(flatten)]
    pub outside: Outside,
    #[command(flatten)]
    #[serde(flatten)]
    pub scenario: scenario::Flags,
}

#[derive(Serialize, JsonSchema)]
#[serde(transparent)]
pub struct Rendered {
    #[schemars(with = "serde_json::Map<String, serde_json::Value>")]
    pub config: Node,
}

impl Action for Request {
    type Answer = Rendered;

    fn run(self, context: &Context) -> Result<Rendered> {
        let mut context = context.clone();
        let is_file = self.name.ends_with(".yml") || self.name.ends_with(".yaml");
        let is_path =
            context.here.join(&self.name).exists() && (is_file || self.name.contains('/'));
        let name = match is_path {
            true => context.adopt(&[PathBuf::from(&self.name)], true)?.remove(0),
            false => self.name.clone(),
        };
        let project = context.project(None)?;
        if is_file && project.component_by_name_or_path(&name).is_none() {
            let outcome = self.pipeline(&name, &project, &context)?;
            let found = lint::pipeline_verdict(&project, &outcome);
            return rendered(outcome, found, &format!("the pipeline `{name}`"), &context);
        }
        let component = project.required_component(&name)?;
        let outcome = self.component(component, &project, &context)?;
        let found = lint::verdict(&project, &component.name, &outcome);
        rendered(
            outcome,
            found,
            &format!("the component `{}`", component.name),
            &context,
        )
    }
}

impl Request {
    fn component(
        &self,
        component: &Component,
        project: &Project,
        context: &Context,
    ) -> Result<Outcome> {
        let inputs = values::inputs_for(
            &component.template,
            self.inputs.as_ref(),
            &self.input,
            context,
        )?;
        // This checkout says nothing of a consumer's project, so without a scenario only `--var` counts.
        let facts = match self.scenario.is_given() {
            true => self.scenario.situation(context)?.facts,
            false => Facts::exactly(values::variables(&self.scenario.var)),
        };
        let (version, sha) = (
            self.component_version.as_deref(),
            self.component_sha.as_deref(),
        );
        let resolver = self.outside.resolver(context, project)?;
        Evaluator::new(project, &facts, Some(&resolver)).component(&Inclusion {
            component,
            inputs: inputs.as_ref(),
            missing: Missing::Refused(None),
            identity: Identity::released(&component.name, version, sha),
        })
    }

    fn pipeline(&self, path: &str, project: &Project, context: &Context) -> Result<Outcome> {
        let missing = || Error::could_not_run(format!("there is no file `{path}` to render"));
        let template = project.library.template(path)?.ok_or_else(missing)?;
        let inputs = values::inputs_for(&template, self.inputs.as_ref(), &self.input, context)?;
        let facts = self.scenario.situation(context)?.facts;
        let resolver = self.outside.resolver(context, project)?;
        let evaluator = Evaluator {
            undecided: Undecided::Unseen,
            ..Evaluator::new(project, &facts, Some(&resolver))
        };
        evaluator.pipeline_with(&template, inputs.as_ref(), Missing::Refused(None))
    }
}

fn rendered(
    outcome: Outcome,
    found: Vec<Diagnostic>,
    what: &str,
    context: &Context,
) -> Result<Rendered> {
    let is_accepted = !found.iter().any(Diagnostic::is_error);
    let Some(config) = outcome.config.filter(|_| is_accepted) else {
        return Err(Error::refused(format!("GitLab would refuse {what}")).findings(found));
    };
    context.listener.findings(&found);
    let mut has_unknowns = false;
    config.walk(&mut |node| {
        has_unknowns |= node.is_unknown() && node.uses().iter().any(|it| !it.is_input)
    });
    if has_unknowns {
        context
            .listener
            .say("note: `component` blocks stay as written without --component-version and --component-sha");
    }
    Ok(Rendered { config })
}
