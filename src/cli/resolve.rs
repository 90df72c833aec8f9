use super::Ui;
use crate::action::{Action, Context, Server, resolve};
use crate::diagnostic::{Exit, Result};

const EXAMPLES: &str = "Examples:
  glcat resolve 1.2                                          from this repository's tags
  glcat resolve '~latest'
  glcat resolve gitlab.example.com/acme/components/lint@1    from the catalog";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    request: resolve::Request,
    #[command(flatten)]
    server: Server,
}

impl Arguments {
    pub fn run(self, context: &Context, ui: &Ui) -> Result<Exit> {
        let resolved = self.request.run(&context.with_server(self.server))?;
        ui.line(format!("{} {}", resolved.name, resolved.sha));
        if let Some(caveat) = resolved.caveat {
            ui.say(format!("note: {caveat}"));
        }
        Ok(Exit::Done)
    }
}
