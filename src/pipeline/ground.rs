//! What is known of a project whatever the scenario, which a search puts under each that it tries.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::scenario::{SOURCE, Scenario};
use super::situation::Situation;
use crate::config::Outcome;
use crate::project::{Library, Project};
use crate::version::RemoteUrl;

/// A rule that names one of these may be naming the default branch.
pub(super) const DEFAULT_BRANCHES: [&str; 4] = ["main", "master", "develop", "trunk"];

#[derive(Clone, Default)]
pub struct Ground {
    /// Those of the project's settings.
    pub variables: BTreeMap<String, Option<String>>,
    pub origin: Option<RemoteUrl>,
    pub default_branch: Option<String>,
    /// `None` for a component, which meets any repository.
    pub files: Option<Arc<Library>>,
}

impl Ground {
    /// For `check`. A component runs in other projects, so it gets only the variables that were given.
    pub fn of(project: &Project, outcome: &Outcome) -> Self {
        let mut ground = Self::default();
        if outcome.is_whole_pipeline {
            if let Some(repository) = project.source().repository() {
                ground.default_branch = repository.default_branch();
                // From an SSH address the server's web address is only a guess.
                ground.origin = (repository.remote_url())
                    .and_then(|url| RemoteUrl::of_rewriting(&url, &repository.rewritten_url(&url)))
                    .filter(|it| it.ssh_host.is_none() && project.path() == Some(&it.path));
            }
            let path = project.path().map(|it| Some(it.to_owned()));
            let path = path.map(|it| ("CI_PROJECT_PATH".to_owned(), it));
            ground.variables.extend(path);
            ground.files = Some(project.library.clone());
        }
        ground.with_variables(&outcome.given_variables)
    }

    /// Leaves out those that say which pipeline it is, as that is for each scenario to say.
    pub fn with_variables(mut self, given: &BTreeMap<String, Option<String>>) -> Self {
        for (name, value) in given {
            match name.as_str() {
                "CI_DEFAULT_BRANCH" => self.default_branch.clone_from(value),
                SOURCE | "CI_COMMIT_BRANCH" | "CI_COMMIT_TAG" | "CI_COMMIT_REF_NAME"
                | "CI_COMMIT_REF_SLUG" => {}
                _ if name.starts_with("CI_MERGE_REQUEST_") => {}
                _ => drop(self.variables.insert(name.clone(), value.clone())),
            }
        }
        self
    }

    pub fn may_be_default(&self, branch: &str) -> bool {
        match &self.default_branch {
            Some(known) => known == branch,
            None => DEFAULT_BRANCHES.contains(&branch),
        }
    }

    pub fn situation(&self, mut scenario: Scenario) -> Situation {
        scenario.variables.extend(self.variables.clone());
        if scenario.default_branch.is_none() {
            scenario.default_branch.clone_from(&self.default_branch);
        }
        let situation = Situation::new(scenario, self.origin.as_ref());
        match self.files.clone() {
            Some(library) => situation.listing(move || library.source.pushed_files()),
            None => situation,
        }
    }
}
