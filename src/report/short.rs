//! `path:line:column: severity[rule]: message`.

use crate::diagnostic::wording::printable;
use crate::diagnostic::{Diagnostic, Place};

pub fn render(findings: &[Diagnostic]) -> String {
    findings
        .iter()
        .map(|it| printable(&line(it)).replace('\n', "\\n") + "\n")
        .collect()
}

pub fn line(finding: &Diagnostic) -> String {
    format!(
        "{}: {}[{}]: {}",
        place(finding),
        finding.severity.name(),
        finding.rule.id(),
        finding.message
    )
}

pub fn place(finding: &Diagnostic) -> String {
    match &finding.place {
        Place::Project => ".".to_owned(),
        Place::Path(path) => path.clone(),
        Place::Text(span) => span.to_string(),
    }
}
