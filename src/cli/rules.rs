use super::{Ui, table};
use crate::action::rules::{Described, Request};
use crate::action::{Action, Context};
use crate::diagnostic::{Exit, Result, Rule};
use crate::report;

const EXAMPLES: &str = "Examples:
  glcat rules
  glcat rules global-keyword";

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
    /// The manual of the rules
    Markdown,
    Json,
}

impl Arguments {
    pub fn run(self, context: &Context, ui: &Ui) -> Result<Exit> {
        let listing = self.request.run(context)?;
        let rules: Vec<Rule> = listing.rules.iter().map(|it| it.rule).collect();
        let row =
            |it: &Described| [it.id, it.category.name(), it.default, it.summary].map(str::to_owned);
        match (self.format, &rules[..]) {
            (Format::Json, _) => ui.json(&listing),
            (_, [rule]) => ui.line(format!(
                "{}\n\n{}",
                rule.id(),
                report::rules::section(*rule)
            )),
            (Format::Markdown, _) => ui.output(&report::rules::manual(&rules)),
            (Format::Text, _) => {
                ui.line(table::render(
                    ["RULE", "CATEGORY", "DEFAULT", "FINDS"],
                    listing.rules.iter().map(row),
                ));
            }
        }
        Ok(Exit::Done)
    }
}
