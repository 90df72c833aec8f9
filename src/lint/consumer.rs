//! Checks a pipeline file, as the consumer of its components and the parent of its child pipelines.

use std::collections::HashSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::include_sets;
use super::rules::{Lint, REGISTRY};
use super::{Findings, check_outcome};
use crate::config::children::{self, Child};
use crate::config::{Evaluator, Outcome, explore, moved_to_entry_point};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Error, File, Place, Result, Rule, Severity};
use crate::pipeline::SOURCE;
use crate::project::Project;
use crate::spec::Template;

/// An outcome for each set of includes, of the file and of its children.
pub fn evaluate(evaluator: &Evaluator, path: &str) -> Result<Vec<Outcome>> {
    let missing = || Error::could_not_run(format!("there is no file `{path}` to check"));
    let template = evaluator
        .project
        .library
        .template(path)?
        .ok_or_else(missing)?;
    let sets = include_sets::judge(evaluator, |it| explore::pipeline(it, &template))?;
    let children = children::all(sets.all(), |child| {
        let mut facts = evaluator.facts.clone();
        facts.variables = child
            .variables
            .clone()
            .into_iter()
            .chain(facts.variables)
            .collect();
        let source = Some("parent_pipeline".to_owned());
        facts.variables.insert(SOURCE.to_owned(), source);
        let of_child = Evaluator {
            facts: &facts,
            ..*evaluator
        };
        let sets = include_sets::judge(&of_child, |it| child.evaluate(it))?;
        Ok(sets.into_all().map(|it| as_childs(it, child)).collect())
    })?;
    Ok(sets.into_all().chain(children).collect())
}

/// The parent's files are in no child, so a name that is missing there says where.
fn as_childs(mut outcome: Outcome, child: &Child) -> Outcome {
    for fault in &mut outcome.observed.faults {
        if fault.rule == Rule::UNDEFINED_NAME {
            fault.message = format!(
                "in the child pipeline of {}: {}",
                quoted(&child.job),
                fault.message
            );
        }
        if fault.rule == Rule::INVALID_INCLUDE && child.is_optional {
            fault.severity = fault.severity.min(Severity::Warning);
        }
    }
    outcome
}

/// `judged` are the outcomes of the components, and of the pipelines before this one.
pub fn check(project: &Project, outcome: &mut Outcome, judged: &[Outcome], found: &mut Findings) {
    // The components' own files get their advice as components, under their own settings.
    let entry_points = &outcome.entry_points;
    let is_consumers = |file: &File| entry_points.iter().all(|(other, _)| other != file);
    let seen: HashSet<*const Template> = judged
        .iter()
        .flat_map(|it| &it.templates)
        .map(Arc::as_ptr)
        .collect();
    let is_new = |it: &Arc<Template>| !seen.contains(&Arc::as_ptr(it));
    outcome
        .templates
        .retain(|it| it.file.as_ref().is_none_or(is_consumers) && is_new(it));
    outcome
        .includes
        .retain(|it| is_consumers(&it.entry.span.file));
    outcome
        .observed
        .features
        .retain(|it| is_consumers(&it.span.file));

    let invalid = found
        .iter()
        .filter(|it| it.rule.category() == Category::Invalid);
    let reported: HashSet<&Place> = invalid.map(|it| &it.place).collect();
    let faults = std::mem::take(&mut outcome.observed.faults).into_iter();
    // A fault that a component lets through in its own file is no fault of the consumer's.
    let (inside, own): (Findings, Findings) = faults
        .filter(|it| !reported.contains(&it.place))
        .partition(|it| it.span().is_some_and(|span| !is_consumers(&span.file)));
    // Advice on a component's file is given once, on the component.
    let inside = inside
        .into_iter()
        .filter(|it| !it.rule.category().is_advice());
    let standing = project.standing(inside, None).into_iter().chain(own);
    found.extend(
        standing.map(|fault| moved_to_entry_point(fault, entry_points, "in the component")),
    );
    let lints = REGISTRY
        .par_iter()
        .filter(|it| project.settings.is_on(it.rule, None));
    let advice: Vec<Findings> = lints
        .map(|lint| new_findings(lint, project, outcome, found))
        .collect();
    found.extend(advice.into_iter().flatten());
}

/// A rule sees its own earlier findings, so that it does not repeat what it said of a component.
fn new_findings(lint: &Lint, project: &Project, outcome: &Outcome, known: &Findings) -> Findings {
    let earlier = known.iter().filter(|it| it.rule == lint.rule);
    let mut found: Findings = earlier.cloned().collect();
    let first_new = found.len();
    check_outcome(&lint.check, project, outcome, &mut found);
    found.split_off(first_new)
}
