//! A report as the protocol's diagnostics, by file.

use std::collections::HashMap;
use std::sync::LazyLock;

use gen_lsp_types as lsp;
use regex::Regex;

use super::checks::{Report, Stop};
use super::workspace::Folder;
use crate::diagnostic::{Diagnostic, Error, Severity, Span, secrets};
use crate::testing::Failure;

pub type ByFile = HashMap<lsp::Uri, Vec<lsp::Diagnostic>>;

struct Placed {
    uri: lsp::Uri,
    diagnostic: lsp::Diagnostic,
}

pub fn by_file(folder: &Folder, report: &Report) -> ByFile {
    let host = report.host.as_deref().and_then(|it| folder.uri(it));
    let findings = report
        .findings
        .iter()
        .filter_map(|it| place(folder, it, host.as_ref()));
    let failures = report
        .failures
        .iter()
        .filter_map(|it| of_failure(folder, it));
    let stops = report.stopped_checks.iter().chain(&report.stopped_tests);
    let stops = stops.flat_map(|it| of_stop(folder, it));
    let mut files = ByFile::new();
    for Placed { uri, diagnostic } in findings.chain(failures).chain(stops) {
        files.entry(uri).or_default().push(diagnostic);
    }
    files
}

pub fn with_help(message: &str, help: Option<&str>) -> String {
    let lines: Vec<&str> = [message].into_iter().chain(help).collect();
    secrets::masked(&lines.join("\n"))
}

fn new(code: &str, severity: Severity, message: String) -> lsp::Diagnostic {
    let severity = match severity {
        Severity::Error => lsp::DiagnosticSeverity::Error,
        Severity::Warning => lsp::DiagnosticSeverity::Warning,
        Severity::Note => lsp::DiagnosticSeverity::Information,
    };
    lsp::Diagnostic {
        range: lsp::Range::default(),
        severity: Some(severity),
        code: Some(code.to_owned().into()),
        code_description: None,
        source: Some("glcat".to_owned()),
        message: message.into(),
        tags: None,
        related_information: None,
        data: None,
    }
}

fn related(folder: &Folder, span: &Span, label: &str) -> Option<lsp::DiagnosticRelatedInformation> {
    Some(lsp::DiagnosticRelatedInformation {
        location: folder.location(span)?,
        message: secrets::masked(label),
    })
}

pub fn of_finding(folder: &Folder, finding: &Diagnostic) -> lsp::Diagnostic {
    let message = with_help(&finding.message, finding.help.as_deref());
    let others = finding
        .related
        .iter()
        .filter_map(|(span, label)| related(folder, span, label));
    let range = finding
        .span()
        .map(|it| folder.ruler(&it.file.path).range(it));
    lsp::Diagnostic {
        range: range.unwrap_or_default(),
        related_information: Some(others.collect()),
        ..new(finding.rule.id(), finding.severity, message)
    }
}

/// What is said of the project, or of a file that is not in it, goes to the top of the host.
fn place(folder: &Folder, finding: &Diagnostic, host: Option<&lsp::Uri>) -> Option<Placed> {
    let mut diagnostic = of_finding(folder, finding);
    if let Some(uri) = finding.path().and_then(|it| folder.uri(it)) {
        return Some(Placed { uri, diagnostic });
    }
    if let Some(span) = finding.span() {
        let message = format!("{span}: {}", finding.message);
        diagnostic.message = with_help(&message, finding.help.as_deref()).into();
        diagnostic.range = lsp::Range::default();
    }
    let uri = host?.clone();
    Some(Placed { uri, diagnostic })
}

fn of_failure(folder: &Folder, failure: &Failure) -> Option<Placed> {
    let ((own, _), others) = failure.places.split_first()?;
    let lsp::Location { uri, range } = folder.location(own)?;
    let others = others
        .iter()
        .filter_map(|(span, label)| related(folder, span, label.as_deref()?));
    let message = with_help(&failure.message, failure.details.as_deref());
    let diagnostic = lsp::Diagnostic {
        range,
        related_information: Some(others.collect()),
        ..new("test-failed", Severity::Error, message)
    };
    Some(Placed { uri, diagnostic })
}

/// At the line that it names, and in an open document if that line is in none.
fn of_stop(folder: &Folder, Stop { error, path }: &Stop) -> Vec<Placed> {
    let diagnostic = |message: &str| {
        new(
            "could-not-run",
            Severity::Error,
            with_help(message, error.help.as_deref()),
        )
    };
    let mut placed = Vec::new();
    if let Some((span, message)) = named_place(folder, error)
        && let Some(lsp::Location { uri, range }) = folder.location(&span)
    {
        let diagnostic = lsp::Diagnostic {
            range,
            ..diagnostic(message)
        };
        placed.push(Placed { uri, diagnostic });
        if folder.documents.contains_key(&span.file.path) {
            return placed;
        }
    }
    placed.extend(folder.uri(path).map(|uri| Placed {
        uri,
        diagnostic: diagnostic(&error.message),
    }));
    placed
}

/// From `PATH:LINE:COLUMN: MESSAGE`: the rest of that line, and the message.
fn named_place<'e>(folder: &Folder, error: &'e Error) -> Option<(Span, &'e str)> {
    static PLACE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new("(?s)^(.+?):([0-9]+):([0-9]+): (.*)").expect("a valid pattern")
    });
    let (_, [path, line, column, message]) = PLACE.captures(&error.message)?.extract();
    let file = folder
        .with_unsaved()
        .source(None)
        .ok()?
        .text(path)
        .ok()??
        .ok()?;
    let line = file.line_range(line.parse().ok()?);
    let text = file.text[line.clone()].trim_end();
    let skipped = column.parse::<usize>().ok()?.saturating_sub(1);
    let start = text.char_indices().nth(skipped).map_or(0, |(at, _)| at);
    Some((
        file.span(line.start + start..line.start + text.len()),
        message,
    ))
}
