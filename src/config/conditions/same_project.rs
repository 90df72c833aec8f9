//! A merge request is from its own project, so the usual test for a fork is decided without the project's number.

use super::View;
use crate::spec::expression::{Expression, Operand, Operator};

const PREFIXES: [&str; 3] = [
    "CI_PROJECT_",
    "CI_MERGE_REQUEST_PROJECT_",
    "CI_MERGE_REQUEST_SOURCE_PROJECT_",
];
const FIELDS: [&str; 3] = ["ID", "PATH", "URL"];

/// The expression with the answers in place of such tests. `None` if it has none.
pub fn settle(expression: &Expression, view: &dyn View) -> Option<Expression> {
    let mut has_one = false;
    expression.walk(&mut |part| has_one |= verdict(part, view).is_some());
    (has_one && !may_be_a_fork(view)).then(|| settled(expression, view))
}

/// A scenario can say so, by giving one side a value of its own.
fn may_be_a_fork(view: &dyn View) -> bool {
    FIELDS.iter().any(|field| {
        let [own, target, source] =
            PREFIXES.map(|prefix| view.facts().variables.get(&format!("{prefix}{field}")));
        own != target || own != source
    })
}

fn verdict(part: &Expression, view: &dyn View) -> Option<bool> {
    let Expression::Binary(operator @ (Operator::Equals | Operator::Differs), left, right) = part
    else {
        return None;
    };
    let field = |side: &Expression| {
        let Expression::Variable(name) = side else {
            return None;
        };
        let rest = PREFIXES.iter().find_map(|it| name.strip_prefix(it))?;
        let is_gitlabs = matches!(view.variable(name), Operand::Present);
        FIELDS.iter().find(|it| **it == rest && is_gitlabs)
    };
    (field(left)? == field(right)?).then_some(*operator == Operator::Equals)
}

fn settled(part: &Expression, view: &dyn View) -> Expression {
    let inner = |it: &Expression| Box::new(settled(it, view));
    match (verdict(part, view), part) {
        (Some(holds), _) => Expression::Literal(Operand::Bool(holds)),
        (_, Expression::Not(operand)) => Expression::Not(inner(operand)),
        (_, Expression::Binary(operator, left, right)) => {
            Expression::Binary(*operator, inner(left), inner(right))
        }
        _ => part.clone(),
    }
}
