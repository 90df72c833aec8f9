use super::Ui;
use crate::action::docs::{Page, Request, State};
use crate::action::{Action, Context};
use crate::diagnostic::{Error, Exit, Result};

const EXAMPLES: &str = "Examples:
  glcat docs            write the reference
  glcat docs --check    in CI: fail if it is stale";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    request: Request,
}

impl Arguments {
    pub fn run(self, context: &Context, ui: &Ui) -> Result<Exit> {
        let documented = self.request.run(context)?;
        for Page { path, state } in &documented.pages {
            match state {
                State::Current => ui.say(format!("{path} is current.")),
                State::Updated => ui.say(format!("Updated {path}.")),
                State::Stale { patch } => {
                    ui.patch(patch);
                    ui.error(&Error::refused(format!("{path} is stale")).help("run `glcat docs`"));
                }
            }
        }
        for warning in &documented.warnings {
            ui.warn(warning);
        }
        for note in &documented.notes {
            ui.say(format!("note: {note}"));
        }
        if let Some(error) = &documented.error {
            ui.error(error);
        }
        Ok(Request::exit(&documented))
    }
}
