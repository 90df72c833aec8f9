//! Finds the place of a cursor on a line that is still being typed: finishes the line, and lets the parser say.

use std::sync::Arc;

use super::mend::{furthest, mend};
use super::place::{Place, Slot};
use crate::diagnostic::{File, Span};
use crate::spec::Template;

/// Stands for what will be typed, so that there is a scalar at the cursor. It is for private use in Unicode.
pub const MARK: char = '\u{e000}';

pub struct Cursor {
    /// The finished text, with the mark in it.
    pub template: Arc<Template>,
    pub place: Place,
    /// What the scalar holds before the cursor, on this line.
    pub typed: String,
    pub is_quoted: bool,
    /// The scalar may turn out to be a key, once a colon follows.
    pub may_be_key: bool,
    pub has_colon: bool,
}

impl Cursor {
    pub fn at(at: &Span) -> Option<Self> {
        let (file, offset) = (&at.file, at.range().start);
        let before = at.line_prefix();
        let after = &file.text[offset..];
        let (rest_of_line, below) = after.split_at(after.find(['\r', '\n']).unwrap_or(after.len()));
        let closed = closers(with_continued_lines(at));
        let endings = [
            rest_of_line.to_owned(),
            format!("{rest_of_line}:"),
            closed.clone(),
            format!("{closed}:"),
        ];
        let finish = |ending: &String| {
            let text = format!("{}{MARK}{ending}{below}", &file.text[..offset]);
            Template::read(Ok(File::new(&file.path, text)))
        };
        let template = mend(furthest(endings.iter().map(finish))?, Some(offset));
        let place = Place::at(&template, offset)?;

        let scalar = &place.node.span;
        let line_start = offset - before.len();
        let written = &file.text[scalar.range().start.max(line_start)..offset];
        if !scalar.text().contains(MARK) {
            return None;
        }
        let starts_here = scalar.range().start >= line_start;
        let is_quoted = starts_here && written.starts_with(['"', '\'']);
        let may_be_key = match place.slot {
            Slot::Key => true,
            Slot::Value => starts_here && scalar.line_prefix().trim().is_empty(),
            Slot::Item => starts_here && scalar.line_prefix().trim_end().ends_with('-'),
            Slot::Reference(_) => false,
        };
        Some(Self {
            template: Arc::new(template),
            typed: written[usize::from(is_quoted)..].trim_start().to_owned(),
            is_quoted,
            may_be_key,
            has_colon: matches!(place.slot, Slot::Key) && starts_with_colon(rest_of_line),
            place,
        })
    }
}

/// The text before the cursor, from the line where a list or a map in brackets may have begun.
fn with_continued_lines(at: &Span) -> &str {
    let file = &at.file;
    let runs_on = |line: &usize| {
        let text = file.text[file.line_range(*line)].trim_end();
        text.ends_with([',', '[', '{'])
    };
    let above = (1..at.line()).rev().take_while(runs_on);
    let first = above.last().unwrap_or(at.line());
    &file.text[file.line_range(first).start..at.range().start]
}

/// Whether a colon ends the word that a text starts with.
fn starts_with_colon(text: &str) -> bool {
    text.trim_start_matches(|c: char| c.is_alphanumeric() || "_-.\"' ".contains(c))
        .starts_with(':')
}

/// What closes the quote and the brackets that a text leaves open.
fn closers(text: &str) -> String {
    let mut open = Vec::new();
    let mut starts_a_node = true;
    let mut characters = text.chars();
    while let Some(c) = characters.next() {
        let is_in_flow = !open.is_empty();
        match (open.last(), c) {
            (Some('"'), '\\') => drop(characters.next()),
            (Some(closer), _) if *closer == c => drop(open.pop()),
            (Some('"' | '\''), _) => {}
            (_, '"' | '\'') if starts_a_node => open.push(c),
            (_, '[') if starts_a_node => open.push(']'),
            (_, '{') if starts_a_node => open.push('}'),
            // A tag or an anchor stands before its node.
            (_, '!' | '&') if starts_a_node => drop(characters.find(|it| *it == ' ')),
            (_, ' ' | '-' | '\r' | '\n') => {}
            (_, ':') => starts_a_node = true,
            (_, ',') => starts_a_node = is_in_flow,
            _ => starts_a_node = false,
        }
    }
    open.into_iter().rev().collect()
}
