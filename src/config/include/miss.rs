//! Why an include brings in no file.

use crate::config::budget::Stop;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::{Error, Rule};
use crate::yaml::Node;

pub type Attempt<T> = Result<T, Miss>;

pub enum Miss {
    /// What GitLab would find cannot be told; with the reason.
    Unseen(String),
    Refused(Box<Diagnostic>),
    /// Its fault has been reported already.
    Faulty,
    Stopped(Stop),
}

impl Miss {
    pub fn refused(at: &Node, message: impl Into<String>, help: impl Into<String>) -> Self {
        let fault = at.fault(Rule::INVALID_INCLUDE, message).help(help);
        Self::Refused(Box::new(fault))
    }
}

impl From<Stop> for Miss {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl From<Error> for Miss {
    fn from(error: Error) -> Self {
        if error.is_unavailable {
            Self::Unseen(error.message)
        } else {
            Self::Stopped(Stop::Failed(error))
        }
    }
}
