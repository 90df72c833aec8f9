//! Each of the server's refusals gets its cause and its remedy.

use serde_json::json;

use crate::publish::{TAG, released};
use crate::support::for_each_case;
use crate::support::stand_in::{ACCESS_TOKEN, Fault, JOB_TOKEN, Kind, Response, Role, StandIn};

type Arrange = fn(&StandIn);

#[test]
fn a_job_is_told_the_cause_and_the_remedy() {
    let project = released();
    let someone_elses: Arrange = |server| {
        server.release(&[TAG], false);
        server.project(|it| it.releases[0].author = "other-bot");
    };
    let elsewhere: Arrange = |server| {
        server.release(&[TAG], false);
        server.project(|it| it.releases[0].commit = "f".repeat(40));
    };
    let cases: Vec<(Arrange, i32, &str, usize)> = vec![
        (
            |it| it.project(|it| it.is_catalog_project = false),
            1,
            "`CI/CD Catalog project` under Settings > General",
            1,
        ),
        (
            |it| it.project(|it| it.protects_tags = true),
            1,
            "Settings > Repository > Protected tags",
            0,
        ),
        (
            |it| it.state().tokens.get_mut(JOB_TOKEN).unwrap().role = Role::Reporter,
            1,
            "the Developer role",
            0,
        ),
        (
            someone_elses,
            1,
            "exists, by `other-bot`, but is not in the catalog",
            1,
        ),
        (elsewhere, 1, "is at commit ffffffff", 1),
        (
            |it| it.project(|it| it.may_publish = false),
            1,
            "an administrator must add the project",
            1,
        ),
        (
            |it| it.state().tokens.clear(),
            2,
            "it expires when its job ends",
            0,
        ),
    ];
    for_each_case(cases, 2, |(arrange, code, remedy, releases)| {
        let server = StandIn::hosting(Kind::WAITING, &project);
        arrange(&server);
        let output = server.job(&project, TAG, "publish").run();
        let is_right =
            output.code == code && output.mentions(remedy) && server.counts(TAG) == (releases, 0);
        if is_right {
            Ok(())
        } else {
            Err(format!("expected {remedy:?} in {output}"))
        }
    });
}

#[test]
fn turning_the_catalog_on_and_running_again_finishes_the_release() {
    let project = released();
    let server = StandIn::hosting(Kind::SCANNING, &project);
    server.project(|it| it.is_catalog_project = false);
    let outcome = server
        .job(&project, TAG, "publish --format json")
        .run()
        .exits(1)
        .json();
    assert_eq!(
        [&outcome["status"], &outcome["release_created"]],
        [&json!("failed"), &json!(true)]
    );
    assert!(
        outcome["error"]["message"]
            .as_str()
            .unwrap()
            .contains("not a catalog resource")
    );
    server.project(|it| it.is_catalog_project = true);
    server.job(&project, TAG, "publish").run().exits(0);
    assert_eq!(server.counts(TAG), (1, 1));
}

#[test]
fn an_unpublished_release_on_a_server_without_the_endpoint_is_a_failure() {
    let project = released();
    let server = StandIn::hosting(Kind::ROUTELESS_WAITING, &project);
    server.release(&[TAG], false);
    server
        .laptop(&project, "publish --project-id 7")
        .run()
        .exits(1)
        .says("exists, but is not in the catalog")
        .says("a new version");
}

#[test]
fn a_tag_that_moved_on_an_older_server_is_owned_up_to() {
    let project = released();
    let (checkout, old) = (project.job_checkout(TAG), project.git(&["rev-parse", TAG]));
    project.commit();
    project.git(&["tag", "--force", TAG]);
    let server = StandIn::hosting(Kind::SCANNING, &project);
    server
        .job(&checkout, TAG, "publish")
        .env("CI_COMMIT_SHA", old)
        .run()
        .exits(1)
        .says("this run created that release");
}

#[test]
fn a_moved_project_is_followed_where_the_token_allows() {
    let project = released();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    server.project(|it| it.former_path = Some("acme/old".into()));
    server
        .job(&project, TAG, "publish --project-id acme/old")
        .run()
        .exits(1)
        .says("the project has moved");
    server
        .job(&project, TAG, "publish --project-id acme/none")
        .run()
        .exits(1)
        .says("Job token permissions");
    server
        .laptop(&project, "publish --project-id acme/old")
        .run()
        .exits(0);
    assert_eq!(server.counts(TAG), (1, 1));
}

#[test]
fn a_personal_token_that_expired_or_lacks_its_scope_could_not_run() {
    let project = released();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    server
        .state()
        .tokens
        .get_mut(ACCESS_TOKEN)
        .unwrap()
        .can_write = false;
    server
        .laptop(&project, "publish --project-id 7")
        .run()
        .exits(2)
        .says("from GITLAB_TOKEN needs the `api` scope");
    server.state().tokens.clear();
    server
        .laptop(&project, "publish --project-id 7")
        .run()
        .exits(2)
        .says("has expired or was revoked");
}

#[test]
fn every_shape_of_error_is_read() {
    let project = released();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    for (response, shown) in [
        (
            Response::json(
                400,
                &json!({"message": {"links": {"url": ["is blocked", "is long"]}}}),
            ),
            "links url is blocked, is long",
        ),
        (
            Response::json(400, &json!({"error": "tag_name is missing"})),
            "tag_name is missing",
        ),
        (
            Response::json(429, &json!({"message": {"error": "Too many requests."}})),
            "Too many requests.",
        ),
        (
            Response::new(429, "text/plain", "Retry \x1b[2Jlater\n"),
            "Retry \\u{1b}[2Jlater",
        ),
        (Response::html(403), "403, an HTML page"),
    ] {
        server.inject("POST", "/releases", Fault::Intercepted(response), 1);
        assert_ne!(
            server
                .job(&project, TAG, "publish --retries 0")
                .run()
                .says(shown)
                .code,
            0
        );
    }
}
