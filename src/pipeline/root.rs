//! What all jobs of one pipeline draw on.

use std::sync::{Arc, OnceLock};

use super::scope::{Reader, Scope};
use super::situation::Situation;
use super::workflow;
use crate::config::conditions::Memory;
use crate::config::conditions::variables::Definition;
use crate::spec::expression::Operand;
use crate::yaml::Node;

pub struct Root {
    pub config: Node,
    /// With those of `workflow:rules`.
    pub globals: Option<Node>,
    pub has_workflow_rules: bool,
    /// The global variables as text, made once for all jobs.
    texts: OnceLock<Vec<Variable>>,
}

/// A name and its unexpanded value, which is `None` if it is not known.
pub type Variable = (String, Option<Arc<str>>);

pub fn as_text((name, variable): &(Node, Node)) -> Variable {
    match Definition::written(variable).value {
        Operand::Text(text) => (name.to_string(), Some(text)),
        _ => (name.to_string(), None),
    }
}

impl Root {
    pub fn new(config: &Node, globals: Option<Node>) -> Arc<Self> {
        Arc::new(Self {
            config: config.clone(),
            globals,
            has_workflow_rules: workflow::has_rules(config),
            texts: OnceLock::new(),
        })
    }

    pub fn global_entries(&self) -> &[(Node, Node)] {
        self.globals.as_ref().map_or(&[], Node::entries)
    }

    /// In the order of `global_entries`.
    pub fn global_texts(&self) -> &[Variable] {
        self.texts
            .get_or_init(|| self.global_entries().iter().map(as_text).collect())
    }

    pub fn scope<'a>(&'a self, situation: &'a Situation, memory: &'a Memory<'a>) -> Scope<'a> {
        Scope {
            situation,
            memory,
            globals: self.globals.as_ref(),
            reader: Reader::AnyJob,
        }
    }
}
