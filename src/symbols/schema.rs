//! The keys and values of test files and the settings, from their JSON Schemas.

use std::sync::LazyLock;

use serde_json::Value as Json;

use super::FileKind;

static TESTS: LazyLock<Json> =
    LazyLock::new(|| read(include_str!("../../schemas/test.schema.json")));
static SETTINGS: LazyLock<Json> =
    LazyLock::new(|| read(include_str!("../../schemas/settings.schema.json")));

fn read(text: &str) -> Json {
    serde_json::from_str(text).expect("our own schema is JSON")
}

/// The schemas that may hold at one place, and for the items of a list there.
pub struct Shape {
    root: &'static Json,
    schemas: Vec<&'static Json>,
}

impl Shape {
    pub fn at(kind: FileKind, path: &[&str]) -> Self {
        let root: &Json = if kind == FileKind::Settings {
            &SETTINGS
        } else {
            &TESTS
        };
        path.iter()
            .fold(Self::of(root, [root]), |shape, key| shape.below(key))
    }

    fn of(root: &'static Json, schemas: impl IntoIterator<Item = &'static Json>) -> Self {
        let mut shape = Self {
            root,
            schemas: Vec::new(),
        };
        schemas.into_iter().for_each(|it| shape.add(it));
        shape
    }

    fn add(&mut self, schema: &'static Json) {
        if !schema.is_object() || self.schemas.iter().any(|it| std::ptr::eq(*it, schema)) {
            return;
        }
        self.schemas.push(schema);
        let pointer = schema["$ref"].as_str().and_then(|it| it.strip_prefix('#'));
        let target = pointer.and_then(|it| self.root.pointer(it));
        let lists = ["allOf", "anyOf", "oneOf"].map(|key| schema[key].as_array());
        let alternatives = lists.into_iter().flatten().flatten();
        for inner in target
            .into_iter()
            .chain(alternatives)
            .chain([&schema["items"]])
        {
            self.add(inner);
        }
    }

    pub fn below(&self, key: &str) -> Self {
        let inner = |schema: &&'static Json| {
            let named = schema["properties"].get(key);
            named.unwrap_or(&schema["additionalProperties"])
        };
        Self::of(self.root, self.schemas.iter().map(inner))
    }

    pub fn keys(&self) -> Vec<String> {
        let properties = self
            .schemas
            .iter()
            .filter_map(|it| it["properties"].as_object());
        properties.flat_map(|it| it.keys().cloned()).collect()
    }

    pub fn values(&self) -> Vec<String> {
        let mut values = Vec::new();
        for schema in &self.schemas {
            let listed = schema["enum"].as_array().into_iter().flatten();
            for value in listed.chain(schema.get("const")).filter(|it| !it.is_null()) {
                values.push(
                    value
                        .as_str()
                        .map_or_else(|| value.to_string(), str::to_owned),
                );
            }
            if schema["type"] == "boolean" && schema.get("const").is_none() {
                values.extend(["true", "false"].map(String::from));
            }
        }
        values
    }

    pub fn description(&self) -> Option<&'static str> {
        self.schemas
            .iter()
            .find_map(|it| it["description"].as_str())
    }
}
