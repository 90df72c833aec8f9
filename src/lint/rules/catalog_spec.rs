//! A spec that the catalog would refuse.

use super::{Check, Lint};
use crate::diagnostic::{Diagnostic, Result, Rule, Span};
use crate::lint::{Findings, Subject};
use crate::project::Component;
use crate::spec::catalog;

pub const LINT: Lint = Lint {
    rule: Rule::CATALOG_SPEC,
    check: Check::Component(check),
};

fn check(subject: &Subject, found: &mut Findings) -> Result<()> {
    let Component { name, template, .. } = subject.component;
    // A header that a pipeline refuses has its finding already.
    let is_new = |it: &Diagnostic| {
        !template.observed.faults.iter().any(|known| {
            known.rule == Rule::INVALID_HEADER
                && known.span().map(Span::line) == it.span().map(Span::line)
        })
    };
    if let Some(spec) = &template.spec {
        found.extend(catalog::faults(name, spec).into_iter().filter(is_new));
        found.extend(catalog::past_limits(name, spec));
    }
    Ok(())
}
