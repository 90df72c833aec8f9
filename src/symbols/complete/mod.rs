//! What can be written at a cursor.

mod ci;
mod conditions;
mod names;
mod own_files;
mod tokens;

use std::collections::HashSet;

use super::cursor::{Cursor, MARK};
use super::place::{Place, Slot};
use super::{FileKind, Index, markdown};
use crate::diagnostic::{File, Span};
use crate::spec::Input;
use crate::yaml::{self, Node};

#[derive(Clone, Copy)]
pub enum SuggestionKind {
    Keyword,
    Value,
    Input,
    Function,
    Job,
    Variable,
    Anchor,
    File,
    Folder,
}

pub struct Suggestion {
    pub label: String,
    pub kind: SuggestionKind,
    pub detail: Option<String>,
    /// Markdown.
    pub documentation: Option<String>,
    pub is_deprecated: bool,
    /// It replaces this many bytes before the cursor.
    pub typed: usize,
    pub text: String,
}

impl Suggestion {
    fn new(kind: SuggestionKind, label: impl Into<String>, typed: &str) -> Self {
        let label = label.into();
        Self {
            text: label.clone(),
            label,
            kind,
            detail: None,
            documentation: None,
            is_deprecated: false,
            typed: typed.len(),
        }
    }

    fn detail(self, detail: impl Into<String>) -> Self {
        Self {
            detail: Some(detail.into()),
            ..self
        }
    }

    fn about(self, input: &Input) -> Self {
        self.detail(markdown::input_summary(input))
            .documentation(Some(markdown::input(input)))
    }

    fn documentation(self, documentation: Option<String>) -> Self {
        Self {
            documentation,
            ..self
        }
    }
}

/// `at` may be in a newer text of its file than the index has.
pub fn complete(index: &Index, at: &Span) -> Vec<Suggestion> {
    let mut found = tokens::complete(index, at)
        .or_else(|| after_a_space(index, at))
        .unwrap_or_else(|| in_tree(index, at));
    let mut seen = HashSet::new();
    found.retain(|it| !it.label.contains(MARK) && seen.insert(it.label.clone()));
    found
}

fn in_tree(index: &Index, at: &Span) -> Vec<Suggestion> {
    let cursor = Cursor::at(at);
    cursor.map_or_else(Vec::new, |it| Site::of(index, &it).complete())
}

/// Right after a key's colon or an item's dash, what follows them brings its own space.
fn after_a_space(index: &Index, at: &Span) -> Option<Vec<Suggestion>> {
    let line = at.line_prefix().trim_start();
    if line != "-" && !line.ends_with(':') {
        return None;
    }
    let (before, after) = at.file.text.split_at(at.range().start);
    let spaced = File::new(&at.file.path, format!("{before} {after}"));
    let cursor = before.len() + 1;
    let mut found = in_tree(index, &spaced.span(cursor..cursor));
    // Otherwise the colon is part of a name, such as `build:linux`.
    found.retain(|it| it.typed == 0);
    found.iter_mut().for_each(|it| it.text.insert(0, ' '));
    (!found.is_empty()).then_some(found)
}

/// A cursor, with all that its suggestions come from.
struct Site<'a> {
    index: &'a Index,
    cursor: &'a Cursor,
    /// In a test case's `config`, from there on.
    place: Place,
}

impl<'a> Site<'a> {
    fn of(index: &'a Index, cursor: &'a Cursor) -> Self {
        let place = &cursor.place;
        Self {
            index,
            cursor,
            place: place.in_config().unwrap_or_else(|| place.clone()),
        }
    }

    fn complete(&self) -> Vec<Suggestion> {
        let mut found = Vec::new();
        let is_ci = self.place.kind == FileKind::Ci;
        if !matches!(self.place.slot, Slot::Key) {
            found = if is_ci {
                self.ci_values()
            } else {
                self.own_values()
            };
        }
        if self.cursor.may_be_key {
            let mut keys = if is_ci {
                self.ci_keys()
            } else {
                self.own_keys()
            };
            keys.retain(|key| !self.has_sibling(&key.label));
            found.extend(keys);
        }
        found
    }

    /// A key that `<<` brings in does not count, as it can be written again.
    fn has_sibling(&self, name: &str) -> bool {
        let map = self.place.maps.get(self.place.keys.len());
        map.is_some_and(|map| {
            let entry = map.entry(name);
            entry.is_some_and(|(key, _)| map.span.contains(&key.span))
        })
    }

    /// A value that is YAML as it stands.
    fn word(&self, kind: SuggestionKind, word: &str) -> Suggestion {
        Suggestion::new(kind, word, &self.cursor.typed)
    }

    /// A string, in quotes if it needs them and has none.
    fn string(&self, kind: SuggestionKind, text: &str) -> Suggestion {
        let mut suggestion = self.word(kind, text);
        if !self.cursor.is_quoted {
            suggestion.text = yaml::to_flow_text(text);
        }
        suggestion
    }

    fn value(&self, node: &Node) -> Suggestion {
        match node.as_str() {
            Some(text) => self.string(SuggestionKind::Value, text),
            None => self.word(SuggestionKind::Value, &yaml::to_flow(node)),
        }
    }

    fn key(&self, kind: SuggestionKind, name: &str) -> Suggestion {
        let mut suggestion = self.string(kind, name);
        if !self.cursor.has_colon && !self.cursor.is_quoted {
            suggestion.text.push_str(": ");
        }
        suggestion
    }

    /// The map that holds the key this many steps up the way; 0 is the last key.
    fn holder(&self, steps_up: usize) -> Option<&Node> {
        let position = self.place.keys.len().checked_sub(steps_up + 1)?;
        self.place.maps.get(position)
    }
}
