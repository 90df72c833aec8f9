//! The version gate in `publish`.

use crate::support::stand_in::{Fault, Kind, Response, StandIn};
use crate::support::{JOB, Project, component};

/// 1.0.0 has an input that the next tag lacks.
fn broken_by(tag: &str, kind: Kind) -> (StandIn, Project) {
    let project = Project::of(component("old: {default: a}", JOB));
    project.release("1.0.0");
    project.write("templates/build.yml", JOB);
    project.release(tag);
    let server = StandIn::hosting(kind, &project);
    server.release(&["1.0.0"], true);
    (server, project.job_checkout(tag))
}

#[test]
fn a_shallow_job_gets_the_baseline_from_the_server_and_is_stopped() {
    let (server, checkout) = broken_by("1.1.0", Kind::NEWEST);
    let output = server.job(&checkout, "1.1.0", "publish").run().exits(1);
    output
        .says("error[breaking-change]")
        .says("the input `old` was removed")
        .says("tag it 2.0.0");
    assert_eq!(server.writes().len(), 0);
    server
        .job(&checkout, "1.1.0", "publish --allow-breaking")
        .run()
        .exits(0)
        .says("warning[breaking-change]");
}

#[test]
fn a_major_version_passes_and_its_notes_list_the_changes() {
    let (server, checkout) = broken_by("2.0.0", Kind::NEWEST);
    server.job(&checkout, "2.0.0", "publish").run().exits(0);
    let notes = server.writes()[0].json()["description"].to_string();
    assert!(
        notes.contains("## Interface changes since `1.0.0`") && notes.contains("`old` was removed"),
        "{notes}"
    );
}

#[test]
fn without_the_archive_the_files_are_fetched_one_by_one() {
    let (server, checkout) = broken_by("1.1.0", Kind::NEWEST);
    server.inject(
        "GET",
        "/archive",
        Fault::Intercepted(Response::message(403, "403 Forbidden")),
        1,
    );
    server
        .job(&checkout, "1.1.0", "publish")
        .run()
        .exits(1)
        .says("`old` was removed")
        .says("a removed component goes unnoticed");
}

#[test]
fn a_baseline_that_cannot_be_had_is_a_warning_with_the_fix() {
    let (server, checkout) = broken_by("1.1.0", Kind::SCANNING);
    server
        .job(&checkout, "1.1.0", "publish")
        .run()
        .exits(0)
        .says("1.0.0 was not checked: this server lets no job token")
        .says("GIT_DEPTH: 0");
}

#[test]
fn an_old_release_that_does_not_parse_breaks_nobody() {
    let project = Project::of("build: [");
    project.release("1.0.0");
    project.write("templates/build.yml", JOB);
    project.release("1.0.1");
    project
        .run("publish --dry-run")
        .exits(0)
        .says("could not be compared");
}

#[test]
fn a_backport_is_compared_with_its_own_line_on_any_page() {
    let project = Project::of(JOB);
    project.release("1.0.0");
    project.write("templates/other.yml", JOB);
    project.release("1.0.1-rc.1");
    project.release("2.0.0");
    project.remove("templates/other.yml");
    project.release("1.0.1");
    let server = StandIn::hosting(Kind::NEWEST, &project);
    server.release(&["1.0.0", "1.0.1-rc.1", "2.0.0"], true);
    server.state().largest_page = 1;
    server
        .job(&project.job_checkout("1.0.1"), "1.0.1", "publish")
        .run()
        .exits(0)
        .says("0 interface changes since 1.0.0");
}

#[test]
fn a_release_that_never_reached_the_catalog_is_no_baseline() {
    let (server, checkout) = broken_by("1.1.0", Kind::WAITING);
    server.release(&["1.1.0"], false);
    server
        .laptop(&checkout, "publish 1.1.1 --ref HEAD --project-id 7")
        .run()
        .exits(1)
        .says("compatible with 1.0.0");
}

#[test]
fn another_spelling_of_a_released_version_may_not_break_it() {
    let (server, checkout) = broken_by("v1.0.0", Kind::NEWEST);
    server
        .job(&checkout, "v1.0.0", "publish")
        .run()
        .exits(1)
        .says("breaking-change");
}

#[test]
fn the_settings_can_let_a_break_pass() {
    let project = Project::of(JOB).with("templates/other.yml", JOB);
    project.release("1.0.0");
    project.remove("templates/other.yml");
    project.commit();
    project
        .run("publish 1.0.1 --dry-run")
        .exits(1)
        .says("the component `other` was removed");
    project.write(".glcat.yml", "rules: {breaking-change: warning}\n");
    project.commit();
    project.run("publish 1.0.1 --dry-run").exits(0);
}

#[test]
fn what_stands_behind_an_outside_include_is_compared() {
    let base = Project::empty().with("a.yml", "a: {script: make}\nb: {script: make}\n");
    base.release("v1");
    base.write("a.yml", "a: {script: make}\n");
    base.release("v2");
    let including = |tag| format!("include: [{{project: acme/base, ref: {tag}, file: a.yml}}]\n");
    let project = Project::of(including("v1"));
    project.release("1.0.0");
    project.write("templates/build.yml", including("v2"));
    project.release("1.0.1");
    let server = StandIn::hosting(Kind::NEWEST, &project);
    server.release(&["1.0.0"], true);
    server.host("acme/base", &base);
    let removed = "the job `b` was removed";
    let diff = |arguments| server.laptop(&project, arguments).run();
    diff("diff --tag 1.0.1").exits(0).says("could not be read");
    diff("diff --tag 1.0.1 --remote").exits(1).says(removed);
    let job = server.job(&project, "1.0.1", "publish").run();
    job.exits(1).says(removed);
}

#[test]
fn an_include_that_the_token_cannot_find_excuses_no_break() {
    let body = format!("include: [{{project: acme/secret, file: a.yml}}]\n{JOB}");
    let project = Project::of(component("old: {default: a}", &body));
    project.release("1.0.0");
    project.write("templates/build.yml", JOB);
    project.release("1.0.1");
    let server = StandIn::hosting(Kind::NEWEST, &project);
    server.release(&["1.0.0"], true);
    let publish = server.laptop(&project, "publish --project-id 7").run();
    publish.exits(1).says("`old` was removed");
}

#[test]
fn a_fault_is_not_also_called_a_breaking_change() {
    let project = Project::of(JOB);
    project.release("1.0.0");
    project.write("templates/build.yml", "build: {script: make, retry: 9}\n");
    project.release("1.0.1");
    let dry_run = project.run("publish --dry-run").exits(1);
    dry_run.says("invalid-value").omits("breaking-change");
}

#[test]
fn a_dry_run_that_cannot_choose_a_tag_says_so_and_counts_the_breaks() {
    let project = Project::of(component("old: {default: a}", JOB));
    project.release("1.0.0");
    project.write("templates/build.yml", JOB);
    project.release("1.1.0-rc.1");
    project.git(&["tag", "1.1.0"]);
    project
        .run("publish --dry-run")
        .exits(0)
        .says("warning: HEAD has the tags `1.1.0`, `1.1.0-rc.1`");
    project.run("publish --dry-run 1.1.0").exits(1);

    project.git(&["tag", "-d", "1.1.0", "1.1.0-rc.1"]);
    project
        .run("publish --dry-run")
        .exits(0)
        .says("(1 breaking) since 1.0.0");
}
