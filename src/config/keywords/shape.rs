//! The language in which the keyword tables are written.

use super::reporter::Reporter;
use crate::diagnostic::Edit;
use crate::diagnostic::wording::{listed, quoted};
use crate::version::GitlabVersion;
use crate::yaml::{Kind, Node, Value, edit};

/// GitLab's reference of keywords, from which each key's link starts.
pub const MANUAL: &str = "https://docs.gitlab.com/ci/yaml/";

pub enum Shape {
    Anything,
    Boolean,
    Integer,
    Float,
    Text,
    /// A string, or a Ruby symbol.
    Word,
    Choice(&'static [&'static str]),
    /// A string, some of whose values came in a later version.
    Gained(&'static Shape, &'static [(&'static str, GitlabVersion)]),
    List(&'static Shape),
    /// A list whose inner lists, to this depth, count as its items.
    Nested(&'static Shape, usize),
    Map(&'static Table),
    /// A map of several forms, and how to tell which one is meant.
    Forms(
        &'static [&'static Table],
        fn(&Node, &Reporter) -> &'static Table,
    ),
    /// A map with free keys.
    Dictionary(&'static Shape),
    /// Null, which a list or a dictionary would otherwise refuse.
    Null,
    /// The first that fits the value's type.
    Either(&'static [Shape]),
    NotBlank(&'static Shape),
    /// The most characters, items or entries.
    AtMost(usize, &'static Shape),
    /// A list whose usual limit a server can raise.
    Usually(&'static Limit, &'static Shape),
    /// A further test of a known value that has the shape.
    Where(&'static Shape, fn(&Node) -> Option<Problem>),
    /// A test of a string's characters, which holds for the known parts of one too.
    Spelt(&'static Shape, fn(&Node) -> Option<Problem>),
    /// A further check that reports its own findings.
    With(&'static Shape, fn(&Node, &mut Reporter)),
    /// Checked as the first shape, and shown to users as the second. GitLab or another step checks the rest, or nobody does.
    Shown(&'static Shape, &'static Shape),
}

pub struct Problem {
    /// What is wrong with a value, to follow its keyword's name.
    pub fault: String,
    pub repair: String,
}

pub struct Limit {
    pub most: usize,
    /// What raises it, to follow "unless".
    pub raised_by: &'static str,
    /// Older servers cannot raise it.
    pub since: GitlabVersion,
}

pub struct Table {
    /// Groups of keys, so that tables can share some.
    groups: &'static [&'static [Key]],
    pub constraints: &'static [Constraint],
    pub strays: &'static [Stray],
    /// What it is called, where one place takes several tables.
    pub form: &'static str,
}

pub enum Constraint {
    /// Not both keys, even if null.
    Excludes(&'static str, &'static str),
    ExactlyOne(&'static [&'static str]),
    /// If the first has a value, the second must not be blank.
    Requires(&'static str, &'static str),
}

#[derive(Clone, Copy)]
pub struct Key {
    pub name: &'static str,
    pub shape: &'static Shape,
    /// One sentence of Markdown.
    pub sentence: &'static str,
    /// What follows [`MANUAL`].
    page: &'static str,
    pub is_required: bool,
    /// Which values count as leaving the key out.
    pub is_absent: fn(&Node) -> bool,
    pub since: Option<GitlabVersion>,
    /// What GitLab wants instead of a key that it still takes.
    pub superseded_by: Option<&'static str>,
}

/// A key that people write here and GitLab refuses. One that belongs elsewhere in the tables needs no entry.
pub enum Stray {
    /// The old name, and the new one.
    Renamed(&'static str, &'static str),
    /// A key that is gone or was never GitLab's, and what to do instead.
    Replaced(&'static str, &'static str),
    /// The same, with the lines that take the key's place; the last of them gets its value.
    Rewritten(&'static str, &'static str, &'static [&'static str]),
}

/// A group of keys. Each is its sentence, then `key(NAME, SHAPE, PAGE)` and any of [`Key`]'s methods.
macro_rules! keys {
    ($(
        $(#[doc = $sentence:literal])+
        key($name:literal, $shape:expr, $page:expr) $(.$method:ident($($argument:expr),*))*,
    )+) => {
        &[$(
            $crate::config::keywords::shape::Key::new($name, $shape, $page, concat!($($sentence),+))
                $(.$method($($argument),*))*
        ),+]
    };
}

/// A map of these keys and no more.
macro_rules! map {
    ($($keys:tt)+) => {
        $crate::config::keywords::shape::Shape::Map(&$crate::config::keywords::shape::Table::of(&[
            $crate::config::keywords::shape::keys! { $($keys)+ }
        ]))
    };
}

pub(super) use {keys, map};

impl Problem {
    pub fn new(fault: impl Into<String>, repair: impl Into<String>) -> Self {
        Self {
            fault: fault.into(),
            repair: repair.into(),
        }
    }

    pub fn unless(is_fine: bool, value: &Node, repair: &str) -> Option<Self> {
        (!is_fine).then(|| Self::new(format!("cannot be {}", quoted(value)), repair))
    }
}

impl Key {
    /// An optional key, for which null is the same as leaving it out.
    pub const fn new(
        name: &'static str,
        shape: &'static Shape,
        page: &'static str,
        sentence: &'static str,
    ) -> Self {
        Self {
            name,
            shape,
            sentence: sentence.trim_ascii(),
            page,
            is_required: false,
            is_absent: Node::is_null,
            since: None,
            superseded_by: None,
        }
    }

    pub const fn required(self) -> Self {
        Self {
            is_required: true,
            ..self.not_null()
        }
    }

    pub const fn not_null(self) -> Self {
        self.absent_if(|_| false)
    }

    pub const fn absent_if(self, is_absent: fn(&Node) -> bool) -> Self {
        Self { is_absent, ..self }
    }

    pub const fn since(self, major: u32, minor: u32) -> Self {
        Self {
            since: Some(GitlabVersion(major, minor)),
            ..self
        }
    }

    pub const fn superseded_by(self, successor: &'static str) -> Self {
        Self {
            superseded_by: Some(successor),
            ..self
        }
    }

    pub fn link(&self) -> String {
        format!("{MANUAL}{}", self.page)
    }
}

impl Table {
    pub const fn of(groups: &'static [&'static [Key]]) -> Self {
        Self {
            groups,
            constraints: &[],
            strays: &[],
            form: "",
        }
    }

    pub const fn constraints(self, constraints: &'static [Constraint]) -> Self {
        Self {
            constraints,
            ..self
        }
    }

    pub const fn strays(self, strays: &'static [Stray]) -> Self {
        Self { strays, ..self }
    }

    pub const fn form(self, form: &'static str) -> Self {
        Self { form, ..self }
    }

    pub fn key(&self, name: &str) -> Option<&'static Key> {
        self.keys().find(|key| key.name == name)
    }

    pub fn keys(&self) -> impl Iterator<Item = &'static Key> + Clone + use<> {
        self.groups.iter().copied().flatten()
    }

    pub fn stray(&self, name: &str) -> Option<&'static Stray> {
        self.strays.iter().find(|stray| stray.name() == name)
    }
}

impl Stray {
    fn name(&self) -> &'static str {
        match self {
            Self::Renamed(name, _) | Self::Replaced(name, _) | Self::Rewritten(name, ..) => name,
        }
    }

    pub fn advice(&self) -> String {
        match self {
            Self::Renamed(old, new) => format!("GitLab has replaced `{old}` with `{new}`"),
            Self::Replaced(_, advice) | Self::Rewritten(_, advice, _) => (*advice).to_owned(),
        }
    }

    /// `None` where the map has the successor already, or the layout forbids it.
    pub fn repair(&self, map: &Node, key: &Node, value: &Node) -> Option<Edit> {
        match self {
            Self::Renamed(_, new) if !map.has(new) => edit::replace_text(key, new),
            Self::Rewritten(_, _, lines) => {
                let successor = lines.first()?.trim_end_matches(':');
                let is_plain = key.span.text() == self.name();
                let is_on_one_line = value.as_text().is_some()
                    && value.span.file == key.span.file
                    && value.span.line() == key.span.line()
                    && !value.span.text().contains('\n');
                if map.has(successor) || !is_plain || !is_on_one_line {
                    return None;
                }
                let line_break = format!("\n{}", " ".repeat(edit::indent_of(&key.span)?));
                edit::replace_text(key, &lines.join(&line_break))
            }
            _ => None,
        }
    }
}

impl Shape {
    /// The shape that this one only narrows.
    pub fn inner(&self) -> Option<&'static Self> {
        match *self {
            Self::NotBlank(inner)
            | Self::AtMost(_, inner)
            | Self::Usually(_, inner)
            | Self::Gained(inner, _)
            | Self::Where(inner, _)
            | Self::Spelt(inner, _)
            | Self::With(inner, _)
            | Self::Shown(inner, _) => Some(inner),
            _ => None,
        }
    }

    /// Whether a value has the right type, whatever its content.
    pub fn fits(&self, value: &Value) -> bool {
        if let Some(inner) = self.inner() {
            return inner.fits(value);
        }
        match (self, value) {
            (Self::Anything, _) | (_, Value::Unknown(Kind::Any, _) | Value::Reference(_)) => true,
            (Self::Either(shapes), _) => shapes.iter().any(|shape| shape.fits(value)),
            (Self::Null, Value::Null)
            | (Self::Boolean, Value::Bool(_) | Value::Unknown(Kind::Boolean, _))
            | (Self::Integer, Value::Int(_) | Value::BigInt(_) | Value::Unknown(Kind::Number, _))
            | (Self::Float, Value::Float(_))
            | (
                Self::Text | Self::Word | Self::Choice(_),
                Value::Str(_) | Value::Unknown(Kind::String, _),
            )
            | (Self::Word, Value::Symbol(_))
            | (Self::List(_) | Self::Nested(..), Value::List(_) | Value::Unknown(Kind::Array, _))
            | (Self::Map(_) | Self::Forms(..) | Self::Dictionary(_), Value::Map(_)) => true,
            _ => false,
        }
    }

    pub fn takes(&self, kind: Kind) -> bool {
        self.fits(&Value::Unknown(kind, "".into()))
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Boolean => "a boolean".to_owned(),
            Self::Integer => "an integer".to_owned(),
            Self::Float => "a fraction".to_owned(),
            Self::Text | Self::Word => "a string".to_owned(),
            Self::Choice(values) => format!("one of {}", listed(*values)),
            Self::List(_) | Self::Nested(..) => "a list".to_owned(),
            Self::Map(_) | Self::Forms(..) | Self::Dictionary(_) => "a map".to_owned(),
            Self::Either(shapes) => {
                let described = shapes.iter().map(Self::describe);
                let named: Vec<String> = described.filter(|it| !it.is_empty()).collect();
                named.join(" or ")
            }
            _ => self.inner().map_or_default(Self::describe),
        }
    }
}
