//! A condition that gets the text `$NAME` where its author means that variable's value.

use std::collections::HashSet;

use super::simulated::{Condition, at_own_value, conditions, conditions_of_includes, is_own, refs};
use super::{Check, Lint};
use crate::config::conditions::variables::Definition;
use crate::config::{Outcome, inherit, jobs, variables_in};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Rule, Severity};
use crate::lint::Findings;
use crate::pipeline;
use crate::project::Project;
use crate::spec::expression::{Expression, Operand, Operator};
use crate::yaml::Node;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Outcome(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "unexpanded-variable",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        A condition that gets the text `$NAME` instead of that variable's value. An `if` expands \
        neither a variable inside another's value nor one in quotes, and `only` and `except` \
        expand none in a ref.",
    examples: Some(Examples {
        bad: "\
build:
  script: make
  variables: {WANTED: $CI_DEFAULT_BRANCH}
  rules: [{if: $CI_COMMIT_BRANCH == $WANTED}]
",
        good: "\
build:
  script: make
  rules: [{if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH}]
",
    }),
});

fn check(_: &Project, outcome: &Outcome, found: &mut Findings) {
    let Some(config) = &outcome.config else {
        return;
    };
    let reader = Reader::new(config, outcome);
    let mut faults = Vec::new();
    for condition in conditions(config) {
        faults.extend(
            reader
                .in_quotes(&condition)
                .or_else(|| reader.in_a_value(&condition)),
        );
    }
    faults.extend(conditions_of_includes(outcome).filter_map(|it| reader.in_quotes(&it)));
    faults.extend(refs(config).filter_map(|it| reader.in_a_ref(it)));
    let mut seen = HashSet::new();
    found.extend(
        faults
            .into_iter()
            .filter(|it| seen.insert(it.place.clone())),
    );
}

struct Reader<'c> {
    config: &'c Node,
    outcome: &'c Outcome,
    /// Jobs may see other values for these than the top-level ones.
    set_by_workflow: HashSet<&'c str>,
    /// The variables that have a `$` in their value somewhere. Mostly there are few or none.
    with_a_dollar: HashSet<&'c str>,
}

/// The first `$NAME` or `${NAME}` that is not escaped.
fn variable_in(text: &str) -> Option<&str> {
    let is_meant = |at: usize| text[at..].starts_with('$') && !text[..at].ends_with(['$', '\\']);
    variables_in(text)
        .find(|(range, _)| is_meant(range.start))
        .map(|(_, name)| name)
}

fn text_of(expression: &Expression) -> Option<&str> {
    match expression {
        Expression::Literal(Operand::Text(text)) => Some(text),
        _ => None,
    }
}

/// Each value that a condition tests, with what it is compared with.
fn operands<'e>(
    expression: &'e Expression,
    all: &mut Vec<(&'e Expression, Option<&'e Expression>)>,
) {
    match expression {
        Expression::Not(operand) => operands(operand, all),
        Expression::Binary(Operator::And | Operator::Or, left, right) => {
            operands(left, all);
            operands(right, all);
        }
        Expression::Binary(_, left, right) => {
            all.extend([(&**left, Some(&**right)), (&**right, Some(&**left))])
        }
        _ => all.push((expression, None)),
    }
}

impl<'c> Reader<'c> {
    fn new(config: &'c Node, outcome: &'c Outcome) -> Self {
        let rules = pipeline::workflow_rules(config).map_or_default(Node::flattened);
        let variables = rules.into_iter().flat_map(|rule| rule.pairs("variables"));
        let holders = jobs::visible(config).map(|job| job.config).chain([config]);
        let has_a_dollar = |(_, it): &&(Node, Node)| {
            it.get("value")
                .unwrap_or(it)
                .as_str()
                .is_some_and(|text| text.contains('$'))
        };
        let with_a_dollar = holders
            .flat_map(|it| it.pairs("variables"))
            .filter(has_a_dollar);
        Self {
            config,
            outcome,
            with_a_dollar: with_a_dollar
                .filter_map(|(name, _)| name.as_str())
                .collect(),
            set_by_workflow: variables.filter_map(|(name, _)| name.as_str()).collect(),
        }
    }

    /// `$CI_COMMIT_BRANCH == "$WANTED"`.
    fn in_quotes(&self, condition: &Condition) -> Option<Diagnostic> {
        let node = condition.node;
        let (_, from_first_quote) = node.as_str()?.split_once(['"', '\''])?;
        let expression = condition
            .expression()
            .filter(|_| from_first_quote.contains('$'))?;
        let mut all = Vec::new();
        operands(&expression, &mut all);
        let name = all.into_iter().find_map(|(operand, other)| {
            let name = variable_in(text_of(operand)?)?;
            let is_a_test_of_text = match other {
                // It asks whether the variable is still as it was written.
                Some(Expression::Variable(other)) => {
                    other == name || self.reference_in(other, condition).is_some()
                }
                // It asks what was passed for an input.
                _ => !node.uses().is_empty(),
            };
            (!is_a_test_of_text).then_some(name)
        })?;
        let message = format!(
            "this compares with the text {}, as `if` expands nothing in quotes",
            quoted(format_args!("${name}"))
        );
        let help = match node.uses() {
            [] => "write the variable without quotes",
            _ => {
                "add `| expand_vars` to the block, for a variable that GitLab knows when it reads includes"
            }
        };
        Some(at_own_value(node, name, self.outcome, RULE, message)?.help(help))
    }

    /// `$CI_COMMIT_BRANCH == $WANTED`, where `WANTED: $CI_DEFAULT_BRANCH`.
    fn in_a_value(&self, condition: &Condition) -> Option<Diagnostic> {
        let node = condition.node;
        let text = node.as_str().filter(|_| !self.with_a_dollar.is_empty())?;
        variables_in(text).find(|(_, name)| self.with_a_dollar.contains(name))?;
        let expression = condition.expression()?;
        let mut all = Vec::new();
        operands(&expression, &mut all);
        let (name, (value, inner)) = all.into_iter().find_map(|(operand, other)| {
            let Expression::Variable(name) = operand else {
                return None;
            };
            let (value, inner) = self.reference_in(name, condition)?;
            let is_misled = match other {
                // A value with other text in it is set, whatever its variables hold.
                None | Some(Expression::Literal(Operand::Null)) => is_one_variable(value),
                Some(other) if text_of(other) == Some("") => is_one_variable(value),
                Some(Expression::Literal(Operand::Pattern(pattern))) => !pattern.contains(r"\$"),
                Some(other) => text_of(other).is_none_or(|text| !text.contains('$')),
            };
            is_misled.then_some((name, (value, inner)))
        })?;
        let message = format!(
            "here {} is the text {}, as `if` expands nothing inside a value",
            quoted(format_args!("${name}")),
            quoted(value)
        );
        let fault = if is_own(&node.span, self.outcome) {
            node.fault(RULE, message).also(&value.span, "its value")
        } else {
            at_own_value(value, inner, self.outcome, RULE, message)?
                .also(&node.span, "the condition")
        };
        Some(fault.help(format!(
            "use `${inner}` in the condition itself, or give `{name}` a plain value"
        )))
    }

    /// `only: [$CI_DEFAULT_BRANCH]`.
    fn in_a_ref(&self, reference: &Node) -> Option<Diagnostic> {
        let name = variable_in(reference.as_str().filter(|it| !it.starts_with('/'))?)?;
        let message = format!(
            "this names a ref with the text {}, as `only` and `except` expand nothing",
            quoted(format_args!("${name}"))
        );
        let help = format!("use `rules`, with `if: $CI_COMMIT_REF_NAME == ${name}`");
        Some(at_own_value(reference, name, self.outcome, RULE, message)?.help(help))
    }

    /// The value that a condition gets for a variable, and the other variable in it, if it has one.
    fn reference_in(&self, name: &str, condition: &Condition<'c>) -> Option<(&'c Node, &'c str)> {
        let entry_in = |holder: &'c Node| holder.get("variables")?.entry(name);
        let (_, variable) = match condition.job {
            None => entry_in(self.config)?,
            Some(job) => entry_in(job.config).or_else(|| {
                entry_in(self.config).filter(|(key, _)| {
                    inherit::takes_variable(job.config, key) && !self.set_by_workflow.contains(name)
                })
            })?,
        };
        let Definition { is_raw, at, .. } = Definition::written(variable);
        let value = at.filter(|_| !is_raw)?;
        // One that names itself waits for the project's settings to replace it.
        let inner = variable_in(value.as_str()?).filter(|inner| *inner != name)?;
        let matrix = condition
            .job
            .and_then(|job| job.config.get("parallel"))
            .map(|it| it.items("matrix"));
        matrix
            .into_iter()
            .flatten()
            .all(|row| !row.has(name))
            .then_some((value, inner))
    }
}

fn is_one_variable(value: &Node) -> bool {
    let text = value.as_str().unwrap_or_default();
    variables_in(text)
        .next()
        .is_some_and(|(range, _)| range.len() == text.len())
}
