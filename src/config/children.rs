//! The child pipelines that a pipeline's jobs start with `trigger:include`.

use std::collections::{BTreeMap, HashSet, VecDeque};

use super::include_entry::entries;
use super::{Evaluator, Outcome, inherit, jobs};
use crate::diagnostic::{Result, Span};
use crate::yaml::{self, Node};

/// GitLab starts children and grandchildren, and no more.
const DEEPEST: usize = 2;
const MOST_CHILDREN: usize = 100;

pub struct Child {
    /// The name of the job that starts it.
    pub job: String,
    /// The job may be meant to run only where the child's files exist.
    pub is_optional: bool,
    /// The variables that the job surely hands down, which the child's includes see.
    pub variables: BTreeMap<String, Option<String>>,
    /// The job's `trigger:include`.
    includes: Node,
    /// Where the job is a component's or from outside, the pipeline's line that brings it in.
    through: Option<Span>,
    depth: usize,
}

impl Child {
    pub fn evaluate(&self, evaluator: &Evaluator) -> Result<Outcome> {
        let mut outcome = evaluator.child(&self.includes)?;
        if let Some(through) = &self.through {
            let file = &self.includes.span.file;
            outcome.outside_files.push((file.clone(), through.clone()));
            outcome.move_faults_to_own_lines();
            outcome.includes.retain(|it| it.entry.span.file != *file);
            let notes = outcome.unseen.iter_mut().chain(&mut outcome.aged);
            notes
                .filter(|(span, _)| span.file == *file)
                .for_each(|(span, _)| span.clone_from(through));
        }
        Ok(outcome)
    }
}

/// What `evaluate` makes of each different child and grandchild.
pub fn all<'o>(
    parents: impl Iterator<Item = &'o Outcome>,
    evaluate: impl Fn(&Child) -> Result<Vec<Outcome>>,
) -> Result<Vec<Outcome>> {
    let mut waiting: VecDeque<Child> = parents.flat_map(|it| triggered_by(it, 1)).collect();
    let (mut outcomes, mut seen) = (Vec::new(), HashSet::new());
    while let Some(child) = waiting.pop_front() {
        if !seen.insert((yaml::to_flow(&child.includes), child.variables.clone())) {
            continue;
        }
        if seen.len() > MOST_CHILDREN {
            let reason = format!("glcat checks at most {MOST_CHILDREN} child pipelines");
            let mut unread = Outcome::default();
            unread
                .unseen
                .push((child.through.unwrap_or(child.includes.span), reason));
            outcomes.push(unread);
            continue;
        }
        let own = evaluate(&child)?;
        if child.depth < DEEPEST {
            waiting.extend(own.iter().flat_map(|it| triggered_by(it, child.depth + 1)));
        }
        outcomes.extend(own);
    }
    Ok(outcomes)
}

fn triggered_by(parent: &Outcome, depth: usize) -> impl Iterator<Item = Child> {
    let jobs = parent.config.iter().flat_map(jobs::visible);
    jobs.filter_map(move |job| {
        let includes = job.config.get("trigger")?.get("include")?;
        // One of another form is the parent's fault, and has been reported there.
        let is_sound = includes.as_text().is_some() || includes.as_list().is_some();
        entries(includes).next().filter(|_| is_sound)?;
        let through = (parent.outside_files.iter().chain(&parent.entry_points))
            .find(|(file, _)| *file == includes.span.file)
            .map(|(_, include)| include.clone());
        let asks_for_files = job.config.items("rules").iter().any(|it| it.has("exists"));
        Some(Child {
            job: job.name.to_owned(),
            is_optional: asks_for_files || through.is_some(),
            variables: handed_down(job.config, parent.config.as_ref()?),
            includes: includes.clone(),
            through,
            depth,
        })
    })
}

/// A value that holds another variable, or that a rule or a matrix may replace, is left unknown.
fn handed_down(job: &Node, config: &Node) -> BTreeMap<String, Option<String>> {
    let forward = job
        .get("trigger")
        .and_then(|it| it.get("forward")?.get("yaml_variables"));
    if forward.is_some_and(|it| it.as_bool() != Some(true)) {
        return BTreeMap::new();
    }
    let of_workflow = config.get("workflow").map(|it| it.items("rules"));
    let rules = job
        .items("rules")
        .into_iter()
        .chain(of_workflow.into_iter().flatten());
    let rows = job
        .get("parallel")
        .map_or_default(|parallel| parallel.items("matrix"));
    let replacing: Vec<&Node> = rules
        .filter_map(|rule| rule.get("variables"))
        .chain(rows)
        .collect();
    let globals = config
        .pairs("variables")
        .iter()
        .filter(|(key, _)| inherit::takes_variable(job, key));
    let mut known = BTreeMap::new();
    for (key, written) in globals.chain(job.pairs("variables")) {
        let (name, value) = (key.to_string(), written.get("value").unwrap_or(written));
        let is_plain =
            !value.is_opaque() && value.as_map().is_none() && !value.to_string().contains('$');
        if is_plain && !replacing.iter().any(|it| it.has(&name)) {
            known.insert(name, Some(value.to_string()));
        } else {
            known.remove(&name);
        }
    }
    known
}
