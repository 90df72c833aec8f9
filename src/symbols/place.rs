//! The way from the top of a document to the scalar at an offset.

use super::FileKind;
use crate::config::keywords::Document;
use crate::spec::Template;
use crate::yaml::{Node, Value};

#[derive(Clone)]
pub enum Slot {
    Key,
    Value,
    Item,
    /// A step of a `!reference`, with the steps before it.
    Reference(Vec<Node>),
}

#[derive(Clone)]
pub struct Place {
    /// What the keys are from.
    pub kind: FileKind,
    pub document: Document,
    /// Lists add nothing. A key is no part of its own way.
    pub keys: Vec<String>,
    /// The map that holds each of the keys, and then the one that holds a `Slot::Key`.
    pub maps: Vec<Node>,
    pub slot: Slot,
    pub node: Node,
}

fn holds(node: &Node, offset: usize) -> bool {
    let range = node.span.range();
    !range.is_empty() && (range.start..=range.end).contains(&offset)
}

impl Place {
    pub fn at(template: &Template, offset: usize) -> Option<Self> {
        let header = template.header.as_ref().filter(|it| holds(it, offset));
        let root = header.or(template.body.as_ref().filter(|it| holds(it, offset)))?;
        let mut place = Self {
            kind: FileKind::of(&root.span.file.path),
            document: Document::Body,
            keys: Vec::new(),
            maps: Vec::new(),
            slot: Slot::Value,
            node: root.clone(),
        };
        place.descend(root, offset)?;
        // Until a job follows the `---`, the header is read as the body.
        if header.is_some() || place.keys.first().is_some_and(|it| it == "spec") {
            place.document = Document::Header;
        }
        Some(place)
    }

    fn descend(&mut self, node: &Node, offset: usize) -> Option<()> {
        match &node.value {
            Value::Map(map) => {
                let mut entries = map.entries().iter();
                let (key, value) =
                    entries.find(|(key, value)| holds(key, offset) || holds(value, offset))?;
                self.maps.push(node.clone());
                if holds(key, offset) {
                    self.slot = Slot::Key;
                    self.node = key.clone();
                    return Some(());
                }
                self.keys.push(key.to_string());
                self.slot = Slot::Value;
                self.descend(value, offset)
            }
            Value::List(items) => {
                self.slot = Slot::Item;
                self.descend(items.iter().find(|it| holds(it, offset))?, offset)
            }
            Value::Reference(path) => {
                let steps = path.as_list()?;
                let position = steps.iter().position(|it| holds(it, offset))?;
                self.slot = Slot::Reference(steps[..position].to_vec());
                self.node = steps[position].clone();
                Some(())
            }
            _ => {
                self.node = node.clone();
                Some(())
            }
        }
    }

    /// The keys, as the keywords' tables know them.
    pub fn path(&self) -> Vec<&str> {
        let mut path: Vec<&str> = self.keys.iter().map(String::as_str).collect();
        if self.is_in_hidden_rules() {
            path.insert(1, "rules");
        }
        path
    }

    /// A hidden key can hold a rule, or a list of them, for an alias or a `!reference`.
    fn is_in_hidden_rules(&self) -> bool {
        let is_rule = |node: &Node| ["if", "changes", "exists"].iter().any(|key| node.has(key));
        let name = self.keys.first().filter(|it| it.starts_with('.'));
        let value = name.and_then(|it| self.maps.first()?.get(it));
        self.kind == FileKind::Ci && value.is_some_and(|it| it.as_list().is_some() || is_rule(it))
    }

    /// The test case that the place is in.
    pub fn case(&self) -> Option<&Node> {
        let is_in_a_case = self.kind == FileKind::Test && self.keys.first()? == "cases";
        self.maps.get(1).filter(|_| is_in_a_case)
    }

    /// Under a test case's `config`, the same place as one in a pipeline file.
    pub fn in_config(&self) -> Option<Self> {
        const DEPTH: usize = 2;
        let is_inside = self.case().is_some() && self.keys.get(1)? == "config";
        is_inside.then(|| Self {
            kind: FileKind::Ci,
            keys: self.keys[DEPTH..].to_vec(),
            maps: self.maps[DEPTH..].to_vec(),
            ..self.clone()
        })
    }
}
