//! A consumer who includes a component with the siblings whose jobs it needs or extends. Each may be sound alone.

use super::change::{Bump, Change, REFUSED};
use super::creation;
use super::demands::{self, Wanted};
use super::views::Pair;
use crate::config::{Evaluator, Identity, Inclusion, Outcome, Undecided};
use crate::diagnostic::wording::listed;
use crate::diagnostic::{Result, Rule};
use crate::spec::Missing;
use crate::usage::{Finder, SHA, Usage, VERSION};
use crate::yaml::Node;

/// Adds a change for each such consumer whom GitLab now refuses, unless a major change of theirs is told already.
pub fn compare(pairs: &[Pair], changes: &mut Vec<Change>) -> Result<()> {
    let Some(first) = pairs.first() else {
        return Ok(());
    };
    let (old, new) = (first.old.evaluator, first.new.evaluator);
    let finder = Finder::new(old.project, old.remote);
    for user in pairs.iter().filter(|it| leans_on_a_sibling(it, pairs)) {
        let usage = finder.usage(user.old.component)?;
        let includes = usage.includes.iter();
        let names: Vec<&str> = includes.map(|it| &*it.component.name).collect();
        let is_told = |it: &Change| it.bump == Bump::Major && names.contains(&&*it.component);
        let worked = usage.faults.is_empty() && usage.is_fully_seen();
        if names.len() < 2 || !worked || changes.iter().any(is_told) {
            continue;
        }
        let has_changed = |name: &&&str| changes.iter().any(|it| it.component == **name);
        let Some(changed) = names.iter().find(has_changed) else {
            continue;
        };
        if let Some(why) = refusal(&usage, old, new)? {
            changes.push(Change {
                component: (*changed).to_owned(),
                bump: Bump::Major,
                kind: REFUSED,
                message: format!("for a consumer who includes {}, {why}", listed(&names)),
            });
        }
    }
    Ok(())
}

fn leans_on_a_sibling(user: &Pair, pairs: &[Pair]) -> bool {
    let is_defined = |name: &String| {
        let mut configs = pairs.iter().flat_map(|it| &it.old.explored.config);
        configs.any(|config| config.has(name))
    };
    let mut demands = user.old.explored.config.iter().flat_map(demands::of);
    demands.any(|demand| match &demand.wanted {
        Wanted::Job(name) => is_defined(name),
        Wanted::Base(path) => path.first().is_some_and(is_defined),
        Wanted::Stage(_) | Wanted::Script(_) | Wanted::File(_) => false,
    })
}

fn refusal(usage: &Usage, old: Evaluator, new: Evaluator) -> Result<Option<String>> {
    // The inputs are samples, so a fault of theirs says nothing about real consumers.
    const BETWEEN_JOBS: [Rule; 3] = [
        Rule::INVALID_JOB,
        Rule::INVALID_DEPENDENCY,
        Rule::UNDEFINED_NAME,
    ];
    let with_every_include = Evaluator {
        undecided: Undecided::Include,
        ..new
    };
    let Some(outcome) = evaluate(usage, with_every_include)? else {
        return Ok(None);
    };
    let mut faults = outcome.standing_faults(new.project, &usage.component().name);
    faults.retain(|it| it.is_error());
    if !faults.is_empty() {
        let fault = faults.iter().find(|it| BETWEEN_JOBS.contains(&it.rule));
        return Ok(fault.map(|it| format!("GitLab now refuses the pipeline: {}", it.message)));
    }
    creation::first_refusal(|facts| {
        let config = |evaluator| -> Result<Option<Node>> {
            let outcome = evaluate(usage, creation::in_pipeline(evaluator, facts))?;
            Ok(outcome.and_then(|it| it.config))
        };
        Ok(config(old)?.zip(config(new)?))
    })
}

/// With the evaluator's revision of each component. `None` if part of the pipeline is gone, or out of sight.
fn evaluate(usage: &Usage, evaluator: Evaluator) -> Result<Option<Outcome>> {
    let own = usage.supplied.whole();
    let values = usage.includes.iter().map(|it| it.inputs.clone());
    let values: Vec<Node> = values.map(|it| Node::map(it, &own.span)).collect();
    let mut inclusions = Vec::new();
    for (included, inputs) in usage.includes.iter().zip(&values) {
        let name = &included.component.name;
        let Some(component) = evaluator.project.component(name) else {
            return Ok(None);
        };
        inclusions.push(Inclusion {
            component,
            inputs: Some(inputs),
            missing: Missing::Unknown,
            identity: Identity::released(name, Some(VERSION), Some(SHA)),
        });
    }
    let outcome = evaluator.consumer(&inclusions, &own)?;
    Ok(outcome.unseen.is_empty().then_some(outcome))
}
