use super::{TextOrJson, Ui};
use crate::action::keywords::{Described, Request};
use crate::action::{Action, Context};
use crate::diagnostic::{Exit, Result};

const EXAMPLES: &str = "Examples:
  glcat keywords
  glcat keywords artifacts:reports";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    request: Request,
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    format: TextOrJson,
}

impl Arguments {
    pub fn run(self, context: &Context, ui: &Ui) -> Result<Exit> {
        let listing = self.request.run(context)?;
        match self.format {
            TextOrJson::Json => ui.json(&listing),
            TextOrJson::Text => {
                let entries: Vec<String> = listing.keywords.iter().map(entry).collect();
                ui.line(entries.join("\n\n"));
            }
        }
        Ok(Exit::Done)
    }
}

fn entry(keyword: &Described) -> String {
    let types: Vec<&str> = keyword.types.iter().map(|it| it.name()).collect();
    let mut facts = vec![types.join(" or ")];
    facts.extend(keyword.most.map(|most| format!("no longer than {most}")));
    facts.extend(keyword.since.as_ref().map(|it| format!("since {it}")));
    facts.extend(
        keyword
            .superseded_by
            .map(|it| format!("superseded by {it}")),
    );

    let path = match keyword.path.strip_prefix("*:") {
        Some(in_job) => format!("JOB:{in_job}"),
        None => keyword.path.clone(),
    };
    let mut lines = vec![
        format!("{} ({})", path.replace('*', "NAME"), facts.join("; ")),
        keyword.description.to_owned(),
    ];
    if !keyword.values.is_empty() && keyword.values != ["true", "false"] {
        lines.push(format!("Values: {}", keyword.values.join(", ")));
    }
    lines.push(keyword.link.clone());
    lines.join("\n  ")
}
