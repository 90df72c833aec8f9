use std::path::PathBuf;

use super::Ui;
use crate::action::test::{FirstTest, Outcome, Request, Tested};
use crate::action::{Action, Context};
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Error, Exit, Result, Severity, secrets};
use crate::report::{junit, text};
use crate::source;
use crate::testing::Failure;

const EXAMPLES: &str = "Examples:
  glcat test
  glcat test --init    write a first test for each component that has none
  glcat test lint      the cases that include one component
  glcat test tests/lint.test.yml --update
  glcat test --format junit --output report.xml";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    request: Request,
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    format: Format,
    /// Write the report to this file, and show text as well
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    /// GitLab's test report
    Junit,
}

impl Arguments {
    pub fn run(self, context: &Context, ui: &Ui) -> Result<Exit> {
        let is_init = self.request.init;
        let tested = self.request.run(context)?;
        tested.first_tests.iter().for_each(|it| tell_of(it, ui));
        if is_init && tested.first_tests.is_empty() {
            ui.say("No component lacks a test.");
            return Ok(Exit::Done);
        }
        let summary = summary(&tested);
        let as_text = |color| {
            tested
                .cases
                .iter()
                .map(|case| draw(case, color))
                .collect::<String>()
        };
        let report = || match self.format {
            Format::Junit => as_junit(&tested),
            Format::Text => format!("{}{summary}\n", as_text(false)),
        };
        if let Some(path) = &self.output {
            source::write_atomically(path, ui.without_secrets(&report()).as_bytes())?;
        }
        if self.format == Format::Junit && self.output.is_none() {
            ui.output(&report());
            ui.say(summary);
        } else {
            ui.output(&as_text(ui.color_stdout));
            if !ui.quiet {
                ui.line(summary);
            }
        }
        Ok(Request::exit(&tested))
    }
}

fn as_junit(tested: &Tested) -> String {
    let as_case = |case: &Outcome| junit::Case {
        file: source::join(&tested.subfolder, &case.path),
        name: case.name.clone(),
        failure: case.failures.first().map(|it| secrets::masked(&it.message)),
        details: draw(case, false),
    };
    junit::render(
        "glcat test",
        &tested.cases.iter().map(as_case).collect::<Vec<_>>(),
    )
}

fn tell_of(
    FirstTest {
        component,
        path,
        notes,
    }: &FirstTest,
    ui: &Ui,
) {
    let Some(path) = path else {
        let message = format!(
            "no test was written for `{component}`: {}",
            notes.join("; ")
        );
        return ui.error(&Error::refused(message));
    };
    ui.say(format!("Wrote {path}."));
    for note in notes {
        ui.say(format!("  note: {note}"));
    }
}

fn summary(tested: &Tested) -> String {
    let cases = tested.cases.iter();
    let failed = cases.clone().filter(|it| !it.failures.is_empty()).count();
    let warnings = match cases.map(|it| it.warnings.len()).sum() {
        0 => String::new(),
        count => format!(", {}", counted(count, "warning")),
    };
    let passed = tested.cases.len() - failed;
    format!(
        "{passed} passed, {failed} failed{warnings}\n{}",
        tested.coverage
    )
}

fn draw(case: &Outcome, color: bool) -> String {
    let one = |word: &str, severity, failure: &Failure| {
        let places = failure.places.iter();
        let places: Vec<_> = places
            .map(|(span, label)| (span, label.as_deref()))
            .collect();
        let (title, details) = (format!("{word}: {}", case.name), failure.details.as_deref());
        text::draw(
            &title,
            severity,
            &failure.message,
            details,
            &places,
            &[],
            color,
        )
    };
    let failures = case
        .failures
        .iter()
        .map(|it| one("failed", Severity::Error, it));
    let warnings = case
        .warnings
        .iter()
        .map(|it| one("warning", Severity::Warning, it));
    secrets::masked(&failures.chain(warnings).collect::<String>())
}
