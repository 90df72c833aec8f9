//! A file's table of contents.

use super::FileKind;
use crate::config::{Include, keywords};
use crate::diagnostic::Span;
use crate::spec::Template;
use crate::yaml::Node;

#[derive(Clone, Copy)]
pub enum EntryKind {
    Keyword,
    Input,
    Include,
    Job,
    HiddenJob,
    Variable,
    Case,
}

pub struct Entry {
    pub name: String,
    pub kind: EntryKind,
    pub detail: Option<String>,
    /// It holds `name_span`.
    pub span: Span,
    pub name_span: Span,
    pub children: Vec<Entry>,
}

impl Entry {
    fn new(kind: EntryKind, name: &Node, whole: &Span) -> Self {
        Self {
            name: name.to_string(),
            kind,
            detail: None,
            span: whole.clone(),
            name_span: name.span.clone(),
            children: Vec::new(),
        }
    }

    fn of_pair(kind: EntryKind, (key, value): &(Node, Node)) -> Self {
        Self::new(kind, key, &key.span.to(&end_of(key, value)))
    }

    /// What an alias brings in is listed where it is written.
    fn with_children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        let is_inside = |it: &Self| self.span.contains(&it.span) && it.is_sound();
        self.children = children.into_iter().filter(is_inside).collect();
        self
    }

    fn is_sound(&self) -> bool {
        !self.name.trim().is_empty() && self.span.contains(&self.name_span)
    }
}

fn end_of(key: &Node, value: &Node) -> Span {
    let last = if value.span.end > key.span.end {
        value
    } else {
        key
    };
    last.span.clone()
}

pub fn of(template: &Template) -> Vec<Entry> {
    let documents = template.header.iter().chain(&template.body);
    let pairs = documents.flat_map(Node::entries);
    pairs.map(top_level).filter(Entry::is_sound).collect()
}

fn top_level(pair: &(Node, Node)) -> Entry {
    let (key, value) = pair;
    let keyword = Entry::of_pair(EntryKind::Keyword, pair);
    let name = keyword.name.clone();
    match (FileKind::of(&key.span.file.path), name.as_str()) {
        (FileKind::Test, "cases") => {
            keyword.with_children(value.flattened().into_iter().filter_map(case))
        }
        (FileKind::Test | FileKind::Settings, _) => keyword,
        (_, "spec") => keyword.with_children(value.pairs("inputs").iter().map(input)),
        (_, "include") => keyword.with_children(value.flattened().into_iter().filter_map(include)),
        (_, "variables") => {
            let variables = value.entries().iter();
            keyword.with_children(variables.map(|it| Entry::of_pair(EntryKind::Variable, it)))
        }
        _ if keywords::is_global(key, value) => keyword,
        _ if name.starts_with('.') => Entry::of_pair(EntryKind::HiddenJob, pair),
        _ => Entry {
            detail: value.get_str("stage").map(str::to_owned),
            ..Entry::of_pair(EntryKind::Job, pair)
        },
    }
}

fn case(case: &Node) -> Option<Entry> {
    Some(Entry::new(EntryKind::Case, case.get("name")?, &case.span))
}

fn input(pair: &(Node, Node)) -> Entry {
    Entry {
        detail: pair.1.get_str("type").map(str::to_owned),
        ..Entry::of_pair(EntryKind::Input, pair)
    }
}

fn include(entry: &Node) -> Option<Entry> {
    let include = Include::read(entry)?;
    Some(Entry {
        detail: Some(include.kind.to_owned()),
        ..Entry::new(EntryKind::Include, &include.location, &entry.span)
    })
}
