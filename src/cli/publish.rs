use super::{TextOrJson, Ui};
use crate::action::publish::{Planned, Publication, Request, Status};
use crate::action::{Action, Context, Server};
use crate::diagnostic::{Exit, Result, secrets};
use crate::gitlab::in_units;
use crate::report;

const EXAMPLES: &str = "Examples:
  glcat publish                              in a tag pipeline
  glcat publish --asset dist/tool.tar.gz     with a file
  glcat publish 1.2.0 --dry-run              anywhere
  glcat publish 1.2.0 --notes-file notes.md  from a laptop, after `glcat auth login`";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    request: Request,
    #[command(flatten)]
    server: Server,
}

impl Arguments {
    pub fn run(self, context: &Context, ui: &Ui) -> Result<Exit> {
        let publication = self.request.run(&context.with_server(self.server))?;
        if self.format == TextOrJson::Json {
            ui.output(&secrets::masked(&report::pretty(&publication)));
        } else if let Some(text) = text(&publication) {
            ui.line(secrets::masked(&text));
        }
        publication.error.map_or(Ok(Exit::Done), Err)
    }
}

fn text(publication: &Publication) -> Option<String> {
    let tag = publication.tag.as_ref()?;
    match (publication.status, &publication.catalog_url) {
        (Status::Failed, _) => None,
        (Status::Published, Some(url)) => Some(format!("Published {tag}: {url}")),
        (Status::Published, None) => Some(format!("Published {tag}")),
        (Status::Unconfirmed, _) => Some(format!("Released {tag}; the catalog could not be asked")),
        (Status::DryRun, _) => {
            let show = |it: &Planned| {
                let content = match &it.file {
                    Some(file) => format!("the file {}, {}\n", file.path, in_units(file.size)),
                    None => report::pretty(&it.body),
                };
                format!("{} {}\n{content}", it.method, it.url)
            };
            let requests: Vec<String> = publication.requests.iter().flatten().map(show).collect();
            Some(requests.join("\n").trim_end().to_owned())
        }
    }
}
