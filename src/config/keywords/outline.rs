//! The tables as people read them: which keywords a place takes, and what is said of each.

use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::Serialize;

use super::shape::{Key, Shape, Table};
use super::tables;
use crate::version::GitlabVersion;

/// In a path, a name that the user chooses: a job, a variable, an input.
pub const FREE: &str = "*";

/// The two sides of a file's `---`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Document {
    Header,
    Body,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Type {
    String,
    Number,
    Boolean,
    List,
    Map,
}

/// A keyword, with all that any form of its place allows.
#[derive(Clone, Debug)]
pub struct Keyword {
    pub name: &'static str,
    /// One sentence of Markdown.
    pub sentence: &'static str,
    pub link: String,
    pub types: Vec<Type>,
    /// Fixed values of it, or of its items.
    pub values: Vec<&'static str>,
    /// The most characters, items or entries that any server takes.
    pub most: Option<usize>,
    pub since: Option<GitlabVersion>,
    /// What GitLab wants instead of a keyword that it still takes.
    pub superseded_by: Option<&'static str>,
}

/// An entry of a table, at one of the places that use the table.
pub(super) struct Placed {
    /// The keys that lead to its map. Lists add nothing.
    pub parents: Vec<&'static str>,
    pub key: &'static Key,
    pub form: &'static str,
    pub is_under_superseded: bool,
}

/// The keywords of the map at `path`, which holds the keys as they are written, from the top.
pub fn keywords_at(document: Document, path: &[&str]) -> Vec<Keyword> {
    let is_global = |name: &&str| tables::TOP.key(name).is_some();
    let starts_in_job = path.first().is_some_and(|name| !is_global(name));
    let is_here = |placed: &&Placed| {
        let mut steps = placed.parents.iter().zip(path).enumerate();
        placed.parents.len() == path.len()
            && steps.all(|(at, (step, written))| match *step {
                FREE => at > 0 || starts_in_job,
                step => step == *written,
            })
    };
    let mut keywords: Vec<Keyword> = Vec::new();
    for placed in everything(document).iter().filter(is_here) {
        match keywords.iter_mut().find(|it| it.name == placed.key.name) {
            Some(keyword) => keyword.allow(placed.key.shape),
            None => keywords.push(Keyword::of(placed.key)),
        }
    }
    keywords
}

/// The keyword that the last key of `path` is, unless that is a free name.
pub fn keyword_at(document: Document, path: &[&str]) -> Option<Keyword> {
    let (name, parents) = path.split_last()?;
    let keywords = keywords_at(document, parents);
    keywords.into_iter().find(|it| it.name == *name)
}

/// The path of each keyword, once, and a parent before its children.
pub fn all_paths(document: Document) -> Vec<Vec<&'static str>> {
    let mut paths = Vec::new();
    for placed in everything(document) {
        let path = [&placed.parents[..], &[placed.key.name]].concat();
        if !paths.contains(&path) {
            paths.push(path);
        }
    }
    paths
}

pub(super) fn everything(document: Document) -> &'static [Placed] {
    static HEADER: LazyLock<Vec<Placed>> = LazyLock::new(|| {
        let mut walk = Walk::default();
        walk.table(&tables::HEADER);
        walk.found
    });
    static BODY: LazyLock<Vec<Placed>> = LazyLock::new(|| {
        let mut walk = Walk::default();
        walk.table(&tables::TOP);
        walk.path.push(FREE);
        walk.table(&tables::JOB);
        walk.table(&tables::TRIGGER_JOB);
        walk.found
    });
    match document {
        Document::Header => &HEADER,
        Document::Body => &BODY,
    }
}

#[derive(Default)]
struct Walk {
    path: Vec<&'static str>,
    is_under_superseded: bool,
    found: Vec<Placed>,
}

impl Walk {
    fn table(&mut self, table: &Table) {
        let was_under_superseded = self.is_under_superseded;
        for key in table.keys() {
            self.found.push(Placed {
                parents: self.path.clone(),
                key,
                form: table.form,
                is_under_superseded: was_under_superseded,
            });
            self.is_under_superseded |= key.superseded_by.is_some();
            self.below(key.name, key.shape);
            self.is_under_superseded = was_under_superseded;
        }
    }

    fn below(&mut self, name: &'static str, shape: &'static Shape) {
        self.path.push(name);
        self.shape(shape);
        self.path.pop();
    }

    fn shape(&mut self, shape: &'static Shape) {
        for plain in alternatives(shape) {
            match plain {
                Shape::List(item) | Shape::Nested(item, _) => self.shape(item),
                Shape::Map(table) => self.table(table),
                Shape::Forms(forms, _) => forms.iter().for_each(|table| self.table(table)),
                Shape::Dictionary(value) => self.below(FREE, value),
                _ => {}
            }
        }
    }
}

/// The shapes that a value may have as users are told them, with each narrowing one before the one that it narrows.
fn alternatives(shape: &'static Shape) -> Vec<&'static Shape> {
    match shape {
        Shape::Either(shapes) => shapes.iter().flat_map(alternatives).collect(),
        Shape::Shown(_, shown) => alternatives(shown),
        _ => {
            let narrowed = shape.inner().into_iter().flat_map(alternatives);
            [shape].into_iter().chain(narrowed).collect()
        }
    }
}

fn types_of(shape: &Shape) -> &'static [Type] {
    use Type::{Boolean, List, Map, Number, String};
    match shape {
        Shape::Anything => &[String, Number, Boolean, List, Map],
        Shape::Boolean => &[Boolean],
        Shape::Integer | Shape::Float => &[Number],
        Shape::Text | Shape::Word | Shape::Choice(_) => &[String],
        Shape::List(_) | Shape::Nested(..) => &[List],
        Shape::Map(_) | Shape::Forms(..) | Shape::Dictionary(_) => &[Map],
        _ => &[],
    }
}

fn values_of(shape: &'static Shape) -> Vec<&'static str> {
    let of_one = |plain: &'static Shape| match plain {
        Shape::Boolean => vec!["true", "false"],
        Shape::Choice(values) => values.to_vec(),
        Shape::List(item) | Shape::Nested(item, _) => values_of(item),
        _ => Vec::new(),
    };
    alternatives(shape).into_iter().flat_map(of_one).collect()
}

impl Type {
    pub fn name(self) -> &'static str {
        match self {
            Self::String => "string",
            Self::Number => "number",
            Self::Boolean => "boolean",
            Self::List => "list",
            Self::Map => "map",
        }
    }
}

impl Keyword {
    fn of(key: &'static Key) -> Self {
        let mut keyword = Self {
            name: key.name,
            sentence: key.sentence,
            link: key.link(),
            types: Vec::new(),
            values: Vec::new(),
            most: None,
            since: key.since,
            superseded_by: key.superseded_by,
        };
        keyword.allow(key.shape);
        keyword
    }

    fn allow(&mut self, shape: &'static Shape) {
        for alternative in alternatives(shape) {
            self.types.extend(types_of(alternative));
            if let Shape::AtMost(most, _) = alternative {
                self.most = self.most.max(Some(*most));
            }
        }
        self.types.sort();
        self.types.dedup();
        for value in values_of(shape) {
            if !self.values.contains(&value) {
                self.values.push(value);
            }
        }
    }
}
