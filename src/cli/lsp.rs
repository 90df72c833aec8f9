use super::Ui;
use crate::action::Context;
use crate::diagnostic::{Exit, Result};
use crate::lsp;

const EXAMPLES: &str = "Examples:
  glcat lsp                           the command to give an editor
  glcat lsp --gitlab-version 17.11    judge by an older GitLab";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Some clients add this flag; there is no other transport
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Arguments {
    pub fn run(self, context: &Context, _: &Ui) -> Result<Exit> {
        lsp::serve(context, std::io::stdin(), std::io::stdout())
    }
}
