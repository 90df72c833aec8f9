//! Variables of a job that refer to each other, for which GitLab refuses the pipeline.

use super::scope::{Reader, Scope};
use super::seed::Seed;
use crate::config::conditions::variables::{Link, find_circle};
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Diagnostic, Rule};
use crate::yaml::Node;

pub(super) const ENVIRONMENT_URL: &str = "CI_ENVIRONMENT_URL";

/// Looks for circles among each job's variables, without going through all the global ones for each.
pub(super) struct Circles<'a> {
    scope: Scope<'a>,
    /// Empty unless the variables that all jobs share have a circle themselves.
    shared_names: Vec<&'a str>,
}

pub(super) struct Circle {
    names: Vec<String>,
    /// The values that are written in the configuration.
    values: Vec<Node>,
}

impl<'a> Circles<'a> {
    pub fn new(scope: Scope<'a>) -> Self {
        let given = scope
            .situation
            .scenario
            .variables
            .keys()
            .map(String::as_str);
        let mut shared_names: Vec<&str> = names_in(scope.globals).chain(given).collect();
        if find_circle(&scope.read_by(Reader::AnyJob), shared_names.iter().copied()).is_none() {
            shared_names.clear();
        }
        Self {
            scope,
            shared_names,
        }
    }

    pub fn of(&self, job: &Seed) -> Option<Circle> {
        let scope = self.scope.read_by(Reader::Job(job));
        let predefined = [
            job.name.contains(['$', '%']).then_some("CI_JOB_NAME"),
            url_of(&job.written).map(|_| ENVIRONMENT_URL),
        ];
        let starts = names_in(job.written.get("variables"))
            .chain(job.matrix().iter().map(|(name, _)| name.as_str()))
            .chain(predefined.into_iter().flatten())
            .chain(self.shared_names.iter().copied());
        Some(Circle::of(&find_circle(&scope, starts)?))
    }
}

fn names_in(variables: Option<&Node>) -> impl Iterator<Item = &str> {
    let entries = variables.into_iter().flat_map(Node::entries);
    entries.filter_map(|(name, _)| name.as_str())
}

pub(super) fn url_of(job: &Node) -> Option<&Node> {
    job.get("environment")?.get("url")
}

impl Circle {
    fn of(links: &[Link]) -> Self {
        let mut names: Vec<String> = links.iter().map(|it| it.name.clone()).collect();
        let mut values: Vec<Node> = links
            .iter()
            .filter_map(|it| it.definition.at.cloned())
            .collect();
        names.sort();
        values.sort_by_key(|it| (it.span.file.path.clone(), it.span.start));
        Self { names, values }
    }

    pub fn fault(&self, job: &Seed) -> Diagnostic {
        let message = format!(
            "the variables {} of {} refer to each other in a circle",
            listed(&self.names),
            quoted(&job.name)
        );
        // A value that an input fills is the likeliest to be at fault.
        let filled = self.values.iter().find(|it| !it.uses().is_empty());
        let first = filled.or(self.values.first()).unwrap_or(&job.key);
        let fault = first.fault(Rule::CIRCULAR_VARIABLES, message);
        let others = self.values.iter();
        others
            .fold(fault, |fault, it| {
                fault.also(&it.span, "part of the circle")
            })
            .help("give one of them a value of its own")
    }
}
