//! What to check, from the paths and names that the user gave.

use std::collections::BTreeMap;

use super::consumer;
use crate::config::{Evaluator, Facts, Outcome, explore};
use crate::diagnostic::{Error, Result};
use crate::project::{Component, PIPELINE_FILE, Project, SETTINGS_FILE};
use crate::testing;

#[derive(Clone, Default)]
pub struct Scope {
    /// `None` for all of them, and the project as a whole.
    pub components: Option<Vec<String>>,
    pub pipelines: Vec<String>,
    /// The CI/CD variables that are known.
    pub variables: BTreeMap<String, Option<String>>,
}

impl Scope {
    pub fn components(names: Vec<String>) -> Self {
        Self {
            components: Some(names),
            ..Self::default()
        }
    }

    /// Paths are from the project's root. A hook passes whatever changed, so any file of the project is taken.
    pub fn of(project: &Project, paths: &[String], names: &[String]) -> Result<Self> {
        Self::with_variables(project, paths, names, BTreeMap::new())
    }

    pub fn with_variables(
        project: &Project,
        paths: &[String],
        names: &[String],
        variables: BTreeMap<String, Option<String>>,
    ) -> Result<Self> {
        let mut scope = Self {
            variables,
            ..Self::components(names.to_vec())
        };
        names
            .iter()
            .try_for_each(|name| project.required_component(name).map(drop))?;
        let is_everything =
            (paths.is_empty() || paths.iter().any(String::is_empty)) && names.is_empty();
        if is_everything {
            scope.components = None;
        }
        for path in paths.iter().filter(|it| !it.is_empty()) {
            scope.add(project, path)?;
        }
        let only_consumes = scope.components.is_none() && project.components.is_empty();
        if (is_everything || only_consumes) && exists(project, PIPELINE_FILE)? {
            scope.pipelines.push(PIPELINE_FILE.to_owned());
        }
        for list in scope.components.iter_mut().chain([&mut scope.pipelines]) {
            list.sort();
            list.dedup();
        }
        scope.pipelines = scope.whole_pipelines(project)?;
        Ok(scope)
    }

    pub fn facts(&self) -> Facts {
        Facts {
            variables: self.variables.clone(),
            ..Facts::unknown()
        }
    }

    pub fn components_of<'p>(&self, project: &'p Project) -> impl Iterator<Item = &'p Component> {
        let is_named =
            |it: &Component, names: &[String]| names.iter().any(|name| *name == *it.name);
        let all = project.components.iter();
        all.filter(move |it| {
            self.components
                .as_ref()
                .is_none_or(|names| is_named(it, names))
        })
    }

    fn add(&mut self, project: &Project, path: &str) -> Result<()> {
        let is_yaml = path.ends_with(".yml") || path.ends_with(".yaml");
        if is_yaml && !exists(project, path)? {
            return Err(Error::could_not_run(format!(
                "there is no file `{path}` to check"
            )));
        }
        let is_below = |other: &str| {
            other
                .strip_prefix(path)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        let below = project.components.iter().filter(|it| is_below(&it.path));
        let mut users: Vec<String> = below.map(|it| it.name.to_string()).collect();
        if users.is_empty() && is_yaml && path != PIPELINE_FILE {
            users = self.includers(project, path)?;
        }
        let is_ours = path.starts_with("templates/")
            || path == SETTINGS_FILE
            || testing::is_test_file(path)
            || path.ends_with(".snap.yml");
        if !users.is_empty() && path != "templates" {
            self.components
                .iter_mut()
                .for_each(|names| names.append(&mut users));
        } else if is_yaml && !is_ours {
            self.pipelines.push(path.to_owned());
        } else {
            self.components = None;
        }
        Ok(())
    }

    /// The components that include a file.
    fn includers(&self, project: &Project, path: &str) -> Result<Vec<String>> {
        let facts = self.facts();
        let mut names = Vec::new();
        for component in &project.components {
            if component
                .template
                .body
                .as_ref()
                .is_some_and(|body| body.has("include"))
            {
                let outcome = explore::explore(&Evaluator::new(project, &facts, None), component)?;
                names.extend(outcome.reads(path).then(|| component.name.to_string()));
            }
        }
        Ok(names)
    }

    /// A part of a pipeline is judged in the pipeline that includes it: the project's own, or another that was named.
    fn whole_pipelines(&self, project: &Project) -> Result<Vec<String>> {
        if self.pipelines.iter().all(|it| it == PIPELINE_FILE) {
            return Ok(self.pipelines.clone());
        }
        let facts = self.facts();
        let evaluator = Evaluator::new(project, &facts, None);
        let own = exists(project, PIPELINE_FILE)?.then_some(PIPELINE_FILE);
        let mut wholes: Vec<(&str, Vec<Outcome>)> = Vec::new();
        let reads = |outcomes: &[Outcome], path: &str| outcomes.iter().any(|it| it.reads(path));
        for path in own
            .into_iter()
            .chain(self.pipelines.iter().map(String::as_str))
        {
            if wholes.iter().all(|(_, outcomes)| !reads(outcomes, path)) {
                let outcomes = consumer::evaluate(&evaluator, path)?;
                wholes
                    .retain(|(earlier, _)| *earlier == PIPELINE_FILE || !reads(&outcomes, earlier));
                wholes.push((path, outcomes));
            }
        }
        let is_asked_for = |(path, outcomes): &(&str, Vec<Outcome>)| {
            self.pipelines
                .iter()
                .any(|it| it == path || reads(outcomes, it))
        };
        wholes.retain(is_asked_for);
        Ok(wholes
            .into_iter()
            .map(|(path, _)| path.to_owned())
            .collect())
    }
}

fn exists(project: &Project, path: &str) -> Result<bool> {
    Ok(project.source().text(path)?.is_some())
}
