use super::{TextOrJson, Ui, table};
use crate::action::mirror::{Mirrored, Request};
use crate::action::{Action, Context, Server};
use crate::diagnostic::{Exit, Result};
use crate::mirror::{ProjectOutcome, VersionOutcome};

const USAGE: &str = "glcat mirror [OPTIONS] SOURCE DESTINATION
       glcat mirror [OPTIONS] --export FILE SOURCE
       glcat mirror [OPTIONS] --import FILE DESTINATION";

const EXAMPLES: &str = "\
The server flags and GLCAT_TOKEN are the destination's. A private source takes a saved login or GLCAT_SOURCE_TOKEN.

Examples:
  glcat mirror https://gitlab.com/components/opentofu https://git.example.com/components/opentofu
  glcat mirror --export opentofu.tar.gz https://gitlab.com/components/opentofu --versions 2
  glcat mirror --import opentofu.tar.gz https://git.example.com/components/opentofu --dry-run";

#[derive(clap::Args)]
#[command(override_usage = USAGE, after_help = EXAMPLES)]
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
        let mirrored = self.request.run(&context.with_server(self.server))?;
        match self.format {
            TextOrJson::Json => ui.json(&mirrored),
            TextOrJson::Text => print(&mirrored, ui),
        }
        mirrored.error.map_or(Ok(Exit::Done), Err)
    }
}

fn print(mirrored: &Mirrored, ui: &Ui) {
    for project in &mirrored.projects {
        ui.line(match &project.destination {
            Some(destination) => format!("\n{} -> {destination}", project.source),
            None => format!("\n{}", project.source),
        });
        if mirrored.dry_run {
            for change in &project.changes {
                ui.line(format!("would {change}"));
            }
        }
        print_versions(project, ui);
        for warning in &project.warnings {
            ui.warn(warning);
        }
        // The gravest comes last, as the command's own error.
        let is_told_last = |message: &str| {
            mirrored
                .error
                .as_ref()
                .is_some_and(|it| it.message == message)
        };
        if let Some(error) = project
            .error
            .as_ref()
            .filter(|it| !is_told_last(&it.message))
        {
            ui.error(error);
        }
    }
    if let Some(sha256) = &mirrored.sha256 {
        ui.line(format!("\nThe file's SHA-256 is {sha256}."));
    }
    if mirrored.dry_run && !mirrored.projects.is_empty() {
        ui.say("This was a dry run; nothing was written.");
    }
}

fn print_versions(project: &ProjectOutcome, ui: &Ui) {
    if project.versions.is_empty() {
        return;
    }
    let row = |version: &VersionOutcome| {
        let day = version
            .released_at
            .as_deref()
            .and_then(|it| it.split('T').next());
        [
            version.tag.clone(),
            day.unwrap_or_default().to_owned(),
            version.status.name().to_owned(),
        ]
    };
    let table = table::render(
        ["VERSION", "RELEASED", "STATUS"],
        project.versions.iter().map(row),
    );
    // A reason is too long for a cell, which would cut it short.
    let reasons = [&None]
        .into_iter()
        .chain(project.versions.iter().map(|it| &it.reason));
    for (line, reason) in table.lines().zip(reasons) {
        match reason {
            Some(reason) => ui.line(format!("{line}: {reason}")),
            None => ui.line(line),
        }
    }
}
