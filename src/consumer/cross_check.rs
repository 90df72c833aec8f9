//! Gives the same text to the server's CI Lint and to our evaluator, and reports where the two differ.

use std::sync::Arc;

use super::fetch::Fetcher;
use crate::config::{Evaluator, Facts, Outcome, Undecided};
use crate::diagnostic::wording::{quoted, shortened};
use crate::diagnostic::{Diagnostic, Error, Exit, File, Place, Result, Rule, Severity};
use crate::gitlab::Failure;
use crate::gitlab::ci_lint::Verdict;
use crate::gitlab::rest::Api;
use crate::project::{Component, Project};
use crate::source::Blob;
use crate::spec::{Missing, Template};
use crate::usage::Finder;
use crate::yaml::{self, Map, Node};

const MOST_DIFFERENCES: usize = 10;
const LONGEST_VALUE: usize = 200;

pub struct CrossCheck<'a> {
    project: &'a Project,
    fetcher: &'a Fetcher,
    /// Those of CI Lint: a push to the default branch.
    facts: &'a Facts,
    path_on_server: String,
}

impl<'a> CrossCheck<'a> {
    pub fn new(project: &'a Project, fetcher: &'a Fetcher, facts: &'a Facts) -> Result<Self> {
        let client = fetcher.server.client()?;
        if client.token().is_none() || client.has_job_token() {
            let error = Error::could_not_run(format!(
                "CI Lint on {} needs an access token",
                client.instance
            ));
            return Err(error.help("run `glcat auth login`, or set GLCAT_TOKEN; it needs the `api` scope, and a job token will not do"));
        }
        let path = project
            .settings
            .project_path
            .clone()
            .or(fetcher.server.own_project()?);
        let path_on_server = path.ok_or_else(|| {
            Error::could_not_run("CI Lint runs in a project, and this checkout names none")
                .help("add a git remote, or `project-path` in the settings")
        })?;
        Ok(Self {
            project,
            fetcher,
            facts,
            path_on_server,
        })
    }

    pub fn pipeline(&self, path: &str) -> Result<Vec<Diagnostic>> {
        let template = self.project.library.template(path)?;
        let Some(file) = template.as_ref().and_then(|it| it.file.as_ref()) else {
            return Ok(Vec::new());
        };
        let ours = self.evaluate(&file.text)?;
        match self.unpushed_include(&ours)? {
            Some(why) => self.rendered(path, ours.config.as_ref(), &why),
            None => self.compare(path, &file.text, &ours),
        }
    }

    /// CI Lint takes no inputs, so the values that a first consumer would pass are written as defaults.
    pub fn component(&self, component: &'a Component) -> Result<Vec<Diagnostic>> {
        let usage = Finder::new(self.project, Some(self.fetcher)).usage(component)?;
        let given = usage
            .includes
            .last()
            .map_or_default(|include| include.inputs.clone());
        let template = &component.template;
        let reads_component = template
            .spec
            .as_ref()
            .is_some_and(|it| it.node.has("component"));
        let text = with_defaults(template, &given).filter(|_| !reads_component);
        let Some(text) = text else {
            let why = "CI Lint gives `$[[ component ]]` no values";
            return self.rendered(&component.path, usage.outcome.config.as_ref(), why);
        };
        let ours = self.evaluate(&text)?;
        if let Some(why) = self.unpushed_include(&ours)? {
            return self.rendered(&component.path, usage.outcome.config.as_ref(), &why);
        }
        let found = self.compare(&component.path, &text, &ours)?;
        match usage.outcome.config.as_ref() {
            // Alone it lacks a stage or a job, and that refusal could hide another.
            Some(whole) if found.is_empty() && ours.has_errors() => {
                self.compare_config(&component.path, whole)
            }
            _ => Ok(found),
        }
    }

    fn evaluate(&self, text: &str) -> Result<Outcome> {
        let template = Arc::new(Template::read(Ok(File::new("the text for CI Lint", text))));
        let evaluator = Evaluator {
            undecided: Undecided::Unseen,
            ..Evaluator::new(self.project, self.facts, Some(self.fetcher))
        };
        evaluator.pipeline_with(&template, None, Missing::Refused(None))
    }

    fn ask<T>(
        &self,
        action: &str,
        request: impl FnOnce(Api) -> std::result::Result<T, Failure>,
    ) -> Result<T> {
        let client = self.fetcher.server.client()?;
        request(client.project(&self.path_on_server)).map_err(|failure| Error {
            exit: Exit::CouldNotRun,
            ..client.explain(failure, action)
        })
    }

    /// Says which included file of ours the server would read differently, if any.
    fn unpushed_include(&self, ours: &Outcome) -> Result<Option<String>> {
        let followed = ours
            .followed
            .iter()
            .filter_map(|it| it.template.file.as_ref());
        for file in followed.filter(|it| !ours.is_outside(&it.span(0..0))) {
            let action = format!("fetch {}", quoted(&file.path));
            let theirs = self.ask(&action, |api| api.file(&file.path, "HEAD"))?;
            if self.project.source().blob(&file.path)? != theirs.map(Blob::Bytes) {
                let path = quoted(&file.path);
                return Ok(Some(format!(
                    "CI Lint reads local includes from the default branch, where {path} differs"
                )));
            }
        }
        Ok(None)
    }

    /// The fallback, which tests keywords and jobs, but neither includes nor interpolation.
    fn rendered(&self, path: &str, config: Option<&Node>, why: &str) -> Result<Vec<Diagnostic>> {
        let note = |message: String| {
            Diagnostic::new(Rule::NOT_CHECKED, Place::Path(path.to_owned()), message).help(why)
        };
        let Some(config) = config else {
            return Ok(vec![note("this file was not cross-checked".to_owned())]);
        };
        let mut found = self.compare_config(path, config)?;
        found.push(note(
            "the server judged glcat's rendering of this file, not its includes or its blocks"
                .to_owned(),
        ));
        Ok(found)
    }

    fn compare_config(&self, path: &str, config: &Node) -> Result<Vec<Diagnostic>> {
        let text = yaml::to_yaml(config);
        self.compare(path, &text, &self.evaluate(&text)?)
    }

    fn compare(&self, path: &str, text: &str, ours: &Outcome) -> Result<Vec<Diagnostic>> {
        let theirs = self.ask("ask CI Lint", |api| api.lint(text))?;
        let differs = |message: &str| {
            Diagnostic::new(Rule::SERVER_DIFFERS, Place::Path(path.to_owned()), message)
        };
        let our_error = ours.observed.faults.iter().find(|it| it.is_error());
        let mut found = Vec::new();
        match (our_error, theirs.valid) {
            (None, false) => {
                found.push(
                    differs("the server refuses this file, in which glcat finds no error")
                        .help(theirs.errors.join("\n")),
                );
            }
            (Some(error), true) => found.push(
                differs("the server accepts this file, which glcat refuses")
                    .help(format!("glcat says: {}", error.message))
                    .severity(Severity::Warning),
            ),
            _ => {}
        }
        if let Some((_, why)) = ours.unseen.first() {
            let message =
                "the merged configurations were not compared, as glcat could not read an include";
            found.push(
                Diagnostic::new(Rule::NOT_CHECKED, Place::Path(path.to_owned()), message).help(why),
            );
            return Ok(found);
        }
        let differences = merged_differences(ours, &theirs)?;
        if !differences.is_empty() {
            let fault = differs("the server merges this file to another configuration")
                .help(differences.join("\n"));
            found.push(fault.severity(Severity::Warning));
        }
        Ok(found)
    }
}

/// The file's text with these values as the defaults of its inputs. The body stays as it is written.
fn with_defaults(template: &Template, values: &Map) -> Option<String> {
    let file = template.file.as_ref()?;
    let (Some(spec), Some(body), false) =
        (&template.spec, &template.body, values.entries().is_empty())
    else {
        return Some(file.text.clone());
    };
    let key = |name: &str| Node::string(name, &spec.key);
    let mut inputs = spec.node.get("inputs")?.as_map()?.clone();
    for (name, value) in values.entries() {
        let input = template
            .input(&name.to_string())
            .filter(|it| it.rules.is_empty());
        if let Some(input) = input {
            let mut declaration = input.definition.as_map().cloned().unwrap_or_default();
            declaration.insert(key("default"), value.clone());
            inputs.insert(input.key.clone(), input.key.with_map(declaration));
        }
    }
    let mut header = spec.node.as_map()?.clone();
    header.insert(key("inputs"), spec.node.with_map(inputs));
    let header = Map::from_iter([(key("spec"), spec.node.with_map(header))]);
    let body_starts = file.line_range(body.span.line()).start;
    Some(format!(
        "{}---\n{}",
        yaml::to_yaml(&spec.node.with_map(header)),
        &file.text[body_starts..]
    ))
}

fn merged_differences(ours: &Outcome, theirs: &Verdict) -> Result<Vec<String>> {
    let (Some(config), Some(merged)) = (&ours.config, &theirs.merged_yaml) else {
        return Ok(Vec::new());
    };
    let merged = yaml::read_data(&File::new("the server's merged configuration", merged))?;
    let mut differences = Vec::new();
    note_differences(
        Some(&comparable(config)),
        Some(&comparable(&merged)),
        &mut Vec::new(),
        &mut differences,
    );
    Ok(differences)
}

/// GitLab adds `.pre` and `.post` to the stages, and keeps an `include` that brought nothing.
fn comparable(config: &Node) -> Node {
    let mut map = config.as_map().map_or_default(|map| map.without("include"));
    if let Some((key, stages)) = config
        .entry("stages")
        .filter(|(_, it)| it.as_list().is_some())
    {
        let inner = stages
            .flattened()
            .into_iter()
            .filter(|it| !matches!(it.as_str(), Some(".pre" | ".post")));
        map.insert(
            key.clone(),
            Node::list(inner.cloned().collect(), &stages.span),
        );
    }
    config.with_map(map)
}

fn note_differences(
    ours: Option<&Node>,
    theirs: Option<&Node>,
    keys: &mut Vec<String>,
    found: &mut Vec<String>,
) {
    match ours.zip(theirs) {
        _ if found.len() >= MOST_DIFFERENCES => {}
        Some((ours, theirs)) if ours.is_unknown() || ours.same(theirs) => {}
        Some((ours, theirs)) if ours.as_map().is_some() && theirs.as_map().is_some() => {
            let value_in =
                |map: &'_ Node, key: &Node| map.as_map()?.entry_like(key).map(|(_, it)| it.clone());
            let only_theirs = theirs
                .entries()
                .iter()
                .filter(|(key, _)| value_in(ours, key).is_none());
            for (key, _) in ours.entries().iter().chain(only_theirs) {
                keys.push(key.to_string());
                note_differences(
                    value_in(ours, key).as_ref(),
                    value_in(theirs, key).as_ref(),
                    keys,
                    found,
                );
                keys.pop();
            }
        }
        _ => {
            let shown = |it: Option<&Node>| {
                it.map_or("nothing".to_owned(), |it| {
                    shortened(&yaml::to_flow(it), LONGEST_VALUE)
                })
            };
            found.push(format!(
                "{}: glcat has {}; the server has {}",
                quoted(keys.join(":")),
                shown(ours),
                shown(theirs)
            ));
        }
    }
}
