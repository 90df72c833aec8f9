//! What a component leaves to its consumers, another component of the project may define.

use std::fmt;

use super::{Findings, Subject};
use crate::config::{Evaluator, explore, jobs};
use crate::diagnostic::wording::listed;
use crate::diagnostic::{Diagnostic, Result, Rule, Severity};
use crate::yaml::{Map, Node};

const MOST_NAMED: usize = 3;

/// The name that a `consumer-must-define` finding asks for.
pub struct Wanted<'d> {
    kind: Kind,
    name: &'d str,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Stage,
    Job,
    /// For `extends` or `!reference`, which also take a hidden job.
    Base,
}

impl<'d> Wanted<'d> {
    pub fn by(finding: &'d Diagnostic) -> Option<Self> {
        if finding.rule != Rule::CONSUMER_MUST_DEFINE {
            return None;
        }
        let (_, what) = finding.message.split_once("must define ")?;
        let (noun, rest) = what.split_once('`')?;
        let kind = match noun {
            "the stage " => Kind::Stage,
            "the job " => Kind::Job,
            _ => Kind::Base,
        };
        let (name, _) = rest.split_once('`')?;
        Some(Self { kind, name })
    }

    pub fn is_base_in(&self, config: &Node) -> bool {
        matches!(self.kind, Kind::Base) && self.is_in(config)
    }

    fn is_in(&self, config: &Node) -> bool {
        match self.kind {
            Kind::Stage => declares_stage(config, self.name),
            Kind::Job => jobs::visible(config).any(|job| job.name == self.name),
            Kind::Base => config.has(self.name),
        }
    }
}

impl fmt::Display for Wanted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {}", self.kind, self.name)
    }
}

pub fn declares_stage(config: &Node, stage: &str) -> bool {
    let stages = config.items("stages");
    stages.iter().any(|it| it.as_str() == Some(stage))
}

/// Makes a note of each `consumer-must-define` that a sibling answers. `subjects` need not be all the components.
pub fn name(evaluator: &Evaluator, subjects: &[Subject], found: &mut Findings) -> Result<()> {
    if found.iter().all(|it| Wanted::by(it).is_none()) {
        return Ok(());
    }
    let mut configs: Vec<(&str, Node)> = Vec::new();
    for component in &evaluator.project.components {
        let config = match subjects
            .iter()
            .find(|it| it.component.name == component.name)
        {
            Some(subject) => subject.config().cloned(),
            None => explore::with_values(evaluator, component, Map::default())?.config,
        };
        configs.extend(config.map(|config| (&*component.name, config)));
    }
    for finding in found {
        let Some(wanted) = Wanted::by(finding) else {
            continue;
        };
        let suppliers: Vec<&str> = configs
            .iter()
            .filter(|(name, _)| finding.component.as_deref() != Some(name))
            .filter(|(_, config)| wanted.is_in(config))
            .map(|(name, _)| *name)
            .collect();
        if !suppliers.is_empty() {
            finding.message += &format!("; {}", who_defines_it(&suppliers));
            finding.severity = Severity::Note;
            finding.help = Some(
                "a consumer who includes both has it; say in the README what the others must add"
                    .to_owned(),
            );
        }
    }
    Ok(())
}

fn who_defines_it(names: &[&str]) -> String {
    let named = listed(names.iter().take(MOST_NAMED));
    match names.len() {
        1 => format!("the component {named} defines it"),
        ..=MOST_NAMED => format!("the components {named} define it"),
        all => format!(
            "the components {named} and {} more define it",
            all - MOST_NAMED
        ),
    }
}
