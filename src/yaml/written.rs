//! Anchors, aliases and scalars where they are written. The tree forgets the first two, and repeats the third.

use super::events::{Event, Parser, Properties};
use crate::diagnostic::{File, Span};

pub struct Anchor {
    /// Without the `&`.
    pub name: Span,
    /// The anchored scalar; for a collection, its start.
    pub value: Span,
    /// The names of its aliases, without the `*`.
    pub aliases: Vec<Span>,
}

#[derive(Default)]
pub struct Written {
    pub anchors: Vec<Anchor>,
    pub scalars: Vec<Span>,
    /// The first of the anchors that belongs to the last document that was read.
    document_start: usize,
}

impl Written {
    /// Reads every document before `end`, as far as the text is YAML.
    pub fn before(file: &File, end: usize) -> Self {
        let mut written = Self::default();
        let mut start = 0;
        while let Some(next) = written.read_document(&file.span(start..end)) {
            if next == start || file.text[next..end].trim().is_empty() {
                break;
            }
            start = next;
            written.document_start = written.anchors.len();
        }
        written
    }

    pub fn of(file: &File) -> Self {
        Self::before(file, file.text.len())
    }

    /// The anchors that an alias could name where the reading stopped.
    pub fn anchors_in_reach(&self) -> &[Anchor] {
        &self.anchors[self.document_start..]
    }

    /// Where the document ends; `None` after a fault.
    fn read_document(&mut self, text: &Span) -> Option<usize> {
        let mut parser = Parser::new(text.text());
        let start = text.range().start;
        loop {
            let (event, range) = parser.next().ok()?;
            let span = text.file.span(start + range.start..start + range.end);
            match event {
                Event::Scalar { properties, .. } => {
                    self.note_anchor(&properties, &span);
                    self.scalars.push(span);
                }
                Event::ListStart(properties) | Event::MapStart(properties) => {
                    self.note_anchor(&properties, &span);
                }
                Event::Alias(name) => {
                    let in_reach = &mut self.anchors[self.document_start..];
                    if let Some(anchor) = in_reach.iter_mut().rfind(|it| it.name.text() == name) {
                        anchor.aliases.push(span.narrow(&name));
                    }
                }
                Event::CollectionEnd => {}
                Event::End => return Some(span.range().end),
            }
        }
    }

    fn note_anchor(&mut self, properties: &Properties, value: &Span) {
        let Some(name) = &properties.anchor else {
            return;
        };
        if let Some(with_sign) = value.find(&format!("&{name}")) {
            self.anchors.push(Anchor {
                name: with_sign.narrow(name),
                value: value.clone(),
                aliases: Vec::new(),
            });
        }
    }
}
