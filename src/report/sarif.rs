//! SARIF 2.1.0.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value as Json, json};

use super::{Report, with_help};
use crate::diagnostic::{Diagnostic, Rule};
use crate::lint;

const PATH: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_');

pub fn render(report: &Report) -> Json {
    let rules: Vec<Rule> = lint::all_rules()
        .iter()
        .copied()
        .filter(|rule| report.findings.iter().any(|it| it.rule == *rule))
        .collect();
    let rules: Vec<Json> = rules.into_iter().map(descriptor).collect();
    let findings = report.findings.iter().zip(report.fingerprints());
    let results: Vec<Json> = findings
        .map(|(finding, fingerprint)| result(report, finding, &fingerprint))
        .collect();
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "glcat", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    })
}

fn descriptor(rule: Rule) -> Json {
    json!({
        "id": rule.id(),
        "shortDescription": message(rule.summary()),
        "properties": {"tags": [rule.category()]},
    })
}

fn result(report: &Report, finding: &Diagnostic, fingerprint: &str) -> Json {
    let uri = utf8_percent_encode(&report.path_from_top(finding), PATH).to_string();
    let mut location = json!({"artifactLocation": {"uri": uri}});
    if let Some(span) = finding.span() {
        location["region"] = json!({
            "startLine": span.line(),
            "startColumn": span.column(),
            "endLine": span.tail().line(),
            "endColumn": span.tail().column(),
        });
    }
    json!({
        "ruleId": finding.rule.id(),
        "level": finding.severity,
        "message": message(&with_help(finding)),
        "locations": [{"physicalLocation": location}],
        "partialFingerprints": {"glcat/v1": fingerprint},
    })
}

/// Even in plain text, SARIF reads `{0}` as a placeholder and `[text](target)` as a link.
fn message(text: &str) -> Json {
    let text = text.replace('{', "{{").replace('}', "}}");
    json!({"text": text.replace("](", "] (")})
}
