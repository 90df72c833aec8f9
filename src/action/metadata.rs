use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value as Json;

use super::{Action, Context};
use crate::diagnostic::Result;

#[derive(clap::Args, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Request {
    /// Read this commit instead of the working tree
    #[arg(long)]
    pub rev: Option<String>,
}

impl Action for Request {
    type Answer = Json;

    fn run(self, context: &Context) -> Result<Json> {
        let project = context.project(self.rev.as_deref())?;
        project.require_sound(&project.components)?;
        Ok(project.metadata())
    }
}
