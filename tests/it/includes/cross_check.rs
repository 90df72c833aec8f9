//! `check --cross-check`.

use serde_json::{Value, json};

use super::{pipeline, push};
use crate::support::stand_in::{Kind, Request, StandIn};
use crate::support::{JOB, Output, Project, component};

fn hosting(project: &Project) -> StandIn {
    let server = StandIn::start(Kind::NEWEST);
    push(project, &server);
    server
}

fn ask(server: &StandIn, project: &Project, verdict: Option<Value>) -> Output {
    server.state().outside.lint_verdict = verdict;
    server.laptop(project, "check --cross-check").run()
}

fn posted(server: &StandIn) -> Vec<String> {
    let content = |it: &Request| it.json()["content"].as_str().unwrap().to_owned();
    server.writes().iter().map(content).collect()
}

#[test]
fn agreement_is_said() {
    let project = pipeline(format!("stages: [test]\n{JOB}"));
    let server = hosting(&project);
    let merged = "---\nstages:\n- \".pre\"\n- test\n- \".post\"\nbuild:\n  script: make\n";
    let output = ask(
        &server,
        &project,
        Some(json!({"valid": true, "errors": [], "merged_yaml": merged})),
    );
    output
        .exits(0)
        .says("agrees with glcat on 1 of 1 file")
        .omits("server-differs");
    assert_eq!(posted(&server), [project.read(".gitlab-ci.yml")]);
}

#[test]
fn another_verdict_or_configuration_is_shown() {
    let project = pipeline(JOB);
    let server = hosting(&project);
    let refusal =
        json!({"valid": false, "errors": ["jobs:build is forbidden"], "merged_yaml": null});
    ask(&server, &project, Some(refusal))
        .exits(1)
        .says("the server refuses")
        .says("jobs:build is forbidden");
    let other = json!({"valid": true, "errors": [], "merged_yaml": "build:\n  script: made\n  tags: [a]\n"});
    let output = ask(&server, &project, Some(other))
        .exits(0)
        .says("on 0 of 1 file");
    output
        .says("`build:script`: glcat has make; the server has made")
        .says("`build:tags`: glcat has nothing");
    project.write(".gitlab-ci.yml", format!("{JOB}  imgae: x\n"));
    ask(&server, &project, None)
        .exits(1)
        .says("the server accepts this file, which glcat refuses");
}

#[test]
fn an_unpushed_include_is_not_held_against_the_server() {
    let project = pipeline("include: a.yml\n").with("a.yml", JOB);
    let server = hosting(&project);
    ask(&server, &project, None).exits(0).omits("not-checked");
    project.write("a.yml", JOB.replace("make", "made"));
    ask(&server, &project, None)
        .exits(0)
        .says("where `a.yml` differs");
    assert_eq!(
        posted(&server),
        ["include: a.yml\n", "build:\n  script: made\n"]
    );
}

#[test]
fn a_component_is_posted_with_values_for_its_required_inputs() {
    let body = "build:\n  script: make $[[ inputs.goal ]] # as written\n";
    let project = Project::of(component("goal: {options: [all]}", body));
    let server = hosting(&project);
    ask(&server, &project, None).exits(0).says("on 1 of 1 file");
    let text = &posted(&server)[0];
    assert!(
        text.contains("default: all") && text.ends_with(&format!("---\n{body}")),
        "{text}"
    );
}

#[test]
fn what_it_needs_is_named() {
    let project = pipeline(JOB);
    let server = StandIn::start(Kind::NEWEST);
    ask(&server, &project, None)
        .exits(2)
        .says("this checkout names none");
    push(&project, &server);
    server
        .job(&project, "main", "check --cross-check")
        .run()
        .exits(2)
        .says("needs an access token");
    assert!(server.requests().is_empty());
}
