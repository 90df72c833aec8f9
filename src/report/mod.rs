//! Findings in each format.

mod codequality;
pub mod junit;
pub mod pipeline;
pub mod rules;
mod sarif;
mod short;
mod snippet;
pub mod text;

use clap::ValueEnum;
use sha2::{Digest, Sha256};

use crate::action::check::Checked;
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Diagnostic, Severity, secrets};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    /// One line for each finding
    Short,
    Json,
    /// GitLab's Code Quality report
    Codequality,
    Sarif,
    Junit,
}

pub struct Report<'a> {
    checked: &'a Checked,
    findings: &'a [Diagnostic],
    /// The files that were checked, for the formats that also list what passed.
    files: Vec<String>,
    /// The least severity that fails the check.
    failing: Severity,
}

impl<'a> Report<'a> {
    pub fn of(checked: &'a Checked) -> Self {
        let files = checked
            .components
            .iter()
            .chain(&checked.pipelines)
            .cloned()
            .collect();
        Self {
            checked,
            findings: &checked.diagnostics,
            files,
            failing: checked.failing,
        }
    }

    pub fn render(&self, format: Format, color: bool) -> String {
        secrets::masked(&match format {
            Format::Text => {
                text::render_hiding(self.findings, &self.checked.accepted_credentials, color)
            }
            Format::Short => short::render(self.findings),
            Format::Json => pretty(self.checked),
            Format::Codequality => pretty(&codequality::render(self)),
            Format::Sarif => pretty(&sarif::render(self)),
            Format::Junit => junit::of_findings(self),
        })
    }

    /// For the formats that demand a file, the README stands for the project.
    fn path_from_top(&self, finding: &Diagnostic) -> String {
        crate::source::join(
            &self.checked.subfolder,
            finding.path().unwrap_or(crate::project::README),
        )
    }

    /// They leave out the line, so that a finding stays the same one when its code moves.
    fn fingerprints(&self) -> Vec<String> {
        let mut seen = std::collections::HashMap::new();
        let fingerprint = |it: &Diagnostic| {
            let identity = format!(
                "{}\0{}\0{}",
                it.rule.id(),
                self.path_from_top(it),
                it.message
            );
            let repeat = seen
                .entry(identity.clone())
                .and_modify(|count| *count += 1)
                .or_insert(0_usize);
            hex::encode(&Sha256::digest(format!("{identity}\0{repeat}"))[..16])
        };
        self.findings.iter().map(fingerprint).collect()
    }
}

pub fn pretty(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("keys are strings") + "\n"
}

/// "2 errors, 1 warning", or "no problems".
pub fn tally(findings: &[Diagnostic]) -> String {
    let count = |severity: Severity| {
        let count = findings.iter().filter(|it| it.severity == severity).count();
        (count > 0).then(|| counted(count, severity.name()))
    };
    let counts: Vec<String> = [Severity::Error, Severity::Warning, Severity::Note]
        .into_iter()
        .filter_map(count)
        .collect();
    if counts.is_empty() {
        "no problems".to_owned()
    } else {
        counts.join(", ")
    }
}

fn with_help(finding: &Diagnostic) -> String {
    finding.help.as_ref().map_or_else(
        || finding.message.clone(),
        |help| format!("{}\nhelp: {help}", finding.message),
    )
}
