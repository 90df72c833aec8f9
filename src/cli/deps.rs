use super::{TextOrJson, Ui, table};
use crate::action::deps::{Listed, Request};
use crate::action::{Action, Context, Server};
use crate::diagnostic::{Exit, Result};

const EXAMPLES: &str = "Examples:
  glcat deps
  glcat deps --pin           `@1` becomes `@1.4.2`
  glcat deps --pin=sha       `@1` becomes a SHA, with `# 1.4.2` beside it
  glcat deps --update";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    request: Request,
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    format: TextOrJson,
    #[command(flatten)]
    server: Server,
}

impl Arguments {
    pub fn run(self, context: &Context, ui: &Ui) -> Result<Exit> {
        let listing = self.request.run(&context.with_server(self.server))?;
        let dependencies = &listing.dependencies;
        match self.format {
            TextOrJson::Json => ui.json(&listing),
            TextOrJson::Text if dependencies.is_empty() => {
                ui.say("This project includes no other project's component or file, and no URL.")
            }
            TextOrJson::Text => {
                let header = ["PLACE", "INCLUDE", "REFERENCE", "RESOLVES TO", "NEWEST"];
                ui.line(table::render(header, dependencies.iter().map(row)));
                for remark in dependencies.iter().filter_map(remark) {
                    ui.line(format!("\n{remark}"));
                }
            }
        }
        Ok(Request::exit(&listing))
    }
}

fn row(listed: &Listed) -> [String; 5] {
    let (current, newest) = match listed.resolved.as_ref().zip(listed.sha.as_ref()) {
        Some((name, sha)) => (
            format!("{name} {sha:.8}"),
            listed.newest.as_deref().unwrap_or("none"),
        ),
        None if listed.is_missing => ("nothing".to_owned(), ""),
        None => ("not checked".to_owned(), ""),
    };
    [
        listed.place(),
        listed.component.clone(),
        listed.reference.clone(),
        current,
        newest.to_owned(),
    ]
}

fn remark(listed: &Listed) -> Option<String> {
    let mut lines = Vec::new();
    if let Some(new) = &listed.rewritten_to {
        lines.push(format!("changed from {} to {new}", listed.reference));
    }
    lines.extend(listed.note.clone());
    if let Some(upgrade) = &listed.upgrade {
        let verdict = if upgrade.refusals.is_empty() {
            "still accept"
        } else {
            "refuse"
        };
        let version = &upgrade.version;
        lines.push(format!(
            "the newer major version {version} would {verdict} the inputs that are passed here"
        ));
        lines.extend(upgrade.refusals.iter().map(|it| format!("  refused: {it}")));
        lines.extend(
            upgrade
                .breaking_changes
                .iter()
                .map(|it| format!("  breaking: {}", it.message)),
        );
    }
    (!lines.is_empty()).then(|| {
        format!(
            "{} {}\n  {}",
            listed.place(),
            listed.component,
            lines.join("\n  ")
        )
    })
}
