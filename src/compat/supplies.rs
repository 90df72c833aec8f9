//! What a component gives to the rest of a pipeline: stages, global variables and keywords, and hidden jobs.

use super::change::{Bump, Changes};
use super::demands::{self, Wanted};
use super::views::{Pair, View};
use crate::config::jobs::{self, Job};
use crate::config::{keywords, variables_in};
use crate::diagnostic::wording::{listed, quoted};
use crate::pipeline;
use crate::yaml::Node;

pub struct Supplies<'v> {
    view: &'v View,
    before: &'v Node,
    after: &'v Node,
    /// Every component that both revisions have, this one too.
    pairs: &'v [Pair<'v, 'v>],
}

impl<'v> Supplies<'v> {
    pub fn of(view: &'v View, pairs: &'v [Pair<'v, 'v>]) -> Option<Self> {
        let (before, after) = view.configs()?;
        Some(Self {
            view,
            before,
            after,
            pairs,
        })
    }

    /// Returns the top-level keys whose change it has told.
    pub fn compare(&self, changes: &mut Changes) -> Vec<&'v str> {
        let mut told = self.lost_bases(changes);
        told.extend(self.lost_keywords(changes));
        told.extend(self.compare_stages(changes).then_some("stages"));
        told.extend(self.compare_variables(changes).then_some("variables"));
        told.extend(self.compare_workflow(changes).then_some("workflow"));
        told
    }

    /// Its rules decide about the consumer's own jobs too.
    fn compare_workflow(&self, changes: &mut Changes) -> bool {
        let is_changed = match [self.before, self.after].map(pipeline::workflow_rules) {
            [Some(before), Some(after)] => !before.same(after),
            // The loss of the whole keyword is told by itself.
            [Some(_), None] => self.after.has("workflow"),
            [None, after] => after.is_some(),
        };
        if is_changed {
            changes.add(Bump::Minor, "workflow-changed", "`workflow:rules` changed");
        }
        is_changed
    }

    fn compare_stages(&self, changes: &mut Changes) -> bool {
        // An include that is out of sight may list the stages.
        let known = |config, is_blind: bool| {
            jobs::stages(config).filter(|_| config.has("stages") || !is_blind)
        };
        let before = known(self.before, !self.view.old.unseen.is_empty());
        let after = known(self.after, !self.view.new.unseen.is_empty());
        let Some((before, after)) = before.zip(after) else {
            return false;
        };
        let (kept, lost): (Vec<&str>, Vec<&str>) = before.iter().partition(|it| after.contains(it));
        if !lost.is_empty() {
            let message = format!(
                "`stages` no longer holds {}, where consumers may have jobs",
                listed(&lost)
            );
            changes.add(Bump::Major, "stage-removed", message);
            return true;
        }
        let position = |stages: &[&str], stage| stages.iter().position(|it| *it == stage);
        let is_swapped = |[first, second]: &&[&'v str; 2]| {
            position(&before, *first) < position(&before, *second)
                && position(&after, *first) > position(&after, *second)
        };
        let Some([first, second]) = kept.array_windows().find(is_swapped) else {
            return false;
        };
        let message = format!(
            "the stage {} now comes before {}, so its jobs can no longer need that one's",
            quoted(second),
            quoted(first)
        );
        changes.add(Bump::Major, "stages-reordered", message);
        true
    }

    fn compare_variables(&self, changes: &mut Changes) -> bool {
        let names = |holder: &'v Node| {
            let variables = holder.pairs("variables").iter();
            variables.filter_map(|(key, _)| key.as_str())
        };
        let own = names(self.before).filter(|name| !sets(self.after, name));
        let of_workflow = global_holders(self.before).flat_map(names);
        let of_workflow = of_workflow.filter(|name| !sets_globally(self.after, name));
        let mut lost: Vec<&str> = own.chain(of_workflow).collect();
        lost.sort_unstable();
        lost.dedup();
        for name in &lost {
            let is_own = |component: &str| component == changes.component;
            let mut readers = self.dependents(|config| reads_from_outside(config, name));
            readers.retain(|it| !is_own(it));
            let removed = format!("the global variable {} was removed", quoted(name));
            let (bump, message) = if !readers.is_empty() {
                let message = format!("{removed}, but is still read by {}", listed(readers));
                (Bump::Major, message)
            } else if reads_from_outside(self.after, name) {
                (Bump::Major, format!("{removed}, but is still read here"))
            } else {
                (Bump::Minor, removed)
            };
            changes.add(bump, "variable-removed", message);
        }
        !lost.is_empty()
    }

    /// They shaped the consumer's own jobs, which GitLab still takes without them.
    fn lost_keywords(&self, changes: &mut Changes) -> Vec<&'v str> {
        let globals = self.before.entries().iter();
        let lost: Vec<&str> = globals
            .filter(|(key, value)| keywords::is_global(key, value))
            .filter_map(|(key, _)| key.as_str())
            .filter(|name| !matches!(*name, "stages" | "variables") && !self.after.has(name))
            .collect();
        for name in &lost {
            let message = format!("the global keyword {} was removed", quoted(name));
            changes.add(Bump::Minor, "global-removed", message);
        }
        lost
    }

    /// A hidden job is a component's own affair, unless another one builds on it.
    fn lost_bases(&self, changes: &mut Changes) -> Vec<&'v str> {
        let mut told = Vec::new();
        for pair in self.pairs {
            let Some(config) = &pair.new.explored.config else {
                continue;
            };
            let user = &*pair.new.component.name;
            for demand in demands::of(config) {
                let Wanted::Base(path) = demand.wanted else {
                    continue;
                };
                let is_lost = holds(self.before, &path) && !holds(self.after, &path);
                if is_lost && user != changes.component {
                    let message = format!(
                        "{} was removed, but the component {} still builds on it",
                        quoted(path.join(":")),
                        quoted(user)
                    );
                    changes.add(Bump::Major, "job-removed", message);
                    told.extend(
                        self.before
                            .entry(&path[0])
                            .and_then(|(key, _)| key.as_str()),
                    );
                }
            }
        }
        told
    }

    /// The components of which something holds in both revisions.
    fn dependents(&self, holds: impl Fn(&Node) -> bool) -> Vec<&'v str> {
        let holds_in_both = |pair: &&Pair| {
            let configs = [pair.old, pair.new].map(|side| side.explored.config.as_ref());
            configs.iter().all(|it| it.is_some_and(&holds))
        };
        let pairs = self.pairs.iter().filter(holds_in_both);
        pairs.map(|pair| &*pair.new.component.name).collect()
    }
}

fn holds(config: &Node, path: &[String]) -> bool {
    let found = path.iter().try_fold(config, |node, key| node.get(key));
    found.is_some()
}

fn sets(holder: &Node, variable: &str) -> bool {
    holder.get("variables").is_some_and(|it| it.has(variable))
}

/// Those whose `variables` every job gets.
fn global_holders(config: &Node) -> impl Iterator<Item = &Node> {
    let rules = config.get("workflow").map(|it| it.items("rules"));
    rules.into_iter().flatten().chain([config])
}

fn sets_globally(config: &Node, variable: &str) -> bool {
    global_holders(config).any(|it| sets(it, variable))
}

/// Whether a job reads a variable that nothing in its own component sets.
fn reads_from_outside(config: &Node, variable: &str) -> bool {
    if sets_globally(config, variable) {
        return false;
    }
    let mut globals = config.entries().iter();
    let is_read_globally =
        globals.any(|(key, value)| keywords::is_global(key, value) && reads(value, variable));
    let mut jobs = demands::public(config).into_iter();
    is_read_globally || jobs.any(|job| reads(job.config, variable) && !sets_itself(job, variable))
}

fn reads(node: &Node, variable: &str) -> bool {
    let mut is_read = false;
    node.walk(&mut |it| is_read |= reads_in(it.as_text().unwrap_or_default(), variable));
    is_read
}

fn sets_itself(job: Job, variable: &str) -> bool {
    let rows = job.config.get("parallel").map(|it| it.items("matrix"));
    let assignment = format!("{variable}=");
    let assigns = |line: &&Node| {
        let mut words = line.as_text().unwrap_or_default().split_whitespace();
        words.any(|word| word.starts_with(&assignment) && !reads_in(word, variable))
    };
    let own = job.config.get("variables").and_then(|it| it.get(variable));
    own.is_some_and(|value| !reads(value, variable))
        || job
            .config
            .items("rules")
            .iter()
            .any(|it| sets(it, variable))
        || rows.iter().flatten().any(|row| row.has(variable))
        || job.script_lines().iter().any(assigns)
}

fn reads_in(text: &str, variable: &str) -> bool {
    // As in `${NAME%.tar}`, `${#NAME}` and PowerShell's `$env:NAME`.
    const SHELL_OPENERS: [&str; 4] = ["${", "${#", "$env:", "${env:"];
    let is_read_by_a_shell = text.match_indices(variable).any(|(at, _)| {
        let (before, after) = (&text[..at], &text[at + variable.len()..]);
        SHELL_OPENERS.iter().any(|it| before.ends_with(it))
            && !after.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_')
    });
    is_read_by_a_shell || variables_in(text).any(|(_, name)| name == variable)
}
