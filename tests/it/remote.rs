//! `--remote`: other projects' components.

use crate::support::stand_in::{Fault, Kind, Response, StandIn};
use crate::support::{JOB, Project, component};

pub const SCAN: &str = "$CI_SERVER_FQDN/tools/security/scan";

/// Hosts `tools/security`. Version 1.1.0 adds the input `depth`, and 2.0.0 drops `level`.
pub fn with_scanner(kind: Kind) -> StandIn {
    let body = "include: shared/*.yml\nscan:\n  extends: .base\n  stage: test\n";
    let project = Project::of(JOB).with("shared/base.yml", ".base:\n  script: scan\n");
    for (tag, inputs) in [
        ("1.0.0", "level: {default: low, options: [low, high]}"),
        (
            "1.1.0",
            "level: {default: low, options: [low, high]}\ndepth: {type: number, default: 1}",
        ),
        ("2.0.0", "depth: {type: number, default: 1}"),
    ] {
        project.write("templates/scan/template.yml", component(inputs, body));
        project.release(tag);
    }
    let server = StandIn::start(kind);
    server.host("tools/security", &project);
    server.release(&["1.0.0", "1.1.0", "2.0.0"], true);
    server
}

fn pipeline(reference: &str, inputs: &str) -> Project {
    Project::empty().with(
        ".gitlab-ci.yml",
        format!("include:\n  - component: {SCAN}@{reference}\n    inputs: {{{inputs}}}\n"),
    )
}

#[test]
fn an_include_is_checked_against_the_version_that_it_resolves_to() {
    let server = with_scanner(Kind::NEWEST);
    let check = |reference, inputs| {
        server
            .laptop(
                &pipeline(reference, inputs),
                "check .gitlab-ci.yml --remote --format short",
            )
            .run()
    };
    check("1", "level: high, depth: 2")
        .exits(0)
        .says("no problems");
    check("1.0", "depth: 2")
        .exits(1)
        .says(".gitlab-ci.yml:3:14: error[unknown-input]");
    check("1.1.0", "level: max")
        .exits(1)
        .says(".gitlab-ci.yml:3:21: error[invalid-input]");
    check("3", "")
        .exits(1)
        .says(".gitlab-ci.yml:2:16: error[invalid-include]");
}

#[test]
fn render_merges_the_fetched_component_and_its_local_files() {
    let server = with_scanner(Kind::NEWEST);
    let project = Project::of(format!("include:\n  - component: {SCAN}@2\n{JOB}"));
    assert_eq!(
        server
            .laptop(&project, "render build --remote --format json")
            .run()
            .exits(0)
            .json()["scan"]["script"],
        "scan"
    );
    server
        .laptop(&project, "render build --no-cache")
        .run()
        .exits(0)
        .says("not-checked")
        .omits("script: scan");
}

#[test]
fn files_that_a_job_token_may_not_read_are_not_checked() {
    let (server, project) = (with_scanner(Kind::SCANNING), pipeline("1", "unknown: 1"));
    server
        .job(&project, "1.0.0", "check .gitlab-ci.yml --remote")
        .run()
        .exits(0)
        .says("set GLCAT_TOKEN");
    server
        .job(&project, "1.0.0", "deps")
        .run()
        .exits(0)
        .says("1.1.0");
}

#[test]
fn a_moved_project_is_found_by_its_old_path() {
    let server = with_scanner(Kind::NEWEST);
    server.project(|it| it.former_path = Some(std::mem::replace(&mut it.path, "tools/new".into())));
    server
        .laptop(&Project::empty(), &format!("resolve {SCAN}@1"))
        .run()
        .exits(0)
        .says("1.1.0");
}

#[test]
fn files_are_cached_by_commit() {
    let (server, project) = (with_scanner(Kind::NEWEST), pipeline("1", ""));
    let fetched = || {
        server
            .requests()
            .iter()
            .filter(|it| it.path.ends_with("/raw"))
            .count()
    };
    server
        .laptop(&project, "check .gitlab-ci.yml --remote")
        .run()
        .exits(0);
    let first = fetched();
    server
        .laptop(&project, "check .gitlab-ci.yml --remote")
        .run()
        .exits(0);
    assert!(first > 0 && fetched() == first);
    server.project(|it| it.releases.remove(1));
    server
        .laptop(&project, "check .gitlab-ci.yml --remote")
        .run()
        .exits(0);
    assert_eq!(fetched(), 2 * first);
}

#[test]
fn a_server_in_trouble_is_no_verdict_and_is_not_cached() {
    let (server, project) = (with_scanner(Kind::NEWEST), pipeline("1", ""));
    for response in [
        Response::html(200),
        Response::html(404),
        Response::html(503),
    ] {
        server.inject("GET", "/raw", Fault::Intercepted(response), 1);
        server
            .laptop(&project, "check .gitlab-ci.yml --remote --retries 0")
            .run()
            .exits(2);
    }
    server
        .laptop(&project, "check .gitlab-ci.yml --remote")
        .run()
        .exits(0)
        .says("no problems");
}
