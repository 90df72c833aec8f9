//! A bound on the work of one evaluation. Includes, `extends`, `!reference` and inputs can each multiply a small file.

use crate::diagnostic::{Diagnostic, Error, Rule, Span};
use crate::yaml::{Node, Value};

const MOST_NODES: usize = 2_000_000;
const BYTES_PER_NODE: usize = 32;
pub const DEEPEST_NESTING: usize = 400;

pub type Step<T> = Result<T, Stop>;

/// Why an evaluation ends early.
pub enum Stop {
    Limit(Box<Diagnostic>),
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl Stop {
    pub fn limit(span: &Span, message: impl Into<String>, help: &str) -> Self {
        Self::Limit(Box::new(
            Diagnostic::at(Rule::LIMIT_EXCEEDED, span, message).help(help),
        ))
    }

    pub fn too_deep(span: &Span) -> Self {
        Self::limit(
            span,
            format!(
                "the configuration nests more than {DEEPEST_NESTING} levels deep once it is expanded"
            ),
            "shorten the chain",
        )
    }
}

#[derive(Default)]
pub struct Budget {
    spent: usize,
}

impl Budget {
    pub fn spend(&mut self, nodes: usize, span: &Span) -> Step<()> {
        self.spent += nodes;
        if self.spent <= MOST_NODES {
            return Ok(());
        }
        let message = format!(
            "the configuration expands past {MOST_NODES} values or {} MB of text",
            MOST_NODES * BYTES_PER_NODE / 1_000_000
        );
        Err(Stop::limit(
            span,
            message,
            "repeat less through includes, inputs, `extends`, `!reference` and `parallel`",
        ))
    }

    pub fn spend_text(&mut self, text: &str, span: &Span) -> Step<()> {
        self.spend(1 + text.len() / BYTES_PER_NODE, span)
    }

    /// Pays for a copy of a whole tree, which sharing would otherwise make look free.
    pub fn spend_tree(&mut self, node: &Node, level: usize, span: &Span) -> Step<()> {
        if level > DEEPEST_NESTING {
            return Err(Stop::too_deep(span));
        }
        self.spend_text(node.as_text().unwrap_or_default(), span)?;
        match &node.value {
            Value::List(items) => items
                .iter()
                .try_for_each(|item| self.spend_tree(item, level + 1, span)),
            Value::Map(map) => map
                .entries()
                .iter()
                .flat_map(|(key, value)| [key, value])
                .try_for_each(|it| self.spend_tree(it, level + 1, span)),
            _ => Ok(()),
        }
    }
}
