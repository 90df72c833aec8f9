//! Files and places in them.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, Range};
use std::sync::{Arc, OnceLock};

/// A text that findings can point into. Clones share it, and the last one frees it.
///
/// Two files are equal only if one is a clone of the other, as the same path can hold other texts.
#[derive(Clone)]
pub struct File(Arc<Content>);

pub struct Content {
    /// From the project root, with `/`.
    pub path: String,
    /// Without a byte order mark.
    pub text: String,
    pub has_bom: bool,
    line_starts: OnceLock<Vec<usize>>,
}

impl File {
    pub fn new(path: impl Into<String>, text: impl Into<String>) -> Self {
        let mut text = text.into();
        let has_bom = text.starts_with('\u{feff}');
        if has_bom {
            text.remove(0);
        }
        Self(Arc::new(Content {
            path: path.into(),
            text,
            has_bom,
            line_starts: OnceLock::new(),
        }))
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        let end = self.text.ceil_char_boundary(range.end);
        let start = self.text.floor_char_boundary(range.start.min(end));
        Span {
            file: self.clone(),
            start: start as u32,
            end: end as u32,
        }
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends_line = |&at: &usize| {
                bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
            };
            std::iter::once(0)
                .chain((0..bytes.len()).filter(ends_line).map(|at| at + 1))
                .collect()
        })
    }

    /// The line that holds a byte, counted from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    /// The bytes of a line, its line end included.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let start_of = |index: usize| {
            self.line_starts()
                .get(index)
                .copied()
                .unwrap_or(self.text.len())
        };
        start_of(line.saturating_sub(1))..start_of(line)
    }

    pub fn with_own_line_ends(&self, text: &str) -> String {
        let text = text.replace("\r\n", "\n");
        let uses_crlf = self
            .text
            .find('\n')
            .is_some_and(|at| self.text[..at].ends_with('\r'));
        if uses_crlf {
            text.replace('\n', "\r\n")
        } else {
            text
        }
    }
}

impl Deref for File {
    type Target = Content;

    fn deref(&self) -> &Content {
        &self.0
    }
}

impl PartialEq for File {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for File {}

impl Hash for File {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

/// A range of bytes in a file, on character boundaries.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Span {
    pub file: File,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn text(&self) -> &str {
        &self.file.text[self.range()]
    }

    pub fn line(&self) -> usize {
        self.file.line_of(self.start as usize)
    }

    /// In characters, from 1.
    pub fn column(&self) -> usize {
        self.line_prefix().chars().count() + 1
    }

    /// What stands before the span on its first line.
    pub fn line_prefix(&self) -> &str {
        &self.file.text[self.file.line_range(self.line()).start..self.start as usize]
    }

    /// The empty span at this one's end.
    pub fn tail(&self) -> Self {
        Self {
            start: self.end,
            ..self.clone()
        }
    }

    pub fn to(&self, last: &Self) -> Self {
        Self {
            end: last.end.max(self.start),
            ..self.clone()
        }
    }

    pub fn contains(&self, inner: &Self) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    /// The lines that the span touches, with the last one's line end.
    pub fn whole_lines(&self) -> Self {
        let last = self
            .file
            .line_of(self.range().end.saturating_sub(1).max(self.range().start));
        self.file
            .span(self.file.line_range(self.line()).start..self.file.line_range(last).end)
    }

    /// The first place inside the span where `needle` is written, if it is.
    pub fn find(&self, needle: &str) -> Option<Self> {
        let start = self.start as usize + self.text().find(needle)?;
        Some(self.file.span(start..start + needle.len()))
    }

    /// Like `find`, but escapes and folded lines fall back on the whole span.
    pub fn narrow(&self, needle: &str) -> Self {
        self.find(needle).unwrap_or_else(|| self.clone())
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file.path, self.line(), self.column())
    }
}
