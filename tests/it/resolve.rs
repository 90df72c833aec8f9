use std::collections::HashMap;

use crate::support::stand_in::{Kind, PROJECT, StandIn};
use crate::support::{JOB, Project};

const TAGS: [&str; 6] = ["1.2.0", "v1.10.0", "1.9.0", "2.0.0", "2.1.0", "3.0.0-rc.1"];

fn tagged() -> (Project, HashMap<&'static str, String>) {
    let project = Project::of(JOB);
    let commits = TAGS.map(|tag| (tag, project.release(tag))).into();
    (project, commits)
}

#[test]
fn ranges_take_the_highest_final_version() {
    let (project, commits) = tagged();
    // A version beats a branch of the same name, and a tag beats a branch.
    project.git(&["branch", "1"]);
    project.git(&["branch", "1.2.0"]);
    for (reference, tag) in [
        ("~latest", "2.1.0"),
        ("1", "v1.10.0"),
        ("1.9", "1.9.0"),
        ("1.2.0", "1.2.0"),
        ("3.0.0-rc.1", "3.0.0-rc.1"),
    ] {
        let output = project
            .run(&format!("resolve {reference}"))
            .exits(0)
            .says("not proof of a catalog version");
        assert_eq!(output.stdout, format!("{tag} {}\n", commits[tag]));
    }
}

#[test]
fn other_references_are_branches_and_commits() {
    let (project, commits) = tagged();
    project.git(&["branch", "7", "1.9.0"]);
    project.git(&["tag", "-m", "Annotated", "stable", "2.0.0"]);
    for (reference, tag) in [
        ("7", "1.9.0"),
        ("main", "3.0.0-rc.1"),
        ("stable", "2.0.0"),
        (&commits["1.2.0"][..10], "1.2.0"),
    ] {
        assert_eq!(
            project.run(&format!("resolve {reference}")).stdout,
            format!("{reference} {}\n", commits[tag])
        );
    }
}

#[test]
fn a_miss_says_why_and_lists_what_exists() {
    let (project, _) = tagged();
    for (reference, why) in [
        ("3", "a range skips pre-releases"),
        ("v1", "write `1`"),
        ("1.10.0", "spelt like its tag: `v1.10.0`"),
        ("latest", "`~latest`"),
        ("^1.2", "only ranges are"),
        ("HEAD~1", "branches: `main`"),
    ] {
        project
            .run(&format!("resolve {reference}"))
            .exits(1)
            .says(why)
            .says("`2.1.0`, `2.0.0`, `v1.10.0`");
    }
}

fn hosted(kind: Kind) -> (StandIn, HashMap<&'static str, String>, String) {
    let (project, commits) = tagged();
    let server = StandIn::hosting(kind, &project);
    server.release(&["v1.10.0", "1.2.0", "1.9.0", "3.0.0-rc.1"], true);
    server.release(&["2.0.0"], false);
    server.state().largest_page = 1;
    let command = format!("resolve {}/{PROJECT}/build", server.fqdn());
    (server, commits, command)
}

#[test]
fn an_address_is_answered_from_every_page_of_the_catalog() {
    let (server, commits, command) = hosted(Kind::NEWEST);
    let resolve = |reference: &str| {
        server
            .laptop(&Project::empty(), &format!("{command}{reference}"))
            .run()
    };
    for (reference, tag, note) in [
        ("@~latest", "v1.10.0", ""),
        ("@1.2", "1.2.0", ""),
        (
            "@2.0.0",
            "2.0.0",
            "note: the tag `2.0.0` has a release, but that is not published in the catalog\n",
        ),
        (
            "@2.1.0",
            "2.1.0",
            "note: `2.1.0` is a tag, but not a version that is published in the catalog\n",
        ),
    ] {
        let output = resolve(reference).exits(0);
        assert_eq!(
            (output.stdout, output.stderr.as_str()),
            (format!("{tag} {}\n", commits[tag]), note)
        );
    }
    resolve("@main").exits(0).says(&commits["3.0.0-rc.1"]);
    resolve("@2")
        .exits(1)
        .says("versions: `3.0.0-rc.1`, `v1.10.0`");
    resolve("er@1").exits(1).says("has no component `builder`");
}

#[test]
fn a_job_token_gets_an_answer_from_the_releases_and_a_caveat() {
    let (server, commits, command) = hosted(Kind::SCANNING);
    let resolve = |reference: &str| {
        server
            .job(&Project::empty(), "1.2.0", &format!("{command}{reference}"))
            .run()
    };
    resolve("@1")
        .exits(0)
        .says(&format!("v1.10.0 {}", commits["v1.10.0"]))
        .says("a job token cannot confirm");
    resolve("@main")
        .exits(2)
        .says("lets no job token look up other revisions");
}
