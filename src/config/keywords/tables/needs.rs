//! The forms of a need, and which of them a job, a trigger job and a rule may have.

use std::collections::HashSet;

use super::common::{ANY_DEPTH, NAME};
use super::parallel::MATRIX;
use crate::config::keywords::reporter::{Reporter, key_of};
use crate::config::keywords::shape::Shape::{
    self, Boolean, Either, Forms, List, Map, Nested, NotBlank, Null, Shown, With,
};
use crate::config::keywords::shape::{Key, Table, keys};
use crate::config::needs;
use crate::diagnostic::Rule;
use crate::diagnostic::wording::quoted;
use crate::yaml::Node;

const MOST_PIPELINE_NEEDS: usize = 5;

const NEED: Shape = NotBlank(&Forms(
    &[&OF_JOB, &OF_PIPELINE, &OF_PROJECT, &MIRROR],
    form_of,
));
pub const NEEDS: Shape = Either(&[Nested(&Either(&[NAME, NEED, Null]), ANY_DEPTH), NEED]);
pub const RULE_NEEDS: Shape = Shown(
    &With(&NEEDS, check_of_rule),
    &List(&Either(&[NAME, Map(&OF_JOB)])),
);

const JOB: &[Key] = keys! {
    /// The name of the job to wait for.
    key("job", &NAME, "#needs").required(),
    /// Whether that job's artifacts are fetched; true by default.
    key("artifacts", &Boolean, "#needsartifacts"),
};

const OF_JOB: Table = Table::of(&[
    JOB,
    keys! {
        /// Lets the pipeline be created when its rules leave that job out.
        key("optional", &Boolean, "#needsoptional"),
        /// Narrows the need to some of the jobs that a matrix makes.
        key("parallel", &MATRIX, "#needsparallelmatrix"),
    },
])
.form("a need of a job in the same pipeline");

const OF_PIPELINE: Table = Table::of(&[
    keys! {
        /// With `job`, the id of a related pipeline to fetch artifacts from; alone, a project whose status the job copies.
        key("pipeline", &NAME, "#needspipelinejob").required(),
    },
    JOB,
    keys! {
        /// Lets the job start when the other pipeline has no such job.
        key("optional", &Boolean, "#needsoptional").since(19, 5),
    },
])
.form("a need with `pipeline` and `job`");

const OF_PROJECT: Table = Table::of(&[
    keys! {
        /// A project whose latest successful `job` on `ref` gives the artifacts; needs Premium.
        key("project", &NAME, "#needsproject").required(),
        /// The branch or tag of `project`.
        key("ref", &NAME, "#needsproject").required(),
    },
    JOB,
])
.form("a need with `project`");

const MIRROR: Table = Table::of(&[keys! {
    /// The project whose latest pipeline's status the job copies.
    key("pipeline", &NAME, "#needspipeline").required(),
}])
.form("a need with no other key");

fn form_of(need: &Node, _: &Reporter) -> &'static Table {
    if need.has("project") || need.has("ref") {
        &OF_PROJECT
    } else if !need.has("pipeline") {
        &OF_JOB
    } else if need.has("job") {
        &OF_PIPELINE
    } else {
        &MIRROR
    }
}

pub fn is_mirror(need: &Node) -> bool {
    need.has("pipeline") && !need.has("job") && !need.has("project")
}

fn is_elsewhere(need: &Node) -> bool {
    need.has("job") && (need.has("pipeline") || need.has("project"))
}

pub fn check_of_job(job: &Node, reporter: &mut Reporter) {
    let needs = job.items("needs");
    for need in needs.iter().filter(|need| is_mirror(need)) {
        reporter.refuse(
            need,
            "with a script cannot mirror a pipeline",
            "add `job:` to fetch that job's artifacts",
        );
    }
    let mut of_pipelines = needs.iter().filter(|need| need.has("pipeline"));
    if let Some(extra) = of_pipelines.nth(MOST_PIPELINE_NEEDS) {
        let problem = format!("can need at most {MOST_PIPELINE_NEEDS} jobs of other pipelines");
        reporter.refuse(extra, problem, "need fewer");
    }
    let is_known = |need: &&Node| !need.get("job").unwrap_or(need).is_opaque();
    if !needs.is_empty() && needs.iter().all(is_known) {
        check_dependencies(job, reporter);
    }
}

fn check_dependencies(job: &Node, reporter: &mut Reporter) {
    let Some(dependencies) = job.get("dependencies").and_then(Node::as_list) else {
        return;
    };
    let needs = needs::read(job.get("needs"));
    let needed: HashSet<&str> = needs.iter().filter_map(|need| need.job.as_str()).collect();
    let is_stray = |it: &&Node| it.as_str().is_some_and(|name| !needed.contains(name));
    for stray in dependencies.iter().filter(is_stray) {
        let message = format!(
            "the dependency {} is not among the job's `needs`",
            quoted(stray)
        );
        let help = "add it to `needs`; with `needs`, `dependencies` is seldom wanted at all";
        reporter.report(stray.fault(Rule::INVALID_DEPENDENCY, message).help(help));
    }
}

pub fn check_of_trigger_job(job: &Node, reporter: &mut Reporter) {
    let needs = job.items("needs");
    for need in needs.iter().filter(|need| is_elsewhere(need)) {
        reporter.refuse(
            need,
            "that triggers a pipeline cannot fetch another pipeline's artifacts",
            "move this need to a job with a script",
        );
    }
    let mut mirrors = needs.iter().filter(|need| is_mirror(need));
    if mirrors.next().is_none() && job.get("trigger").is_none() {
        reporter.refuse(
            key_of(job, "trigger"),
            "cannot have an empty `trigger`",
            "name a project, or add `include:`",
        );
    } else if let Some(second) = mirrors.next() {
        reporter.refuse(second, "can mirror only one pipeline", "remove this need");
    }
}

fn check_of_rule(needs: &Node, reporter: &mut Reporter) {
    for need in needs.flattened() {
        if is_mirror(need) || is_elsewhere(need) {
            reporter.refuse(
                need,
                "can name only jobs of the same pipeline",
                "move this need to the job's own `needs`",
            );
        }
    }
}
