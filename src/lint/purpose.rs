//! Files and projects that are something other than they seem, and get one finding or none instead of many.

use crate::config::Outcome;
use crate::diagnostic::{Diagnostic, Place, Result, Rule};
use crate::project::{Component, Project};
use crate::source::Blob;

/// `templates/`, and the slips for it.
const FOLDERS: [&str; 5] = [
    "templates",
    "template",
    "Templates",
    "Template",
    "TEMPLATES",
];

/// A project that has a pipeline and offers no component: what the catalog demands is nothing to it.
pub fn only_consumes(project: &Project, pipelines: &[Outcome]) -> Result<bool> {
    let source = project.source();
    if pipelines.is_empty()
        || !project.components.is_empty()
        || source.blob("templates")? == Some(Blob::Link)
    {
        return Ok(false);
    }
    // Helm and Ansible keep YAML in such a folder too, so only a header shows that a component was meant.
    for folder in FOLDERS {
        for path in source.list(folder, 3)? {
            let is_yaml = path.ends_with(".yml") || path.ends_with(".yaml");
            if !is_yaml || pipelines.iter().any(|it| it.reads(&path)) {
                continue;
            }
            let template = project.library.template(&path)?;
            let spec = template.as_ref().and_then(|it| it.spec.as_ref());
            if spec.is_some_and(|spec| spec.node.has("inputs")) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

pub fn github_workflow(component: &Component) -> Option<Diagnostic> {
    if !component.is_github_workflow() {
        return None;
    }
    let body = component.template.body.as_ref()?;
    let (key, _) = body.entry("jobs").or(body.entry("runs"))?;
    let finding = Diagnostic::new(
        Rule::INVALID_DOCUMENT,
        Place::Text(key.span.clone()),
        "this file is for GitHub Actions, and no GitLab pipeline can include it",
    );
    Some(finding.help("move it out of `templates/`, where the catalog takes it for a component"))
}
