//! An entry of `rules` that an earlier one always takes the place of.

use std::collections::HashSet;

use super::simulated::is_own;
use super::{Check, Lint};
use crate::config::{Facts, Outcome, jobs};
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Rule, Severity};
use crate::lint::Findings;
use crate::pipeline;
use crate::project::Project;
use crate::spec::expression::Expression;
use crate::yaml::{Node, Value};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Outcome(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "unreachable-rule",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        An entry of `rules` that GitLab never reaches. It stops at the first that holds, and an \
        earlier one has no condition, or only conditions that this one has too.",
    examples: Some(Examples {
        bad: "\
build:
  script: make
  rules:
    - when: on_success
    - {if: $CI_COMMIT_TAG, when: never}
",
        good: "\
build:
  script: make
  rules:
    - {if: $CI_COMMIT_TAG, when: never}
    - when: on_success
",
    }),
});

const CONDITIONS: [&str; 3] = ["if", "changes", "exists"];
/// Each rule is compared with this many before it, which keeps a list of thousands from taking quadratic time.
const MOST_COMPARED: usize = 100;

fn check(_: &Project, outcome: &Outcome, found: &mut Findings) {
    let Some(config) = &outcome.config else {
        return;
    };
    let of_jobs = jobs::visible(config).filter_map(|job| job.config.get("rules"));
    let lists = pipeline::workflow_rules(config)
        .into_iter()
        .chain(of_jobs)
        .chain(outcome.include_rules.iter().map(|it| &it.rules));
    let mut seen = HashSet::new();
    for fault in lists
        .filter(|it| seen.insert(&it.span))
        .filter_map(first_unreachable)
    {
        found.extend(
            fault
                .span()
                .is_some_and(|it| is_own(it, outcome))
                .then_some(fault),
        );
    }
}

fn first_unreachable(list: &Node) -> Option<Diagnostic> {
    let mut earlier: Vec<&Node> = Vec::new();
    for item in list.as_list()? {
        // What an input gives depends on the consumer, and a list from elsewhere may serve other jobs.
        let is_from_an_input = !item.uses().is_empty();
        if item.as_map().is_some()
            && !is_from_an_input
            && let Some(winner) = earlier
                .iter()
                .take(MOST_COMPARED)
                .find(|it| covers(it, item))
            && is_a_loss(winner, item)
        {
            let has_condition = CONDITIONS
                .iter()
                .any(|key| winner.get(key).is_some_and(|it| !is_always_true(it)));
            let label = if has_condition {
                "this holds whenever it would"
            } else {
                "this always holds"
            };
            let fault = Diagnostic::at(RULE, &item.span, "GitLab never reaches this rule");
            let help = match earlier.windows(2).any(|it| is_split(it[0], it[1], winner)) {
                true => {
                    "if the other belongs to the rule above it, remove its `-`; otherwise move this one before it"
                }
                false => {
                    "the first rule that holds decides; move this one before the other, or remove it"
                }
            };
            return Some(fault.also(&winner.span, label).help(help));
        }
        if !is_from_an_input {
            earlier.extend(
                item.flattened()
                    .into_iter()
                    .filter(|it| it.as_map().is_some()),
            );
        }
    }
    None
}

/// `- if: …` and then `- when: manual` may be one rule with a dash too many.
fn is_split(first: &Node, second: &Node, winner: &Node) -> bool {
    let is_condition =
        |(key, _): &(Node, Node)| key.as_str().is_some_and(|it| CONDITIONS.contains(&it));
    std::ptr::eq(second, winner)
        && first.entries().iter().all(is_condition)
        && !second.entries().iter().any(is_condition)
}

/// Whether `first` holds whenever `later` does, for every value of the inputs.
fn covers(first: &Node, later: &Node) -> bool {
    let is_fixed = |condition: &Node| {
        let mut is_fixed = true;
        condition.walk(&mut |it| is_fixed &= it.uses().is_empty() && !it.is_opaque());
        is_fixed
    };
    let is_shared = |key: &&str| match (first.get(key), later.get(key)) {
        (None, _) => true,
        (Some(a), _) if *key == "if" && a.uses().is_empty() && is_always_true(a) => true,
        (Some(a), Some(b)) => {
            a.same(b) && (a.span.text() == b.span.text() || is_fixed(a) && is_fixed(b))
        }
        (Some(_), None) => false,
    };
    first.entries().iter().all(|(key, _)| !key.is_opaque()) && CONDITIONS.iter().all(is_shared)
}

fn is_always_true(condition: &Node) -> bool {
    let Value::Str(text) = &condition.value else {
        return false;
    };
    let holds = || Expression::parse_once(text).ok()?.holds(&Facts::unknown());
    !text.contains('$') && holds() == Some(true)
}

/// A closing `when: never`, or a rule said twice, changes nothing by being out of reach.
fn is_a_loss(winner: &Node, lost: &Node) -> bool {
    let is_closing = lost.entries().len() == 1 && lost.get_str("when") == Some("never");
    !is_closing && !winner.same(lost)
}
