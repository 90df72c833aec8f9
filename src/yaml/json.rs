//! Trees as JSON, and JSON Schema faults at their place in the YAML.

use std::borrow::Cow;

use jsonschema::Validator;
use jsonschema::error::ValidationErrorKind;
use serde::ser::{Error, Serialize, Serializer};
use serde_json::Value as Json;
use serde_json::value::RawValue;

use super::{Node, Value};
use crate::diagnostic::Span;

impl Serialize for Node {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.value {
            Value::Null => serializer.serialize_unit(),
            Value::Bool(value) => serializer.serialize_bool(*value),
            Value::Int(value) => serializer.serialize_i64(*value),
            Value::BigInt(digits) => RawValue::from_string(digits.to_string())
                .map_err(Error::custom)?
                .serialize(serializer),
            Value::Float(value) if value.is_finite() => serializer.serialize_f64(*value),
            Value::Str(text) => serializer.serialize_str(text),
            Value::List(items) => serializer.collect_seq(items.iter()),
            Value::Map(map) => serializer.collect_map(
                map.entries()
                    .iter()
                    .map(|(key, value)| (key.as_json_key(), value)),
            ),
            Value::Reference(path) => serializer.collect_map([("!reference", &**path)]),
            _ => serializer.collect_str(self),
        }
    }
}

impl Node {
    pub fn to_json(&self) -> Json {
        // Only an integer too large even for a float fails.
        serde_json::to_value(self).unwrap_or_else(|_| Json::String(self.to_string()))
    }

    fn as_json_key(&self) -> Cow<'_, str> {
        self.as_str()
            .map_or_else(|| self.to_string().into(), Cow::Borrowed)
    }

    fn from_json(json: Json, span: Span) -> Self {
        let value = match json {
            Json::Null => Value::Null,
            Json::Bool(value) => Value::Bool(value),
            Json::Number(number) => match (number.as_i64(), number.as_f64()) {
                (Some(value), _) => Value::Int(value),
                (_, Some(value)) if number.is_f64() => Value::Float(value),
                _ => Value::BigInt(number.to_string().into()),
            },
            Json::String(text) => Value::Str(text.into()),
            Json::Array(items) => {
                return Self::list(
                    items
                        .into_iter()
                        .map(|it| Self::from_json(it, span.clone()))
                        .collect(),
                    &span,
                );
            }
            Json::Object(map) => {
                let entries = map
                    .into_iter()
                    .map(|(key, it)| (Self::string(key, &span), Self::from_json(it, span.clone())));
                return Self::map(entries.collect(), &span);
            }
        };
        Self::new(value, &span)
    }
}

/// Every node of the result stands at `span`.
pub fn from_json_text(text: &str, span: Span) -> Option<Node> {
    serde_json::from_str(text)
        .ok()
        .map(|json| Node::from_json(json, span))
}

/// A value that a schema refuses.
pub struct SchemaFault<'n> {
    /// The keys and indices that lead to it.
    pub path: Vec<String>,
    pub key: Option<&'n Node>,
    pub value: &'n Node,
    /// The key itself is not allowed.
    pub unknown_key: bool,
    /// The JSON pointer of the schema's keyword that failed.
    pub keyword: String,
    pub message: String,
}

pub fn schema_faults<'n>(schema: &Validator, root: &'n Node) -> Vec<SchemaFault<'n>> {
    let json = root.to_json();
    let mut faults = Vec::new();
    for error in schema.iter_errors(&json) {
        let steps = error.instance_path().as_str().split('/').skip(1);
        let path: Vec<String> = steps
            .map(|step| step.replace("~1", "/").replace("~0", "~"))
            .collect();
        let mut add = |path: Vec<String>, unknown_key| {
            let (key, value) = follow(root, &path);
            let (keyword, message) = (error.schema_path().to_string(), error.masked().to_string());
            faults.push(SchemaFault {
                path,
                key,
                value,
                unknown_key,
                keyword,
                message,
            });
        };
        match error.kind() {
            ValidationErrorKind::AdditionalProperties { unexpected } => {
                unexpected
                    .iter()
                    .for_each(|key| add([&path[..], std::slice::from_ref(key)].concat(), true));
            }
            _ => add(path, false),
        }
    }
    faults
}

fn follow<'n>(root: &'n Node, path: &[String]) -> (Option<&'n Node>, &'n Node) {
    path.iter().fold((None, root), |(key, node), step| {
        let entry = node.entry(step).or_else(|| {
            node.entries()
                .iter()
                .find(|(key, _)| key.to_string() == *step)
        });
        let item = || node.as_list()?.get(step.parse::<usize>().ok()?);
        entry
            .map(|(key, value)| (Some(key), value))
            .or_else(|| Some((None, item()?)))
            .unwrap_or((key, node))
    })
}
