//! Whether `workflow:rules` let a pipeline be created, and the variables that they give it.

use super::choice::{Choice, Last};
use super::presence::{Presence, Reason};
use super::scope::{Reader, Scope};
use super::situation::Situation;
use crate::config::conditions::{Memory, Undecidable};
use crate::config::keywords;
use crate::yaml::{Kind, Node, Value};

pub struct Workflow {
    /// `None` without `workflow:rules`.
    pub decision: Option<(Presence, Reason)>,
    /// The top-level variables, with those of the rule that holds.
    pub globals: Option<Node>,
    /// The first rule that could not be decided, even if all of them let the pipeline in.
    pub open: Option<Undecidable>,
}

pub fn rules_of(config: &Node) -> Option<&Node> {
    workflow_of(config)?.get("rules")
}

/// A null counts here, where it takes away the default of `only`.
pub fn has_rules(config: &Node) -> bool {
    workflow_of(config).is_some_and(|it| it.has("rules"))
}

fn workflow_of(config: &Node) -> Option<&Node> {
    let (key, workflow) = config.entry("workflow")?;
    keywords::is_global(key, workflow).then_some(workflow)
}

pub fn scope<'a>(config: &'a Node, situation: &'a Situation, memory: &'a Memory<'a>) -> Scope<'a> {
    Scope {
        situation,
        memory,
        globals: config.get("variables"),
        reader: Reader::Workflow,
    }
}

impl Workflow {
    pub fn decide(config: &Node, situation: &Situation, memory: &Memory) -> Self {
        let scope = scope(config, situation, memory);
        let Some(rules) = rules_of(config) else {
            return Self {
                decision: None,
                globals: scope.globals.cloned(),
                open: None,
            };
        };
        let mut choice = scope.with_conditions(|conditions| Choice::among(rules, conditions));
        // Here GitLab swallows the error, and creates no pipeline.
        if matches!(choice.last, Last::Fails(_)) {
            choice.last = Last::NoneHolds;
        }
        let globals = globals_with(config, variables_of(&choice));
        let decision = Presence::by_rules(&choice, rules, "`workflow:rules`", |_, _| true);
        Self {
            decision: Some(decision),
            globals,
            open: choice.open.first().map(|(_, unknown)| unknown.clone()),
        }
    }
}

/// The top-level variables with a rule's on top.
pub fn globals_with(config: &Node, added: Vec<(Node, Node)>) -> Option<Node> {
    if added.is_empty() {
        return config.get("variables").cloned();
    }
    let written = config.pairs("variables").iter().cloned();
    Some(config.with_map(written.chain(added).collect()))
}

/// A variable on which the rules that may hold disagree is not known.
fn variables_of(choice: &Choice) -> Vec<(Node, Node)> {
    let candidates = choice.outcomes().flatten();
    let agreed = |(name, value): &(Node, Node)| {
        let sets_the_same = |rule: &Node| {
            let entry = rule
                .get("variables")
                .and_then(|it| it.as_map()?.entry_like(name));
            entry.is_some_and(|(_, other)| other.same(value))
        };
        if candidates.clone().all(sets_the_same) {
            (name.clone(), value.clone())
        } else {
            (
                name.clone(),
                value.with(Value::Unknown(Kind::String, "".into())),
            )
        }
    };
    candidates
        .clone()
        .flat_map(|rule| rule.pairs("variables"))
        .map(agreed)
        .collect()
}
