//! GitLab cuts a file into documents as text, before any parsing.

use std::ops::Range;

use super::{Node, Notes, Trap, parse_range};
use crate::diagnostic::{Diagnostic, File, Rule};

const MOST_PIECES: usize = 3;

pub struct Documents {
    pub header: Option<Node>,
    pub body: Node,
}

impl Documents {
    /// `None` after a fault that leaves nothing to check.
    pub fn parse(file: &File, notes: &mut Notes) -> Option<Self> {
        let pieces = pieces(&file.text);
        let parsed: Vec<_> = pieces
            .iter()
            .map(|piece| parse_range(file, piece.clone(), notes))
            .collect();
        let mut documents: Vec<Node> = parsed.into_iter().collect::<Option<_>>()?;
        documents.retain(|document| !document.is_blank());

        let faults_before = notes.faults.len();
        for document in documents
            .iter()
            .filter(|document| document.as_map().is_none())
        {
            let message = format!(
                "a document must be a map, but this is {}",
                document.describe()
            );
            let fault = Diagnostic::at(Rule::INVALID_DOCUMENT, &document.span, message);
            notes
                .faults
                .push(fault.help("start with a job's name and a colon, or with `spec:`"));
        }
        if documents.is_empty() {
            let fault = Diagnostic::at(
                Rule::INVALID_DOCUMENT,
                &file.span(0..0),
                "the file holds no configuration",
            );
            notes
                .faults
                .push(fault.help("add a job, or delete the file"));
        }
        if notes.faults.len() > faults_before {
            return None;
        }

        let header = (documents.len() > 1 && documents[0].has("spec")).then(|| documents.remove(0));
        let body = if header.is_some() {
            documents.pop()?
        } else {
            documents.remove(0)
        };
        let first_keys = documents
            .iter()
            .filter_map(|document| document.entries().first());
        let unread = pieces
            .iter()
            .filter_map(|piece| second_document(&file.text, piece.clone()));
        let dropped = first_keys
            .map(|(key, _)| key.span.clone())
            .chain(unread.map(|range| file.span(range)));
        notes.traps.extend(dropped.map(Trap::DroppedDocument));
        Some(Self { header, body })
    }
}

/// The next match of `^---\s+`.
fn separator(text: &str, from: usize) -> Option<Range<usize>> {
    memchr::memmem::find_iter(&text.as_bytes()[from..], "---").find_map(|at| {
        let start = from + at;
        let rest = &text[start + 3..];
        let space = rest.len()
            - rest
                .trim_start_matches([' ', '\t', '\r', '\n', '\x0b', '\x0c'])
                .len();
        (space > 0 && (start == 0 || text.as_bytes()[start - 1] == b'\n'))
            .then_some(start..start + 3 + space)
    })
}

fn pieces(text: &str) -> Vec<Range<usize>> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    while let Some(cut) = separator(text, start).filter(|_| pieces.len() + 1 < MOST_PIECES) {
        pieces.push(start..cut.start);
        start = cut.end;
    }
    pieces.push(start..text.len());
    pieces
}

/// The first line of content after a separator that is still inside a piece.
fn second_document(text: &str, piece: Range<usize>) -> Option<Range<usize>> {
    let text = &text[..piece.end];
    let mut start = separator(text, piece.start)
        .filter(|cut| cut.start > piece.start)?
        .end;
    for line in text[start..].split_inclusive('\n') {
        if !matches!(line.trim(), "" | "---" | "...") && !line.trim_start().starts_with('#') {
            return Some(start..start + line.trim_end().len());
        }
        start += line.len();
    }
    None
}
