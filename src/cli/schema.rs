use super::Ui;
use crate::action::{Action, Context, schema};
use crate::diagnostic::{Exit, Result};

const EXAMPLES: &str = "Examples:
  glcat schema lint                      the inputs of one component
  glcat schema > includes.schema.json    for an editor, to complete and check `include:` entries
  glcat schema --of test                 for an editor, to complete and check test files";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    request: schema::Request,
}

impl Arguments {
    pub fn run(self, context: &Context, ui: &Ui) -> Result<Exit> {
        ui.json(&self.request.run(context)?);
        Ok(Exit::Done)
    }
}
