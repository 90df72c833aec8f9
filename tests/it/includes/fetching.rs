//! `--remote`.

use super::{FILE, KIT, pipeline, push, serve, with_kit};
use crate::support::stand_in::{ACCESS_TOKEN, Fault, Kind, Response, StandIn};
use crate::support::{JOB, Project};

#[test]
fn each_file_is_fetched_once_however_many_include_it() {
    let (server, project) = (with_kit(), Project::of(KIT));
    project.write("templates/other.yml", KIT.replace("build", "other"));
    project.write(FILE, KIT.replace("acme/kit", "ACME/Kit"));
    server
        .laptop(&project, "check --remote --no-cache")
        .run()
        .exits(0)
        .omits("not-checked");
    let mut paths: Vec<String> = server
        .requests()
        .into_iter()
        .map(|it| it.path.to_lowercase())
        .collect();
    assert_eq!(paths.len(), 3, "{paths:?}");
    paths.sort();
    paths.dedup();
    assert_eq!(paths.len(), 3, "{paths:?}");
}

#[test]
fn a_fault_in_a_fetched_file_names_it_and_stands_at_the_users_line() {
    let server = StandIn::start(Kind::NEWEST);
    let inner = serve(&server, "inner.yml", "lint:\n  script: x\n  imgae: y\n");
    let outer = serve(&server, "outer.yml", &format!("include: {inner}\n"));
    let project = pipeline(format!("{JOB}include:\n  - remote: {outer}\n"));
    let found = server
        .laptop(&project, "check --remote --format json")
        .run()
        .exits(1)
        .json();
    let error = found["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["severity"] == "error")
        .unwrap();
    assert_eq!(
        (error["path"].as_str(), error["line"].as_u64()),
        (Some(FILE), Some(4))
    );
    assert!(
        error["message"]
            .as_str()
            .unwrap()
            .starts_with(&format!("in {inner}:3: ")),
        "{error}"
    );
    assert_eq!(
        (&error["related"][0]["path"], &error["fix"]),
        (&inner.into(), &().into())
    );
}

#[test]
fn a_remote_file_gets_no_token_even_on_the_instance() {
    let server = StandIn::start(Kind::NEWEST);
    let url = serve(&server, "a.yml", JOB);
    server
        .laptop(&pipeline(format!("include: {url}\n")), "check --remote")
        .run()
        .exits(0);
    let requests = server.requests();
    assert!(requests.len() == 1 && !requests[0].carries(ACCESS_TOKEN));
}

#[test]
fn nothing_is_asked_without_the_flag() {
    let server = with_kit();
    let url = serve(&server, "a.yml", JOB);
    let project = pipeline(KIT.replace("include:\n", &format!("include:\n  - {url}\n")));
    server
        .laptop(&project, "check")
        .run()
        .exits(0)
        .says("2 includes could not be checked");
    assert!(server.requests().is_empty());
}

#[test]
fn a_remote_file_is_tried_as_often_as_gitlab_tries() {
    let server = StandIn::start(Kind::NEWEST);
    let project = pipeline(format!("include: {}\n", serve(&server, "a.yml", JOB)));
    let unwell = Fault::Intercepted(Response::html(503).with("Retry-After", 0));
    server.inject("GET", "a.yml", unwell.clone(), 2);
    server.laptop(&project, "check --remote").run().exits(0);
    server.inject("GET", "a.yml", unwell, 9);
    server
        .laptop(&project, "check --remote --retries 9")
        .run()
        .exits(2)
        .says("cannot fetch");
    assert_eq!(server.requests().len(), 6);
}

#[test]
fn a_remote_file_past_the_limit_is_refused() {
    let server = StandIn::start(Kind::NEWEST);
    let url = serve(&server, "a.yml", &"#".repeat(9 << 20));
    server
        .laptop(&pipeline(format!("include: {url}\n")), "check --remote")
        .run()
        .exits(1)
        .says("larger than 8.0 MiB");
}

#[test]
fn a_server_that_stalls_costs_one_wait() {
    let server = StandIn::start(Kind::NEWEST);
    let includes: String = (0..12)
        .map(|it| format!("  - {}/files/{it}.yml\n", server.url))
        .collect();
    server.inject("GET", ".yml", Fault::Stalled, 99);
    let project = pipeline(format!("include:\n{includes}"));
    server
        .laptop(&project, "check --remote --timeout 1 --retries 0")
        .run()
        .exits(2)
        .says("timed out");
    assert!(
        (2..=4).contains(&server.requests().len()),
        "several at a time, and no more after a failure"
    );
}

#[test]
fn a_template_is_sought_on_each_route_that_may_have_it() {
    let server = StandIn::start(Kind::NEWEST);
    for name in ["Top.gitlab-ci.yml", "Jobs/Build.gitlab-ci.yml"] {
        server
            .state()
            .outside
            .templates
            .insert(name.into(), JOB.into());
    }
    let project = Project::empty();
    let render = |name: &str| {
        project.write(
            FILE,
            format!("include:\n  - template: {name}.gitlab-ci.yml\n"),
        );
        server
            .laptop(&project, "render .gitlab-ci.yml --remote --no-cache")
            .run()
    };
    render("Top").exits(0).says("script: make");
    render("Tip").exits(1).says("has no such template");
    render("Jobs/Build").exits(0).says("only through a project");
    push(&project, &server);
    render("Jobs/Build").exits(0).says("script: make");
    assert!(server.writes().is_empty());
    server.state().outside.hides_folders = true;
    render("Jobs/Build").exits(0).says("script: make");
    render("Jobs/Biuld").exits(1).says("has no such template");
}

#[test]
fn a_project_that_a_job_token_cannot_see_is_not_checked() {
    let server = with_kit();
    server.project(|it| it.admits_job_tokens = false);
    let component = "include:\n  - component: $CI_SERVER_FQDN/acme/kit/base@1\n";
    for text in [KIT, component] {
        let check = server
            .job(&pipeline(text), "v1.0.0", "check --remote")
            .run();
        check
            .exits(0)
            .says("not-checked")
            .says("allowlist")
            .omits("invalid-include");
    }
    let missing = pipeline(KIT.replace("acme/kit", "acme/kid"));
    server
        .laptop(&missing, "check --remote")
        .run()
        .exits(1)
        .says("invalid-include");
}

#[test]
fn below_a_remote_file_only_a_public_project_can_be_read() {
    let server = with_kit();
    let project = pipeline(format!("include: {}\n", serve(&server, "a.yml", KIT)));
    server
        .laptop(&project, "check --remote")
        .run()
        .exits(1)
        .says("only public projects");
    server.project(|it| it.is_public = true);
    server.laptop(&project, "check --remote").run().exits(0);
}

#[test]
fn a_cycle_across_projects_is_named() {
    let server = StandIn::start(Kind::NEWEST);
    let include = |project| format!("include:\n  - project: acme/{project}\n    file: a.yml\n");
    for (own, other) in [("one", "two"), ("two", "one")] {
        let project = Project::empty().with("a.yml", include(other));
        project.commit();
        server.host(&format!("acme/{own}"), &project);
    }
    let check = server
        .laptop(&pipeline(include("one")), "check --remote --format json")
        .run()
        .exits(1);
    check.says("look for a cycle");
    assert_eq!(server.requests().len(), 4);
}
