use super::Ui;
use crate::action::pipeline::Request;
use crate::action::{Action, Context, Server};
use crate::diagnostic::{Error, Exit, Result};
use crate::report::pipeline::{Absent, Format, render};

const EXAMPLES: &str = "Examples:
  glcat pipeline
  glcat pipeline --type merge-request --since origin/main
  glcat pipeline --type tag --ref 2.0.0 --why deploy
  glcat pipeline --var CI_PIPELINE_SOURCE=web --format mermaid";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    format: Format,
    /// In the text, list every job that is left out, and not only the first
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    request: Request,
    #[command(flatten)]
    server: Server,
}

impl Arguments {
    pub fn run(self, context: &Context, ui: &Ui) -> Result<Exit> {
        let is_graph = matches!(self.format, Format::Mermaid | Format::Dot);
        if is_graph && self.request.why.is_some() {
            return Err(Error::could_not_run("a graph cannot show `--why`")
                .help("use `--format text` or `--format json`"));
        }
        let simulated = self.request.run(&context.with_server(self.server))?;
        if self.format != Format::Json {
            ui.findings(&simulated.diagnostics);
        }
        let absent = if self.all { Absent::All } else { Absent::Some };
        ui.output(&render(&simulated, self.format, absent));
        Ok(Request::exit(&simulated))
    }
}
