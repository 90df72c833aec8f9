//! `# glcat: ignore[rule-id]` for a line, and `# glcat: ignore-file[rule-id]` for a file.

use std::ops::RangeInclusive;

use crate::diagnostic::{Diagnostic, File, Span};
use crate::spec::Template;
use crate::yaml::Node;

const MARKER: &str = "glcat:";
const MOST_COMMENTS: usize = 2000;

pub struct Comment {
    /// From the `#` to the end of the line.
    pub span: Span,
    /// `None` if the comment is not well formed.
    pub ids: Option<Vec<Span>>,
    lines: RangeInclusive<usize>,
}

impl Comment {
    /// Whether it names the finding's rule, and stands at its place.
    pub fn covers(&self, finding: &Diagnostic) -> bool {
        finding.path() == Some(&self.span.file.path)
            && self.lines.contains(&finding.span().map_or(0, Span::line))
            && self
                .ids
                .iter()
                .flatten()
                .any(|id| id.text() == finding.rule.id())
    }
}

pub fn of(file: &File, template: Option<&Template>) -> Vec<Comment> {
    if !file.text.contains(MARKER) {
        return Vec::new();
    }
    let mut scalars = Vec::new();
    for root in template
        .into_iter()
        .flat_map(|it| it.header.iter().chain(&it.body))
    {
        root.walk(&mut |node: &Node| scalars.extend(node.as_str().map(|_| node.span.clone())));
    }
    let read = |(at, _): (usize, &str)| {
        let hash = file.text[..at]
            .trim_end_matches(' ')
            .strip_suffix('#')?
            .len();
        let line = file.span(hash..hash).whole_lines();
        let span = file.span(hash..line.range().start + line.text().trim_end().len());
        // Inside a string it is text, except on the line that opens a block scalar.
        let is_text = |scalar: &Span| {
            scalar.contains(&span.narrow("#"))
                && !(scalar.text().starts_with(['|', '>']) && scalar.line() == span.line())
        };
        let directive = file.span(at + MARKER.len()..span.range().end);
        (directive.text().trim_start().starts_with("ignore") && !scalars.iter().any(is_text))
            .then(|| comment(span, directive, &scalars))
    };
    file.text
        .match_indices(MARKER)
        .take(MOST_COMMENTS)
        .filter_map(read)
        .collect()
}

fn comment(span: Span, directive: Span, scalars: &[Span]) -> Comment {
    let file = &span.file;
    let (verb, list) = directive
        .text()
        .split_once('[')
        .and_then(|(verb, rest)| Some((verb, rest.split_once(']')?.0)))
        .unwrap_or_default();
    let mut start = directive.range().start + verb.len() + 1;
    let id = |written: &str| {
        let id = file
            .span(start..start + written.len())
            .narrow(written.trim());
        start += written.len() + 1;
        id
    };
    let ids =
        matches!(verb.trim(), "ignore" | "ignore-file").then(|| list.split(',').map(id).collect());

    let holds_content = |line: &usize| {
        !matches!(
            file.text[file.line_range(*line)]
                .trim_start()
                .chars()
                .next(),
            None | Some('#')
        )
    };
    let first = (span.line()..=file.line_of(file.text.len()))
        .find(holds_content)
        .unwrap_or(span.line());
    let last = scalars
        .iter()
        .filter(|it| it.line() == first)
        .map(|it| it.tail().line())
        .max()
        .unwrap_or(first);
    Comment {
        span,
        ids,
        lines: if verb.trim() == "ignore-file" {
            0..=usize::MAX
        } else {
            first..=last
        },
    }
}
