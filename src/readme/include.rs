//! An include with its required inputs, where only a component's header is at hand.

use crate::project::Project;
use crate::usage::PLACEHOLDER;
use crate::yaml::Kind;

/// From the files alone, never from the tags or the git remote, so that every machine writes the same.
pub fn address_of(component: &str, project: &Project) -> String {
    let path = project.settings.project_path.as_deref();
    let path = path.unwrap_or("<project-path>");
    format!("$CI_SERVER_FQDN/{path}/{component}@<version>")
}

/// Each required input comes as its name and its first option, both in YAML, and its type.
pub fn include_example(
    address: &str,
    required: impl IntoIterator<Item = (String, Option<String>, Kind)>,
) -> String {
    let line = |(name, option, kind): (String, Option<String>, Kind)| {
        let value = match (kind, option) {
            (Kind::Array, option) => format!("[{}]", option.unwrap_or_default()),
            (_, Some(option)) => option,
            (Kind::Number, _) => "1".to_owned(),
            (Kind::Boolean, _) => "true".to_owned(),
            _ => PLACEHOLDER.to_owned(),
        };
        format!("      {name}: {value}\n")
    };
    let inputs: String = required.into_iter().map(line).collect();
    format!(
        "include:\n  - component: {address}\n{}{inputs}",
        if inputs.is_empty() {
            ""
        } else {
            "    inputs:\n"
        }
    )
}
