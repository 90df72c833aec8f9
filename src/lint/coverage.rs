//! Where one run looked, so that the lack of a finding can be told from a rule that never ran.

use std::collections::HashSet;

use super::rules::{Check, REGISTRY};
use super::scope::Scope;
use crate::config::Outcome;
use crate::diagnostic::{Category, Diagnostic, Rule};
use crate::project::Project;

/// What these find hangs on the target version, or on the includes that are in sight.
const DEPEND_ON_THE_RUN: [Rule; 5] = [
    Rule::NEEDS_NEWER_GITLAB,
    Rule::OLDER_GITLAB_DIFFERS,
    Rule::NOT_CHECKED,
    Rule::CACHED_INCLUDE,
    Rule::LIKELY_TYPO,
];

pub struct Coverage<'a> {
    pub project: &'a Project,
    pub outcomes: &'a [Outcome],
    scope: &'a Scope,
    /// The files that GitLab refuses, where a fault may hide any other finding.
    broken: HashSet<String>,
}

impl<'a> Coverage<'a> {
    pub fn new(
        project: &'a Project,
        scope: &'a Scope,
        outcomes: &'a [Outcome],
        found: &[Diagnostic],
    ) -> Self {
        let refusals = found
            .iter()
            .filter(|it| it.is_error() && it.rule.category() == Category::Invalid);
        Self {
            project,
            outcomes,
            scope,
            broken: refusals
                .filter_map(|it| it.path().map(str::to_owned))
                .collect(),
        }
    }

    pub fn is_whole_project(&self) -> bool {
        self.scope.components.is_none()
    }

    /// Whether a rule had every chance to fire in a file. The empty path is the project as a whole.
    pub fn could_find(&self, rule: Rule, path: &str) -> bool {
        let component = self.project.components.iter().find(|it| it.path == path);
        let name = component.map(|it| &*it.name);
        let is_in_scope = self.scope.components.as_ref().is_none_or(|selected| {
            !is_project_rule(rule) && selected.iter().any(|it| Some(it.as_str()) == name)
        });
        is_in_scope
            && self.project.settings.is_on(rule, name)
            && !DEPEND_ON_THE_RUN.contains(&rule)
            && !self.broken.contains(path)
            && self.could_see(rule, path)
    }

    fn could_see(&self, rule: Rule, path: &str) -> bool {
        let needs_every_include =
            rule.category() == Category::Invalid || rule == Rule::CONSUMER_MUST_DEFINE;
        let is_yaml = path.ends_with(".yml") || path.ends_with(".yaml");
        let mut readers = self.outcomes.iter().filter(|it| it.reads(path)).peekable();
        match readers.peek() {
            Some(_) => !needs_every_include || readers.all(|it| it.unseen.is_empty()),
            // Nothing includes it any more, unless a fault has cut the way there.
            None if path.starts_with("templates/") => self.broken.is_empty(),
            // It may be a pipeline file that this run was not asked about.
            None => !is_yaml,
        }
    }
}

fn is_project_rule(rule: Rule) -> bool {
    REGISTRY
        .iter()
        .any(|it| it.rule == rule && matches!(it.check, Check::Project(_)))
}
