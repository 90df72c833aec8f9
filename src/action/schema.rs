use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value as Json;

use super::{Action, Context};
use crate::config::stubs;
use crate::diagnostic::Result;
use crate::project::Settings;
use crate::spec::schema;
use crate::{lint, testing};

#[derive(clap::Args, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Request {
    /// A component, by its name or its path [default: a schema for pipeline files that include any of them]
    pub name: Option<String>,
    /// One of glcat's own files, in place of the inputs
    #[arg(long, value_name = "FILE", conflicts_with = "name")]
    pub of: Option<OwnFile>,
}

#[derive(Clone, Copy, clap::ValueEnum, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(inline)]
pub enum OwnFile {
    Settings,
    Baseline,
    Test,
}

impl Action for Request {
    type Answer = Json;

    fn run(self, context: &Context) -> Result<Json> {
        if let Some(file) = self.of {
            return Ok(match file {
                OwnFile::Settings => Settings::schema::<stubs::Shape>(lint::all_rules()),
                OwnFile::Baseline => lint::baseline::schema(),
                OwnFile::Test => testing::schema(),
            });
        }
        let project = context.project(None)?;
        let Some(name) = &self.name else {
            project.require_sound(&project.components)?;
            let templates = project
                .components
                .iter()
                .map(|it| (&*it.name, &*it.template));
            return Ok(schema::of_includes(templates, project.path()));
        };
        // A path starts at the working folder, which may be below the root.
        let from_root = context.clone().adopt(&[name.into()], true).ok();
        let by_path = from_root.and_then(|it| project.component_by_name_or_path(it.first()?));
        let component = match by_path.filter(|_| project.component(name).is_none()) {
            Some(component) => component,
            None => project.required_component(name)?,
        };
        project.require_sound([component])?;
        Ok(schema::of_component(&component.name, &component.template))
    }
}
