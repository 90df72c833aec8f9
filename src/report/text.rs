//! Findings for people, drawn by miette.

use std::fmt::{self, Display};

use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, SourceCode};

use super::short;
use super::snippet::Snippet;
use crate::diagnostic::wording::{printable, shortened};
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::lint::rules::literal_credential;

const MOST_SHOWN: usize = 50;
const LONGEST_MESSAGE: usize = 1500;

pub fn render(findings: &[Diagnostic], color: bool) -> String {
    render_hiding(findings, &[], color)
}

/// The text at `hidden` is starred out, like the credentials among the findings.
pub fn render_hiding(findings: &[Diagnostic], hidden: &[Span], color: bool) -> String {
    let mut by_severity: Vec<usize> = (0..findings.len()).collect();
    by_severity.sort_by_key(|&at| std::cmp::Reverse(findings[at].severity));
    by_severity.truncate(MOST_SHOWN);
    by_severity.sort_unstable();
    let credentials = literal_credential::spans(findings);
    let secrets: Vec<&Span> = credentials.iter().chain(hidden).collect();

    let mut text = String::new();
    for finding in by_severity.into_iter().map(|at| &findings[at]) {
        let title = format!("{}[{}]", finding.severity.name(), finding.rule.id());
        let mut places: Vec<(&Span, Option<&str>)> = finding
            .span()
            .map(|span| (span, finding.label.as_deref()))
            .into_iter()
            .collect();
        places.extend(
            finding
                .related
                .iter()
                .map(|(span, label)| (span, Some(label.as_str()))),
        );
        let names_its_file = finding.span().is_some()
            || finding
                .path()
                .is_none_or(|path| finding.message.contains(path));
        let message = if names_its_file {
            finding.message.clone()
        } else {
            format!("{}: {}", short::place(finding), finding.message)
        };
        text += &draw(
            &title,
            finding.severity,
            &message,
            finding.help.as_deref(),
            &places,
            &secrets,
            color,
        );
    }
    if findings.len() > MOST_SHOWN {
        text += &format!(
            "… and {} more; `--format short` lists them all\n\n",
            findings.len() - MOST_SHOWN
        );
    }
    text
}

/// One message at its places, of which the first is the main one. The text at `secrets` is starred out.
pub fn draw(
    title: &str,
    severity: Severity,
    message: &str,
    help: Option<&str>,
    places: &[(&Span, Option<&str>)],
    secrets: &[&Span],
    color: bool,
) -> String {
    let tidy = |text: &str| printable(&shortened(text, LONGEST_MESSAGE));
    let mut files: Vec<_> = Vec::new();
    for (span, _) in places {
        if !files.contains(&&span.file) {
            files.push(&span.file);
        }
    }
    let mut snippets = files.into_iter().map(|file| {
        Snippet::new(
            places
                .iter()
                .copied()
                .filter(|(span, _)| span.file == *file),
            secrets,
        )
    });
    let main = snippets.next();
    let elsewhere = |snippet| Drawing {
        title: None,
        severity: Severity::Note,
        message: "see also".to_owned(),
        help: None,
        snippet: Some(snippet),
        related: Vec::new(),
    };
    let drawing = Drawing {
        title: Some(tidy(title)),
        severity,
        message: tidy(message),
        help: help.map(tidy),
        snippet: main,
        related: snippets.map(elsewhere).collect(),
    };

    let theme = if color {
        GraphicalTheme::unicode()
    } else {
        GraphicalTheme::unicode_nocolor()
    };
    let handler = GraphicalReportHandler::new_themed(theme)
        .with_links(false)
        .with_wrap_lines(false)
        .with_context_lines(0)
        .with_show_related_as_nested(true);
    let mut text = String::new();
    if handler.render_report(&mut text, &drawing).is_err() {
        return format!("{}: {}\n\n", tidy(title), tidy(message));
    }
    text.lines()
        .map(str::trim_end)
        .filter(|line| !line.is_empty())
        .flat_map(|line| [line, "\n"])
        .chain(["\n"])
        .collect()
}

#[derive(Debug)]
struct Drawing {
    title: Option<String>,
    severity: Severity,
    message: String,
    help: Option<String>,
    snippet: Option<Snippet>,
    related: Vec<Drawing>,
}

impl Display for Drawing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Drawing {}

impl miette::Diagnostic for Drawing {
    fn code(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(self.title.as_ref()?))
    }

    fn severity(&self) -> Option<miette::Severity> {
        Some(match self.severity {
            Severity::Error => miette::Severity::Error,
            Severity::Warning => miette::Severity::Warning,
            Severity::Note => miette::Severity::Advice,
        })
    }

    fn help(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(self.help.as_ref()?))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self.snippet.as_ref()?)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.snippet.as_ref()?.labels.iter().cloned()))
    }

    fn related(&self) -> Option<Box<dyn Iterator<Item = &dyn miette::Diagnostic> + '_>> {
        (!self.related.is_empty())
            .then(|| Box::new(self.related.iter().map(|it| it as &dyn miette::Diagnostic)) as _)
    }
}
