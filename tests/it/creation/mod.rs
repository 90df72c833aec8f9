//! Simulated pipelines.

mod advice;
mod command;
mod conditions;
mod conformance;
mod graphs;
mod searches;

use serde_json::Value;

use crate::support::Project;

fn pipeline_file(text: &str) -> Project {
    Project::empty().with(".gitlab-ci.yml", text)
}

#[track_caller]
fn simulate(project: &Project, flags: &str) -> Value {
    project
        .run(&format!("pipeline --format json {flags}"))
        .json()
}

/// The names under `jobs`, `absent` or `undecided`.
fn names<'a>(answer: &'a Value, key: &str) -> Vec<&'a str> {
    let jobs = answer[key].as_array().unwrap();
    jobs.iter().map(|it| it["name"].as_str().unwrap()).collect()
}
