//! Which token is used, where it may go, and that it is never shown.

use crate::publish::{TAG, released};
use crate::support::Project;
use crate::support::stand_in::{ACCESS_TOKEN, Fault, JOB_TOKEN, Kind, PROJECT, Response, StandIn};

#[test]
fn tokens_are_taken_in_their_order() {
    let project = released();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    let status = || {
        server
            .job(&project, TAG, "auth status")
            .env("GITLAB_HOST", &server.url)
            .env("GITLAB_TOKEN", ACCESS_TOKEN)
    };
    status()
        .env("GLCAT_TOKEN", "unused-token")
        .arg("--private-token")
        .arg(ACCESS_TOKEN)
        .run()
        .exits(0)
        .says("token:    --private-token");
    status()
        .env("GLCAT_TOKEN", ACCESS_TOKEN)
        .run()
        .exits(0)
        .says("token:    GLCAT_TOKEN");
    status().run().exits(0).says("token:    CI_JOB_TOKEN");
    status()
        .without("CI_JOB_TOKEN")
        .run()
        .exits(0)
        .says("token:    GITLAB_TOKEN");
}

#[test]
fn a_token_never_reaches_another_instance() {
    let project = released();
    let (own, other) = (
        StandIn::hosting(Kind::NEWEST, &project),
        StandIn::hosting(Kind::NEWEST, &project),
    );
    other.project(|it| it.is_public = true);
    project.git(&[
        "remote",
        "add",
        "origin",
        &format!("{}/{PROJECT}.git", other.url),
    ]);
    project
        .glcat("publish")
        .env("GITLAB_TOKEN", ACCESS_TOKEN)
        .run()
        .exits(2)
        .says("GITLAB_TOKEN goes only to");
    own.laptop(&project, &format!("publish --server-url {}", other.url))
        .run()
        .exits(2)
        .says("there is no token");
    own.job(
        &project,
        TAG,
        &format!("publish --server-url {}", other.url),
    )
    .run()
    .exits(2)
    .says("there is no token");
    project.write(
        ".gitlab-ci.yml",
        format!(
            "include:\n  - component: {}/{PROJECT}/lint@{TAG}\n",
            other.fqdn()
        ),
    );
    own.laptop(&project, "check --remote")
        .env("GLCAT_TOKEN", ACCESS_TOKEN)
        .run()
        .exits(0)
        .says("includes only its own");
    assert_eq!(other.requests().len(), 0);
}

#[test]
fn a_token_follows_no_redirect_to_another_origin() {
    let project = released();
    let (own, other) = (
        StandIn::hosting(Kind::NEWEST, &project),
        StandIn::hosting(Kind::NEWEST, &project),
    );
    let redirect = |status| {
        Fault::Intercepted(Response::html(status).with(
            "Location",
            format!("{}/api/v4/projects/7/releases", other.url),
        ))
    };
    own.inject("GET", "/releases", redirect(302), 2);
    own.inject("POST", "/releases", redirect(307), 2);
    own.job(&project, TAG, "publish")
        .run()
        .exits(2)
        .says("which a write does not follow");
    own.laptop(&project, "publish --project-id 7")
        .run()
        .exits(2);
    assert_eq!(other.requests().len(), 2);
    assert!(
        other
            .requests()
            .iter()
            .all(|it| it.method == "GET" && !it.carries(JOB_TOKEN) && !it.carries(ACCESS_TOKEN))
    );
}

#[test]
fn no_output_shows_a_token() {
    let project = released();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    let echo = Response::message(400, &format!("bad header {JOB_TOKEN} or {ACCESS_TOKEN}"));
    server.inject("POST", "/releases", Fault::Intercepted(echo), usize::MAX);
    for command in [
        "publish -v --format json".to_owned(),
        "publish --help".to_owned(),
        format!("publish --dry-run --notes {JOB_TOKEN}"),
        format!("publish -v --private-token={ACCESS_TOKEN}"),
        format!("rules --private-token {ACCESS_TOKEN}"),
        format!(
            "publish -v --server-url http://user:{ACCESS_TOKEN}@{}",
            server.fqdn()
        ),
    ] {
        let output = server
            .job(&project, TAG, &command)
            .env("GITLAB_TOKEN", ACCESS_TOKEN)
            .run();
        output.omits(JOB_TOKEN).omits(ACCESS_TOKEN);
    }
    project
        .run(&format!(
            "publish --private-token {ACCESS_TOKEN} --timeout {ACCESS_TOKEN}"
        ))
        .exits(2)
        .says("[hidden]")
        .omits(ACCESS_TOKEN);
    server
        .laptop(&Project::empty(), "auth status")
        .env("GLCAT_TOKEN", "two\nlines-of-it")
        .run()
        .exits(2)
        .omits("lines-of-it");
}
