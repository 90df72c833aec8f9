//! The variables that a job's conditions read, and that only the project's settings can give.

use super::predefined::Predefined;
use super::scope::{Reader, Scope};
use super::seed::Seed;
use crate::config::conditions::variables::Variables;
use crate::config::conditions::written;
use crate::spec::expression::{Expression, Operator};

/// Each once.
pub(super) fn unset(job: &Seed, scope: Scope) -> Vec<String> {
    unset_among(job, scope, |part| match part {
        Expression::Variable(name) => vec![name],
        _ => Vec::new(),
    })
}

/// Only those that are compared with another variable.
pub(super) fn unset_and_compared(job: &Seed, scope: Scope) -> Vec<String> {
    unset_among(job, scope, |part| match part {
        Expression::Binary(Operator::Equals | Operator::Differs, left, right) => {
            match (&**left, &**right) {
                (Expression::Variable(left), Expression::Variable(right)) => vec![left, right],
                _ => Vec::new(),
            }
        }
        _ => Vec::new(),
    })
}

fn unset_among(job: &Seed, scope: Scope, pick: fn(&Expression) -> Vec<&String>) -> Vec<String> {
    let scope = scope.read_by(Reader::Job(job));
    let mut names = Vec::new();
    for expression in written::of_job(&job.written).filter_map(Expression::of) {
        expression.walk(&mut |part| names.extend(pick(part).into_iter().cloned()));
    }
    names.retain(|name| Predefined::find(name).is_none() && scope.definitions(name).is_empty());
    names.sort();
    names.dedup();
    names
}
