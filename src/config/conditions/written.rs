//! Where a configuration has expressions and refs, without deciding them.

use crate::yaml::Node;

/// The `if` of each of these rules.
pub fn of_rules(rules: &Node) -> impl Iterator<Item = &Node> {
    rules.flattened().into_iter().filter_map(|it| it.get("if"))
}

/// The entries of a job's `only:variables` and `except:variables`.
pub fn of_policies(job: &Node) -> impl Iterator<Item = &Node> {
    policies(job).flat_map(|it| it.items("variables"))
}

/// All expressions of a job.
pub fn of_job(job: &Node) -> impl Iterator<Item = &Node> {
    let in_rules = job.get("rules").into_iter().flat_map(of_rules);
    in_rules.chain(of_policies(job))
}

/// The entries of `refs` in a job's `only` and `except`. A bare list is `refs`.
pub fn refs(job: &Node) -> impl Iterator<Item = &Node> {
    policies(job).flat_map(|it| it.get("refs").unwrap_or(it).flattened())
}

fn policies(job: &Node) -> impl Iterator<Item = &Node> {
    ["only", "except"]
        .into_iter()
        .filter_map(|key| job.get(key))
}
