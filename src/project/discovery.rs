//! Which files are components, and which only look as if they were meant to be.

use std::sync::Arc;

use rayon::prelude::*;

use super::Library;
use crate::diagnostic::Result;
use crate::spec::Template;
use crate::version::is_component_name;
use crate::yaml::Node;

/// How far below `templates/` to look for files that were meant as components.
const DEEPEST_SCAN: usize = 6;

#[derive(Clone)]
pub struct Component {
    pub name: Arc<str>,
    pub path: String,
    pub template: Arc<Template>,
}

impl Component {
    /// Whether a path is its file, or the folder of its own.
    pub(super) fn is_at(&self, path: &str) -> bool {
        self.path == path || self.path.strip_suffix("/template.yml") == Some(path)
    }

    /// A file for GitHub Actions, which the catalog lists although no pipeline can include it.
    pub fn is_github_workflow(&self) -> bool {
        let Some(body) = self.template.body.as_ref() else {
            return false;
        };
        let is_githubs_job = |job: &Node| ["runs-on", "steps", "uses"].iter().any(|it| job.has(it));
        let is_workflow = body.get("jobs").is_some_and(|jobs| {
            // A GitLab job can be called `jobs`, and its variables can be called anything.
            let is_gitlabs_job = ["script", "trigger", "run", "extends"]
                .iter()
                .any(|it| jobs.has(it));
            !is_gitlabs_job && jobs.entries().iter().any(|(_, job)| is_githubs_job(job))
        });
        let is_action = body.get("runs").is_some_and(|runs| runs.has("using"));
        self.template.spec.is_none() && (is_workflow || is_action)
    }
}

/// A YAML file under `templates/` that the catalog does not list.
pub struct Overlooked {
    pub path: String,
    pub reason: &'static str,
    /// Its name alone shows that it was meant as a component.
    pub has_telling_name: bool,
}

impl Overlooked {
    pub fn meant_name(&self) -> &str {
        let stem = self
            .path
            .rsplit_once('.')
            .map_or(&*self.path, |(stem, _)| stem);
        stem.rsplit('/')
            .find(|part| !part.eq_ignore_ascii_case("template"))
            .unwrap_or(stem)
    }
}

pub fn paths_of(name: &str) -> [String; 2] {
    [
        format!("templates/{name}.yml"),
        format!("templates/{name}/template.yml"),
    ]
}

fn name_of(path: &str) -> Option<&str> {
    let below = path.strip_prefix("templates/")?;
    below
        .strip_suffix("/template.yml")
        .or(below.strip_suffix(".yml"))
        .filter(|name| is_component_name(name))
}

/// The components, the files that their other form shadows, and the overlooked files.
pub fn scan(library: &Library) -> Result<(Vec<Component>, Vec<Component>, Vec<Overlooked>)> {
    let (mut components, mut shadowed, mut overlooked) = (Vec::new(), Vec::new(), Vec::new());
    let paths = library.source.list("templates", DEEPEST_SCAN)?;
    // This only fills the library; the loop below meets any error again, in its order.
    paths
        .par_iter()
        .filter(|path| name_of(path).is_some())
        .for_each(|path| drop(library.template(path)));
    for path in paths {
        let (below, name) = (path.trim_prefix("templates/"), name_of(&path));
        let Some(name) = name else {
            overlooked.extend(
                why_overlooked(below).map(|(reason, has_telling_name)| Overlooked {
                    path: path.clone(),
                    reason,
                    has_telling_name,
                }),
            );
            continue;
        };
        if let (Some(template), Some(included)) =
            (library.template(&path)?, library.component(name)?)
        {
            let list = if Arc::ptr_eq(&template, &included) {
                &mut components
            } else {
                &mut shadowed
            };
            list.push(Component {
                name: name.into(),
                path: path.clone(),
                template,
            });
        }
    }
    components.sort_by(|a, b| a.name.cmp(&b.name));
    Ok((components, shadowed, overlooked))
}

fn why_overlooked(below: &str) -> Option<(&'static str, bool)> {
    let (stem, extension) = below.rsplit_once('.')?;
    if !["yml", "yaml"]
        .iter()
        .any(|it| it.eq_ignore_ascii_case(extension))
    {
        return None;
    }
    let parts: Vec<&str> = stem.split('/').collect();
    let is_template = parts.last()?.eq_ignore_ascii_case("template");
    let reason = match parts[..] {
        [_, _, _, ..] => "it lies too deep",
        [_, file] if file != "template" => "in a folder, only `template.yml` counts",
        _ if extension != "yml" => "the extension must be `.yml`",
        _ => "a name can hold only ASCII letters, digits, `_`, `-` and `.`",
    };
    Some((reason, parts.len() == 1 || is_template))
}
