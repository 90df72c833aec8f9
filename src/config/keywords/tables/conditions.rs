//! What a rule can ask, and the older `only` and `except`.

use super::common::{LAX_TEXT, NAME, WORDS, regex};
use crate::config::keywords::reporter::Reporter;
use crate::config::keywords::shape::Constraint::{self, ExactlyOne};
use crate::config::keywords::shape::Shape::{
    self, AtMost, Choice, Either, List, Map, NotBlank, Shown, Text, Where, With,
};
use crate::config::keywords::shape::{Key, Problem, Table, keys, map};
use crate::spec::expression::Expression;
use crate::spec::re2;
use crate::version::GitlabVersion;
use crate::yaml::Node;

const EXPRESSION: Shape = With(&LAX_TEXT, check_expression);

pub const CONDITIONS: &[Key] = keys! {
    /// An expression on variables, such as `$CI_COMMIT_BRANCH == "main"`.
    key("if", &EXPRESSION, "#rulesif"),
    /// Holds if one of these paths changed, and always in a pipeline that has no push or merge request to compare.
    key("changes", &Either(&[PATHS, CHANGES]), "#ruleschanges"),
};

pub const PATHS: Shape = AtMost(50, &WORDS);
const REGEXP: Shape = Where(&AtMost(255, &NAME), ruby_regex);
const PATHS_OR_REGEXP: &[Constraint] = &[ExactlyOne(&["paths", "regexp"])];

const CHANGES: Shape = Map(&Table::of(&[CHANGES_KEYS]).constraints(PATHS_OR_REGEXP));
const CHANGES_KEYS: &[Key] = keys! {
    /// The paths or globs, of which one must have changed.
    key("paths", &PATHS, "#ruleschangespaths").not_null(),
    /// The branch, tag or commit to compare with.
    key("compare_to", &Text, "#ruleschangescompare_to"),
    /// A Ruby regular expression, in place of `paths`, that a changed path must match.
    key("regexp", &REGEXP, "#ruleschanges").not_null().since(19, 2),
};

pub const EXISTS: Shape = Where(
    &Map(&Table::of(&[EXISTS_KEYS]).constraints(PATHS_OR_REGEXP)),
    ref_needs_project,
);
const EXISTS_KEYS: &[Key] = keys! {
    /// The paths or globs, of which one must be there.
    key("paths", &PATHS, "#rulesexistspaths"),
    /// Another project to look in.
    key("project", &Text, "#rulesexistsproject"),
    /// The branch, tag or commit of `project` to look in.
    key("ref", &Text, "#rulesexistsproject"),
    /// A Ruby regular expression, in place of `paths`, that a file's path must match.
    key("regexp", &REGEXP, "#rulesexists").not_null().since(19, 2),
};

pub const POLICY: Shape = Either(&[REFS, NotBlank(&POLICY_KEYS)]);
const POLICY_KEYS: Shape = map! {
    /// Names of refs, patterns between slashes, or kinds of pipeline such as `tags`.
    key("refs", &REFS, "deprecated_keywords/#onlyrefs--exceptrefs").superseded_by("`rules:if`"),
    /// Expressions on variables, of which one must hold.
    key("variables", &List(&EXPRESSION), "deprecated_keywords/#onlyvariables--exceptvariables")
        .superseded_by("`rules:if`"),
    /// Paths or globs, of which one must have changed.
    key("changes", &WORDS, "deprecated_keywords/#onlychanges--exceptchanges")
        .superseded_by("`rules:changes`"),
    /// Holds if the project has a Kubernetes integration.
    key("kubernetes", &Choice(&["active"]), "deprecated_keywords/#onlykubernetes--exceptkubernetes")
        .superseded_by("`rules:if` on `$CI_KUBERNETES_ACTIVE`"),
};

const REFS: Shape = List(&Shown(&Where(&Text, name_or_regex), &PIPELINE_KINDS));
const PIPELINE_KINDS: Shape = Choice(&[
    "api",
    "branches",
    "chat",
    "external",
    "external_pull_requests",
    "merge_requests",
    "pipelines",
    "pushes",
    "schedules",
    "tags",
    "triggers",
    "web",
]);

fn check_expression(node: &Node, reporter: &mut Reporter) {
    if node.is_opaque() && !node.is_unknown() {
        return;
    }
    let mut negates = false;
    if let Some(expression) = Expression::check(node, &mut reporter.observed.faults) {
        expression.walk(&mut |it| negates |= matches!(it, Expression::Not(_)));
    }
    if negates {
        reporter.note_feature("the `!` operator", GitlabVersion(18, 11), node);
    }
}

fn name_or_regex(node: &Node) -> Option<Problem> {
    re2::from_slashes(node.as_str()?).and_then(|_| regex(node))
}

/// Ruby takes far more than RE2, so only the faults that the two share are reported.
fn ruby_regex(node: &Node) -> Option<Problem> {
    let text = node.as_str()?;
    let is_shared = |problem: &String| {
        ["has no `", "ends in", "range"]
            .iter()
            .any(|words| problem.contains(words))
    };
    let problem = match re2::validate(text).err().filter(is_shared) {
        Some(problem) => problem,
        None if text.starts_with(['*', '+', '?']) => "it starts with a repeat".to_owned(),
        None => return None,
    };
    Some(Problem::new(
        format!("is not a valid pattern: {problem}"),
        "this is a Ruby regular expression, not a glob",
    ))
}

fn ref_needs_project(exists: &Node) -> Option<Problem> {
    let lacks_project = exists.get("ref").is_some() && !exists.has("project");
    lacks_project.then(|| Problem::new("needs `project` beside `ref`", "add `project`"))
}
