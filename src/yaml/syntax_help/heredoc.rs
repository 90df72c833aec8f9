//! A shell heredoc whose lines stand further left than the block scalar that holds it, which ends the scalar.

use crate::diagnostic::{File, Span};

pub struct Escape {
    /// The first line that is indented too little.
    pub line: Span,
    /// `<<EOF`.
    pub opener: Span,
    /// That of the block scalar's text.
    pub indent: usize,
}

/// The escape that explains a syntax error noticed at this place.
pub fn escape_before(noticed: &Span) -> Option<Escape> {
    let file = &noticed.file;
    let above = &file.text[..noticed.start as usize];
    let mut openers = above
        .rmatch_indices("<<")
        .map(|(at, _)| opener_at(file, at));
    let (opener, word) = openers.find_map(|it| it)?;
    let indent = block_indent(file, opener.line())?;
    let last_line = file.line_of(file.text.len());
    let end = (opener.line() + 1..=last_line).find(|it| text_of(file, *it).trim() == word)?;
    let escaped = (opener.line() + 1..=end.min(noticed.line()))
        .find(|it| indent_of(file, *it).is_some_and(|own| own < indent))?;
    let start = file.line_range(escaped).start + indent_of(file, escaped)?;
    Some(Escape {
        line: file.span(start..start + text_of(file, escaped).trim().len()),
        opener,
        indent,
    })
}

/// The whole opener and its word. A merge key has none.
fn opener_at(file: &File, at: usize) -> Option<(Span, &str)> {
    let rest = file.text[at + 2..].trim_start_matches(['-', ' ', '\'', '"', '\\']);
    let word = rest
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .next()
        .filter(|word| !word.is_empty())?;
    let end = file.text.len() - rest.len() + word.len();
    Some((file.span(at..end), word))
}

/// The indent of the block scalar that a line is in, which its first line sets.
fn block_indent(file: &File, line: usize) -> Option<usize> {
    let opens_a_block = |line: &usize| {
        let content = text_of(file, *line).split(" #").next().unwrap_or_default();
        let content = content.trim_end().trim_end_matches(['-', '+']);
        [": |", "- |", ": >", "- >"]
            .iter()
            .any(|it| content.ends_with(it))
    };
    let header = (1..line).rev().find(opens_a_block)?;
    let indent = (header + 1..=line).find_map(|it| indent_of(file, it))?;
    let is_inside =
        (header + 1..=line).all(|it| indent_of(file, it).is_none_or(|own| own >= indent));
    is_inside.then_some(indent)
}

fn text_of(file: &File, line: usize) -> &str {
    &file.text[file.line_range(line)]
}

/// `None` for a blank line.
fn indent_of(file: &File, line: usize) -> Option<usize> {
    let text = text_of(file, line);
    (!text.trim().is_empty()).then(|| text.len() - text.trim_start_matches(' ').len())
}
