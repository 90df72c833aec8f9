use super::Ui;
use crate::action::{Action, Context, metadata};
use crate::diagnostic::{Exit, Result};

const EXAMPLES: &str = "Examples:
  glcat metadata
  glcat metadata --rev 1.2.0";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    request: metadata::Request,
}

impl Arguments {
    pub fn run(self, context: &Context, ui: &Ui) -> Result<Exit> {
        ui.json(&self.request.run(context)?);
        Ok(Exit::Done)
    }
}
