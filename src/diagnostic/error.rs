//! Why a command stops.

use schemars::JsonSchema;
use serde::Serialize;

use super::Diagnostic;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    /// The project, the release or the reference was refused.
    Refused = 1,
    /// Usage, settings, credentials, I/O or the network.
    CouldNotRun = 2,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Error {
    #[serde(skip)]
    pub exit: Exit,
    pub message: String,
    pub help: Option<String>,
    /// Shown above the message.
    #[serde(skip)]
    pub findings: Vec<Diagnostic>,
    /// Something is out of reach through nobody's fault. Whoever can go on without it says that it was not checked.
    #[serde(skip)]
    pub is_unavailable: bool,
}

impl Error {
    pub fn refused(message: impl Into<String>) -> Self {
        Self {
            exit: Exit::Refused,
            ..Self::could_not_run(message)
        }
    }

    pub fn could_not_run(message: impl Into<String>) -> Self {
        Self {
            exit: Exit::CouldNotRun,
            message: message.into(),
            help: None,
            findings: Vec::new(),
            is_unavailable: false,
        }
    }

    pub fn unavailable(reason: impl Into<String>) -> Self {
        Self {
            is_unavailable: true,
            ..Self::could_not_run(reason)
        }
    }

    pub fn io(action: &str, path: &std::path::Path, cause: impl std::fmt::Display) -> Self {
        Self::could_not_run(format!("cannot {action} {}: {cause}", path.display()))
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn findings(mut self, findings: Vec<Diagnostic>) -> Self {
        self.findings = findings;
        self
    }
}
