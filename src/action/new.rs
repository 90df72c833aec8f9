use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Action, Context, JSON_VERSION};
use crate::diagnostic::{Diagnostic, Result};
use crate::scaffold;

#[derive(clap::Args, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Request {
    /// The component's name
    pub name: String,
    /// The CI template to convert; it is left as it is
    #[arg(long, value_name = "FILE")]
    pub from: Option<PathBuf>,
}

#[derive(Serialize, JsonSchema)]
pub struct Created {
    pub version: u32,
    pub files: Vec<String>,
    /// What is left to decide in a converted template.
    pub diagnostics: Vec<Diagnostic>,
    pub notes: Vec<String>,
}

impl Action for Request {
    type Answer = Created;

    fn run(self, context: &Context) -> Result<Created> {
        let mut context = context.clone();
        // An empty folder is a new project, whatever lies above it.
        let is_empty =
            std::fs::read_dir(&context.here).is_ok_and(|mut entries| entries.next().is_none());
        if is_empty && !context.here.starts_with(context.root.join("templates")) {
            context.root.clone_from(&context.here);
        }
        let from = self
            .from
            .as_deref()
            .map(|path| context.read_text(path))
            .transpose()?;
        let scaffold = scaffold::plan(&context.project(None)?, &self.name, from.as_ref())?;
        let mut files = Vec::new();
        for (path, text) in scaffold.files {
            context.create(&path, &text)?;
            files.push(path);
        }
        Ok(Created {
            version: JSON_VERSION,
            files,
            diagnostics: scaffold.findings,
            notes: scaffold.notes,
        })
    }
}
