//! The rules that were tried for a job or for `workflow`, with the values that decided them.

use schemars::JsonSchema;
use serde::Serialize;

use super::creation::{Pipeline, Verdict};
use super::job::Job;
use super::presence::{Presence, Reason};
use super::scope::{Reader, Scope};
use super::situation::Situation;
use super::workflow::Workflow;
use super::{policy, workflow};
use crate::config::conditions::variables::Variables;
use crate::config::conditions::{Conditions, Found, Memory, Undecidable};
use crate::config::{Remote, variables_in};
use crate::diagnostic::wording::quoted;
use crate::spec::expression::{Expression, Operand};
use crate::yaml::{self, Node};

const CONDITIONS: [&str; 3] = ["if", "changes", "exists"];

#[derive(PartialEq, Serialize, JsonSchema)]
pub struct Explanation {
    /// The jobs that fare alike, or `workflow`.
    pub names: Vec<String>,
    pub outcome: String,
    /// In the order in which GitLab tries them, up to the one that holds.
    pub rules: Vec<Tried>,
    /// How many rules follow the one that holds.
    pub untried: usize,
}

/// An entry of `rules`, or one key of `only` or `except`.
#[derive(PartialEq, Serialize, JsonSchema)]
pub struct Tried {
    pub path: String,
    pub line: usize,
    /// Null where that hangs on something unknown.
    pub holds: Option<bool>,
    pub conditions: Vec<Condition>,
    /// Its other keys, such as `when: manual`.
    pub effects: Vec<String>,
}

#[derive(PartialEq, Serialize, JsonSchema)]
pub struct Condition {
    pub written: String,
    pub holds: Option<bool>,
    /// The values and the files that decided it.
    pub because: Vec<String>,
}

/// `None` if the pipeline has no job of that name.
pub fn explain(
    name: &str,
    config: &Node,
    pipeline: &Pipeline,
    situation: &Situation,
    remote: &dyn Remote,
) -> Option<Vec<Explanation>> {
    let memory = Memory::new(Some(remote));
    let mut explanations: Vec<Explanation> = Vec::new();
    for job in pipeline.named(name) {
        let mut explanation = of_job(job, situation, &memory);
        match explanations
            .iter_mut()
            .find(|it| it.rules == explanation.rules && it.outcome == explanation.outcome)
        {
            Some(alike) => alike.names.append(&mut explanation.names),
            None => explanations.push(explanation),
        }
    }
    if explanations.is_empty() && name != "workflow" {
        return None;
    }
    if explanations.is_empty() || matches!(pipeline.verdict, Verdict::Workflow(_)) {
        explanations
            .iter_mut()
            .for_each(|it| (it.rules, it.untried) = (Vec::new(), 0));
        explanations.push(of_workflow(config, situation, &memory));
    }
    Some(explanations)
}

fn of_workflow(config: &Node, situation: &Situation, memory: &Memory) -> Explanation {
    let outcome = match Workflow::decide(config, situation, memory).decision {
        None => "has no rules, so it lets every pipeline be created".to_owned(),
        Some((Presence::Present, _)) => "lets the pipeline be created".to_owned(),
        Some((Presence::Undecided(_), Reason { text, .. })) => format!("is undecided: {text}"),
        Some((_, Reason { text, .. })) => format!("lets no pipeline be created: {text}"),
    };
    let scope = workflow::scope(config, situation, memory);
    Explanation::of_rules("workflow", outcome, workflow::rules_of(config), &scope)
}

fn of_job(job: &Job, situation: &Situation, memory: &Memory) -> Explanation {
    let outcome = match job.presence {
        Presence::Present => format!("is in the pipeline as `{}`", job.when()),
        Presence::Undecided(_) => format!("is undecided: {}", job.reason.text),
        _ => format!("is not in the pipeline: {}", job.reason.text),
    };
    let scope = job.root.scope(situation, memory).read_by(Reader::Job(job));
    let mut explanation =
        Explanation::of_rules(&job.name, outcome, job.written.get("rules"), &scope);
    for side in ["only", "except"] {
        let clauses = job.written.get(side).map_or_default(policy::clauses);
        let tried = clauses
            .into_iter()
            .map(|(keyword, value)| try_policy(side, keyword, value, &scope));
        explanation.rules.extend(tried);
    }
    explanation
}

impl Explanation {
    fn of_rules(name: &str, outcome: String, rules: Option<&Node>, scope: &Scope) -> Self {
        let mut left = rules.map_or_default(Node::flattened).into_iter();
        let mut tried = Vec::new();
        for rule in left.by_ref() {
            let decision = scope.with_conditions(|conditions| conditions.rule(rule));
            let is_last = decision
                .as_ref()
                .map_or_else(Undecidable::is_refusal, |holds| *holds);
            tried.push(try_rule(rule, decision.ok(), scope));
            if is_last {
                break;
            }
        }
        Self {
            names: vec![name.to_owned()],
            outcome,
            rules: tried,
            untried: left.len(),
        }
    }
}

fn try_rule(rule: &Node, holds: Option<bool>, scope: &Scope) -> Tried {
    let (mut conditions, mut effects) = (Vec::new(), Vec::new());
    for (key, value) in rule.entries().iter().filter(|(_, value)| !value.is_null()) {
        let keyword = key.as_str().unwrap_or_default();
        let written = format!("{key}: {}", on_one_line(value));
        if !CONDITIONS.contains(&keyword) {
            effects.push(written);
            continue;
        }
        let decision = scope.with_conditions(|conditions| conditions.clause(keyword, value));
        let mut because = values_in(keyword, value, scope);
        because.extend(scope.with_conditions(|conditions| match keyword {
            "changes" => Some(describe(conditions.changes(value), "changed file")),
            "exists" => Some(describe(conditions.exists(value), "file")),
            _ => None,
        }));
        conditions.push(Condition {
            written,
            holds: decision.and_then(Result::ok),
            because,
        });
    }
    Tried::at(rule, holds, conditions, effects)
}

fn try_policy(side: &str, keyword: &str, value: &Node, scope: &Scope) -> Tried {
    let holds = policy::clause(keyword, value, scope).ok();
    let changes =
        |conditions: &Conditions| describe(conditions.changes_as_written(value), "changed file");
    let because = match keyword {
        "refs" => vec![format!("this is {}", scope.situation.scenario.label())],
        "changes" => vec![scope.with_conditions(changes)],
        "variables" => values_in("if", value, scope),
        _ => vec![reading("CI_KUBERNETES_ACTIVE", scope)],
    };
    let condition = Condition {
        written: format!("{side}:{keyword}: {}", on_one_line(value)),
        holds,
        because,
    };
    Tried::at(value, holds, vec![condition], Vec::new())
}

impl Tried {
    fn at(
        node: &Node,
        holds: Option<bool>,
        conditions: Vec<Condition>,
        effects: Vec<String>,
    ) -> Self {
        Self {
            path: node.span.file.path.clone(),
            line: node.span.line(),
            holds,
            conditions,
            effects,
        }
    }
}

fn on_one_line(value: &Node) -> String {
    match value.as_str() {
        Some(text) => text.lines().map(str::trim).collect::<Vec<_>>().join(" "),
        None => yaml::to_flow(value),
    }
}

fn describe(found: Result<Found, Undecidable>, noun: &str) -> String {
    match found {
        Ok(Found::Path(path)) => format!("the {noun} {} matches", quoted(path)),
        Ok(Found::Nothing) => format!("no {noun} matches"),
        Ok(Found::Overlooked(folder)) => format!(
            "GitLab's search overlooks the folder {} among these files; it would find {}",
            quoted(&folder),
            quoted(format_args!("{folder}**/*"))
        ),
        Ok(Found::NoPush) => {
            "without a push to a branch or a merge request, it always holds".to_owned()
        }
        Ok(Found::OverTheLimit) => "beyond 50,000 comparisons, GitLab takes it to hold".to_owned(),
        Err(fault) if fault.is_refusal() => fault.what,
        Err(unknown) => format!("it depends on {}", unknown.what),
    }
}

/// One line for each variable that a condition reads.
fn values_in(keyword: &str, value: &Node, scope: &Scope) -> Vec<String> {
    let mut readings = Vec::new();
    value.walk(&mut |node| {
        let text = node.as_str().unwrap_or_default();
        let expression = Expression::parse(text).ok().filter(|_| keyword == "if");
        let names = match &expression {
            Some(expression) => expression.variables(),
            None => variables_in(text).map(|(_, name)| name).collect(),
        };
        for line in names.into_iter().map(|name| reading(name, scope)) {
            if !readings.contains(&line) {
                readings.push(line);
            }
        }
    });
    readings
}

fn reading(name: &str, scope: &Scope) -> String {
    let Some(definition) = scope.definitions(name).pop() else {
        return format!("{name} is unset");
    };
    let source = match definition.at {
        Some(at) => format!(", from {}:{}", at.span.file.path, at.span.line()),
        None if scope.situation.scenario.variables.contains_key(name) => {
            ", from the scenario".to_owned()
        }
        None => String::new(),
    };
    match definition.value {
        Operand::Text(text) if text.is_empty() => format!("{name} is empty{source}"),
        Operand::Text(text) => format!("{name} is {}{source}", quoted(text)),
        Operand::Null => format!("{name} is unset{source}"),
        Operand::Present => format!("{name} is set, to a value that is not known"),
        _ => format!("{name} is not known{source}"),
    }
}
