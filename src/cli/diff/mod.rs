mod consumers;

use super::Ui;
use crate::action::diff::{Difference, Request};
use crate::action::{Action, Context};
use crate::diagnostic::{Exit, Result};
use crate::readme::{changes, markdown};

const EXAMPLES: &str = "Examples:
  glcat diff                                  the latest release against the working tree
  glcat diff 1.2.0 1.3.0 --format markdown
  glcat diff --tag 1.3.0                      fail if 1.3.0 promises too much
  glcat diff --consumer ../shop               what the changes do to that project's pipelines";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    request: Request,
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Markdown,
    Json,
}

impl Arguments {
    pub fn run(self, context: &Context, ui: &Ui) -> Result<Exit> {
        let difference = self.request.run(context)?;
        match self.format {
            Format::Text => ui.line(text(&difference)),
            Format::Markdown => ui.line(markdown(&difference)),
            Format::Json => ui.json(&difference),
        }
        difference.refusal.map_or(Ok(Exit::Done), Err)
    }
}

fn text(difference: &Difference) -> String {
    let mut text = String::new();
    for own in difference
        .changes
        .chunk_by(|a, b| a.component == b.component)
    {
        text += &format!("{}\n", own[0].component);
        for change in own {
            text += &format!("  {}  {}\n", change.bump.name(), change.message);
        }
        text.push('\n');
    }
    for impact in &difference.consumers {
        text += &(consumers::text(impact) + "\n");
    }
    let old = difference.old.as_deref().unwrap_or("nothing");
    let new = difference.new.as_deref().unwrap_or("the working tree");
    text += &format!(
        "From {old} to {new}, the required bump is {}.",
        difference.required_bump.name()
    );
    if let Some(next) = &difference.next_version {
        text += &format!(" The next version is {next}.");
    }
    text + &consumers::reservation(&difference.consumers)
}

fn markdown(difference: &Difference) -> String {
    let old = markdown::code(difference.old.as_deref().unwrap_or("nothing"));
    let mut text = format!("## Interface changes since {old}\n\n");
    if !difference.changes.is_empty() {
        text += &(changes::table(&difference.changes) + "\n");
    }
    text.extend(difference.consumers.iter().map(consumers::markdown));
    text += &format!(
        "The required bump is **{}**.",
        difference.required_bump.name()
    );
    if let Some(next) = &difference.next_version {
        text += &format!(" The next version is {}.", markdown::code(next));
    }
    text + &consumers::reservation(&difference.consumers)
}
