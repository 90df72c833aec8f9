//! Whether a consumer that worked with one revision still works with another, and the version bump that this needs.

mod change;
pub mod consumer;
mod creation;
mod demands;
mod doubting;
mod inputs;
mod interface;
mod jobs;
mod supplies;
mod together;
mod views;

use std::collections::{BTreeMap, BTreeSet};

use change::Changes;
pub use change::{Bump, Change, NOT_COMPARED, REFUSED, REPAIRED, TYPE_CHANGED};
use doubting::Doubting;
use interface::Interface;
use views::{Choice, Pair, Refusal};

use crate::config::{Evaluator, Facts, Remote};
use crate::diagnostic::Result;
use crate::diagnostic::wording::quoted;
use crate::project::Project;

/// By component, and within one the largest first.
pub fn compare(old: &Project, new: &Project, remote: Option<&dyn Remote>) -> Result<Vec<Change>> {
    let (facts, remote) = (Facts::unknown(), remote.map(Doubting));
    let remote = remote.as_ref().map(|it| it as &dyn Remote);
    let old = interfaces(Evaluator::new(old, &facts, remote))?;
    let new = interfaces(Evaluator::new(new, &facts, remote))?;
    let pair = |name: &str| {
        Some(Pair {
            old: old.get(name)?,
            new: new.get(name)?,
        })
    };
    let names: BTreeSet<&str> = old.keys().chain(new.keys()).copied().collect();
    let pairs: Vec<Pair> = names.iter().filter_map(|name| pair(name)).collect();
    let mut all = Vec::new();
    for name in names {
        let mut changes = Changes {
            component: name,
            found: Vec::new(),
        };
        match (pair(name), old.get(name)) {
            (Some(pair), _) => compare_component(pair, &pairs, &mut changes)?,
            (None, Some(removed)) => tell_removal(removed, &mut changes)?,
            (None, None) => {
                let message = format!("the component {} was added", quoted(name));
                changes.add(Bump::Minor, "component-added", message);
            }
        }
        all.append(&mut changes.found);
    }
    together::compare(&pairs, &mut all)?;
    all.sort_by(|a, b| a.component.cmp(&b.component).then(b.bump.cmp(&a.bump)));
    Ok(all)
}

fn interfaces(evaluator: Evaluator<'_>) -> Result<BTreeMap<&str, Interface<'_>>> {
    let components = evaluator.project.components.iter();
    components
        .map(|it| Ok((&*it.name, Interface::of(evaluator, it)?)))
        .collect()
}

fn tell_removal(old: &Interface, changes: &mut Changes) -> Result<()> {
    let removed = format!("the component {} was removed", quoted(changes.component));
    let (bump, message) = match old.refusal_for_all()? {
        Some(fault) => (
            Bump::Patch,
            format!(
                "{removed}, which GitLab refused for every consumer: {}",
                fault.message
            ),
        ),
        None => (Bump::Major, removed),
    };
    changes.add(bump, "component-removed", message);
    Ok(())
}

fn compare_component<'i>(
    pair: Pair<'i, 'i>,
    all: &[Pair<'i, 'i>],
    changes: &mut Changes,
) -> Result<()> {
    let Pair { old, new } = pair;
    if old.texts() == new.texts() && !old.explored.has_errors() && !new.explored.has_errors() {
        return Ok(());
    }
    if let Some(fault) = old.refusal_for_all()?
        && new.refusal_for_all()?.is_none()
    {
        let message = format!(
            "it could not be compared, and breaks nobody, as GitLab refused the old revision for every consumer: {}",
            fault.message
        );
        changes.add(Bump::Patch, REPAIRED, message);
        return Ok(());
    }
    if let Some(refusal) = pair.first_refusal()? {
        changes.add(Bump::Major, REFUSED, described(&refusal));
    }
    if old.is_unreadable() || new.is_unreadable() {
        if old.texts() != new.texts() && changes.found.is_empty() {
            let side = if old.is_unreadable() { "old" } else { "new" };
            let message = format!(
                "it changed, but could not be compared: GitLab refuses the {side} revision"
            );
            changes.add(Bump::Patch, NOT_COMPARED, message);
        }
        if old.has_sound_header() && new.has_sound_header() {
            inputs::compare(pair, changes)?;
        }
        return Ok(());
    }
    inputs::compare(pair, changes)?;
    jobs::compare(pair, all, &pair.views()?, changes);
    creation::compare(pair, changes)?;
    if old.component.template.description() != new.component.template.description() {
        let message = "the description changed";
        changes.add(Bump::Patch, "description-changed", message);
    }
    if new.needed_gitlab() > old.needed_gitlab() {
        let message = format!("it now needs GitLab {}", new.needed_gitlab());
        changes.add(Bump::Minor, "newer-gitlab-needed", message);
    }
    Ok(())
}

fn described(Refusal { choice, fault }: &Refusal) -> String {
    let when = choice.as_ref().map(Choice::described);
    format!(
        "GitLab now refuses it{}: {}",
        when.unwrap_or_default(),
        fault.message
    )
}
