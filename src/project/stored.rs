//! What the files that a project keeps for glcat share.

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema};
use serde_json::Value as Json;

/// In the draft that YAML editors support best.
pub fn schema_of<T: JsonSchema>() -> Json {
    let drop_null_default = |schema: &mut Schema| {
        if schema.get("default").is_some_and(Json::is_null) {
            schema.remove("default");
        }
    };
    SchemaSettings::draft07()
        .with_transform(RecursiveTransform(drop_null_default))
        .into_generator()
        .into_root_schema_for::<T>()
        .to_value()
}

/// A message of serde's without the line and column at its end.
pub fn without_place(cause: &impl ToString) -> String {
    let text = cause.to_string();
    text.split(" at line ").next().unwrap_or(&text).to_owned()
}
