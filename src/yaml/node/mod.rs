//! The tree. Cloning is cheap: collections and strings are shared.

mod map;

use std::sync::Arc;

pub use map::Map;

use crate::diagnostic::{Diagnostic, Rule, Span, wording::quoted};

#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub span: Span,
    /// Set on a node that interpolation produced.
    pub origin: Option<Arc<Origin>>,
}

#[derive(Clone, Debug)]
pub enum Value {
    Null,
    Bool(bool),
    Int(i64),
    /// The decimal digits of an integer beyond 64 bits, which Ruby keeps exactly.
    BigInt(Arc<str>),
    Float(f64),
    Str(Arc<str>),
    /// `:name`, which only some keywords take for a string.
    Symbol(Arc<str>),
    List(Arc<Vec<Node>>),
    Map(Arc<Map>),
    /// What follows `!reference`.
    Reference(Arc<Node>),
    /// A value that only a consumer knows, with the text that stands for it.
    Unknown(Kind, Arc<str>),
}

/// What is known of an unknown value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    String,
    Number,
    Boolean,
    Array,
    Any,
}

/// The blocks that went into an interpolated node.
#[derive(Debug)]
pub struct Origin {
    pub uses: Vec<Use>,
    /// The node was one block and nothing else, so it has the value's type.
    pub whole: bool,
}

/// One `$[[ inputs.NAME ]]` or `$[[ component.NAME ]]`.
#[derive(Clone, Debug)]
pub struct Use {
    pub name: Arc<str>,
    pub is_input: bool,
    /// The name in the header.
    pub declaration: Span,
    /// What stands under that name.
    pub definition: Node,
    /// The default or the caller's value, where it is written.
    pub value: Node,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::String => "string",
            Self::Number => "number",
            Self::Boolean => "boolean",
            Self::Array => "array",
            Self::Any => "value",
        }
    }
}

impl Node {
    pub fn new(value: Value, span: &Span) -> Self {
        Self {
            value,
            span: span.clone(),
            origin: None,
        }
    }

    pub fn string(text: impl Into<Arc<str>>, span: &Span) -> Self {
        Self::new(Value::Str(text.into()), span)
    }

    pub fn list(items: Vec<Self>, span: &Span) -> Self {
        Self::new(Value::List(Arc::new(items)), span)
    }

    pub fn map(map: Map, span: &Span) -> Self {
        Self::new(Value::Map(Arc::new(map)), span)
    }

    /// Another value in this node's place.
    pub fn with(&self, value: Value) -> Self {
        Self {
            value,
            span: self.span.clone(),
            origin: self.origin.clone(),
        }
    }

    pub fn with_map(&self, map: Map) -> Self {
        self.with(Value::Map(Arc::new(map)))
    }

    /// A known string or symbol.
    pub fn as_str(&self) -> Option<&str> {
        match &self.value {
            Value::Str(text) | Value::Symbol(text) => Some(text),
            _ => None,
        }
    }

    /// A string, with blocks in the place of any unknown parts.
    pub fn as_text(&self) -> Option<&str> {
        match &self.value {
            Value::Unknown(Kind::String | Kind::Any, text) => Some(text),
            _ => self.as_str(),
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        match self.value {
            Value::Bool(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_list(&self) -> Option<&[Self]> {
        match &self.value {
            Value::List(items) => Some(items),
            _ => None,
        }
    }

    pub fn as_map(&self) -> Option<&Map> {
        match &self.value {
            Value::Map(map) => Some(map),
            _ => None,
        }
    }

    /// A map's entries; nothing for any other node.
    pub fn entries(&self) -> &[(Self, Self)] {
        self.as_map().map_or(&[], Map::entries)
    }

    /// The key and value of an entry, null or not.
    pub fn entry(&self, key: &str) -> Option<&(Self, Self)> {
        self.as_map()?.entry(key)
    }

    pub fn has(&self, key: &str) -> bool {
        self.entry(key).is_some()
    }

    /// The value of a key, unless it is null, which nearly everywhere means absent.
    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entry(key)
            .map(|(_, value)| value)
            .filter(|value| !value.is_null())
    }

    pub fn get_str(&self, key: &str) -> Option<&str> {
        self.get(key)?.as_str()
    }

    /// The non-null items of nested lists, or else the node itself.
    pub fn flattened(&self) -> Vec<&Self> {
        fn gather<'n>(node: &'n Node, items: &mut Vec<&'n Node>) {
            match &node.value {
                Value::List(list) => list.iter().for_each(|item| gather(item, items)),
                Value::Null => {}
                _ => items.push(node),
            }
        }
        let mut items = Vec::new();
        gather(self, &mut items);
        items
    }

    /// `flattened` of a key's value.
    pub fn items(&self, key: &str) -> Vec<&Self> {
        self.get(key).map_or_default(Self::flattened)
    }

    /// `entries` of a key's value.
    pub fn pairs(&self, key: &str) -> &[(Self, Self)] {
        self.get(key).map_or(&[], Self::entries)
    }

    /// Visits this node and all keys and values below it, but not the inside of a `!reference`.
    pub fn walk<'n>(&'n self, visit: &mut impl FnMut(&'n Self)) {
        visit(self);
        match &self.value {
            Value::List(items) => items.iter().for_each(|item| item.walk(visit)),
            Value::Map(map) => {
                for (key, value) in map.entries() {
                    key.walk(visit);
                    value.walk(visit);
                }
            }
            _ => {}
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(self.value, Value::Null)
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self.value, Value::Unknown(..))
    }

    /// Unknown, or a `!reference` that only a consumer can resolve.
    pub fn is_opaque(&self) -> bool {
        matches!(self.value, Value::Unknown(..) | Value::Reference(_))
    }

    pub fn is_integer(&self) -> bool {
        matches!(self.value, Value::Int(_) | Value::BigInt(_))
    }

    pub fn is_number(&self) -> bool {
        self.is_integer() || matches!(self.value, Value::Float(_))
    }

    /// Rails' `blank?`: null, false, white space, or an empty collection.
    pub fn is_blank(&self) -> bool {
        match &self.value {
            Value::Null | Value::Bool(false) => true,
            Value::Str(text) | Value::Symbol(text) => text.trim().is_empty(),
            Value::List(items) => items.is_empty(),
            Value::Map(map) => map.entries().is_empty(),
            _ => false,
        }
    }

    /// The blocks that went into this node.
    pub fn uses(&self) -> &[Use] {
        self.origin.as_ref().map_or(&[], |origin| &origin.uses)
    }

    /// The names of the inputs that went into this node or into one below it.
    pub fn inputs_used(&self) -> Vec<Arc<str>> {
        let mut names = Vec::new();
        self.walk(&mut |node| {
            let inputs = node.uses().iter().filter(|it| it.is_input);
            names.extend(inputs.map(|it| it.name.clone()));
        });
        names
    }

    /// Equal in type and content. The order of a map's keys does not count.
    pub fn same(&self, other: &Self) -> bool {
        match (&self.value, &other.value) {
            (Value::Null, Value::Null) => true,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Float(a), Value::Float(b)) => a == b || (a.is_nan() && b.is_nan()),
            (Value::BigInt(a), Value::BigInt(b)) | (Value::Unknown(_, a), Value::Unknown(_, b)) => {
                a == b
            }
            (Value::Str(a) | Value::Symbol(a), Value::Str(b) | Value::Symbol(b)) => a == b,
            (Value::Reference(a), Value::Reference(b)) => a.same(b),
            (Value::List(a), Value::List(b)) => {
                Arc::ptr_eq(a, b)
                    || (a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| a.same(b)))
            }
            (Value::Map(a), Value::Map(b)) => {
                let shared = |(key, value): &(Self, Self)| {
                    b.entry_like(key).is_some_and(|(_, it)| it.same(value))
                };
                Arc::ptr_eq(a, b)
                    || (a.entries().len() == b.entries().len() && a.entries().iter().all(shared))
            }
            _ => false,
        }
    }

    /// Ruby's `==`, for which 22.0 equals 22.
    pub fn equals(&self, other: &Self) -> bool {
        match (&self.value, &other.value) {
            (Value::Int(a), Value::Float(b)) | (Value::Float(b), Value::Int(a)) => *a as f64 == *b,
            _ => self.same(other),
        }
    }

    /// For messages: "the string `x`", "a list".
    pub fn describe(&self) -> String {
        match &self.value {
            Value::Null => "null".to_owned(),
            Value::Bool(value) => format!("the boolean `{value}`"),
            Value::Int(_) | Value::BigInt(_) | Value::Float(_) => {
                format!("the number {}", quoted(self))
            }
            Value::Str(text) if text.trim().is_empty() => "an empty string".to_owned(),
            Value::Str(text) => format!("the string {}", quoted(text)),
            Value::Symbol(text) => format!("the Ruby symbol {}", quoted(format_args!(":{text}"))),
            Value::List(items) if items.is_empty() => "an empty list".to_owned(),
            Value::List(_) => "a list".to_owned(),
            Value::Map(map) if map.entries().is_empty() => "an empty map".to_owned(),
            Value::Map(_) => "a map".to_owned(),
            Value::Reference(_) => "a `!reference`".to_owned(),
            Value::Unknown(Kind::Array, _) => "an array".to_owned(),
            Value::Unknown(kind, _) => format!("a {}", kind.name()),
        }
    }

    /// A finding at this node that also shows the inputs that went into it.
    pub fn fault(&self, rule: Rule, message: impl Into<String>) -> Diagnostic {
        const MOST_SHOWN: usize = 3;
        let inputs = self.uses().iter().filter(|it| it.is_input).take(MOST_SHOWN);
        inputs.fold(Diagnostic::at(rule, &self.span, message), |fault, input| {
            let fault = fault.also(
                &input.declaration,
                format!("the input {} is declared here", quoted(&input.name)),
            );
            let is_passed = input.value.span.file != input.declaration.file;
            if is_passed {
                fault.also(&input.value.span, "this value is passed for it")
            } else {
                fault
            }
        })
    }
}
