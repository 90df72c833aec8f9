//! What a job takes from `default` and from the global `variables`.

use super::keywords;
use crate::yaml::{Map, Node};

/// The entries of `default`, and the older top-level keys that mean the same.
pub fn defaults(config: &Node) -> impl Iterator<Item = &(Node, Node)> {
    let default = config
        .entry("default")
        .filter(|(key, value)| keywords::is_global(key, value));
    let older = keywords::OLDER_DEFAULTS
        .into_iter()
        .filter_map(|name| config.entry(name));
    default
        .into_iter()
        .flat_map(|(_, value)| value.entries())
        .chain(older)
        .filter(|(_, value)| !value.is_null())
}

fn allows(job: &Node, what: &str, name: &str) -> bool {
    let choice = job.get("inherit").and_then(|inherit| inherit.get(what));
    choice.is_none_or(|it| {
        it.as_bool()
            .unwrap_or_else(|| it.flattened().iter().any(|it| it.to_string() == name))
    })
}

pub fn takes_default(job: &Node, keyword: &str) -> bool {
    job.get(keyword).is_none()
        && keywords::can_inherit(job, keyword)
        && allows(job, "default", keyword)
}

pub fn takes_variable(job: &Node, name: &Node) -> bool {
    let own = job
        .get("variables")
        .and_then(|own| own.as_map()?.entry_like(name));
    own.is_none() && allows(job, "variables", &name.to_string())
}

/// A global variable as a job can hold it: without the keys that only the "New pipeline" form reads.
pub fn for_a_job(variable: &Node) -> Node {
    match variable.as_map() {
        Some(map) if variable.has("expand") => {
            variable.with_map(map.without("description").without("options"))
        }
        Some(_) => variable
            .get("value")
            .cloned()
            .unwrap_or_else(|| Node::string("", &variable.span)),
        None => variable.clone(),
    }
}

/// A job with all that it inherits.
pub fn effective(config: &Node, job: &Node) -> Node {
    let mut effective = job.as_map().cloned().unwrap_or_default();
    effective.extend(
        defaults(config)
            .filter(|(key, _)| takes_default(job, &key.to_string()))
            .cloned(),
    );
    if let Some((key, globals)) = config.entry("variables") {
        let taken = globals
            .entries()
            .iter()
            .filter(|(name, _)| takes_variable(job, name));
        let mut variables: Map = taken
            .map(|(name, value)| (name.clone(), for_a_job(value)))
            .collect();
        if !variables.entries().is_empty() {
            variables.extend(job.pairs("variables").iter().cloned());
            effective.insert(key.clone(), globals.with_map(variables));
        }
    }
    job.with_map(effective)
}
