use serde_json::json;

use crate::publish::{TAG, released};
use crate::support::Project;
use crate::support::stand_in::{
    ACCESS_TOKEN, Fault, Group, Kind, PROJECT, Response, Role, StandIn,
};

fn with_example(kind: Kind) -> (StandIn, Project) {
    let project = released();
    project.release("2.0.0");
    let server = StandIn::hosting(kind, &project);
    server.release(&[TAG, "2.0.0"], true);
    server.state().largest_page = 1;
    (server, project)
}

#[test]
fn search_reads_every_page_and_says_when_there_is_nothing() {
    let (server, project) = with_example(Kind::NEWEST);
    for path in ["acme/more", "other/tools"] {
        server.host(path, &project);
        server.release(&[TAG], true);
    }
    let search = |arguments: &str| {
        server
            .laptop(&project, &format!("catalog search {arguments}"))
            .run()
    };
    search("acme")
        .exits(0)
        .says("acme/components  7")
        .says("acme/more")
        .omits("other/tools");
    assert_eq!(
        search("--format json").json()["projects"]
            .as_array()
            .unwrap()
            .len(),
        3
    );
    search("--limit 2")
        .exits(0)
        .says("more than 2 match")
        .omits("other/tools");
    search("\"}){x").exits(0).says("No project");
    let nothing = search("nothing --format json").json();
    assert_eq!(
        [&nothing["version"], &nothing["projects"]],
        [&json!(1), &json!([])]
    );
    search("ab").exits(2).says("under 3 characters");
}

#[test]
fn show_gives_versions_inputs_and_a_snippet() {
    let (server, project) = with_example(Kind::NEWEST);
    insta::assert_snapshot!(
        server
            .laptop(&project, &format!("catalog show {PROJECT}@1"))
            .run()
            .exits(0)
            .stdout
    );
    server
        .laptop(&project, &format!("catalog show {PROJECT}@3"))
        .run()
        .exits(1)
        .says("versions: `2.0.0`, `1.2.0`");
    server
        .laptop(&project, "catalog show no/such")
        .run()
        .exits(1)
        .says("does not list `no/such`");
}

#[test]
fn show_does_without_the_fields_that_an_older_server_lacks() {
    for (kind, expected) in [
        (Kind::SCANNING, json!("STRING")),
        (Kind::ROUTELESS, json!(null)),
    ] {
        let (server, project) = with_example(kind);
        let shown = server
            .laptop(&project, &format!("catalog show {PROJECT} --format json"))
            .run()
            .exits(0)
            .json();
        let input = &shown["components"][0]["inputs"][0];
        assert_eq!(
            [&shown["shown_version"], &input["name"], &input["type"]],
            [&json!("2.0.0"), &json!("environment"), &expected]
        );
    }
}

#[test]
fn a_rate_limit_is_waited_out_and_an_error_is_shown() {
    let (server, project) = with_example(Kind::NEWEST);
    server.inject(
        "POST",
        "/graphql",
        Fault::Intercepted(Response::html(429).with("RateLimit-Reset", 1)),
        2,
    );
    server
        .laptop(&project, "catalog search")
        .run()
        .exits(0)
        .says("retrying")
        .says(PROJECT);
    let errors = json!({"data": null, "errors": [{"message": "Query has complexity of 300"}]});
    server.inject(
        "POST",
        "/graphql",
        Fault::Intercepted(Response::json(200, &errors)),
        1,
    );
    server
        .laptop(&project, "catalog search")
        .run()
        .exits(1)
        .says("Query has complexity of 300");
}

#[test]
fn disable_needs_consent_and_both_need_an_owner() {
    let (server, project) = with_example(Kind::NEWEST);
    let run = |action: &str| {
        server
            .laptop(&project, &format!("catalog {action} {PROJECT}"))
            .stdin("yes\n")
            .run()
    };
    run("disable")
        .exits(2)
        .says("destroys every published version")
        .says("--yes");
    run("enable").exits(0).says("already");
    project.git(&[
        "remote",
        "add",
        "origin",
        &format!("git@git.example.com:{PROJECT}.git"),
    ]);
    server
        .laptop(&project, "catalog disable --yes")
        .run()
        .exits(2)
        .says("the git remote is not on");
    assert_eq!(server.counts(TAG), (1, 1));
    run("disable --yes").exits(0);
    assert_eq!(
        (
            server.counts(TAG),
            server.project(|it| it.is_catalog_project)
        ),
        ((1, 0), false)
    );
    server.state().tokens.get_mut(ACCESS_TOKEN).unwrap().role = Role::Developer;
    run("enable").exits(1).says("the Owner role");
    server.state().tokens.get_mut(ACCESS_TOKEN).unwrap().role = Role::Owner;
    run("enable").exits(0);
    assert!(server.project(|it| it.is_catalog_project));
}

#[test]
fn show_finds_a_version_whose_tag_has_a_build_part() {
    let project = released();
    project.release("1.2.3+b");
    let server = StandIn::hosting(Kind::NEWEST, &project);
    server.release(&[TAG, "1.2.3+b"], true);
    let show = |version: &str| {
        server
            .laptop(&project, &format!("catalog show {PROJECT}{version}"))
            .run()
    };
    for version in ["", "@1", "@1.2.3", "@1.2.3+b"] {
        show(version)
            .exits(0)
            .says(&format!("{PROJECT}/lint@1.2.3+b\n"));
    }
    show("@1.2.3+c").exits(1).says("has no version `1.2.3+c`");
}

#[test]
fn verify_marks_a_group_and_explains_each_refusal() {
    let (server, project) = (StandIn::start(Kind::NEWEST), Project::empty());
    server.state().groups.push(Group::new("acme", "private"));
    let verify = |namespace: &str| {
        server
            .laptop(&project, &format!("catalog verify {namespace}"))
            .run()
    };
    verify("acme/ci")
        .exits(1)
        .says("not a top-level group")
        .says("only `acme`");
    assert_eq!(server.requests().len(), 0);
    verify("acme")
        .exits(1)
        .says("`release-bot` is not an administrator");
    server.state().tokens.get_mut(ACCESS_TOKEN).unwrap().role = Role::Administrator;
    verify("absent").exits(1).says("has no such namespace");
    server.state().kind = Kind::SCANNING;
    verify("acme").exits(1).says("need GitLab 18.1");
    assert!(!server.state().groups[0].is_verified);
    server.state().kind = Kind::NEWEST;
    verify("acme").exits(0).says("is verified");
    assert!(server.state().groups[0].is_verified);
    assert_eq!(
        verify(&format!("{}/acme/ --format json", server.url))
            .exits(0)
            .json()["namespace"],
        "acme"
    );
}
