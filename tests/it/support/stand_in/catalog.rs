//! The catalog's checks, in the server's order, and its own scan of a commit.

use serde_json::{Value, json};

use super::hosted::Release;
use super::{Hosted, Kind};

/// The components to store for a release, from the client's metadata or else from a scan.
pub fn version(
    kind: Kind,
    project: &Hosted,
    release: &Release,
    user: &str,
    metadata: &Value,
) -> Result<Vec<Value>, String> {
    if kind.is_newest()
        && let Some(components) = &release.components
    {
        return Ok(components.clone());
    }
    stage([(
        !project.may_publish,
        "The project is not authorized to publish to the CI/CD catalog",
    )])?;
    let paths = project.paths(&release.commit);
    stage([
        (
            !paths.iter().any(|it| it == "README.md"),
            "Project must have a README",
        ),
        (
            project.description.trim().is_empty(),
            "Project must have a description",
        ),
        (
            !paths.iter().any(|it| component_name(it).is_some()),
            "Project must contain components. Ensure you are using the correct directory structure",
        ),
    ])?;
    stage([(
        !project.is_catalog_project,
        "Project is not a catalog resource",
    )])?;
    stage([
        (
            semantic(&release.tag).is_none(),
            "Semver must follow semantic version",
        ),
        (
            release.components.is_some(),
            "Release has already been published",
        ),
        (
            release.author != user,
            "Published by must be the same as the release author",
        ),
    ])?;
    let components = metadata["components"]
        .as_array()
        .cloned()
        .map_or_else(|| scan(project, &release.commit), Ok)?;
    let most = if kind.version < (18, 5) { 30 } else { 100 };
    stage([(
        components.len() > most,
        &format!("Release cannot contain more than {most} components"),
    )])?;
    for component in &components {
        stage([(
            component["component_type"] != "template",
            "'' is not a valid component_type",
        )])?;
        stage([(
            !is_storable(kind, &component["spec"]),
            "Build component error: Spec must be a valid json schema",
        )])?;
    }
    Ok(components)
}

fn stage<const N: usize>(checks: [(bool, &str); N]) -> Result<(), String> {
    let messages: Vec<&str> = checks
        .into_iter()
        .filter(|(fails, _)| *fails)
        .map(|(_, message)| message)
        .collect();
    if messages.is_empty() {
        Ok(())
    } else {
        Err(messages.join(", "))
    }
}

pub fn semantic(tag: &str) -> Option<semver::Version> {
    tag.trim_prefix('v').parse().ok()
}

fn component_name(path: &str) -> Option<&str> {
    let stem = path.strip_circumfix("templates/", ".yml")?;
    let name = stem.trim_suffix("/template");
    name.chars()
        .all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c))
        .then_some(name)
}

pub fn scan(project: &Hosted, commit: &str) -> Result<Vec<Value>, String> {
    let read = |path: &String| {
        let name = component_name(path)?;
        let text = String::from_utf8_lossy_owned(project.file(commit, path)?);
        Some(
            spec(&text)
                .map(|spec| json!({"name": name, "spec": spec, "component_type": "template"})),
        )
    };
    project.paths(commit).iter().filter_map(read).collect()
}

fn spec(text: &str) -> Result<Value, String> {
    let is_content = |line: &str| !line.trim().is_empty() && !line.trim_start().starts_with('#');
    let text = format!(
        "\n{}",
        text.trim_start_matches('\u{feff}').replace("\r\n", "\n")
    );
    let documents: Vec<&str> = text
        .split("\n---\n")
        .filter(|it| it.lines().any(is_content))
        .collect();
    let [header, _, ..] = documents[..] else {
        return Ok(json!({}));
    };
    let header: Value = serde_yaml::from_str(header).map_err(|cause| cause.to_string())?;
    Ok(if header["spec"].is_null() {
        json!({})
    } else {
        header["spec"].clone()
    })
}

fn is_storable(kind: Kind, spec: &Value) -> bool {
    let is_default = |it: &Value| it.is_array() || it.is_boolean() || it.is_i64() || it.is_string();
    let is_input = |input: &Value| {
        let is_entry = |(key, value): (&String, &Value)| match key.as_str() {
            "default" => is_default(value),
            "regex" | "type" => value.is_string(),
            _ => true,
        };
        input.is_null() || input.as_object().is_some_and(|it| it.iter().all(is_entry))
    };
    let is_entry = |(key, value): (&String, &Value)| match key.as_str() {
        "inputs" => value
            .as_object()
            .is_some_and(|inputs| inputs.values().all(is_input)),
        "component" => kind.version >= (18, 6) && value.is_array(),
        "description" => kind.version >= (18, 10) && value.is_string(),
        _ => false,
    };
    spec.as_object()
        .is_some_and(|spec| spec.iter().all(is_entry))
}
