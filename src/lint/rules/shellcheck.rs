//! Runs the installed ShellCheck on each job's scripts, after interpolation.

use std::fmt::Display;
use std::process::Command;

use serde::Deserialize;

use super::{Check, Lint};
use crate::config::jobs;
use crate::diagnostic::{
    Category, Declaration, Diagnostic, Error, Examples, Result, Rule, Severity, Span,
};
use crate::lint::{Findings, Subject};
use crate::spec::block;
use crate::yaml::Node;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Component(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "shellcheck",
    category: Category::Practice,
    default: None,
    explanation: "\
        What the installed ShellCheck finds in the scripts, after interpolation. \
        `--shellcheck` turns it on for one run.",
    examples: Some(Examples {
        bad: "\
build:
  script: rm -r $BUILD_DIR
",
        good: r#"
build:
  script: rm -r "$BUILD_DIR"
"#,
    }),
});

/// What is normal in a job: variables and files from elsewhere, and conditions that interpolation made constant.
const EXCLUDED: &str =
    "SC1090,SC1091,SC2034,SC2050,SC2153,SC2154,SC2157,SC2160,SC2161,SC2193,SC2194";
/// The runner stops at the first failing command.
const PREAMBLE: &str = "set -e\n";

#[derive(Deserialize)]
struct Report {
    comments: Vec<Comment>,
}

#[derive(Deserialize)]
struct Comment {
    file: String,
    line: usize,
    level: String,
    code: u32,
    message: String,
}

fn check(subject: &Subject, found: &mut Findings) -> Result<()> {
    let failed = |cause: &dyn Display| {
        Error::could_not_run(format!("cannot run shellcheck: {cause}"))
            .help("install ShellCheck, or check without it")
    };
    // `after_script` runs in a shell of its own.
    let shells = subject
        .config()
        .into_iter()
        .flat_map(jobs::all)
        .filter(|job| !runs_powershell(job.config))
        .flat_map(|job| {
            [
                [
                    job.config.items("before_script"),
                    job.config.items("script"),
                ]
                .concat(),
                job.config.items("after_script"),
            ]
        });
    let scripts: Vec<(String, Vec<Span>)> = shells
        .filter(|lines| !lines.is_empty())
        .map(|lines| script(&lines))
        .collect();
    if scripts.is_empty() {
        return Ok(());
    }
    let folder = tempfile::tempdir().map_err(|cause| failed(&cause))?;
    for (index, (text, _)) in scripts.iter().enumerate() {
        std::fs::write(folder.path().join(index.to_string()), text)
            .map_err(|cause| failed(&cause))?;
    }
    let mut command = Command::new("shellcheck");
    command.current_dir(folder.path()).args([
        "--norc",
        "--shell=bash",
        "--format=json1",
        "--exclude",
        EXCLUDED,
    ]);
    let output = command
        .args((0..scripts.len()).map(|index| index.to_string()))
        .output()
        .map_err(|cause| failed(&cause))?;
    let report: Report = serde_json::from_slice(&output.stdout)
        .map_err(|_| failed(&String::from_utf8_lossy(&output.stderr)))?;
    for Comment {
        file,
        line,
        level,
        code,
        message,
    } in report.comments
    {
        let places = file
            .parse()
            .ok()
            .and_then(|index: usize| scripts.get(index))
            .map_or(&[][..], |(_, places)| places);
        if let Some(place) = places.get(line.saturating_sub(2)).or(places.last()) {
            let severity = if matches!(level.as_str(), "error" | "warning") {
                Severity::Warning
            } else {
                Severity::Note
            };
            let fault =
                Diagnostic::at(RULE, place, format!("SC{code}: {message}")).severity(severity);
            found.push(fault.help(format!(
                "to accept it, put `# shellcheck disable=SC{code}` above the command"
            )));
        }
    }
    Ok(())
}

/// Only the runner knows its shell, but the tags and the image give it away.
fn runs_powershell(job: &Node) -> bool {
    let hints = ["tags", "image"]
        .iter()
        .filter_map(|key| job.get(key))
        .map(|it| it.to_string().to_lowercase());
    hints.into_iter().any(|hint| {
        ["windows", "powershell", "pwsh"]
            .iter()
            .any(|word| hint.contains(word))
    })
}

/// The text for ShellCheck, and the place in the template of each line after the preamble.
fn script(commands: &[&Node]) -> (String, Vec<Span>) {
    let (mut text, mut places) = (PREAMBLE.to_owned(), Vec::new());
    for node in commands {
        let command = block::filled(node.as_text().unwrap_or(":"), "input");
        let mut rest = node.span.clone();
        let is_literal = rest.text().starts_with('|')
            && rest.text().lines().count() == 1 + command.trim_end().lines().count();
        for line in command.lines() {
            if is_literal {
                rest = rest.file.span(rest.file.line_range(rest.line() + 1));
            }
            places.push(if is_literal {
                rest.narrow(rest.text().trim())
            } else {
                rest.narrow(line.trim())
            });
            text.extend([line, "\n"]);
        }
    }
    (text, places)
}
