use std::path::PathBuf;

use super::Ui;
use crate::action::check::{Baseline, Checked, Repairs, Request};
use crate::action::{Action, Context, Server};
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Diagnostic, Exit, Result};
use crate::lint::baseline::BASELINE_FILE;
use crate::report::{self, Format, Report};
use crate::source;

const EXAMPLES: &str = "Examples:
  glcat check
  glcat check templates/lint.yml --strict
  glcat check --fix --diff
  glcat check --update-baseline
  glcat check .gitlab-ci.yml --remote
  glcat check --format codequality --output gl-code-quality-report.json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    request: Request,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    server: Server,
}

#[derive(clap::Args)]
struct Destination {
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    format: Format,
    /// Write the report to this file, and show text as well
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

/// The repairs that the run has tried.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tried {
    Nothing,
    Safe,
    Unsafe,
}

impl Arguments {
    pub fn run(self, context: &Context, ui: &Ui) -> Result<Exit> {
        let tried = match (self.request.fix, self.request.unsafe_fixes) {
            (false, _) => Tried::Nothing,
            (true, false) => Tried::Safe,
            (true, true) => Tried::Unsafe,
        };
        let checked = self.request.run(&context.with_server(self.server))?;
        if let Some(repairs) = &checked.repairs {
            show_repairs(repairs, &checked.diagnostics, ui);
        }
        if let Some(baseline) = &checked.baseline {
            show_update(baseline, ui);
        }
        if checked.repairs.as_ref().is_none_or(|it| it.patch.is_none()) {
            self.destination.show(&checked, tried, ui)?;
        }
        Ok(Request::exit(&checked))
    }
}

impl Destination {
    fn show(&self, checked: &Checked, tried: Tried, ui: &Ui) -> Result<()> {
        for path in checked.components.iter().chain(&checked.pipelines) {
            ui.detail(format!("checked {path}"));
        }
        let report = Report::of(checked);
        if let Some(path) = &self.output {
            source::write_atomically(
                path,
                ui.without_secrets(&report.render(self.format, false))
                    .as_bytes(),
            )?;
        }
        let shown = if self.output.is_some() {
            Format::Text
        } else {
            self.format
        };
        ui.output(&report.render(shown, ui.color_stdout));
        match shown {
            Format::Text if !ui.quiet => ui.line(summary(checked, tried)),
            Format::Short => ui.say(summary(checked, tried)),
            _ => {}
        }
        Ok(())
    }
}

fn show_repairs(repairs: &Repairs, remaining: &[Diagnostic], ui: &Ui) {
    let extent = format!(
        "{} in {}",
        counted(repairs.applied, "repair"),
        counted(repairs.files.len(), "file")
    );
    if let Some(patch) = &repairs.patch {
        ui.patch(patch);
        ui.say(format!(
            "Would make {extent}, leaving {}.",
            report::tally(remaining)
        ));
    } else {
        ui.say(format!("Made {extent}."));
    }
    for withheld in &repairs.withheld {
        let path = withheld.path.as_deref().unwrap_or(".");
        let line = withheld.line.map_or_default(|line| format!(":{line}"));
        ui.say(format!(
            "Left out the repair of {} at {path}{line}: {}.",
            withheld.rule, withheld.reason
        ));
    }
    for what in &repairs.breaks {
        ui.tell(format!("The repairs need a major version: {what}."));
    }
}

fn show_update(baseline: &Baseline, ui: &Ui) {
    let Some(update) = &baseline.update else {
        return;
    };
    if update.written {
        ui.say(format!(
            "Wrote {BASELINE_FILE} (entries: {} new, {} dropped). Commit it.",
            update.entries_added, update.entries_dropped
        ));
    } else {
        ui.say(format!(
            "There is nothing to add to {BASELINE_FILE}, or to drop."
        ));
    }
}

fn summary(checked: &Checked, tried: Tried) -> String {
    let mut subjects = Vec::new();
    for (paths, noun) in [
        (&checked.components, "component"),
        (&checked.pipelines, "pipeline file"),
    ] {
        if !paths.is_empty() {
            subjects.push(counted(paths.len(), noun));
        }
    }
    let subjects = if subjects.is_empty() {
        "the project".to_owned()
    } else {
        subjects.join(" and ")
    };
    let mut summary = format!(
        "Checked {subjects}: {}.",
        report::tally(&checked.diagnostics)
    );
    if let Some(baseline) = checked.baseline.as_ref().filter(|it| it.accepted > 0) {
        let hidden = counted(baseline.accepted, "finding");
        summary += &format!(" The baseline hides {hidden}, which `--no-baseline` shows.");
    }
    for (level, flags) in [
        (Tried::Safe, "--fix"),
        (Tried::Unsafe, "--fix --unsafe-fixes"),
    ] {
        let fixes = checked.diagnostics.iter().filter_map(|it| it.fix.as_ref());
        let count = fixes
            .filter(|fix| fix.safe == (level == Tried::Safe))
            .count();
        if count > 0 && tried < level {
            summary += &format!(" `{flags}` can try to repair {count}.");
        }
    }
    let is_updated = checked
        .baseline
        .as_ref()
        .is_some_and(|it| it.update.is_some());
    if is_updated && checked.diagnostics.iter().any(Diagnostic::is_error) {
        summary += "\nA baseline cannot accept the errors above. Each needs its repair.";
    }
    if checked.acceptable > 0 {
        summary += &format!(
            "\nNew to glcat? `glcat check --update-baseline` accepts {} that {} here, and stops only new ones.",
            counted(checked.acceptable, "finding"),
            if checked.acceptable == 1 {
                "fails"
            } else {
                "fail"
            }
        );
    }
    summary
}
