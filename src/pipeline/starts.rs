//! The scenarios that a search starts from: the usual ones, and those that conditions name.

use std::collections::BTreeSet;

use super::scenario::{Kind, SOURCE, Scenario};
use crate::config::conditions::written;
use crate::spec::expression::{Expression, Operand, Operator};
use crate::spec::re2;
use crate::yaml::{Node, Value};

const PROTECTED: &str = "CI_COMMIT_REF_PROTECTED";
const USUAL_TAGS: [&str; 2] = ["1.0.0", "v1.0.0"];
/// In `only` and `except`, these are the usual kinds of pipeline and no branches.
const USUAL_KEYWORDS: [&str; 6] = [
    "branches",
    "external_pull_requests",
    "merge_requests",
    "pushes",
    "schedules",
    "tags",
];
/// They can start a pipeline on any branch. `only` and `except` also take the plural.
const OTHER_SOURCES: [&str; 8] = [
    "api",
    "chat",
    "external",
    "parent_pipeline",
    "pipeline",
    "trigger",
    "web",
    "webide",
];
/// Of each sort: names, patterns and sources.
const MOST_NAMED: usize = 8;

#[derive(Clone)]
pub struct Start {
    pub scenario: Scenario,
    /// The same ref as a tag or as a branch, where the condition that names it may mean either.
    pub twin: Option<Scenario>,
}

impl From<Scenario> for Start {
    fn from(scenario: Scenario) -> Self {
        Self {
            scenario,
            twin: None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum RefKind {
    Branch,
    Tag,
    Either,
}

#[derive(Default)]
struct Named {
    refs: BTreeSet<(RefKind, String)>,
    patterns: BTreeSet<(RefKind, String)>,
    sources: BTreeSet<&'static str>,
    asks_for_protection: bool,
}

pub fn usual() -> Vec<Start> {
    let kinds = Kind::ALL.map(Scenario::of).into_iter();
    let all = kinds.chain([on_ref(Kind::Tag, USUAL_TAGS[1])]);
    all.map(Start::from).collect()
}

/// The refs and sources in the `rules`, `only` and `except` of these jobs, includes or `workflow`.
pub fn named_by<'n>(holders: impl IntoIterator<Item = &'n Node>) -> Vec<Start> {
    let mut named = Named::default();
    for holder in holders {
        let rules = holder.get("rules").unwrap_or(holder);
        for condition in written::of_rules(rules).chain(written::of_policies(holder)) {
            named.add_condition(condition);
        }
        for text in written::refs(holder).filter_map(Node::as_str) {
            named.add_policy_ref(text);
        }
    }
    named.starts()
}

fn on_ref(kind: Kind, name: &str) -> Scenario {
    Scenario {
        reference: Some(name.to_owned()),
        ..Scenario::of(kind)
    }
}

impl Named {
    fn add_policy_ref(&mut self, text: &str) {
        let singular = text.trim_suffix('s');
        if let Some(source) = OTHER_SOURCES.iter().find(|it| **it == singular) {
            self.sources.insert(source);
        } else if let Some(Ok(pattern)) = re2::from_slashes(text) {
            self.patterns.insert((RefKind::Either, pattern));
        } else if !USUAL_KEYWORDS.contains(&text) {
            self.refs.insert((RefKind::Branch, text.to_owned()));
        }
    }

    fn add_condition(&mut self, condition: &Node) {
        let Value::Str(text) = &condition.value else {
            return;
        };
        self.asks_for_protection |= text.contains(PROTECTED);
        let Ok(expression) = Expression::parse_once(text) else {
            return;
        };
        expression.walk(&mut |part| {
            let Expression::Binary(operator, left, right) = part else {
                return;
            };
            if let (Expression::Variable(name), Expression::Literal(value))
            | (Expression::Literal(value), Expression::Variable(name)) = (&**left, &**right)
            {
                self.add_comparison(name, *operator, value);
            }
        });
    }

    fn add_comparison(&mut self, name: &str, operator: Operator, value: &Operand) {
        let is_exact = matches!(operator, Operator::Equals | Operator::Differs);
        let kind = match name {
            "CI_COMMIT_BRANCH" => RefKind::Branch,
            "CI_COMMIT_TAG" => RefKind::Tag,
            "CI_COMMIT_REF_NAME" | "CI_COMMIT_REF_SLUG" if is_exact => RefKind::Branch,
            "CI_COMMIT_REF_NAME" | "CI_COMMIT_REF_SLUG" => RefKind::Either,
            SOURCE => {
                let is_named = |source: &&str| match value {
                    Operand::Text(text) => **text == **source,
                    Operand::Pattern(pattern) => pattern.contains(source),
                    _ => false,
                };
                return self
                    .sources
                    .extend(OTHER_SOURCES.into_iter().filter(is_named));
            }
            _ => return,
        };
        match value {
            Operand::Text(text) if is_exact => drop(self.refs.insert((kind, text.to_string()))),
            Operand::Pattern(pattern) if !is_exact => {
                if kind == RefKind::Branch {
                    let whole =
                        |it: &&str| is_a_ref(it) && re2::is_match(pattern, it) == Some(true);
                    let alternatives = pattern.split(['^', '(', '|', ')', '$']).filter(whole);
                    self.refs
                        .extend(alternatives.map(|it| (kind, it.to_owned())));
                }
                self.patterns.insert((kind, pattern.clone()));
            }
            _ => {}
        }
    }

    /// A ref for each pattern that stands alone. Where two overlap, real refs most likely match both.
    fn examples(&self) -> Vec<(RefKind, String)> {
        let patterns = self.patterns.iter().take(MOST_NAMED);
        let made: Vec<_> = patterns.map(|it| (it, example(&it.1))).collect();
        let mut examples = Vec::new();
        for ((kind, pattern), own) in &made {
            let others = made.iter().filter(|((_, other), _)| other != pattern);
            let mut known = (others.filter_map(|(_, example)| example.as_deref()))
                .chain(self.refs.iter().map(|(_, name)| name.as_str()))
                .chain(USUAL_TAGS.into_iter().filter(|_| *kind != RefKind::Branch));
            if !known.any(|name| re2::is_match(pattern, name) == Some(true)) {
                examples.extend(own.clone().map(|name| (*kind, name)));
            }
        }
        examples
    }

    fn starts(self) -> Vec<Start> {
        // A ref that a rule names is most likely protected.
        let on_ref = |kind, name: &str| {
            let mut scenario = on_ref(kind, name);
            let protection = (PROTECTED.to_owned(), Some("true".to_owned()));
            let protection = self.asks_for_protection.then_some(protection);
            scenario.variables.extend(protection);
            scenario
        };
        let mut starts = Vec::new();
        let spelled = self.refs.iter().filter(|(_, name)| is_a_ref(name));
        for (kind, name) in spelled.take(MOST_NAMED).chain(&self.examples()) {
            let [branch, tag] = [Kind::Branch, Kind::Tag].map(|it| on_ref(it, name));
            let twinned = |scenario: &Scenario, twin: &Scenario| Start {
                scenario: scenario.clone(),
                twin: Some(twin.clone()),
            };
            match kind {
                RefKind::Branch => starts.push(branch.into()),
                RefKind::Tag => starts.push(tag.into()),
                RefKind::Either => starts.extend([twinned(&branch, &tag), twinned(&tag, &branch)]),
            }
        }
        starts.extend(self.sources.iter().map(|source| {
            Start::from(Scenario {
                variables: [(SOURCE.to_owned(), Some((*source).to_owned()))].into(),
                ..Scenario::of(Kind::DefaultBranch)
            })
        }));
        starts
    }
}

/// The shortest match, and where that is only the start of a name, with a version after it.
fn example(pattern: &str) -> Option<String> {
    let shortest = re2::example(pattern)?;
    let versioned = format!("{shortest}{}", USUAL_TAGS[0]);
    let names = match shortest.ends_with(char::is_alphanumeric) {
        true => [shortest, versioned],
        false => [versioned, shortest],
    };
    let fits = |name: &String| is_a_ref(name) && re2::is_match(pattern, name) == Some(true);
    names.into_iter().find(fits)
}

fn is_a_ref(text: &str) -> bool {
    let is_plain = |c: char| c.is_alphanumeric() || "_-./".contains(c);
    text.chars().all(is_plain)
        && text.starts_with(char::is_alphanumeric)
        && text.ends_with(char::is_alphanumeric)
}
