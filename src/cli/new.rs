use super::Ui;
use crate::action::{Action, Context, new};
use crate::diagnostic::{Exit, Result};

const EXAMPLES: &str = "Examples:
  glcat new lint                           a project in an empty folder; elsewhere, one more component
  glcat new build --from ci/build.yml      convert an ordinary CI template";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    request: new::Request,
}

impl Arguments {
    pub fn run(self, context: &Context, ui: &Ui) -> Result<Exit> {
        let created = self.request.run(context)?;
        for path in &created.files {
            ui.line(format!("created {path}"));
        }
        for note in &created.notes {
            ui.tell(format!("note: {note}"));
        }
        if !created.diagnostics.is_empty() {
            ui.tell("\nLeft for you to decide:\n");
            ui.findings(&created.diagnostics);
        }
        ui.say("Next: `glcat check` and `glcat test`.");
        Ok(Exit::Done)
    }
}
