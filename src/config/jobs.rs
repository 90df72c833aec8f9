//! The jobs of a resolved configuration, and their stages.

use super::keywords;
use super::parallel::{self, Instance};
use crate::yaml::Node;

pub const DEFAULT_STAGES: [&str; 3] = ["build", "test", "deploy"];

#[derive(Clone, Copy)]
pub struct Job<'c> {
    pub name: &'c str,
    pub key: &'c Node,
    pub config: &'c Node,
}

/// Hidden jobs too.
pub fn all(config: &Node) -> impl Iterator<Item = Job<'_>> + Clone {
    let jobs = config
        .entries()
        .iter()
        .filter(|(key, value)| !keywords::is_global(key, value));
    jobs.filter_map(|(key, config)| {
        Some(Job {
            name: key.as_text().filter(|name| *name != "include")?,
            key,
            config,
        })
    })
}

pub fn visible(config: &Node) -> impl Iterator<Item = Job<'_>> + Clone {
    all(config).filter(|job| !job.is_hidden())
}

/// In order, `.pre` and `.post` included; `None` if the list is not fully known.
pub fn stages(config: &Node) -> Option<Vec<&str>> {
    let declared: Vec<&str> = match config.get("stages") {
        Some(stages) => stages
            .flattened()
            .into_iter()
            .map(|it| it.as_str().filter(|_| stages.as_list().is_some()))
            .collect::<Option<_>>()?,
        None => DEFAULT_STAGES.to_vec(),
    };
    let inner = declared
        .into_iter()
        .filter(|stage| !matches!(*stage, ".pre" | ".post"));
    Some([".pre"].into_iter().chain(inner).chain([".post"]).collect())
}

impl<'c> Job<'c> {
    pub fn is_hidden(&self) -> bool {
        self.name.starts_with('.')
    }

    /// `None` if it is not known.
    pub fn stage(&self) -> Option<&'c str> {
        self.config.get("stage").map_or(Some("test"), Node::as_str)
    }

    /// `None` if `parallel` is not fully known, or at fault.
    pub fn instances(&self) -> Option<Vec<Instance>> {
        match self.config.get("parallel") {
            Some(parallel) => parallel::instances(self.name, parallel),
            None => Some(vec![Instance {
                name: self.name.to_owned(),
                variables: Vec::new(),
            }]),
        }
    }

    /// The lines of `before_script`, `script` and `after_script`.
    pub fn script_lines(&self) -> Vec<&'c Node> {
        keywords::SCRIPTS
            .iter()
            .flat_map(|key| self.config.items(key))
            .collect()
    }
}
