//! A finding as plain data: rule, places, help and edits.

mod error;
mod json;
mod rule;
pub mod rules;
pub mod secrets;
mod span;
pub mod wording;

use std::sync::Arc;

pub use error::{Error, Exit, Result};
pub use json::Location;
pub use rule::{Category, Declaration, Examples, Rule, Severity};
pub use span::{File, Span};

/// Past this many, further findings tell nobody anything, and only cost time.
pub const MOST_FINDINGS: usize = 5000;

/// Where a finding stands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Project,
    Path(String),
    Text(Span),
}

#[derive(Clone, Debug)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

/// A repair. A safe one cannot change what a working consumer gets.
#[derive(Clone, Debug)]
pub struct Fix {
    pub safe: bool,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub rule: Rule,
    pub severity: Severity,
    pub message: String,
    pub place: Place,
    pub label: Option<String>,
    pub related: Vec<(Span, String)>,
    pub help: Option<String>,
    pub fix: Option<Fix>,
    /// The component whose settings rate this finding.
    pub component: Option<Arc<str>>,
}

impl Diagnostic {
    pub fn new(rule: Rule, place: Place, message: impl Into<String>) -> Self {
        Self {
            rule,
            severity: rule.default_severity().unwrap_or(Severity::Warning),
            message: message.into(),
            place,
            label: None,
            related: Vec::new(),
            help: None,
            fix: None,
            component: None,
        }
    }

    pub fn at(rule: Rule, span: &Span, message: impl Into<String>) -> Self {
        Self::new(rule, Place::Text(span.clone()), message)
    }

    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn also(mut self, span: &Span, label: impl Into<String>) -> Self {
        if self.span() != Some(span) && self.related.iter().all(|(seen, _)| seen != span) {
            self.related.push((span.clone(), label.into()));
        }
        self
    }

    pub fn severity(mut self, severity: Severity) -> Self {
        self.severity = severity;
        self
    }

    pub fn safe_fix(mut self, edits: impl IntoIterator<Item = Edit>) -> Self {
        self.fix = Fix::of(true, edits);
        self
    }

    pub fn unsafe_fix(mut self, edits: impl IntoIterator<Item = Edit>) -> Self {
        self.fix = Fix::of(false, edits);
        self
    }

    pub fn at_most(self, severity: Severity) -> Self {
        Self {
            severity: self.severity.min(severity),
            ..self
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn span(&self) -> Option<&Span> {
        match &self.place {
            Place::Text(span) => Some(span),
            _ => None,
        }
    }

    pub fn path(&self) -> Option<&str> {
        match &self.place {
            Place::Project => None,
            Place::Path(path) => Some(path),
            Place::Text(span) => Some(&span.file.path),
        }
    }
}

impl Fix {
    fn of(safe: bool, edits: impl IntoIterator<Item = Edit>) -> Option<Self> {
        let edits: Vec<Edit> = edits.into_iter().collect();
        (!edits.is_empty()).then_some(Self { safe, edits })
    }
}

impl Edit {
    /// The new text takes the file's own line ends.
    pub fn replace(span: &Span, text: impl Into<String>) -> Self {
        Self {
            span: span.clone(),
            text: span.file.with_own_line_ends(&text.into()),
        }
    }

    pub fn insert(file: &File, offset: usize, text: impl Into<String>) -> Self {
        Self::replace(&file.span(offset..offset), text)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        let (a, b) = (&self.span, &other.span);
        a.file == b.file && (a.start == b.start || (a.start < b.end && b.start < a.end))
    }
}

/// The file's text, BOM included, after those of the edits that are in it. They must not cover each other.
pub fn edited<'e>(file: &File, edits: impl IntoIterator<Item = &'e Edit>) -> String {
    let mut edits: Vec<&Edit> = edits
        .into_iter()
        .filter(|edit| edit.span.file == file.clone())
        .collect();
    edits.sort_by_key(|edit| (edit.span.start, edit.span.end));
    let mut text = String::from(if file.has_bom { "\u{feff}" } else { "" });
    let mut copied = 0;
    for edit in edits {
        let range = edit.span.range();
        text.push_str(&file.text[copied..range.start.max(copied)]);
        text.push_str(&edit.text);
        copied = range.end.max(copied);
    }
    text + &file.text[copied..]
}

/// Puts findings in reading order and drops repeats.
pub fn sort_and_dedupe(found: &mut Vec<Diagnostic>) {
    fn key(it: &Diagnostic) -> (Option<&str>, Option<u32>, &'static str, &str) {
        (
            it.path(),
            it.span().map(|span| span.start),
            it.rule.id(),
            &it.message,
        )
    }
    found.sort_by(|a, b| key(a).cmp(&key(b)).then(b.severity.cmp(&a.severity)));
    found.dedup_by(|a, b| key(a) == key(b));
}

/// A patch from one text of a file to another.
pub fn unified_diff(path: &str, old: &str, new: &str) -> String {
    let diff = similar::TextDiff::configure()
        .timeout(std::time::Duration::from_secs(1))
        .diff_lines(old, new);
    diff.unified_diff()
        .header(&format!("a/{path}"), &format!("b/{path}"))
        .to_string()
}
