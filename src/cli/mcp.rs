use std::io::IsTerminal;
use std::sync::Arc;

use super::Ui;
use crate::action::{Context, Server};
use crate::diagnostic::{Exit, Result};
use crate::mcp::{self, Permission};

const EXAMPLES: &str = "Examples:
  glcat mcp                   tools that change nothing
  glcat mcp --allow-writes    also repairs, new components and releases";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Let tools change the project's files, and publish to its instance
    #[arg(long)]
    allow_writes: bool,
    #[command(flatten)]
    server: Server,
}

impl Arguments {
    pub fn run(self, context: &Context, ui: &Arc<Ui>) -> Result<Exit> {
        if std::io::stdin().is_terminal() {
            ui.say("note: an MCP client starts this command and talks to it; Ctrl-D ends it");
        }
        let permission = if self.allow_writes {
            Permission::Write
        } else {
            Permission::Read
        };
        let ui = ui.clone();
        let hide_tokens = move |text: &str| ui.without_secrets(text);
        mcp::serve(
            context.with_server(self.server),
            permission,
            Box::new(hide_tokens),
        )?;
        Ok(Exit::Done)
    }
}
