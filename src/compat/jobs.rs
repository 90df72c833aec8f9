//! Changes to the resolved configuration.

use std::collections::HashSet;

use super::change::{Bump, Changes, NOT_COMPARED};
use super::demands::{self, Demand, Wait, Wanted, public};
use super::interface::Interface;
use super::supplies::Supplies;
use super::views::{Pair, View, Views};
use crate::config::jobs::Job;
use crate::diagnostic::Span;
use crate::diagnostic::wording::{listed, quoted};
use crate::yaml::Node;

/// The jobs that have their change. Under other inputs the same job can have another name.
#[derive(Default)]
struct Told<'c> {
    names: HashSet<&'c str>,
    places: HashSet<Span>,
}

impl<'c> Told<'c> {
    fn has(&self, job: &Job) -> bool {
        self.names.contains(job.name) || self.places.contains(&job.key.span)
    }

    fn add(&mut self, job: &Job<'c>) {
        self.names.insert(job.name);
        self.places.insert(job.key.span.clone());
    }
}

pub(super) fn compare(pair: Pair, all: &[Pair], views: &Views, changes: &mut Changes) {
    let has_changed_inputs = changes.found.iter().any(|it| it.bump > Bump::Patch);
    let mut told = Told::default();
    for (before, after) in views.telling().filter_map(View::configs) {
        compare_names(before, after, &mut told, changes);
    }
    let mut told_demands = Told::default();
    for view in views.telling() {
        compare_demands(view, &mut told_demands, changes);
        if let Some(supplies) = Supplies::of(view, all) {
            told.names.extend(supplies.compare(changes));
        }
    }
    told.names.extend(told_demands.names);
    told.places.extend(told_demands.places);
    // Where the inputs changed, their effect on what the defaults give is already told.
    let with_defaults = [&views.least]
        .into_iter()
        .chain(&views.others)
        .filter(|_| !has_changed_inputs);
    let configs = [&views.most]
        .into_iter()
        .chain(with_defaults)
        .filter_map(View::configs);
    if let Some(keys) = configs
        .map(|(a, b)| differing_keys(a, b, &told))
        .find(|keys| !keys.is_empty())
    {
        changes.add(
            Bump::Patch,
            "configuration-changed",
            format!("the configuration of {} changed", listed(keys)),
        );
    } else if !has_changed_inputs && !same_lists(&conditions(pair.old), &conditions(pair.new)) {
        changes.add(
            Bump::Patch,
            "configuration-changed",
            "an include changed its rules or its source",
        );
    }
    if !same_lists(&unread_includes(pair.old), &unread_includes(pair.new)) {
        changes.add(
            Bump::Patch,
            NOT_COMPARED,
            "an include changed whose content could not be read",
        );
    }
}

fn compare_names<'c>(
    before: &'c Node,
    after: &'c Node,
    told: &mut Told<'c>,
    changes: &mut Changes,
) {
    let only_in = |own, other: &Node| {
        let mut jobs = public(own);
        jobs.retain(|job| !other.has(job.name) && !told.has(job));
        jobs
    };
    let (removed, added) = (only_in(before, after), only_in(after, before));
    for job in &removed {
        let message = format!("the job {} was removed or renamed", quoted(job.name));
        changes.add(Bump::Major, "job-removed", message);
    }
    for job in &added {
        let message = format!("the job {} was added", quoted(job.name));
        changes.add(Bump::Minor, "job-added", message);
    }
    removed.iter().chain(&added).for_each(|job| told.add(job));
}

fn compare_demands<'c>(view: &'c View, told: &mut Told<'c>, changes: &mut Changes) {
    let Some((before, after)) = view.configs() else {
        return;
    };
    let mut added = demands::added(before, after);
    added.retain(|it| !told.has(&it.by));
    for Demand { wanted, by } in &added {
        let (bump, kind, consequence) = match wanted {
            Wanted::Stage(_) => (Bump::Major, "stage-changed", "consumers must now declare"),
            _ if view.new.unseen.is_empty() => (
                Bump::Major,
                "consumer-must-define",
                "consumers must now define",
            ),
            _ => (
                Bump::Patch,
                NOT_COMPARED,
                "consumers must now define, unless an include that could not be read does",
            ),
        };
        let (job, what) = (quoted(by.name), wanted.described());
        changes.add(
            bump,
            kind,
            format!("the job {job} {what}, which {consequence}"),
        );
        if bump == Bump::Major {
            told.add(by);
        }
    }
    // An include that is out of sight may hold the needed job, or list the stages.
    if !view.new.unseen.is_empty() {
        return;
    }
    for Wait { by, needed, stage } in demands::hastened(before, after) {
        if !told.has(&by) {
            let message = format!(
                "the job {} needs the job {}, which consumers must now have in the stage {} or an earlier one",
                quoted(by.name),
                quoted(needed),
                quoted(stage.unwrap_or_default())
            );
            changes.add(Bump::Major, "needed-earlier", message);
            told.add(&by);
        }
    }
}

fn differing_keys(before: &Node, after: &Node, told: &Told) -> Vec<String> {
    let twin = |key: &Node, other: &Node| {
        other
            .as_map()
            .and_then(|it| it.entry_like(key))
            .map(|(_, it)| it.clone())
    };
    let changed = after
        .entries()
        .iter()
        .filter(|(key, value)| twin(key, before).is_none_or(|it| !it.same(value)));
    let removed = before
        .entries()
        .iter()
        .filter(|(key, _)| twin(key, after).is_none());
    let keys = changed
        .chain(removed)
        .map(|(key, _)| key)
        .filter(|key| !told.places.contains(&key.span));
    keys.map(Node::to_string)
        .filter(|name| !told.names.contains(name.as_str()))
        .collect()
}

fn same_lists(before: &[&Node], after: &[&Node]) -> bool {
    before.len() == after.len() && before.iter().zip(after).all(|(a, b)| a.same(b))
}

/// The includes that say more than the configuration shows: when they apply, or what they are pinned to.
fn conditions<'i>(interface: &'i Interface) -> Vec<&'i Node> {
    let unread = unread_includes(interface);
    let includes = interface.explored.includes.iter();
    includes
        .filter(|it| it.entry.has("rules") || it.kind != "local")
        .map(|it| &it.entry)
        .filter(|entry| unread.iter().all(|it| it.span != entry.span))
        .collect()
}

fn unread_includes<'i>(interface: &'i Interface) -> Vec<&'i Node> {
    let outcome = &interface.explored;
    let is_unseen = |entry: &&Node| outcome.unseen.iter().any(|(it, _)| entry.span.contains(it));
    let entries = outcome.includes.iter().map(|it| &it.entry);
    entries.filter(is_unseen).collect()
}
