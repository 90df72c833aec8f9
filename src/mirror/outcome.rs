//! What became of each project and version.

use schemars::JsonSchema;
use serde::Serialize;

use crate::diagnostic::Error;

#[derive(Default, Serialize, JsonSchema)]
pub struct ProjectOutcome {
    /// The project's URL at its source.
    pub source: String,
    /// Null in an export.
    pub destination: Option<String>,
    /// The writes that come before the releases; in a dry run, those that would.
    pub changes: Vec<String>,
    /// Highest first.
    pub versions: Vec<VersionOutcome>,
    /// What will not work at the destination, and what was left alone there.
    pub warnings: Vec<String>,
    pub error: Option<Error>,
}

#[derive(Serialize, JsonSchema)]
pub struct VersionOutcome {
    pub tag: String,
    pub commit: String,
    pub released_at: Option<String>,
    pub status: Status,
    pub reason: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// By this run.
    Published,
    /// The destination's catalog had it already.
    Present,
    Exported,
    /// Still to do: this is a dry run, or it stopped early.
    Pending,
    /// The destination's GitLab would refuse it.
    Skipped,
    /// Its tag has moved, at the source or at the destination.
    Conflict,
    /// The destination refused it.
    Failed,
}

impl ProjectOutcome {
    pub fn is_wholly_skipped(&self) -> bool {
        !self.versions.is_empty() && self.versions.iter().all(|it| it.status == Status::Skipped)
    }
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Published => "published",
            Self::Present => "present",
            Self::Exported => "exported",
            Self::Pending => "pending",
            Self::Skipped => "skipped",
            Self::Conflict => "conflict",
            Self::Failed => "failed",
        }
    }
}

impl VersionOutcome {
    pub(super) fn end(&mut self, status: Status, reason: String) {
        self.status = status;
        self.reason = Some(reason);
    }
}
