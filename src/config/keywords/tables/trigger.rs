//! `trigger`, of another project or of a child pipeline.

use super::common::{ANY_DEPTH, ANY_MAP, NAME};
use super::include::CHILD_ENTRY;
use crate::config::keywords::reporter::Reporter;
use crate::config::keywords::shape::Shape::{
    self, Anything, AtMost, Boolean, Choice, Either, Forms, Gained, Nested, Null, Shown, Text,
};
use crate::config::keywords::shape::Stray::Replaced;
use crate::config::keywords::shape::{Key, Table, keys, map};
use crate::version::GitlabVersion;
use crate::yaml::Node;

pub const TRIGGER: Shape = Either(&[NAME, Forms(&[&OF_PROJECT, &OF_CHILD], form_of)]);

const OF_PROJECT: Table = Table::of(&[PROJECT_KEYS, SHARED])
    .form("a trigger of another project, with no `include`")
    .strays(&[Replaced(
        "ref",
        "the other project's branch or tag goes under `branch`",
    )]);
const PROJECT_KEYS: &[Key] = keys! {
    /// The path of the project whose pipeline is started.
    key("project", &NAME, "#triggerproject").required(),
    /// The branch or tag of `project`; its default branch if none is given.
    key("branch", &Text, "#triggerproject"),
    /// Values for the inputs that the other project's pipeline declares.
    key("inputs", &ANY_MAP, "#triggerinputs").since(17, 11),
};

const OF_CHILD: Table = Table::of(&[CHILD_KEYS, SHARED])
    .form("a trigger of a child pipeline")
    .strays(&[Replaced(
        "inputs",
        "a child pipeline's `inputs` go into an entry of `include`",
    )]);
const CHILD_KEYS: &[Key] = keys! {
    /// Up to three files that make a child pipeline, which GitLab reads only when the job runs.
    key("include", &Either(&[Text, CHILD_ENTRIES]), "#triggerinclude"),
};
const CHILD_ENTRIES: Shape = AtMost(3, &Nested(&Either(&[Text, CHILD_ENTRY, Null]), ANY_DEPTH));

const SHARED: &[Key] = keys! {
    /// Makes the job wait for the pipeline that it starts, and take its status.
    key("strategy", &STRATEGY, "#triggerstrategy"),
    /// Which variables the other pipeline gets.
    key("forward", &FORWARD, "#triggerforward"),
};

const STRATEGY: Shape = Gained(
    &Choice(&["depend", "mirror"]),
    &[("mirror", GitlabVersion(18, 2))],
);

/// GitLab looks into `forward` only if it is a map.
const FORWARD: Shape = Shown(&Either(&[FORWARD_KEYS, Anything]), &FORWARD_KEYS);
const FORWARD_KEYS: Shape = map! {
    /// Whether the trigger job's own and inherited variables are passed; true by default.
    key("yaml_variables", &Boolean, "#triggerforward"),
    /// Whether the variables given to this pipeline at its start are passed; false by default.
    key("pipeline_variables", &Boolean, "#triggerforward"),
};

fn form_of(trigger: &Node, reporter: &Reporter) -> &'static Table {
    let names_project = PROJECT_KEYS.iter().any(|key| trigger.has(key.name));
    if trigger.has("include") || (reporter.is_open && !names_project) {
        &OF_CHILD
    } else {
        &OF_PROJECT
    }
}
