//! The variables that the rules of a job or of `workflow` can read, in GitLab's order of precedence.

use std::sync::LazyLock;

use regex::Regex;

use super::predefined::{Predefined, Reach, slug};
use super::seed::Seed;
use super::situation::Situation;
use crate::config::conditions::variables::{self, Definition, Unset, Variables};
use crate::config::conditions::{Conditions, Memory, View};
use crate::config::{Facts, inherit};
use crate::spec::expression::{self, Operand};
use crate::yaml::{Node, Value};

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub situation: &'a Situation,
    pub memory: &'a Memory<'a>,
    /// The top-level `variables`, with those of the rule of `workflow` that holds.
    pub globals: Option<&'a Node>,
    pub reader: Reader<'a>,
}

#[derive(Clone, Copy)]
pub enum Reader<'a> {
    Workflow,
    /// What every job gets, unless it opts out or overrides it.
    AnyJob,
    Job(&'a Seed),
    /// The name of a job's environment, which cannot depend on the environment.
    Environment(&'a Seed),
}

fn text(value: &str) -> Operand {
    Operand::Text(value.into())
}

/// A name may be written as a number.
fn variable_in<'n>(variables: &'n Node, name: &str) -> Option<&'n (Node, Node)> {
    let as_number = || {
        let number: i64 = name.parse().ok()?;
        let mut entries = variables.entries().iter();
        entries.find(|(key, _)| matches!(key.value, Value::Int(it) if it == number))
    };
    variables.entry(name).or_else(as_number)
}

impl<'a> Scope<'a> {
    pub fn read_by(self, reader: Reader<'a>) -> Self {
        Self { reader, ..self }
    }

    pub fn with_conditions<T>(&self, work: impl FnOnce(&Conditions) -> T) -> T {
        work(&Conditions {
            facts: self,
            files: &|| self.situation.files(),
        })
    }

    fn seed(&self) -> Option<&'a Seed> {
        match self.reader {
            Reader::Job(seed) | Reader::Environment(seed) => Some(seed),
            Reader::Workflow | Reader::AnyJob => None,
        }
    }

    /// The configuration has one definition of a name at most, as its levels are merged beforehand.
    fn written(&self, name: &str) -> Option<Definition<'a>> {
        let entry_in = |variables: Option<&'a Node>| variable_in(variables?, name);
        let Some(seed) = self.seed() else {
            return entry_in(self.globals).map(|(_, it)| Definition::written(it));
        };
        if let Some((_, value)) = seed.matrix().iter().find(|(key, _)| key == name) {
            return Some(Definition {
                at: seed.written.get("parallel"),
                ..Definition::of(text(value))
            });
        }
        let inherited = || {
            entry_in(self.globals).filter(|(key, _)| inherit::takes_variable(&seed.written, key))
        };
        let (_, variable) = entry_in(seed.written.get("variables")).or_else(inherited)?;
        Some(Definition::written(variable))
    }

    fn predefined(&self, predefined: &Predefined) -> Option<Definition<'a>> {
        let name = predefined.name;
        let value = match (name, self.seed()) {
            ("CI_PIPELINE_TRIGGERED", _) if self.situation.source() == "trigger" => text("true"),
            ("CI_TRIGGER_SHORT_TOKEN", _) if self.situation.source() == "trigger" => {
                Operand::Present
            }
            ("CI_PIPELINE_IID", Some(_)) => Operand::Present,
            ("CI_NODE_TOTAL", None) => text("1"),
            (_, Some(seed)) if predefined.reach == Reach::Job => return self.of_job(name, seed),
            _ if self.situation.scenario.variables.contains_key(name) => return None,
            _ => expression::Scope::variable(&self.situation.facts, name),
        };
        Some(Definition::of(value))
    }

    fn of_job(&self, name: &str, seed: &'a Seed) -> Option<Definition<'a>> {
        let waits = matches!(seed.written.get_str("when"), Some("manual" | "delayed"));
        let value = match name {
            "CI_JOB_NAME" | "CI_JOB_NAME_SLUG" | "CI_JOB_GROUP_NAME" if seed.key.is_unknown() => {
                Operand::Present
            }
            "CI_JOB_NAME" => text(&seed.name),
            "CI_JOB_NAME_SLUG" => text(&slug(&seed.name)),
            "CI_JOB_GROUP_NAME" => text(&group_name(&seed.name)),
            "CI_JOB_STAGE" if seed.written.get("stage").is_some_and(Node::is_opaque) => {
                Operand::Present
            }
            "CI_JOB_STAGE" => text(&seed.stage),
            "CI_JOB_MANUAL" => waits.then(|| text("true"))?,
            "CI_NODE_INDEX" => text(&seed.position?.to_string()),
            "CI_NODE_TOTAL" => text(&seed.total.to_string()),
            _ => return self.of_environment(name, seed),
        };
        Some(Definition::of(value))
    }

    fn of_environment(&self, name: &str, seed: &'a Seed) -> Option<Definition<'a>> {
        if matches!(self.reader, Reader::Environment(_)) {
            return None;
        }
        let environment = seed.written.get("environment")?;
        let title = environment.get("name").unwrap_or(environment);
        let outer = self.read_by(Reader::Environment(seed));
        let title = match title
            .as_str()
            .map(|it| variables::expand(&outer, it, Unset::Vanishes))
        {
            Some(Ok(title)) if title.trim().is_empty() => return None,
            Some(Ok(title)) => text(&title),
            _ => Operand::Unknown,
        };
        // What the job does not say of an environment, GitLab takes from its earlier deployments.
        let (key, otherwise) = match name {
            "CI_ENVIRONMENT_ACTION" => ("action", text("start")),
            "CI_ENVIRONMENT_TIER" => ("deployment_tier", Operand::Unknown),
            "CI_ENVIRONMENT_URL" => ("url", Operand::Unknown),
            _ => return Some(Definition::of(title)),
        };
        let written = environment.get(key);
        Some(written.map_or(Definition::of(otherwise), Definition::written))
    }
}

/// A job's name without the `1/2` or `[linux]` by which GitLab groups jobs.
fn group_name(name: &str) -> String {
    static SUFFIX: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?:[[:space:]:]+(?:\[.*\]|[0-9]+[[:space:]:/\\]+[0-9]+)){1,3}[[:space:]]*$")
            .expect("a fixed pattern")
    });
    SUFFIX.replace(name, "").trim().to_owned()
}

impl Variables for Scope<'_> {
    fn definitions(&self, name: &str) -> Vec<Definition<'_>> {
        // Whoever defines such a name, GitLab hides it from `workflow`.
        let is_hidden = name.starts_with("CI_JOB") || name.starts_with("CI_BUILD");
        if is_hidden && matches!(self.reader, Reader::Workflow) {
            return Vec::new();
        }
        let predefined = Predefined::find(name);
        let user = predefined
            .filter(|it| it.reach == Reach::User)
            .map(|it| Definition::of(it.untold()));
        let given = self.situation.scenario.variables.get(name);
        let given = given.map(|it| Definition::of(it.as_deref().map_or(Operand::Null, text)));
        let predefined = predefined.and_then(|it| self.predefined(it));
        [predefined, self.written(name), user, given]
            .into_iter()
            .flatten()
            .collect()
    }
}

impl expression::Scope for Scope<'_> {
    fn variable(&self, name: &str) -> Operand {
        self.definitions(name)
            .pop()
            .map_or(Operand::Null, |it| it.value)
    }
}

impl View for Scope<'_> {
    fn facts(&self) -> &Facts {
        &self.situation.facts
    }

    fn memory(&self) -> Option<&Memory<'_>> {
        Some(self.memory)
    }
}
