//! One choice of components and inputs, completed to a pipeline and judged.

use super::samples;
use super::supplied::{Requirement, Role, Supplied};
use crate::config::{
    Evaluator, Facts, Identity, Inclusion, Outcome, Remote, Undecided, explore, jobs,
};
use crate::diagnostic::{Diagnostic, Result};
use crate::project::{Component, Project};
use crate::spec::{Input, Missing};
use crate::yaml::{Map, Node};

/// The release that the consumer is taken to include.
pub const VERSION: &str = "1.0.0";
pub const SHA: &str = "0123456789abcdef0123456789abcdef01234567";
/// Each round adds one kind of definition, and there are six.
const MOST_ROUNDS: usize = 12;

#[derive(Clone)]
pub struct Included<'p> {
    pub component: &'p Component,
    pub inputs: Map,
}

impl<'p> Included<'p> {
    pub(super) fn with_samples(component: &'p Component) -> Self {
        let sample = |input: &Input| {
            let value = samples::for_input(input).into_iter().next();
            let word = || Node::string(samples::word_for(input), &input.key.span);
            (input.key.clone(), value.unwrap_or_else(word))
        };
        let required = component
            .template
            .inputs()
            .iter()
            .filter(|it| it.is_required());
        Self {
            component,
            inputs: required.map(sample).collect(),
        }
    }

    /// The word that the input was given, if any word would have done for its declaration.
    pub fn word_in(&self, input: &Input) -> Option<String> {
        let (_, value) = self.inputs.entry_like(&input.key)?;
        let word = samples::word_for(input);
        matches!(value.flattened()[..], [only] if only.as_str() == Some(&word)).then_some(word)
    }
}

/// A consumer's pipeline around one component.
pub struct Usage<'p> {
    /// The component itself is the last.
    pub includes: Vec<Included<'p>>,
    pub supplied: Supplied,
    pub outcome: Outcome,
    /// Why GitLab refuses the pipeline all the same.
    pub faults: Vec<Diagnostic>,
}

impl<'p> Usage<'p> {
    pub fn component(&self) -> &'p Component {
        self.own_include().component
    }

    pub fn own_include(&self) -> &Included<'p> {
        &self.includes[self.includes.len() - 1]
    }

    pub fn requirements(&self) -> &[Requirement] {
        &self.supplied.requirements
    }

    pub fn is_fully_seen(&self) -> bool {
        self.outcome.unseen.is_empty()
    }

    /// Whether a reader can put any word in the place of an input's value, with no other change.
    pub fn is_free(&self, included: &Included, input: &Input) -> bool {
        let Some(word) = included.word_in(input) else {
            return false;
        };
        let is_a_job = self.outcome.config.as_ref().is_some_and(|it| it.has(&word));
        let is_in_a_name = self.requirements().iter().any(|it| it.name.contains(&word));
        input.regex().is_none() && !is_a_job && !is_in_a_name
    }

    pub(super) fn has_config(&self) -> bool {
        self.outcome.config.is_some()
    }

    pub(super) fn takes_as_a_stage(&self, at: usize, input: &Input) -> bool {
        let word = self.includes[at].word_in(input);
        let is_the_stage =
            |it: &Requirement| it.role == Role::Stage && Some(&it.name) == word.as_ref();
        self.requirements().iter().any(is_the_stage) && input.accepts(&samples::stage_for(input))
    }
}

pub struct Bench<'p> {
    pub project: &'p Project,
    remote: Option<&'p dyn Remote>,
    facts: Facts,
    /// The consumer's own; empty for none.
    pub stages: Vec<String>,
}

impl<'p> Bench<'p> {
    pub fn new(project: &'p Project, remote: Option<&'p dyn Remote>) -> Self {
        Self {
            project,
            remote,
            facts: Facts::unknown(),
            stages: Vec::new(),
        }
    }

    /// The pipeline must do for every include that its rules can let in.
    fn evaluator(&self) -> Evaluator<'_> {
        Evaluator {
            undecided: Undecided::Include,
            ..Evaluator::new(self.project, &self.facts, self.remote)
        }
    }

    pub fn alone(&self, component: &Component, inputs: Map) -> Result<Option<Node>> {
        Ok(explore::with_values(&self.evaluator(), component, inputs)?.config)
    }

    /// Adds what these includes lack, until they lack nothing.
    pub fn complete(&self, includes: Vec<Included<'p>>, own_job: Map) -> Result<Usage<'p>> {
        let mut supplied = Supplied::default();
        supplied.own_job = own_job;
        supplied.stages.clone_from(&self.stages);
        let mut outcome = self.evaluate(&includes, &supplied, released)?;
        for _ in 0..MOST_ROUNDS {
            if !outcome
                .config
                .as_ref()
                .is_some_and(|it| supplied.extend(it))
            {
                break;
            }
            outcome = self.evaluate(&includes, &supplied, released)?;
        }
        let name = includes.last().map_or("", |it| &it.component.name);
        let mut faults = outcome.standing_faults(self.project, name);
        faults.retain(Diagnostic::is_error);
        Ok(Usage {
            includes,
            supplied,
            outcome,
            faults,
        })
    }

    pub fn released_alone(&self, included: &Included<'p>) -> Result<Outcome> {
        self.evaluate(
            std::slice::from_ref(included),
            &Supplied::default(),
            released,
        )
    }

    pub fn own_jobs(&self, usage: &Usage<'p>) -> Result<Vec<(Node, Node)>> {
        let without_free_values = |included: &Included<'p>| {
            let inputs = included.component.template.inputs().iter();
            let fixed = inputs.filter(|input| !usage.is_free(included, input));
            Included {
                inputs: fixed
                    .filter_map(|it| included.inputs.entry_like(&it.key).cloned())
                    .collect(),
                component: included.component,
            }
        };
        let includes: Vec<Included> = usage.includes.iter().map(without_free_values).collect();
        let inputs = includes.last().map(|it| it.inputs.clone());
        let alone = self.alone(usage.component(), inputs.unwrap_or_default())?;
        // A job can take its stage from a sibling's base.
        let whole = self
            .evaluate(&includes, &usage.supplied, Identity::named)?
            .config;
        let (Some(alone), Some(whole)) = (alone, whole) else {
            return Ok(Vec::new());
        };
        let own = jobs::all(&alone).filter_map(|job| whole.entry(job.name));
        Ok(own.cloned().collect())
    }

    fn evaluate(
        &self,
        includes: &[Included],
        supplied: &Supplied,
        identity: fn(&str) -> Identity,
    ) -> Result<Outcome> {
        let own = supplied.whole();
        let inputs: Vec<Node> = includes
            .iter()
            .map(|it| Node::map(it.inputs.clone(), &own.span))
            .collect();
        let inclusions: Vec<Inclusion> = includes
            .iter()
            .zip(&inputs)
            .map(|(included, inputs)| Inclusion {
                component: included.component,
                inputs: Some(inputs),
                missing: Missing::Unknown,
                identity: identity(&included.component.name),
            })
            .collect();
        self.evaluator().consumer(&inclusions, &own)
    }
}

fn released(name: &str) -> Identity {
    Identity::released(name, Some(VERSION), Some(SHA))
}
