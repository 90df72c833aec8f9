//! Changes to the inputs.

use super::change::{Bump, Changes, NOT_COMPARED, TYPE_CHANGED};
use super::interface::Interface;
use super::views::Pair;
use crate::diagnostic::Result;
use crate::diagnostic::wording::{listed, quoted};
use crate::spec::{Input, re2};
use crate::yaml::{self, Kind, Node};

pub(super) fn compare(pair: Pair, changes: &mut Changes) -> Result<()> {
    // Nobody can pass an input whose name is a number.
    let is_reachable = |it: &&Input| !it.key.is_integer();
    for old in pair.old.inputs().iter().filter(is_reachable) {
        let Some(new) = pair.new.input(&old.name) else {
            let message = format!("the input {} was removed", quoted(&old.name));
            changes.add(Bump::Major, "input-removed", message);
            continue;
        };
        let mut kept = Kept {
            revision: pair.old,
            old,
            new,
            changes,
        };
        kept.compare()?;
    }
    let new_inputs = pair.new.inputs().iter().filter(is_reachable);
    for input in new_inputs.filter(|it| pair.old.input(&it.name).is_none()) {
        let (bump, kind, sort) = if input.is_required() {
            (Bump::Major, "input-required", "required")
        } else {
            (Bump::Minor, "input-added", "optional")
        };
        let message = format!("the {sort} input {} was added", quoted(&input.name));
        changes.add(bump, kind, message);
    }
    Ok(())
}

/// An input that both revisions have.
struct Kept<'k, 'c> {
    /// The old one.
    revision: &'k Interface<'k>,
    old: &'k Input,
    new: &'k Input,
    changes: &'k mut Changes<'c>,
}

impl Kept<'_, '_> {
    fn add(&mut self, bump: Bump, kind: &'static str, what: impl AsRef<str>) {
        let message = format!("the input {} {}", quoted(&self.old.name), what.as_ref());
        self.changes.add(bump, kind, message);
    }

    fn compare(&mut self) -> Result<()> {
        let Self { old, new, .. } = *self;
        if [old.kind, new.kind].contains(&Kind::Any) {
            if !old.definition.same(&new.definition) {
                let what = "changed, but has a key that glcat does not know";
                self.add(Bump::Patch, NOT_COMPARED, what);
            }
            return Ok(());
        }
        if old.kind != new.kind {
            let (before, after) = (old.kind.name(), new.kind.name());
            let what = format!("changed its type from {before} to {after}");
            self.add(Bump::Major, TYPE_CHANGED, what);
            return Ok(());
        }
        self.compare_defaults()?;
        self.compare_options()?;
        self.compare_regexes();
        if old.description() != new.description() {
            let what = "changed its description";
            self.add(Bump::Patch, "description-changed", what);
        }
        Ok(())
    }

    fn compare_defaults(&mut self) -> Result<()> {
        let Self { old, new, .. } = *self;
        let shown = |value: &Node| quoted(yaml::to_flow(value));
        match (&old.default, &new.default) {
            (Some(before), _) if new.is_required() && self.revision.never_took(old, before)? => {
                let what = "is now required, as GitLab refused its default";
                self.add(Bump::Patch, "input-required", what);
            }
            _ if new.is_required() && !old.is_required() => {
                self.add(Bump::Major, "input-required", "is now required");
            }
            _ if old.is_required() && !new.is_required() => {
                self.add(Bump::Minor, "constraint-lifted", "is now optional");
            }
            (Some(before), Some(after)) if !before.equals(after) => {
                let (before, after) = (shown(before), shown(after));
                let what = format!("changed its default from {before} to {after}");
                self.add(Bump::Minor, "default-changed", what);
            }
            _ if !same_rules(old, new) => {
                let what = "changed the rules that choose its default and options";
                self.add(Bump::Minor, "default-changed", what);
            }
            _ => {}
        }
        Ok(())
    }

    fn compare_options(&mut self) -> Result<()> {
        let narrowed: Vec<&Node> = same_conditions(self.old, self.new)
            .flat_map(|(before, after)| missing_from(before, after))
            .collect();
        match (options(self.old), options(self.new)) {
            _ if !narrowed.is_empty() => {
                let what = format!("no longer takes {} under one of its rules", shown(narrowed));
                self.add(Bump::Major, "option-removed", what);
            }
            (None, Some(after)) => {
                let what = format!("now takes only {}", shown(&after));
                self.add(Bump::Major, "options-imposed", what);
            }
            (Some(_), None) => {
                let what = "is no longer limited to its options";
                self.add(Bump::Minor, "constraint-lifted", what);
            }
            (Some(before), Some(after)) => {
                self.tell_removed_options(missing_from(&before, &after))?;
                let added = missing_from(&after, &before);
                if !added.is_empty() {
                    let what = format!("now also takes {}", shown(added));
                    self.add(Bump::Minor, "option-added", what);
                }
            }
            (None, None) => {}
        }
        Ok(())
    }

    fn tell_removed_options(&mut self, removed: Vec<&Node>) -> Result<()> {
        let (mut working, mut refused) = (Vec::new(), Vec::new());
        for option in removed {
            // An array's options are items, not values.
            if self.old.kind != Kind::Array && self.revision.never_took(self.old, option)? {
                refused.push(option);
            } else {
                working.push(option);
            }
        }
        if !working.is_empty() {
            let what = format!("no longer takes {}", shown(working));
            self.add(Bump::Major, "option-removed", what);
        }
        if !refused.is_empty() {
            let what = format!("no longer offers {}, which GitLab refused", shown(refused));
            self.add(Bump::Patch, "option-removed", what);
        }
        Ok(())
    }

    fn compare_regexes(&mut self) {
        match (self.old.regex(), self.new.regex()) {
            (Some(_), None) => self.add(Bump::Minor, "constraint-lifted", "no longer has a regex"),
            (before, Some(after)) if before != Some(after) => self.tell_new_regex(before, after),
            _ => {}
        }
    }

    fn tell_new_regex(&mut self, before: Option<&str>, after: &str) {
        let options = options(self.old);
        let known = self.old.default.iter().chain(options.iter().flatten());
        let stops_passing = |value: &&str| {
            before.is_none_or(|it| re2::is_match(it, value) == Some(true))
                && re2::is_match(after, value) != Some(true)
        };
        let refused = known.filter_map(Node::as_str).find(stops_passing);
        let after = quoted(after);
        match (before, refused) {
            (_, None) if options.is_some() => {
                let what = format!("has the new regex {after}, which all its options match");
                self.add(Bump::Patch, "regex-changed", what);
            }
            (None, _) => self.add(
                Bump::Major,
                "regex-imposed",
                format!("must now match {after}"),
            ),
            (_, Some(value)) => {
                let what = format!("has the new regex {after}, which refuses {}", quoted(value));
                self.add(Bump::Major, "regex-changed", what);
            }
            (_, None) => {
                let what = format!(
                    "has the new regex {after}; it could not be proved that all earlier values still pass"
                );
                self.add(Bump::Minor, "regex-changed", what);
            }
        }
    }
}

fn shown<'n>(values: impl IntoIterator<Item = &'n Node>) -> String {
    listed(values.into_iter().map(yaml::to_flow))
}

fn missing_from<'n>(options: &'n [Node], others: &[Node]) -> Vec<&'n Node> {
    let is_missing = |it: &&Node| !others.iter().any(|other| other.equals(it));
    options.iter().filter(is_missing).collect()
}

fn same_rules(old: &Input, new: &Input) -> bool {
    old.rules.len() == new.rules.len()
        && old
            .rules
            .iter()
            .zip(&new.rules)
            .all(|(a, b)| a.node.same(&b.node))
}

/// The old and the new options of each rule that kept its condition.
fn same_conditions<'i>(
    old: &'i Input,
    new: &'i Input,
) -> impl Iterator<Item = (&'i [Node], &'i [Node])> {
    old.rules.iter().filter_map(|before| {
        let after = new
            .rules
            .iter()
            .find(|it| it.node.get_str("if") == before.node.get_str("if"))?;
        before
            .node
            .get("options")?
            .as_list()
            .zip(after.node.get("options")?.as_list())
    })
}

/// As values of the input's type; `None` if any value will do.
fn options(input: &Input) -> Option<Vec<Node>> {
    let typed = |option: &Node| {
        if input.kind == Kind::String {
            input.coerce(option)
        } else {
            option.clone()
        }
    };
    Some(input.all_options()?.into_iter().map(typed).collect())
}
