//! Values for inputs and variables, as a request gives them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer};
use serde_json::Value as Json;

use super::Context;
use crate::diagnostic::{File, Result};
use crate::spec::Template;
use crate::yaml::{self, Kind, Map, Node, Notes};

/// `NAME=VALUE`.
#[derive(Clone)]
pub struct Assignment {
    pub name: String,
    pub value: String,
}

impl FromStr for Assignment {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
        Ok(Self {
            name: name.to_owned(),
            value: value.to_owned(),
        })
    }
}

impl<'de> Deserialize<'de> for Assignment {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(serde::de::Error::custom)
    }
}

impl JsonSchema for Assignment {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Assignment".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "string", "pattern": "=", "description": "NAME=VALUE"})
    }
}

/// A map of inputs, or the YAML or JSON file that holds one.
#[derive(Clone, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
pub enum Inputs {
    Values(BTreeMap<String, Json>),
    File(String),
}

impl From<String> for Inputs {
    fn from(path: String) -> Self {
        Self::File(path)
    }
}

impl Inputs {
    fn read(&self, context: &Context) -> Result<Node> {
        match self {
            Self::File(path) => yaml::read_data(&context.read_text(Path::new(path))?),
            Self::Values(values) => {
                yaml::read_data(&File::new("inputs", serde_json::json!(values).to_string()))
            }
        }
    }
}

/// What `--var` gives.
pub fn variables(assignments: &[Assignment]) -> BTreeMap<String, Option<String>> {
    let set = |it: &Assignment| (it.name.clone(), Some(it.value.clone()));
    assignments.iter().map(set).collect()
}

/// The `inputs` for a file. An assignment beats the map.
pub fn inputs_for(
    template: &Template,
    map: Option<&Inputs>,
    assignments: &[Assignment],
    context: &Context,
) -> Result<Option<Node>> {
    let map = map.map(|it| it.read(context)).transpose()?;
    let is_no_map = map
        .as_ref()
        .is_some_and(|it| it.as_map().is_none() && !it.is_null());
    if assignments.is_empty() || is_no_map {
        return Ok(map);
    }
    let mut inputs: Map = map.iter().flat_map(Node::entries).cloned().collect();
    inputs.extend(assignments.iter().map(|it| entry_for(template, it)));
    let first = inputs.entries()[0].0.span.clone();
    Ok(Some(Node::map(inputs, &first)))
}

fn entry_for(template: &Template, Assignment { name, value }: &Assignment) -> (Node, Node) {
    let file = File::new("--input", format!("{name}={value}"));
    let key = Node::string(name.as_str(), &file.span(0..name.len()));
    let span = file.span(name.len() + 1..file.text.len());
    // Only a list is read as YAML, so that `3.10` and `no` stay the text they are.
    if template
        .input(name)
        .is_some_and(|it| it.kind == Kind::Array)
    {
        let mut notes = Notes::default();
        let parsed = yaml::parse_range(&file, span.range(), &mut notes);
        if let Some(list) = parsed.filter(|it| it.as_list().is_some() && notes.faults.is_empty()) {
            return (key, list);
        }
    }
    (key, Node::string(value.as_str(), &span))
}
