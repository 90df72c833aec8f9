//! An ordered map with Ruby's rule for repeated keys: the first one's position, the last one's value.

use std::borrow::Cow;
use std::sync::Arc;

use foldhash::HashMap;

use super::{Node, Value};

/// Up to this size a scan is quicker than hashing.
const LARGEST_UNINDEXED: usize = 24;

#[derive(Clone, Debug, Default)]
pub struct Map {
    entries: Vec<(Node, Node)>,
    index: Option<Box<HashMap<Arc<str>, usize>>>,
    /// The `mark` of each key. Most look-ups are for a keyword that is not there, and end here.
    marks: u64,
}

/// One of 64 bits, by a key's length and last byte.
fn mark(key: &str) -> u64 {
    let last = key.bytes().last().unwrap_or_default();
    1 << ((7 * key.len() + usize::from(last)) % 64)
}

/// A key as text. Keys that are not strings start with a NUL, so that `1` and `"1"` stay apart.
fn identity(key: &Node) -> Cow<'_, str> {
    match &key.value {
        Value::Str(text) | Value::Symbol(text) | Value::Unknown(_, text) => Cow::Borrowed(text),
        _ => Cow::Owned(format!("\0{}", key.inspect())),
    }
}

fn shared_identity(key: &Node) -> Arc<str> {
    match &key.value {
        Value::Str(text) => text.clone(),
        _ => identity(key).into(),
    }
}

impl Map {
    pub fn with_capacity(capacity: usize) -> Self {
        Self {
            entries: Vec::with_capacity(capacity),
            ..Self::default()
        }
    }

    /// A parsed tree lives to the end, and each page of memory that it touches costs time.
    pub fn shrunk(mut self) -> Self {
        self.entries.shrink_to_fit();
        self
    }

    pub fn entries(&self) -> &[(Node, Node)] {
        &self.entries
    }

    fn position(&self, key: &str) -> Option<usize> {
        if self.marks & mark(key) == 0 {
            return None;
        }
        match &self.index {
            Some(index) => index.get(key).copied(),
            None => self.entries.iter().position(|(it, _)| match &it.value {
                Value::Str(text) => **text == *key,
                _ => identity(it) == key,
            }),
        }
    }

    pub fn entry(&self, key: &str) -> Option<&(Node, Node)> {
        self.position(key).map(|at| &self.entries[at])
    }

    pub fn entry_like(&self, key: &Node) -> Option<&(Node, Node)> {
        self.entry(&identity(key))
    }

    /// Returns the entry that this one replaces.
    pub fn insert(&mut self, key: Node, value: Node) -> Option<(Node, Node)> {
        let name = identity(&key);
        if let Some(at) = self.position(&name) {
            return Some(std::mem::replace(&mut self.entries[at], (key, value)));
        }
        self.marks |= mark(&name);
        if let Some(index) = &mut self.index {
            index.insert(shared_identity(&key), self.entries.len());
        }
        self.entries.push((key, value));
        if self.index.is_none() && self.entries.len() > LARGEST_UNINDEXED {
            let keys = self.entries.iter().map(|(key, _)| shared_identity(key));
            self.index = Some(Box::new(keys.zip(0..).collect()));
        }
        None
    }

    /// Replaces the value of the entry at a position.
    pub fn set_value(&mut self, position: usize, value: Node) {
        self.entries[position].1 = value;
    }

    pub fn without(&self, key: &str) -> Self {
        self.entries
            .iter()
            .filter(|(it, _)| it.as_str() != Some(key))
            .cloned()
            .collect()
    }
}

impl FromIterator<(Node, Node)> for Map {
    fn from_iter<I: IntoIterator<Item = (Node, Node)>>(entries: I) -> Self {
        let entries = entries.into_iter();
        let mut map = Self::with_capacity(entries.size_hint().0);
        map.extend(entries);
        map
    }
}

impl Extend<(Node, Node)> for Map {
    fn extend<I: IntoIterator<Item = (Node, Node)>>(&mut self, entries: I) {
        for (key, value) in entries {
            self.insert(key, value);
        }
    }
}
