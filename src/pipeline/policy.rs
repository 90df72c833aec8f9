//! `only` and `except`.

use super::scenario::Kind;
use super::scope::Scope;
use super::situation::Situation;
use crate::config::conditions::{self, Decision, Undecidable};
use crate::diagnostic::wording::quoted;
use crate::spec::expression::{self, Operand};
use crate::spec::re2;
use crate::yaml::Node;

/// The keys of an `only` or an `except`, each with its value. A bare list is `refs`.
pub fn clauses(policy: &Node) -> Vec<(&str, &Node)> {
    match policy.as_map() {
        Some(map) => map
            .entries()
            .iter()
            .filter_map(|(key, value)| Some((key.as_str()?, value)))
            .collect(),
        None => vec![("refs", policy)],
    }
}

/// Whether GitLab adds `only: {refs: [branches, tags]}` to a job without `rules`.
pub fn has_default_refs(job: &Node, has_workflow_rules: bool) -> bool {
    match job.get("only") {
        Some(only) => only.as_map().is_some() && !only.has("refs"),
        None => !has_workflow_rules && !job.has("rules"),
    }
}

pub fn clause(keyword: &str, value: &Node, scope: &Scope) -> Decision {
    let (items, situation) = (value.flattened().into_iter(), scope.situation);
    scope.with_conditions(|conditions| match keyword {
        "refs" => conditions::any(items.map(|it| names_the_pipeline(it, situation))),
        "variables" => conditions::any(items.map(|it| conditions.expression(it))),
        "changes" => conditions
            .changes_as_written(value)
            .map(|found| found.holds()),
        _ => Ok(matches!(
            situation.facts.variables.get("CI_KUBERNETES_ACTIVE"),
            Some(Some(_))
        )),
    })
}

/// One entry of `refs`: a kind of pipeline, a name or a `/regex/`, perhaps with `@project`.
fn names_the_pipeline(node: &Node, situation: &Situation) -> Decision {
    const PROJECT: &str = "CI_PROJECT_PATH";
    let text = node
        .as_str()
        .ok_or_else(|| Undecidable::at(node, quoted(node)))?;
    let Some((pattern, project)) = text.split_once('@') else {
        return Ok(matches(text, situation));
    };
    let is_own_project = match expression::Scope::variable(&situation.facts, PROJECT) {
        Operand::Text(path) => Ok(*path == *project),
        _ => Err(Undecidable::variable(node, PROJECT)),
    };
    conditions::all([Ok(matches(pattern, situation)), is_own_project])
}

fn matches(pattern: &str, situation: &Situation) -> bool {
    let (kind, reference) = (situation.scenario.kind(), situation.scenario.reference());
    let source = situation.source().trim_end_matches("_event");
    let plural = if source == "push" { "es" } else { "s" };
    let names_the_source = pattern
        .strip_prefix(source)
        .is_some_and(|rest| rest.is_empty() || rest == plural);
    match (kind, pattern) {
        _ if names_the_source => true,
        (Kind::MergeRequest, _) => false,
        (Kind::Tag, "tags") => true,
        (Kind::DefaultBranch | Kind::Branch | Kind::Schedule, "branches") => true,
        _ => match re2::from_slashes(pattern) {
            Some(Ok(regex)) => re2::is_match(&regex, reference) == Some(true),
            _ => pattern == reference,
        },
    }
}
