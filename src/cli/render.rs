use super::Ui;
use crate::action::{Action, Context, Server, render};
use crate::diagnostic::{Exit, Result};
use crate::yaml;

const EXAMPLES: &str = "Examples:
  glcat render lint --input stage=build --input 'tags=[docker, arm64]'
  glcat render deploy --inputs production.yml --var CI_DEFAULT_BRANCH=main --format json
  glcat render .gitlab-ci.yml --type merge-request --remote";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    request: render::Request,
    #[arg(long, value_name = "FORMAT", default_value = "yaml")]
    format: Format,
    #[command(flatten)]
    server: Server,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Yaml,
    Json,
}

impl Arguments {
    pub fn run(self, context: &Context, ui: &Ui) -> Result<Exit> {
        let rendered = self.request.run(&context.with_server(self.server))?;
        match self.format {
            Format::Yaml => ui.output(&yaml::to_yaml(&rendered.config)),
            Format::Json => ui.json(&rendered),
        }
        Ok(Exit::Done)
    }
}
