//! A variable inside a `/regex/`, where GitLab expands none.

use std::collections::HashSet;

use super::simulated::{at_own_value, conditions, conditions_of_includes, refs};
use super::{Check, Lint};
use crate::config::{Outcome, variables_in};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Examples, Rule, Severity};
use crate::lint::Findings;
use crate::project::Project;
use crate::spec::expression::{Expression, Operand};
use crate::yaml::Node;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Outcome(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "variable-in-regex",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        A variable inside the `/regex/` of a condition. GitLab expands nothing there, and reads \
        the `$` as the end of the text, so that part never matches.",
    examples: Some(Examples {
        bad: "\
build:
  script: make
  rules: [{if: $CI_COMMIT_BRANCH =~ /^$CI_DEFAULT_BRANCH$/}]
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
    let mut seen = HashSet::new();
    let mut tell = |node: &Node, pattern: &str| {
        let Some(name) = variable_in(pattern).filter(|_| seen.insert(node.span.clone())) else {
            return;
        };
        let message = format!(
            "GitLab does not expand {} in a regex, where it never matches",
            quoted(format_args!("${name}"))
        );
        let help =
            "compare with `==`, or keep the whole `/regex/` in a variable and write `=~ $THAT`";
        found.extend(at_own_value(node, name, outcome, RULE, message).map(|it| it.help(help)));
    };
    let all = conditions(config).chain(conditions_of_includes(outcome));
    for condition in all.filter(|it| may_have_one(it.node)) {
        let Some(expression) = condition.expression() else {
            continue;
        };
        expression.walk(&mut |it| {
            if let Expression::Literal(Operand::Pattern(pattern)) = it {
                tell(condition.node, pattern);
            }
        });
    }
    for reference in refs(config) {
        if let Some(pattern) = reference.as_str().filter(|it| it.starts_with('/')) {
            tell(reference, pattern);
        }
    }
}

fn may_have_one(condition: &Node) -> bool {
    let after_slash = condition.as_str().and_then(|text| text.split_once('/'));
    after_slash.is_some_and(|(_, rest)| variables_in(rest).next().is_some())
}

/// The first that is neither escaped nor in a class of characters.
fn variable_in(pattern: &str) -> Option<&str> {
    let is_anchor = |at: usize| {
        let (mut before, mut is_in_class) = (pattern[..at].chars(), false);
        while let Some(c) = before.next() {
            match c {
                '\\' if before.next().is_none() => return false,
                '[' => is_in_class = true,
                ']' => is_in_class = false,
                _ => {}
            }
        }
        !is_in_class
    };
    variables_in(pattern)
        .find(|(range, _)| pattern[range.start..].starts_with('$') && is_anchor(range.start))
        .map(|(_, name)| name)
}
