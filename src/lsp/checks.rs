//! Runs `check`, and `test` for the open test files, on a project's unsaved text.

use std::path::PathBuf;

use super::handshake::Options;
use super::worker::guarded;
use super::workspace::{Document, Folder};
use crate::action::{Action, Context, check, test};
use crate::diagnostic::{self, Diagnostic, Error, Result};

use crate::symbols::{self, FileKind};
use crate::testing::Failure;

#[derive(Default)]
pub struct Report {
    pub findings: Vec<Diagnostic>,
    pub failures: Vec<Failure>,
    pub stopped_checks: Vec<Stop>,
    pub stopped_tests: Vec<Stop>,
    /// The open document that shows what has no place of its own.
    pub host: Option<String>,
}

/// A command that could not run.
pub struct Stop {
    pub error: Error,
    /// The open document that it was run for.
    pub path: String,
}

pub fn check(context: &Context, options: &Options, paths: Vec<PathBuf>) -> Result<check::Checked> {
    let request = check::Request {
        paths,
        shellcheck: options.shellcheck,
        outside: options.outside.clone(),
        ..check::Request::default()
    };
    request.run(context)
}

/// What an open document is to the checks.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    OfTheProject,
    Test,
    /// A pipeline file that nothing includes.
    Alone,
}

/// `None` for another tool's file.
fn part_of(document: &Document, whole: &Result<check::Checked>) -> Option<Part> {
    let path = &document.file.path;
    let was_read = whole.as_ref().is_ok_and(|it| it.files.contains(path));
    let may_be_read = whole.is_err() || path.starts_with("templates/");
    match FileKind::of(path) {
        FileKind::Test => Some(Part::Test),
        FileKind::Settings => Some(Part::OfTheProject),
        FileKind::Ci if was_read => Some(Part::OfTheProject),
        FileKind::Ci if document.is_pipeline_by_name() && !may_be_read => Some(Part::Alone),
        FileKind::Ci => {
            let looks_right = || symbols::looks_like_ci(&symbols::mended(&document.file));
            (may_be_read && (document.is_pipeline_by_name() || looks_right()))
                .then_some(Part::OfTheProject)
        }
    }
}

pub fn run(folder: &Folder, options: &Options) -> Report {
    guarded(|| report_on(folder, options)).unwrap_or_else(|panic| {
        let mut report = Report::default();
        if let Some(path) = folder.documents.keys().next() {
            report.add(Err(panic), path);
        }
        report
    })
}

/// An editor sends any YAML file, so a project with none of ours open gets no findings.
fn report_on(folder: &Folder, options: &Options) -> Report {
    let mut report = Report::default();
    if folder.is_cached() || !folder.is_for_gitlab() {
        return report;
    }
    let context = folder.with_unsaved();
    let whole = check(&context, options, Vec::new());
    for (path, document) in &folder.documents {
        match part_of(document, &whole) {
            None => continue,
            Some(Part::Alone) => {
                report.add(check(&context, options, vec![path.into()]), path);
                continue;
            }
            Some(Part::Test) if whole.is_ok() => report.add_tests(&context, path),
            Some(Part::Test | Part::OfTheProject) => {}
        }
        report.host.get_or_insert_with(|| path.clone());
    }
    match report.host.clone() {
        Some(host) => report.add(whole, &host),
        None => {
            report.host = folder
                .documents
                .values()
                .find(|it| it.is_pipeline_by_name())
                .map(|it| it.file.path.clone())
        }
    }
    diagnostic::sort_and_dedupe(&mut report.findings);
    report
}

impl Report {
    fn add(&mut self, checked: Result<check::Checked>, path: &str) {
        match checked {
            Ok(checked) => self.findings.extend(checked.diagnostics),
            Err(error) => {
                let stop = self.unless_findings(error, path);
                self.stopped_checks.extend(stop);
            }
        }
    }

    fn add_tests(&mut self, context: &Context, path: &str) {
        let request = test::Request {
            paths: vec![path.into()],
            ..test::Request::default()
        };
        match request.run(context) {
            Ok(tested) => self
                .failures
                .extend(tested.cases.into_iter().flat_map(|it| it.failures)),
            Err(error) => {
                let stop = self.unless_findings(error, path);
                self.stopped_tests.extend(stop);
            }
        }
    }

    /// An error's findings say more than its message.
    fn unless_findings(&mut self, error: Error, path: &str) -> Option<Stop> {
        if !error.findings.is_empty() {
            self.findings.extend(error.findings);
            return None;
        }
        let path = path.to_owned();
        Some(Stop { error, path })
    }
}
