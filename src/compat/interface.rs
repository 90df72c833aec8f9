//! One revision of a component, and whether GitLab takes it.

use super::demands::has_work;
use crate::config::{Evaluator, Outcome, Undecided, explore, jobs, keywords};
use crate::diagnostic::{Category, Diagnostic, Result, Rule};
use crate::project::Component;
use crate::spec::Input;
use crate::version::GitlabVersion;
use crate::yaml::{Map, Node};

pub struct Interface<'p> {
    pub evaluator: Evaluator<'p>,
    pub component: &'p Component,
    /// With every option tried.
    pub explored: Outcome,
}

impl<'p> Interface<'p> {
    pub fn of(evaluator: Evaluator<'p>, component: &'p Component) -> Result<Self> {
        Ok(Self {
            evaluator,
            component,
            explored: explore::explore(&evaluator, component)?,
        })
    }

    pub fn inputs(&self) -> &'p [Input] {
        self.component.template.inputs()
    }

    pub fn input(&self, name: &str) -> Option<&'p Input> {
        self.component.template.input(name)
    }

    pub fn with_values(&self, values: Map, undecided: Undecided) -> Result<Outcome> {
        let evaluator = Evaluator {
            undecided,
            ..self.evaluator
        };
        explore::with_values(&evaluator, self.component, values)
    }

    /// Its inputs or jobs cannot be told.
    pub fn is_unreadable(&self) -> bool {
        const HIDING: [Rule; 5] = [
            Rule::INVALID_HEADER,
            Rule::INVALID_INCLUDE,
            Rule::YAML_SYNTAX,
            Rule::INVALID_DOCUMENT,
            Rule::FILE_ENCODING,
        ];
        let mut faults = self.refusals_in(&self.explored);
        self.explored.config.is_none() || faults.any(|it| HIDING.contains(&it.rule))
    }

    pub fn has_sound_header(&self) -> bool {
        let faults = &self.component.template.observed.faults;
        !faults.iter().any(Diagnostic::is_error)
    }

    /// Why GitLab refuses it for a consumer who passes these values.
    pub fn refusal_with(&self, values: Map) -> Result<Option<Diagnostic>> {
        self.refusal(values, Undecided::AsIfUnset)
    }

    /// Why GitLab refuses it, whatever a consumer passes and sets.
    pub fn refusal_for_all(&self) -> Result<Option<Diagnostic>> {
        self.refusal(self.unknowns(None), Undecided::Unseen)
    }

    /// Whether no consumer could give an input this value, or leave it at this default.
    pub fn never_took(&self, input: &Input, value: &Node) -> Result<bool> {
        let mut values = self.unknowns(Some(input));
        if input.default.as_ref().is_none_or(|it| !it.same(value)) {
            values.insert(input.key.clone(), value.clone());
        }
        Ok(self.refusal(values, Undecided::Unseen)?.is_some() && self.refusal_for_all()?.is_none())
    }

    fn unknowns(&self, except: Option<&Input>) -> Map {
        let inputs = self.inputs().iter();
        inputs
            .filter(|it| except.is_none_or(|other| other.name != it.name))
            .map(|it| (it.key.clone(), it.unknown()))
            .collect()
    }

    fn refusal(&self, values: Map, undecided: Undecided) -> Result<Option<Diagnostic>> {
        if !self.explored.has_errors() {
            return Ok(None);
        }
        let outcome = self.with_values(values, undecided)?;
        Ok(self.refusals_in(&outcome).next())
    }

    /// The settings count, as they may lower a rule for a keyword that their server takes. The target version does not:
    /// a consumer may be on a newer one.
    fn refusals_in<'o>(&self, outcome: &'o Outcome) -> impl Iterator<Item = Diagnostic> + use<'o> {
        let faults = outcome.observed.faults.iter().filter(|it| it.is_error());
        let project = self.evaluator.project;
        let standing = project.standing(faults.cloned(), Some(&self.component.name));
        standing.into_iter().filter(|it| {
            it.is_error()
                && it.rule.category() == Category::Invalid
                && !is_for_consumers_to_complete(it, outcome)
        })
    }

    /// Of every file that it reads.
    pub fn texts(&self) -> Vec<Option<&str>> {
        let included = self.explored.followed.iter().map(|it| &it.template);
        let templates = self.explored.templates.iter().chain(included);
        templates
            .map(|it| it.file.as_ref().map(|file| file.text.as_str()))
            .collect()
    }

    pub fn needed_gitlab(&self) -> GitlabVersion {
        let features = self.explored.observed.features.iter();
        features
            .filter(|it| it.older_meaning.is_none())
            .map(|it| it.since)
            .max()
            .unwrap_or(GitlabVersion::OLDEST)
    }
}

/// A job that lacks only its script works for a consumer who adds one.
fn is_for_consumers_to_complete(fault: &Diagnostic, outcome: &Outcome) -> bool {
    let lacks_only_work = |job: &Node| {
        let is_keyword = |key: &Node| {
            key.as_str()
                .is_some_and(|name| keywords::can_inherit(job, name))
        };
        let keys = || job.entries().iter().map(|(key, _)| key);
        // That is a header that GitLab does not take for one.
        let has_inputs = job.has("inputs");
        !has_work(job) && !has_inputs && keys().next().is_some() && keys().all(is_keyword)
    };
    let mut jobs = outcome.config.iter().flat_map(jobs::visible);
    fault.rule == Rule::INVALID_JOB
        && jobs.any(|job| fault.span() == Some(&job.key.span) && lacks_only_work(job.config))
}
