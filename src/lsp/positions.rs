//! Offsets to lines and columns, in the units that the client counts.

use gen_lsp_types::{Position, Range};

use crate::diagnostic::{File, Span};

const BOM: char = '\u{feff}';

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    pub const ALL: [Self; 3] = [Self::Utf8, Self::Utf16, Self::Utf32];

    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf-8",
            Self::Utf16 => "utf-16",
            Self::Utf32 => "utf-32",
        }
    }

    fn width(self, c: char) -> usize {
        match self {
            Self::Utf8 => c.len_utf8(),
            Self::Utf16 => c.len_utf16(),
            Self::Utf32 => 1,
        }
    }
}

/// How the client counts in one file.
#[derive(Clone, Copy)]
pub struct Ruler {
    pub encoding: Encoding,
    /// Most editors keep a byte order mark out of the text; one that sends it counts it.
    pub counts_bom: bool,
}

impl Ruler {
    fn margin(self, line: usize) -> usize {
        if self.counts_bom && line == 1 {
            self.encoding.width(BOM)
        } else {
            0
        }
    }

    fn position(self, at: &Span) -> Position {
        let line = at.line();
        let before = at.line_prefix().chars().map(|c| self.encoding.width(c));
        let character = self.margin(line) + before.sum::<usize>();
        Position::new(line as u32 - 1, character as u32)
    }

    pub fn range(self, span: &Span) -> Range {
        Range::new(self.position(span), self.position(&span.tail()))
    }

    /// The empty span at a position. One past the end of its line or of the file is at that end.
    pub fn span(self, file: &File, position: Position) -> Span {
        let line = position.line as usize + 1;
        let range = file.line_range(line);
        let mut left = (position.character as usize).saturating_sub(self.margin(line));
        let mut offset = range.start;
        for c in file.text[range].trim_end_matches(['\r', '\n']).chars() {
            let Some(rest) = left.checked_sub(self.encoding.width(c)) else {
                break;
            };
            left = rest;
            offset += c.len_utf8();
        }
        file.span(offset..offset)
    }
}
