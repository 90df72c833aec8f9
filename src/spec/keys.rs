//! The finding for a key that a map does not take.

use std::fmt::Display;

use crate::diagnostic::wording::{nearest, normal, quoted};
use crate::diagnostic::{Diagnostic, Rule};
use crate::yaml::{Node, edit};

/// Suggests the nearest allowed key, and renames the key when one slip explains it.
pub fn unknown_key(
    rule: Rule,
    map: &Node,
    key: &Node,
    owner: &str,
    allowed: &[&str],
) -> Diagnostic {
    let name = key.to_string();
    let fault = key
        .fault(rule, format!("{owner} has no key {}", quoted(&name)))
        .label("unknown key");
    let unused = || allowed.iter().copied().filter(|it| !map.has(it));
    if name == "<<" {
        return fault
            .help("`<<` merges only a map or a list of maps, and does so before interpolation and `!reference`");
    }
    let Some(near) = nearest(&name, unused()) else {
        return fault.help(format!(
            "check its indent; the keys allowed here are {}",
            allowed.join(", ")
        ));
    };
    let is_one_slip = |it: &&str| strsim::osa_distance(&normal(&name), it) <= 1;
    let is_certain = unused().filter(is_one_slip).count() == 1;
    fault
        .help(format!("did you mean `{near}`?"))
        .safe_fix(edit::replace_text(key, near).filter(|_| is_certain))
}

/// A finding for each key of `map` that is not allowed.
pub fn unknown_keys<'a>(
    rule: Rule,
    map: &'a Node,
    owner: impl Display,
    allowed: &'a [&str],
) -> impl Iterator<Item = Diagnostic> {
    let is_allowed =
        |key: &Node| key.is_unknown() || key.as_str().is_some_and(|name| allowed.contains(&name));
    map.entries()
        .iter()
        .filter(move |(key, _)| !is_allowed(key))
        .map(move |(key, _)| unknown_key(rule, map, key, &owner.to_string(), allowed))
}
