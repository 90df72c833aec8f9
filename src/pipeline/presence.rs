//! Whether a job is in a pipeline, or `workflow` lets there be one, and why.

use super::choice::{Choice, Last, is_open, says_never};
use crate::config::conditions::Undecidable;
use crate::diagnostic::Span;
use crate::yaml::Node;

#[derive(Clone)]
pub enum Presence {
    Present,
    Absent,
    /// Whether it is there, or how it runs, hangs on something unknown.
    Undecided(Doubt),
    /// GitLab cannot read one of its rules.
    Unreadable(Undecidable),
}

#[derive(Clone)]
pub struct Doubt {
    pub unknown: Undecidable,
    /// It is in the pipeline either way, and only how it runs is open.
    pub is_there: bool,
}

/// Why a job is in the pipeline or not, and where that is written.
#[derive(Clone)]
pub struct Reason {
    pub span: Span,
    pub text: String,
}

impl Reason {
    pub(super) fn at(node: &Node, text: impl Into<String>) -> Self {
        Self {
            span: node.span.clone(),
            text: text.into(),
        }
    }
}

impl Presence {
    pub(super) fn undecided(unknown: Undecidable, is_there: bool) -> (Self, Reason) {
        let reason = Reason {
            span: unknown.span.clone(),
            text: format!("it depends on {}", unknown.what),
        };
        (Self::Undecided(Doubt { unknown, is_there }), reason)
    }

    pub(super) fn by_rules(
        choice: &Choice,
        rules: &Node,
        name: &str,
        is_alike: impl Fn(&Node, &Node) -> bool,
    ) -> (Self, Reason) {
        if let Some(unknown) = choice.doubt(is_alike) {
            let lets_in = |rule: &Node| !is_open(rule);
            return Self::undecided(unknown, choice.outcomes().all(|it| it.is_some_and(lets_in)));
        }
        match &choice.last {
            Last::Holds(rule) if says_never(rule) => (
                Self::Absent,
                Reason::at(rule, format!("an entry of {name} with `when: never` holds")),
            ),
            Last::Holds(rule) => (
                Self::Present,
                Reason::at(rule, format!("this entry of {name} holds")),
            ),
            Last::NoneHolds if choice.open.is_empty() => (
                Self::Absent,
                Reason::at(rules, format!("no entry of {name} holds")),
            ),
            Last::NoneHolds => (
                Self::Absent,
                Reason::at(rules, format!("no entry of {name} lets it in")),
            ),
            Last::Fails(fault) => {
                let reason = Reason {
                    span: fault.span.clone(),
                    text: fault.what.clone(),
                };
                (Self::Unreadable(fault.clone()), reason)
            }
        }
    }

    /// `None` if that is not known.
    pub fn is_there(&self) -> Option<bool> {
        match self {
            Self::Present => Some(true),
            Self::Absent | Self::Unreadable(_) => Some(false),
            Self::Undecided(doubt) => doubt.is_there.then_some(true),
        }
    }

    pub fn unknown(&self) -> Option<&Undecidable> {
        match self {
            Self::Undecided(doubt) => Some(&doubt.unknown),
            _ => None,
        }
    }
}
