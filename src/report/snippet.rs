//! The source lines of one finding in one file: cut short, safe to print, and with their real numbers.

use std::collections::BTreeMap;
use std::ops::Range;

use miette::{LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use crate::diagnostic::wording::printable;
use crate::diagnostic::{Span, secrets};

/// In bytes.
const WIDEST_LINE: usize = 160;
const KEPT_BEFORE_THE_PLACE: usize = 60;

#[derive(Debug, Default)]
pub struct Snippet {
    path: String,
    text: String,
    /// Each line's number in the file, and its place in `text`.
    lines: Vec<(usize, Range<usize>)>,
    pub labels: Vec<LabeledSpan>,
    /// The line and column of the main place.
    position: (usize, usize),
}

impl Snippet {
    pub fn new<'l>(
        places: impl Iterator<Item = (&'l Span, Option<&'l str>)>,
        secrets: &[&Span],
    ) -> Self {
        let mut snippet = Self::default();
        let mut by_line: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        for (index, (span, label)) in places.enumerate() {
            if index == 0 {
                (snippet.path, snippet.position) =
                    (printable(&span.file.path), (span.line(), span.column()));
            }
            by_line
                .entry(span.line())
                .or_default()
                .push((span, label.map(printable), index == 0));
        }
        for (number, places) in by_line {
            let first = places[0].0;
            let line = first.file.span(first.file.line_range(number));
            let content = without_secrets(&line, secrets);
            let content = content.trim_end_matches(['\r', '\n']);
            let offset =
                |at: u32| content.floor_char_boundary(at.saturating_sub(line.start) as usize);
            let start = if content.len() > WIDEST_LINE {
                content
                    .floor_char_boundary(offset(first.start).saturating_sub(KEPT_BEFORE_THE_PLACE))
            } else {
                0
            };
            let end = content.floor_char_boundary(start + WIDEST_LINE);

            let line_start = snippet.text.len();
            snippet.text += if start > 0 { "…" } else { "" };
            let origin = snippet.text.len();
            snippet.text.extend([
                &*printable(&content[start..end]),
                if end < content.len() { "…\n" } else { "\n" },
            ]);
            snippet.lines.push((number, line_start..snippet.text.len()));
            let shown_at =
                |at: u32| origin + printable(&content[start..offset(at).clamp(start, end)]).len();
            for (span, label, is_main) in places {
                let range = shown_at(span.start)..shown_at(span.end);
                snippet.labels.push(if is_main {
                    LabeledSpan::new_primary_with_span(label, range)
                } else {
                    LabeledSpan::new_with_span(label, range)
                });
            }
        }
        snippet
    }
}

/// Of the same length in bytes as the line.
fn without_secrets(line: &Span, secrets: &[&Span]) -> String {
    let mut text = secrets::masked(line.text());
    for secret in secrets.iter().filter(|it| line.contains(it)) {
        text.replace_range(
            (secret.start - line.start) as usize..(secret.end - line.start) as usize,
            &"*".repeat(secret.range().len()),
        );
    }
    text
}

impl SourceCode for Snippet {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let line_at = |offset: usize| {
            self.lines
                .iter()
                .find(|(_, range)| range.contains(&offset))
                .ok_or(MietteError::OutOfBounds)
        };
        let ((first, start), (last, end)) = (
            line_at(span.offset())?,
            line_at(span.offset() + span.len().saturating_sub(1))?,
        );
        let range = start.start..end.end;
        let column = if *first == self.position.0 {
            self.position.1
        } else {
            self.text[range.start..span.offset()].chars().count() + 1
        };
        let data = self.text[range.clone()].as_bytes();
        Ok(Box::new(MietteSpanContents::new_named(
            self.path.clone(),
            data,
            range.into(),
            first - 1,
            column - 1,
            last - first + 1,
        )))
    }
}
