//! Yes, no, or what it would take to tell.

use crate::diagnostic::Span;
use crate::yaml::Node;

pub type Decision = Result<bool, Undecidable>;

/// Something that a condition depends on, and that the facts do not tell.
#[derive(Clone)]
pub struct Undecidable {
    pub span: Span,
    /// Fits after "it depends on". For a refusal it is the whole message.
    pub what: String,
    pub cause: Cause,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Cause {
    Variable(String),
    Changes,
    Files,
    /// An include, or another project, that is out of sight.
    Include,
    Other,
    /// GitLab cannot decide it either, and stops with an error.
    Refused {
        help: &'static str,
    },
}

impl Undecidable {
    pub fn at(node: &Node, what: impl Into<String>) -> Self {
        Self {
            span: node.span.clone(),
            what: what.into(),
            cause: Cause::Other,
        }
    }

    pub fn because(self, cause: Cause) -> Self {
        Self { cause, ..self }
    }

    pub fn variable(node: &Node, name: &str) -> Self {
        Self::at(node, format!("the variable `{name}`")).because(Cause::Variable(name.to_owned()))
    }

    pub(super) fn refusal(node: &Node, message: String, help: &'static str) -> Self {
        Self::at(node, message).because(Cause::Refused { help })
    }

    pub fn is_refusal(&self) -> bool {
        matches!(self.cause, Cause::Refused { .. })
    }
}

/// All must hold. One that fails decides the matter, whatever the others depend on.
pub fn all(decisions: impl IntoIterator<Item = Decision>) -> Decision {
    let mut outcome = Ok(true);
    for decision in decisions {
        match decision {
            Ok(false) => return Ok(false),
            Err(open) if open.is_refusal() => return outcome.and(Err(open)),
            Err(open) => outcome = outcome.and(Err(open)),
            Ok(true) => {}
        }
    }
    outcome
}

pub fn any(decisions: impl IntoIterator<Item = Decision>) -> Decision {
    let negated = decisions.into_iter().map(|it| it.map(|holds| !holds));
    all(negated).map(|none| !none)
}
