//! Changes a scenario until a condition has the wanted outcome.

use std::sync::Arc;

use crate::pipeline::{Kind, SOURCE, Scenario, Situation};
use crate::spec::expression::{Expression, Operand, Operator, Scope};
use crate::spec::re2;

const REF: &str = "CI_COMMIT_REF_NAME";
/// The sources that have a kind of pipeline of their own.
const USUAL_SOURCES: [&str; 3] = ["push", "merge_request_event", "schedule"];
const REF_VARIABLES: [&str; 5] = [
    "CI_COMMIT_BRANCH",
    "CI_COMMIT_TAG",
    REF,
    "CI_COMMIT_REF_SLUG",
    "CI_MERGE_REQUEST_SOURCE_BRANCH_NAME",
];

/// A likely value for a variable, by its name.
pub fn sample_for(name: &str) -> String {
    let by_ending = [
        ("_URL", "https://gitlab.example.com"),
        ("_FQDN", "gitlab.example.com"),
        ("_HOST", "gitlab.example.com"),
        ("PROJECT_PATH", "group/project"),
        ("_PROTECTED", "true"),
    ];
    let known = by_ending.iter().find(|(ending, _)| name.ends_with(ending));
    known.map_or("example", |(_, value)| value).to_owned()
}

#[derive(Clone)]
pub struct Solver<'a> {
    pub scenario: Scenario,
    /// The variables of the YAML, which the scenario's beat.
    pub written: &'a [(String, Option<Arc<str>>)],
}

struct View<'a> {
    situation: Situation,
    written: &'a [(String, Option<Arc<str>>)],
}

impl Scope for View<'_> {
    fn variable(&self, name: &str) -> Operand {
        let is_beaten = self.situation.scenario.variables.contains_key(name);
        match self.written.iter().find(|(it, _)| it == name && !is_beaten) {
            Some((_, value)) => value.clone().map_or(Operand::Unknown, Operand::Text),
            None => self.situation.facts.variable(name),
        }
    }
}

impl<'a> Solver<'a> {
    fn view(&self) -> View<'a> {
        View {
            situation: Situation::new(self.scenario.clone(), None),
            written: self.written,
        }
    }

    /// `None` if no simple change does it. It does not go back on a choice, so the result is only likely.
    pub fn make(self, expression: &Expression, wanted: bool) -> Option<Self> {
        let view = self.view();
        if expression.holds(&view) == Some(wanted) {
            return Some(self);
        }
        match expression {
            Expression::Variable(name) => self.set(name, wanted.then(|| sample_for(name)), &view),
            Expression::Not(inner) => self.make(inner, !wanted),
            Expression::Binary(operator @ (Operator::And | Operator::Or), left, right) => {
                if (*operator == Operator::And) == wanted {
                    self.make(left, wanted)?.make(right, wanted)
                } else {
                    let by_left = self.clone().make(left, wanted);
                    by_left.or_else(|| self.make(right, wanted))
                }
            }
            Expression::Binary(operator, left, right) => {
                let agrees = matches!(operator, Operator::Equals | Operator::Matches) == wanted;
                let by_left = self.clone().compare(left, right, agrees, &view);
                let solved = by_left.or_else(|| self.compare(right, left, agrees, &view))?;
                (expression.holds(&solved.view()) == Some(wanted)).then_some(solved)
            }
            Expression::Input(_) | Expression::Literal(_) => None,
        }
    }

    /// For an entry of `only`: a source of pipelines, a pattern, or the name of a branch or a tag.
    pub fn make_ref(self, entry: &str) -> Option<Self> {
        let (name, value) = match (entry, re2::from_slashes(entry)) {
            ("api" | "chat" | "external" | "web", _) => (SOURCE, entry.to_owned()),
            ("pipelines" | "triggers", _) => (SOURCE, entry.trim_end_matches('s').to_owned()),
            (_, Some(regex)) => (REF, re2::example(&regex.ok()?)?),
            (_, None) => (REF, entry.to_owned()),
        };
        let view = self.view();
        self.set(name, Some(value), &view)
    }

    fn compare(
        self,
        changed: &Expression,
        fixed: &Expression,
        agrees: bool,
        view: &View,
    ) -> Option<Self> {
        let other = match fixed {
            Expression::Variable(name) => view.variable(name),
            Expression::Literal(value) => value.clone(),
            _ => return None,
        };
        let value = match other {
            _ if !agrees => Some("other".to_owned()),
            Operand::Null => None,
            Operand::Bool(value) => Some(value.to_string()),
            Operand::Text(text) => Some(text.to_string()),
            Operand::Pattern(regex) => Some(re2::example(&regex)?),
            _ => return None,
        };
        match changed {
            Expression::Variable(name) => self.set(name, value, view),
            _ => None,
        }
    }

    /// What the kind of pipeline implies is changed only in ways that can really occur.
    fn set(mut self, name: &str, value: Option<String>, view: &View) -> Option<Self> {
        let scenario = &mut self.scenario;
        let is_ours = scenario.variables.contains_key(name) && name != SOURCE;
        let implied = view
            .situation
            .facts
            .variables
            .get(name)
            .filter(|_| !is_ours);
        let is_on_a_branch = matches!(scenario.kind(), Kind::DefaultBranch | Kind::Branch);
        let is_default_branch = scenario.kind() == Kind::DefaultBranch;
        let is_other_source = value
            .as_deref()
            .is_some_and(|it| !USUAL_SOURCES.contains(&it));
        match implied {
            None => drop(scenario.variables.insert(name.to_owned(), value)),
            Some(Some(_)) if name == SOURCE && is_other_source && is_on_a_branch => {
                scenario.variables.insert(name.to_owned(), value);
            }
            Some(Some(_)) if REF_VARIABLES.contains(&name) && !is_default_branch => {
                scenario.reference = Some(value.filter(|it| !it.is_empty())?);
            }
            Some(Some(_)) if name == "CI_MERGE_REQUEST_TARGET_BRANCH_NAME" => {
                scenario.target = Some(value?);
            }
            Some(Some(_)) if name == "CI_MERGE_REQUEST_EVENT_TYPE" => {
                scenario.variables.insert(name.to_owned(), value);
            }
            Some(_) => return None,
        }
        Some(self)
    }
}
