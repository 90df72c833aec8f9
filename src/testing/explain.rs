//! Holds a test file to its schema, and says in plain words what does not fit.

use std::fmt::Display;
use std::sync::LazyLock;

use jsonschema::Validator;
use serde_json::Value as Json;

use super::format;
use crate::diagnostic::wording::{listed, quoted, suggestion};
use crate::diagnostic::{Error, Result, Span};
use crate::yaml::{self, Node, SchemaFault};

const FORMAT_HELP: &str =
    "glcat's docs/testing.md shows the format; quote a value that is meant as text";

static SCHEMA: LazyLock<Validator> = LazyLock::new(|| {
    jsonschema::validator_for(&format::schema()).expect("the schema of test files is generated")
});

pub fn invalid(span: &Span, message: impl Display, help: impl Into<String>) -> Error {
    Error::could_not_run(format!("{span}: {message}")).help(help)
}

pub fn require_schema(root: &Node) -> Result<()> {
    let mut faults = yaml::schema_faults(&SCHEMA, root);
    // The reader of stubs has better words for their faults.
    faults.retain(|it| it.path.get(2).is_none_or(|key| key != "stubs"));
    let first = faults
        .iter()
        .min_by_key(|it| (!it.unknown_key, it.value.span.start));
    first.map_or(Ok(()), |fault| Err(explain(fault)))
}

fn explain(fault: &SchemaFault) -> Error {
    let schema = format::schema();
    let (owner, keyword) = fault.keyword.rsplit_once('/').unwrap_or_default();
    let rule = schema.pointer(owner).unwrap_or(&Json::Null);
    let value = fault.value;
    let is_about_key = fault.unknown_key || value.is_blank() || value.as_map().is_some();
    let span = &fault.key.filter(|_| is_about_key).unwrap_or(value).span;
    let last_key = fault.path.iter().rfind(|it| it.parse::<usize>().is_err());
    let name = last_key.map_or("the file".to_owned(), quoted);
    let is_expectation = fault.path.get(2).is_some_and(|it| it == "expect");
    let is_empty = keyword.starts_with("min") || value.is_null();

    let (message, help) = match (fault.path.last(), keyword) {
        (Some(key), _) if fault.unknown_key => {
            let keys = rule["properties"].as_object().into_iter().flatten();
            let keys: Vec<&str> = keys.map(|(key, _)| key.as_str()).collect();
            let help = suggestion(key, "the keys here are", keys);
            (format!("unknown key {}", quoted(key)), help)
        }
        (_, "enum" | "type") if rule["enum"].is_array() => (
            format!("{name} cannot be {}", value.describe()),
            format!("it is one of {}", listed(texts_in(&rule["enum"]))),
        ),
        (_, "type" | "const") if last_key.is_some_and(|key| key == "snapshot") => (
            format!("{name} can only be `true`"),
            "leave it out otherwise".to_owned(),
        ),
        (_, "type") if !value.is_null() || !is_expectation => {
            let kinds: Vec<&str> = texts_in(&rule["type"]).map(in_words).collect();
            let (kinds, found) = (kinds.join(" or "), value.describe());
            let message = format!("{name} must be {kinds}, but this is {found}");
            (message, FORMAT_HELP.to_owned())
        }
        (_, "oneOf") => (
            "a case has either `include` or `file`".to_owned(),
            "list components under `include`, or name a pipeline of this project under `file`"
                .to_owned(),
        ),
        (_, "maxProperties") => (
            "a pipeline that is refused has nothing else to expect".to_owned(),
            "make that another case".to_owned(),
        ),
        _ if fault.message.contains("\"expect\"") || (is_expectation && is_empty) => (
            "this expects nothing".to_owned(),
            "expect `jobs`, `values` (with `equals`, `contains` or `matches`), `refused` or `snapshot`"
                .to_owned(),
        ),
        _ => (format!("{name}: {}", fault.message), FORMAT_HELP.to_owned()),
    };
    invalid(span, message, help)
}

/// Of a text, or a list of them.
fn texts_in(json: &Json) -> impl Iterator<Item = &str> {
    let items = json.as_array().map(Vec::as_slice);
    let items = items.unwrap_or(std::slice::from_ref(json));
    items.iter().filter_map(Json::as_str)
}

fn in_words(json_type: &str) -> &'static str {
    match json_type {
        "object" => "a map",
        "array" => "a list",
        "string" => "a string",
        "integer" => "an integer",
        "boolean" => "a boolean",
        _ => "null",
    }
}
