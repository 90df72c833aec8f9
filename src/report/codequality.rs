//! The report that GitLab shows in a merge request.

use serde_json::{Value as Json, json};

use super::Report;
use crate::diagnostic::{Category, Diagnostic, Severity, Span};

pub fn render(report: &Report) -> Json {
    let entry = |(it, fingerprint): (&Diagnostic, String)| {
        json!({
            // The widget does not show `check_name`.
            "description": format!("{}: {}", it.rule.id(), it.message),
            "check_name": it.rule.id(),
            "fingerprint": fingerprint,
            "severity": match (it.severity, it.rule.category()) {
                (Severity::Error, Category::Invalid) => "critical",
                (Severity::Error, _) => "major",
                (Severity::Warning, _) => "minor",
                (Severity::Note, _) => "info",
            },
            "location": {"path": report.path_from_top(it), "lines": {"begin": it.span().map_or(1, Span::line)}},
        })
    };
    report
        .findings
        .iter()
        .zip(report.fingerprints())
        .map(entry)
        .collect()
}
