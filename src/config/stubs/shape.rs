//! The stubs' form, for the schemas that editors use.

#![expect(
    dead_code,
    reason = "stubs are read from nodes, which know their places"
)]

use std::collections::BTreeMap;

use schemars::JsonSchema;

/// Files that stand in for includes from outside the project.
#[derive(JsonSchema)]
#[schemars(rename = "Stubs", deny_unknown_fields)]
pub struct Shape {
    /// The version of this format.
    #[schemars(range(min = 1, max = 1))]
    version: Option<u32>,
    /// For `include:project` and `include:component`, by `PATH` or `PATH@REF`. An include with no ref asks for `@HEAD`.
    projects: Option<BTreeMap<String, Project>>,
    /// The text of each of GitLab's templates, by its name.
    templates: Option<BTreeMap<String, String>>,
    /// The text at each URL.
    remotes: Option<BTreeMap<String, String>>,
    /// What is not listed does not exist. By default it is unseen.
    complete: Option<bool>,
}

#[derive(JsonSchema)]
#[schemars(untagged, inline)]
enum Project {
    /// A folder, from this file's place.
    Folder(String),
    /// The text of each file, by its path.
    Files(BTreeMap<String, String>),
}
