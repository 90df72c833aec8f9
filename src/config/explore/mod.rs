//! Judges a component or a pipeline file without values: by its defaults, by each other declared value, and by those that meet.

mod reach;
mod trials;
mod values;

use std::collections::HashSet;
use std::sync::Arc;

use reach::Reach;
use trials::{Plan, Trial};
pub use values::other_values;

use super::{Evaluator, Identity, Inclusion, Outcome, Undecided};
use crate::diagnostic::{Diagnostic, Place, Result, Rule};
use crate::project::Component;
use crate::spec::{Missing, Template};
use crate::yaml::{Map, Node};

/// What has the inputs.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Component(&'a Component),
    Pipeline(&'a Arc<Template>),
}

struct Explorer<'a> {
    evaluator: &'a Evaluator<'a>,
    subject: Subject<'a>,
    outcome: Outcome,
    /// The faults of the defaults, and every warning so far.
    known: HashSet<(Rule, Place)>,
    /// The errors of other values so far.
    blamed: HashSet<(Rule, Place)>,
}

/// The outcome with the defaults, plus whatever other values add to it.
pub fn explore(evaluator: &Evaluator, component: &Component) -> Result<Outcome> {
    let mut explorer = Explorer::new(evaluator, Subject::Component(component))?;
    let reach = Reach::of(&explorer.outcome, &component.template);
    if explorer.outcome.has_errors() {
        let generic = with_unknowns(evaluator, component)?;
        let is_error = |fault: &Diagnostic| stays_an_error(fault, evaluator, explorer.subject);
        blame_defaults(&mut explorer.outcome, &generic, is_error);
    }
    if explorer.outcome.config.is_none() {
        return Ok(explorer.outcome);
    }
    if explorer.outcome.left_out_include {
        // Which of them can be included together is for a scenario to say, so only their files are taken.
        let taking_all = Evaluator {
            undecided: Undecided::Include,
            ..*evaluator
        };
        explorer.absorb(with_values(&taking_all, component, Map::default())?);
    }
    explorer.try_all(trials::plan(&component.template, reach.as_ref()))
}

/// The same for a pipeline file, whose inputs are chosen when a pipeline is started.
pub fn pipeline(evaluator: &Evaluator, template: &Arc<Template>) -> Result<Outcome> {
    let explorer = Explorer::new(evaluator, Subject::Pipeline(template))?;
    let has_inputs = !template.inputs().is_empty();
    match has_inputs
        .then(|| Reach::of(&explorer.outcome, template))
        .flatten()
    {
        Some(reach) => explorer.try_all(trials::plan(template, Some(&reach))),
        None => Ok(explorer.outcome),
    }
}

impl Subject<'_> {
    pub fn with_values(self, evaluator: &Evaluator, values: Map) -> Result<Outcome> {
        match self {
            Self::Component(component) => with_values(evaluator, component, values),
            Self::Pipeline(template) => {
                evaluator.pipeline_with(template, as_inputs(values).as_ref(), Missing::Unknown)
            }
        }
    }
}

fn as_inputs(values: Map) -> Option<Node> {
    let (first, _) = values.entries().first()?;
    let span = first.span.clone();
    Some(Node::map(values, &span))
}

/// A fault keeps its own rule where the settings have lowered that.
fn stays_an_error(fault: &Diagnostic, evaluator: &Evaluator, subject: Subject) -> bool {
    let component = match subject {
        Subject::Component(it) => Some(&it.name),
        Subject::Pipeline(_) => None,
    };
    let rated = || {
        evaluator.project.settings.rate(Diagnostic {
            component: component.cloned(),
            ..fault.clone()
        })
    };
    fault.is_error() && rated().is_some_and(|it| it.is_error())
}

impl<'a> Explorer<'a> {
    fn new(evaluator: &'a Evaluator<'a>, subject: Subject<'a>) -> Result<Self> {
        let outcome = subject.with_values(evaluator, Map::default())?;
        Ok(Self {
            evaluator,
            subject,
            known: outcome.observed.faults.iter().map(identity).collect(),
            blamed: HashSet::new(),
            outcome,
        })
    }

    fn try_all(mut self, plan: Plan) -> Result<Outcome> {
        self.outcome.observed.faults.extend(plan.left_out);
        for batch in &plan.batches {
            if !self.try_batch(batch)? {
                break;
            }
        }
        Ok(self.outcome)
    }

    /// Trials that cannot affect each other share one evaluation, unless that finds something.
    /// `false` past a limit, where more trials would only be slow.
    fn try_batch(&mut self, batch: &[Trial]) -> Result<bool> {
        if batch.len() > 1 {
            let values = batch.iter().flat_map(Trial::values).collect();
            let other = self.subject.with_values(self.evaluator, values)?;
            let is_known = |fault| self.known.contains(&identity(fault));
            if other.observed.faults.iter().all(is_known) {
                self.absorb(other);
                return Ok(true);
            }
        }
        for trial in batch {
            let mut other = self
                .subject
                .with_values(self.evaluator, trial.values().collect())?;
            for fault in std::mem::take(&mut other.observed.faults) {
                if self.is_new(&fault, trial) {
                    let is_error = stays_an_error(&fault, self.evaluator, self.subject);
                    let rule = if is_error {
                        Rule::INVALID_OPTION
                    } else {
                        fault.rule
                    };
                    let blamed = trial.blame(Diagnostic { rule, ..fault });
                    self.outcome.observed.faults.push(blamed);
                }
            }
            let is_past_a_limit = other.config.is_none();
            self.absorb(other);
            if is_past_a_limit {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Each option that breaks a place is worth naming; one warning or one combination for the place is enough.
    fn is_new(&mut self, fault: &Diagnostic, trial: &Trial) -> bool {
        let identity = identity(fault);
        if !fault.is_error() {
            return self.known.insert(identity);
        }
        !self.known.contains(&identity) && (self.blamed.insert(identity) || !trial.is_combination())
    }

    /// Takes over what another evaluation read.
    fn absorb(&mut self, other: Outcome) {
        let outcome = &mut self.outcome;
        extend_new(
            &mut outcome.observed.features,
            other.observed.features,
            |it| it.span.clone(),
        );
        extend_new(&mut outcome.templates, other.templates, Arc::as_ptr);
        extend_new(&mut outcome.globals, other.globals, |it| it.span.clone());
        extend_new(&mut outcome.includes, other.includes, |it| {
            it.entry.span.clone()
        });
        extend_new(&mut outcome.followed, other.followed, |it| {
            Arc::as_ptr(&it.template)
        });
        extend_new(&mut outcome.outside_files, other.outside_files, |it| {
            it.0.clone()
        });
        extend_new(&mut outcome.entry_points, other.entry_points, |it| {
            it.0.clone()
        });
        extend_new(&mut outcome.unseen, other.unseen, |it| it.0.clone());
        extend_new(&mut outcome.aged, other.aged, |it| it.0.clone());
    }
}

/// Required inputs without a value are unknowns.
pub fn with_values(evaluator: &Evaluator, component: &Component, values: Map) -> Result<Outcome> {
    let given = as_inputs(values);
    let identity = Identity::named(&component.name);
    evaluator.component(&Inclusion {
        component,
        inputs: given.as_ref(),
        missing: Missing::Unknown,
        identity,
    })
}

/// What holds for every consumer.
pub fn with_unknowns(evaluator: &Evaluator, component: &Component) -> Result<Outcome> {
    with_values(
        evaluator,
        component,
        component
            .template
            .inputs()
            .iter()
            .map(|it| (it.key.clone(), it.unknown()))
            .collect(),
    )
}

fn identity(fault: &Diagnostic) -> (Rule, Place) {
    (fault.rule, fault.place.clone())
}

/// A fault that goes away when nothing is known of the inputs comes from a default.
fn blame_defaults(
    outcome: &mut Outcome,
    generic: &Outcome,
    is_error: impl Fn(&Diagnostic) -> bool,
) {
    // A file that an unknown path hides is at fault all by itself.
    let in_files = outcome.templates.iter().flat_map(|it| &it.observed.faults);
    let unconditional: HashSet<_> = generic
        .observed
        .faults
        .iter()
        .chain(in_files)
        .map(identity)
        .collect();
    let is_from_default = |it: &&mut Diagnostic| {
        it.rule != Rule::INVALID_DEFAULT && !unconditional.contains(&identity(it)) && is_error(it)
    };
    for fault in outcome.observed.faults.iter_mut().filter(is_from_default) {
        fault.rule = Rule::INVALID_DEFAULT;
        fault.message = format!("with the default inputs: {}", fault.message);
    }
}

fn extend_new<T, K: Eq + std::hash::Hash>(all: &mut Vec<T>, more: Vec<T>, key: impl Fn(&T) -> K) {
    if !more.is_empty() {
        let mut seen: HashSet<K> = all.iter().map(&key).collect();
        all.extend(more.into_iter().filter(|it| seen.insert(key(it))));
    }
}
