use std::io::IsTerminal;

use serde_json::Value as Json;

use super::{TextOrJson, Ui, table};
use crate::action::catalog::{
    Disable, Enable, Found, Search, Setting, Show, Shown, ShownComponent, Target, Verify,
};
use crate::action::{Action, Context, Server};
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Error, Exit, Result};
use crate::gitlab::catalog::{Input, Resource};

const EXAMPLES: &str = "Examples:
  glcat catalog search terraform
  glcat catalog show acme/components@1.2.0 --format json
  glcat catalog enable";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    server: Server,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Find projects by name or description
    #[command(after_help = "Examples:\n  glcat catalog search terraform --limit 10")]
    Search {
        #[command(flatten)]
        request: Search,
        #[arg(long, value_name = "FORMAT", default_value = "text")]
        format: TextOrJson,
    },
    /// Show a project's versions, components and inputs
    #[command(
        after_help = "Examples:\n  glcat catalog show acme/components\n  glcat catalog show acme/components@1"
    )]
    Show {
        #[command(flatten)]
        request: Show,
        #[arg(long, value_name = "FORMAT", default_value = "text")]
        format: TextOrJson,
    },
    /// Make a project a catalog project; needs the Owner role
    #[command(after_help = "Examples:\n  glcat catalog enable acme/components")]
    Enable(Enable),
    /// Take a project out of the catalog, which destroys its published versions
    #[command(after_help = "Examples:\n  glcat catalog disable acme/components --yes")]
    Disable {
        #[command(flatten)]
        request: Disable,
        /// Do not ask first
        #[arg(long, short)]
        yes: bool,
    },
    /// Mark a top-level group's catalog projects as verified; needs an administrator
    #[command(after_help = "Examples:\n  glcat catalog verify acme")]
    Verify {
        #[command(flatten)]
        request: Verify,
        #[arg(long, value_name = "FORMAT", default_value = "text")]
        format: TextOrJson,
    },
}

impl Arguments {
    pub fn run(self, context: &Context, ui: &Ui) -> Result<Exit> {
        let context = &context.with_server(self.server);
        match self.command {
            Command::Search {
                request,
                format: TextOrJson::Json,
            } => ui.json(&request.run(context)?),
            Command::Search { request, .. } => print_found(&request.run(context)?, ui),
            Command::Show {
                request,
                format: TextOrJson::Json,
            } => ui.json(&request.run(context)?),
            Command::Show { request, .. } => print_shown(&request.run(context)?, ui),
            Command::Verify {
                request,
                format: TextOrJson::Json,
            } => ui.json(&request.run(context)?),
            Command::Verify { request, .. } => {
                let verified = request.run(context)?;
                ui.line(format!(
                    "{} on {} is verified, and so is every catalog project below it.",
                    verified.namespace, verified.instance
                ));
            }
            Command::Enable(request) => print_setting(&request.run(context)?, ui),
            Command::Disable { request, yes } => {
                if !yes {
                    confirm(&request.target(context)?, ui)?;
                }
                print_setting(&request.run(context)?, ui);
            }
        }
        Ok(Exit::Done)
    }
}

fn print_found(found: &Found, ui: &Ui) {
    let row = |it: &Resource| {
        let released = it
            .latest_released_at
            .as_deref()
            .and_then(|time| time.split('T').next());
        [
            it.full_path.clone(),
            it.star_count.unwrap_or(0).to_string(),
            released.unwrap_or_default().to_owned(),
            it.description.clone().unwrap_or_default(),
        ]
    };
    if found.projects.is_empty() {
        ui.say(format!(
            "No project in the catalog of {} matches.",
            found.instance
        ));
    } else {
        ui.line(table::render(
            ["PROJECT", "STARS", "RELEASED", "DESCRIPTION"],
            found.projects.iter().map(row),
        ));
    }
}

fn print_shown(shown: &Shown, ui: &Ui) {
    let description = shown.project.description.as_deref().unwrap_or_default();
    ui.line(format!("{}\n{description}", shown.project.full_path).trim_end());
    let names: Vec<&str> = shown.versions.iter().map(|it| it.name.as_str()).collect();
    ui.line(format!(
        "\n{}: {}",
        counted(names.len(), "version"),
        names.join(", ")
    ));
    for ShownComponent { component, include } in &shown.components {
        let description = component.description.as_deref().unwrap_or_default();
        ui.line(
            format!(
                "\n{} {}\n{description}",
                component.name, shown.shown_version
            )
            .trim_end(),
        );
        if let Some(inputs) = component.inputs.as_ref().filter(|it| !it.is_empty()) {
            let header = ["INPUT", "TYPE", "DEFAULT", "TAKES", "DESCRIPTION"];
            ui.line(format!(
                "\n{}",
                table::render(header, inputs.iter().map(input_row))
            ));
        }
        ui.line(format!("\n{}", include.trim_end()));
    }
}

fn input_row(input: &Input) -> [String; 5] {
    let kind = input.r#type.as_deref().unwrap_or_default().to_lowercase();
    let default = if input.required == Some(true) {
        "(required)".to_owned()
    } else {
        input.default.as_ref().map_or_default(Json::to_string)
    };
    let takes = input
        .options
        .as_ref()
        .map(Json::to_string)
        .or(input.regex.clone())
        .unwrap_or_default();
    [
        input.name.clone(),
        kind,
        default,
        takes,
        input.description.clone().unwrap_or_default(),
    ]
}

fn print_setting(
    Setting {
        instance,
        project,
        is_catalog_project,
        changed,
        ..
    }: &Setting,
    ui: &Ui,
) {
    let state = if *is_catalog_project {
        "a catalog project"
    } else {
        "not a catalog project"
    };
    if *changed {
        ui.line(format!("{project} on {instance} is now {state}."));
    } else {
        ui.line(format!("{project} is already {state}."));
    }
}

fn confirm(Target { client, path }: &Target, ui: &Ui) -> Result<()> {
    let warning = format!(
        "this destroys every published version of {} on {}, and breaks consumers that use a range",
        quoted(path),
        client.instance
    );
    if !std::io::stdin().is_terminal() {
        return Err(Error::could_not_run(warning).help("pass `--yes` to go ahead"));
    }
    ui.tell(format!(
        "warning: {warning}\nType the project's path to go ahead:"
    ));
    let mut answer = String::new();
    let is_confirmed = std::io::stdin().read_line(&mut answer).is_ok() && answer.trim() == path;
    is_confirmed.ok_or_else(|| Error::could_not_run("not confirmed; nothing was changed"))
}
