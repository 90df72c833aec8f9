//! The flags that say which pipeline to simulate.

use std::path::Path;

use schemars::JsonSchema;
use serde::Deserialize;

use super::Context;
use super::values::Assignment;
use crate::diagnostic::{Error, Result};
use crate::pipeline::{Kind, Scenario, Situation};
use crate::source::{self, Repository};
use crate::yaml;

#[derive(Clone, Default, clap::Args, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Flags {
    /// A YAML or JSON file with the `pipeline` map of a test case; the other flags beat it
    #[arg(long, value_name = "FILE", help_heading = "Scenario")]
    pub scenario: Option<Given>,
    /// What starts the pipeline [default: default-branch]
    #[arg(long = "type", value_name = "TYPE", help_heading = "Scenario")]
    #[serde(rename = "type")]
    pub kind: Option<Kind>,
    /// The branch or tag; for a merge request, the source branch
    #[arg(long = "ref", value_name = "REF", help_heading = "Scenario")]
    #[serde(rename = "ref")]
    pub reference: Option<String>,
    /// A merge request's target branch
    #[arg(long, value_name = "BRANCH", help_heading = "Scenario")]
    pub target: Option<String>,
    /// The project's default branch [default: the git remote's, or main]
    #[arg(long, value_name = "BRANCH", help_heading = "Scenario")]
    pub default_branch: Option<String>,
    /// A CI/CD variable, which beats all others; the environment is never read
    #[arg(long, value_name = "K=V", help_heading = "Scenario")]
    pub var: Vec<Assignment>,
    /// A changed file, from the project's root; repeat it for more
    #[arg(long, value_name = "PATH", help_heading = "Scenario")]
    pub changed: Vec<String>,
    /// Take as changed the files that git finds since this revision, uncommitted ones too
    #[arg(long, value_name = "REV", help_heading = "Scenario")]
    pub since: Option<String>,
}

/// A scenario, or the YAML or JSON file that holds one.
#[derive(Clone, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
pub enum Given {
    File(String),
    Values(Scenario),
}

impl From<String> for Given {
    fn from(path: String) -> Self {
        Self::File(path)
    }
}

impl Flags {
    /// Whether a flag other than `--var` was given, which alone says nothing of a pipeline.
    pub fn is_given(&self) -> bool {
        self.scenario.is_some()
            || self.kind.is_some()
            || self.reference.is_some()
            || self.target.is_some()
            || self.default_branch.is_some()
            || !self.changed.is_empty()
            || self.since.is_some()
    }

    /// The scenario in this project, with the variables that its git remote gives.
    pub fn situation(&self, context: &Context) -> Result<Situation> {
        let origin = context.access().remote_on_the_web();
        Ok(Situation::new(self.scenario(context)?, origin.as_ref())
            .on_gitlab(context.chosen_version)
            .in_working_tree(&context.root))
    }

    pub fn scenario(&self, context: &Context) -> Result<Scenario> {
        let mut scenario = match &self.scenario {
            None => Scenario::default(),
            Some(Given::Values(scenario)) => scenario.clone(),
            Some(Given::File(path)) => {
                Scenario::read(&yaml::read_data(&context.read_text(Path::new(path))?)?)?
            }
        };
        scenario.kind = self.kind.or(scenario.kind);
        scenario.reference = self.reference.clone().or(scenario.reference);
        scenario.target = self.target.clone().or(scenario.target);
        let of_remote = || Repository::around(&context.root).ok()??.default_branch();
        let named = self.default_branch.clone().or(scenario.default_branch);
        scenario.default_branch = named.or_else(of_remote);
        let variables = self.var.iter().cloned();
        scenario
            .variables
            .extend(variables.map(|it| (it.name, Some(it.value))));
        if self.target.is_some() && scenario.kind() != Kind::MergeRequest {
            return Err(Error::could_not_run("only a merge request has a target")
                .help("add `--type merge-request`"));
        }
        for path in &self.changed {
            let inside = source::normalize(path)
                .filter(|it| !it.is_empty())
                .ok_or_else(|| {
                    Error::could_not_run(format!("`--changed {path}` names no file of the project"))
                        .help("give its path from the project's root")
                })?;
            scenario.changes.get_or_insert_default().push(inside);
        }
        if let Some(revision) = &self.since {
            let found = Repository::required(&context.root)?.changed_since(revision)?;
            scenario.changes.get_or_insert_default().extend(found);
        }
        Ok(scenario)
    }
}
