//! Text edits to YAML that keep comments and layout. Each gives `None` where the layout does not allow it.

use super::Node;
use crate::diagnostic::{Edit, Span};

/// The indent of a key that is first on its line.
pub fn indent_of(key: &Span) -> Option<usize> {
    let prefix = key.line_prefix();
    prefix
        .bytes()
        .all(|byte| byte == b' ')
        .then_some(prefix.len())
}

/// The lines of an entry that has them to itself.
pub fn entry_lines((key, value): &(Node, Node)) -> Option<Span> {
    indent_of(&key.span)?;
    let entry = key.span.to(&value.span);
    let lines = entry.whole_lines();
    let after = entry.tail().to(&lines);
    let rest = after.text().trim();
    let in_order = key.span.file == value.span.file && key.span.start <= value.span.start;
    (in_order && (rest.is_empty() || rest.starts_with('#'))).then_some(lines)
}

/// `lines` with the comment lines directly above them.
pub fn with_comments_above(lines: &Span) -> Span {
    let file = lines.file.clone();
    let is_comment = |line: &usize| {
        file.text[file.line_range(*line)]
            .trim_start()
            .starts_with('#')
    };
    let first = (1..lines.line())
        .rev()
        .take_while(is_comment)
        .last()
        .unwrap_or(lines.line());
    file.span(file.line_range(first).start..lines.range().end)
}

/// Moves lines from one indent to another, and ends them with a newline.
pub fn reindented(lines: &str, from: usize, to: usize) -> String {
    let mut moved = String::new();
    for line in lines.lines() {
        let indent = line.len() - line.trim_start_matches(' ').len();
        if !line.is_empty() {
            moved.extend(std::iter::repeat_n(' ', to));
        }
        moved.push_str(&line[indent.min(from)..]);
        moved.push('\n');
    }
    moved
}

/// Adds lines after those that `span` touches.
pub fn insert_below(span: &Span, lines: &str) -> Edit {
    let above = span.whole_lines();
    if above.text().ends_with('\n') {
        Edit::replace(&above.tail(), lines)
    } else {
        Edit::replace(&above.tail(), format!("\n{}", lines.trim_end_matches('\n')))
    }
}

/// The indent of the entries of a block map that is written in place, not through an alias.
pub fn child_indent(key: &Span, map: &Node) -> Option<usize> {
    let text = map.span.text();
    let after_anchor = if text.starts_with('&') {
        text.split_once(char::is_whitespace)?.1.trim_start()
    } else {
        text
    };
    if map.as_map().is_none() || after_anchor.starts_with(['{', '*', '!']) {
        return None;
    }
    let is_content = |line: &&str| !line.trim().is_empty() && !line.trim_start().starts_with('#');
    let below = key.whole_lines().tail().to(&map.span);
    let first = below.text().lines().find(is_content)?;
    Some(first.len() - first.trim_start_matches(' ').len())
}

/// Makes `lines`, written without indent, the first entries of the map (or null) under a key.
pub fn prepend_entries(key: &Span, value: &Node, lines: &str) -> Option<Edit> {
    let indent = if value.is_null() && value.span.text().is_empty() {
        indent_of(key)? + 2
    } else {
        child_indent(key, value)?
    };
    Some(insert_below(key, &reindented(lines, 0, indent)))
}

/// Makes a one-line `entry` the first of the map under a key, which may also be written in braces.
pub fn prepend_entry(key: &Span, value: &Node, entry: &str) -> Option<Edit> {
    let Some(inside) = value.span.text().strip_prefix('{') else {
        return prepend_entries(key, value, entry);
    };
    let start = value.span.range().start + 1;
    let padding = inside.len() - inside.trim_start_matches(' ').len();
    let separator = match inside[padding..].chars().next()? {
        '}' => "",
        '\n' | '\r' => ",",
        _ => ", ",
    };
    let text = format!("{entry}{separator}");
    Some(Edit::insert(&value.span.file, start + padding, text))
}

/// Puts quotes around a plain scalar.
pub fn quote(node: &Node) -> Option<Edit> {
    let text = node.span.text();
    (!text.is_empty() && !text.starts_with(['*', '&', '!']) && !text.contains(['"', '\\', '\n']))
        .then(|| Edit::replace(&node.span, format!("\"{text}\"")))
}

/// Puts quotes around a list item that YAML took for a one-line map.
pub fn quote_line(item: &Node) -> Option<Edit> {
    let text = item.span.text();
    let is_whole = item.span.line_prefix().trim() == "-"
        && item
            .span
            .tail()
            .to(&item.span.whole_lines())
            .text()
            .trim()
            .is_empty();
    (is_whole && !text.contains('\n') && !text.starts_with(['{', '*', '&', '!']))
        .then(|| Edit::replace(&item.span, format!("'{}'", text.replace('\'', "''"))))
}

/// Replaces a string that is written out in one piece, keeping its quotes.
pub fn replace_text(node: &Node, new: &str) -> Option<Edit> {
    let written = node
        .span
        .find(node.as_str()?)
        .filter(|_| node.origin.is_none() && !node.span.text().starts_with('*'))?;
    Some(Edit::replace(&written, new))
}
