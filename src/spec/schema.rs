//! Headers as JSON Schema.

use serde_json::{Map, Value as Json, json};

use super::{Input, Template, re2};
use crate::yaml::{Kind, Node};

/// The draft that YAML editors support best.
const DRAFT: &str = "http://json-schema.org/draft-07/schema#";

/// The schema of the `inputs:` that a consumer passes to one component.
pub fn of_component(name: &str, template: &Template) -> Json {
    let mut schema = Map::from_iter([("$schema".to_owned(), json!(DRAFT))]);
    schema.extend(inputs(name, template));
    schema.into()
}

/// The schema of a pipeline file, which constrains only its includes of these components.
pub fn of_includes<'c>(
    components: impl IntoIterator<Item = (&'c str, &'c Template)>,
    project_path: Option<&str>,
) -> Json {
    let escaped = |text: &str| text.replace('.', r"\.");
    let project = project_path.map_or(String::new(), |path| {
        format!(r"/(?:{}|\$\{{?CI_PROJECT_PATH\}}?)", escaped(path))
    });
    let (mut definitions, mut cases) = (Map::new(), Vec::new());
    for (name, template) in components {
        let definition = format!("inputs-of-{name}");
        let mut then =
            json!({"properties": {"inputs": {"$ref": format!("#/definitions/{definition}")}}});
        if template.inputs().iter().any(Input::is_required) {
            then["required"] = json!(["inputs"]);
        }
        let address =
            json!({"type": "string", "pattern": format!("^[^@]*{project}/{}@", escaped(name))});
        cases.push(json!({"if": {"type": "object", "required": ["component"], "properties": {"component": address}}, "then": then}));
        definitions.insert(definition, inputs(name, template).into());
    }
    definitions.insert("entry".to_owned(), json!({"allOf": cases}));
    let entry = json!({"$ref": "#/definitions/entry"});
    json!({
        "$schema": DRAFT,
        "title": "Includes of this project's components",
        "type": "object",
        "properties": {"include": {"if": {"type": "array"}, "then": {"items": entry}, "else": entry}},
        "definitions": definitions,
    })
}

fn inputs(name: &str, template: &Template) -> Map<String, Json> {
    let properties: Map<_, _> = template
        .inputs()
        .iter()
        .map(|input| (input.name.to_string(), property(input)))
        .collect();
    let required: Vec<&str> = template
        .inputs()
        .iter()
        .filter(|it| it.is_required())
        .map(|it| &*it.name)
        .collect();
    object([
        ("title", Some(json!(name))),
        ("description", template.description().map(Json::from)),
        ("type", Some(json!("object"))),
        ("properties", Some(properties.into())),
        ("required", (!required.is_empty()).then(|| json!(required))),
        ("additionalProperties", Some(json!(false))),
    ])
}

fn property(input: &Input) -> Json {
    let allowed = allowed_values(input);
    let is_array = input.kind == Kind::Array;
    let takes_nothing =
        input.defect().is_some() || (!is_array && allowed.as_ref().is_some_and(Vec::is_empty));
    let pattern = input.regex().and_then(re2::to_ecmascript);
    let items = |values: &Vec<Json>| {
        if values.is_empty() {
            json!(false)
        } else {
            json!({"enum": values})
        }
    };
    object([
        ("type", Some(json!(input.kind.name()))),
        ("description", input.description().map(Json::from)),
        (
            "default",
            input
                .written_default()
                .filter(|it| !it.is_null())
                .and(input.default.as_ref())
                .map(Node::to_json),
        ),
        ("items", allowed.as_ref().filter(|_| is_array).map(items)),
        (
            "enum",
            allowed
                .filter(|_| !is_array && !takes_nothing)
                .map(Json::from),
        ),
        // With `rules`, an empty string means "not given".
        (
            "pattern",
            pattern.map(|it| {
                json!(if input.rules.is_empty() {
                    it
                } else {
                    format!("^$|{it}")
                })
            }),
        ),
        ("not", takes_nothing.then(|| json!({}))),
    ])
    .into()
}

/// The options that a value of the input's type can match.
fn allowed_values(input: &Input) -> Option<Vec<Json>> {
    let mut values = Vec::new();
    let usable = input
        .all_options()?
        .into_iter()
        .filter(|it| input.kind != Kind::Number || it.is_number());
    let typed = usable.map(|it| {
        if input.kind == Kind::String {
            json!(it.to_string())
        } else {
            it.to_json()
        }
    });
    for value in
        typed.chain((!input.rules.is_empty() && input.kind == Kind::String).then(|| json!("")))
    {
        if !values.contains(&value) {
            values.push(value);
        }
    }
    Some(values)
}

fn object<const N: usize>(entries: [(&str, Option<Json>); N]) -> Map<String, Json> {
    entries
        .into_iter()
        .filter_map(|(key, value)| Some((key.to_owned(), value?)))
        .collect()
}
