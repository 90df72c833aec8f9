//! Holds a repair to what consumers get: each component alone, with one that may rely on it, and all together.

use std::collections::HashSet;

use super::leaks::{self, Kinship};
use crate::compat;
use crate::config::{Evaluator, Facts, Identity, Inclusion, Outcome, Remote, Undecided};
use crate::config::{explore, jobs};
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{File, Result};
use crate::lint::suppliers::Wanted;
use crate::pipeline::{Job, Kind, Pipeline, Scenario, Situation};
use crate::project::{Component, Project};
use crate::spec::Missing;
use crate::yaml::{Map, Node};

/// What a repair must leave as it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keeps {
    /// It is meant to correct a value.
    Jobs,
    /// It only moves things.
    JobsAndValues,
}

/// A project before and after some repairs.
pub struct Revisions<'a> {
    pub before: &'a Project,
    pub after: &'a Project,
    pub remote: Option<&'a dyn Remote>,
}

/// What one consumer gets from both.
struct View<'a> {
    component: &'a Component,
    before: Outcome,
    /// `None` if it reads no file that has changed.
    after: Option<Outcome>,
}

impl Revisions<'_> {
    /// The first way in which a consumer would notice.
    pub fn difference(&self, keeps: Keeps) -> Result<Option<String>> {
        let views = self.views()?;
        for view in &views {
            if let Some(what) = view.difference(keeps) {
                return Ok(Some(format!("in {}, {what}", quoted(view.name()))));
            }
        }
        let kinship = Kinship::among(views.iter().map(|it| &it.before));
        for group in groups(&views) {
            // Past one of GitLab's limits, no consumer has this group.
            let Some(before) = self.together(self.before, &group)? else {
                continue;
            };
            let Some(after) = self.together(self.after, &group)? else {
                return Ok(Some(
                    "the components could no longer be included together".to_owned(),
                ));
            };
            let are_sound = group.iter().all(|it| !it.before.has_errors());
            let mut what = are_sound.then(|| in_jobs(&before, &after)).flatten();
            if what.is_none() && keeps == Keeps::JobsAndValues {
                what = leaks::difference(&before, &after, Some(&kinship));
            }
            if let Some(what) = what {
                let names = match group[..] {
                    [a, b] => format!("{} and {}", quoted(a.name()), quoted(b.name())),
                    _ => "all the components".to_owned(),
                };
                return Ok(Some(format!("with {names} together, {what}")));
            }
        }
        Ok(None)
    }

    /// For each component that an include no longer works for, why.
    pub fn breaks(&self) -> Result<Vec<String>> {
        let mut breaks = self.lost_stages()?;
        let changes = compat::compare(self.before, self.after, self.remote)?;
        let retyped = changes.iter().filter(|it| it.kind == compat::TYPE_CHANGED);
        breaks.extend(retyped.map(|it| format!("in {}, {}", quoted(&it.component), it.message)));
        Ok(breaks)
    }

    fn lost_stages(&self) -> Result<Vec<String>> {
        let views = self.views()?;
        let mut breaks = Vec::new();
        for views in views.chunk_by(|a, b| a.name() == b.name()) {
            let mut seen = HashSet::new();
            let lost = views.iter().flat_map(View::lost_stages);
            let lost: Vec<&str> = lost.filter(|stage| seen.insert(*stage)).collect();
            let noun = match lost.len() {
                0 => continue,
                1 => "stage",
                _ => "stages",
            };
            breaks.push(format!(
                "consumers of {} must now declare the {noun} {}",
                quoted(views[0].name()),
                listed(lost)
            ));
        }
        Ok(breaks)
    }

    /// Each component with its defaults, and with each other value that changes which jobs it has.
    fn views(&self) -> Result<Vec<View<'_>>> {
        let mut views = Vec::new();
        for component in &self.before.components {
            let usual = self.view(component, Map::default())?;
            let inputs = component.template.inputs().iter();
            let steering: Vec<_> = inputs
                .filter(|it| usual.before.is_steered_by(&it.name))
                .collect();
            views.push(usual);
            for input in steering {
                for value in explore::other_values(input) {
                    let values = [(input.key.clone(), value)].into_iter().collect();
                    views.push(self.view(component, values)?);
                }
            }
        }
        Ok(views)
    }

    fn view<'c>(&self, component: &'c Component, values: Map) -> Result<View<'c>> {
        let facts = Facts::unknown();
        let evaluator = self.evaluator(self.before, &facts);
        let before = explore::with_values(&evaluator, component, values.clone())?;
        let is_touched = self.after.source().replaced().any(|file| {
            let mut read = before.templates.iter().filter_map(|it| it.file.as_ref());
            read.any(|old| old.path == file.path && *old != file)
        });
        let after = match self.after.component(&component.name).filter(|_| is_touched) {
            Some(repaired) => {
                let evaluator = self.evaluator(self.after, &facts);
                Some(explore::with_values(&evaluator, repaired, values)?)
            }
            None => None,
        };
        Ok(View {
            component,
            before,
            after,
        })
    }

    fn together(&self, project: &Project, group: &[&View]) -> Result<Option<Node>> {
        let inclusion = |component| Inclusion {
            component,
            inputs: None,
            missing: Missing::Unknown,
            identity: Identity::named(&component.name),
        };
        let components = group.iter().filter_map(|it| project.component(it.name()));
        let inclusions: Vec<Inclusion> = components.map(inclusion).collect();
        let nowhere = File::new("", "").span(0..0);
        let nothing = Node::map(Map::default(), &nowhere);
        let facts = Facts::unknown();
        let evaluator = self.evaluator(project, &facts);
        Ok(evaluator.consumer(&inclusions, &nothing)?.config)
    }

    /// It takes every include that has `rules`, as some consumer will.
    fn evaluator<'e>(&'e self, project: &'e Project, facts: &'e Facts) -> Evaluator<'e> {
        Evaluator {
            undecided: Undecided::Include,
            ..Evaluator::new(project, facts, self.remote)
        }
    }
}

/// The components that a consumer may include together. Among all of them, a third can hide what one of a pair loses.
fn groups<'v>(views: &'v [View<'v>]) -> Vec<Vec<&'v View<'v>>> {
    let by_component = views.chunk_by(|a, b| a.name() == b.name());
    let all: Vec<&View> = by_component.map(|views| &views[0]).collect();
    let mut groups = Vec::new();
    for (index, first) in all.iter().enumerate() {
        let pairs = all[index + 1..].iter().map(|second| vec![*first, *second]);
        groups.extend(pairs.filter(|it| it[0].may_rely_on(it[1]) || it[1].may_rely_on(it[0])));
    }
    let is_new = !groups.iter().any(|pair| pair.len() == all.len());
    if all.len() > 1 && is_new && all.iter().any(|it| it.after.is_some()) {
        groups.push(all);
    }
    groups
}

impl View<'_> {
    fn name(&self) -> &str {
        &self.component.name
    }

    /// Whether it leaves a base to its consumers, or names a global variable, that a repaired component has.
    fn may_rely_on(&self, repaired: &Self) -> bool {
        let (Some(own), Some((theirs, _))) = (&self.before.config, repaired.configs()) else {
            return false;
        };
        let mut wanted = self.before.observed.faults.iter().filter_map(Wanted::by);
        let is_global = |name: &&str| theirs.get("variables").is_some_and(|it| it.has(name));
        wanted.any(|it| it.is_base_in(theirs))
            || leaks::variables_in_text(own).iter().any(is_global)
    }

    fn configs(&self) -> Option<(&Node, &Node)> {
        let after = self.after.as_ref()?;
        self.before.config.as_ref().zip(after.config.as_ref())
    }

    fn difference(&self, keeps: Keeps) -> Option<String> {
        let after = self.after.as_ref()?;
        // Nobody gets a pipeline from what GitLab refuses, so only values can be compared there.
        let is_sound = !self.before.has_errors();
        let new_fault = after.observed.faults.iter().find(|it| it.is_error());
        if let Some(fault) = new_fault.filter(|_| is_sound) {
            return Some(format!("it would add an error: {}", fault.message));
        }
        let (old, new) = self.configs()?;
        let in_jobs = is_sound.then(|| in_jobs(old, new)).flatten();
        if in_jobs.is_some() || keeps == Keeps::Jobs {
            return in_jobs;
        }
        if !self.before.unseen.is_empty() && leaks::globals_differ(old, new) {
            return Some("an include that is out of sight may rely on it".to_owned());
        }
        leaks::difference(old, new, None)
    }

    /// The stages that its jobs run in, and that it no longer declares.
    fn lost_stages(&self) -> Vec<&str> {
        let Some((before, after)) = self.configs() else {
            return Vec::new();
        };
        let (Some(mut had), Some(has)) = (jobs::stages(before), jobs::stages(after)) else {
            return Vec::new();
        };
        // A consumer's job may extend a hidden one, and so run in its stage.
        let is_used = |stage: &str| jobs::all(after).any(|job| job.stage() == Some(stage));
        had.retain(|stage| !has.contains(stage) && is_used(stage));
        had
    }
}

/// A job that would come, go, or start otherwise, in one of the usual kinds of pipeline.
fn in_jobs(before: &Node, after: &Node) -> Option<String> {
    Kind::ALL.into_iter().find_map(|kind| {
        let situation = Situation::new(Scenario::of(kind), None);
        let old = Pipeline::create(before, &situation);
        let new = Pipeline::create(after, &situation);
        let what = old.jobs.iter().find_map(|job| {
            let twin = new.jobs.iter().find(|it| it.name == job.name)?;
            Some(format!(
                "the job {} would {}",
                quoted(&job.name),
                change(job, twin)?
            ))
        })?;
        Some(format!(
            "{what} the pipeline for {}",
            situation.scenario.label()
        ))
    })
}

fn change(old: &Job, new: &Job) -> Option<String> {
    match (old.presence.is_there(), new.presence.is_there()) {
        (Some(true), Some(true)) if old.when() != new.when() => Some(format!(
            "get {} in",
            quoted(format_args!("when: {}", new.when()))
        )),
        (old, new) if old == new => None,
        (_, Some(false)) => Some("drop out of".to_owned()),
        (_, Some(true)) => Some("join".to_owned()),
        (_, None) => Some("depend on something else in".to_owned()),
    }
}
