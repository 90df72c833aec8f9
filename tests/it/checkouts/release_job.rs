//! A tag job publishes a good release and stops a breaking one, whatever its checkout.

use super::layouts::{BREAKING, GOOD, Layout, RELEASED, without_git};
use crate::support::stand_in::{Fault, Kind, Response, StandIn};
use crate::support::{Glcat, Project, for_each_case};

const STRICT: &str = "rules: {gate-skipped: error}\n";

fn serving(kind: Kind, origin: &Project) -> StandIn {
    let server = StandIn::hosting(kind, origin);
    server.release(&[RELEASED], true);
    server
}

fn stops_and_publishes(layout: Layout, kind: Kind, image: fn(Glcat) -> Glcat, source: &str) {
    eprintln!("in {layout:?}");
    let origin = layout.origin();
    let server = serving(kind, &origin);
    let job = |tag| {
        let checkout = layout.check_out(&origin, tag).with("dist/tool", "binary");
        let output = image(server.job(&checkout, tag, "publish --asset dist/tool")).run();
        output
            .says(&format!("come from {source}"))
            .omits("gate-skipped")
    };
    job(BREAKING).exits(1).says("the input `old` was removed");
    assert_eq!(server.writes().len(), 0);
    job(GOOD).exits(0);
    assert_eq!(server.counts(GOOD), (1, 1));
    server.project(|project| {
        assert_eq!(project.registry.files[0].content, b"binary");
        assert_eq!(project.releases[1].links[0]["name"], "tool");
    });
}

#[test]
fn a_complete_checkout_needs_neither_git_nor_the_servers_files() {
    for_each_case(Layout::complete(), 2, |layout| {
        stops_and_publishes(layout, Kind::SCANNING, without_git, "the checkout");
        Ok(())
    });
}

#[test]
fn what_a_checkout_lacks_comes_from_the_server() {
    for layout in [Layout::Shallow, Layout::Blobless, Layout::Treeless] {
        stops_and_publishes(layout, Kind::NEWEST, without_git, "the server");
    }
}

#[test]
fn what_the_server_keeps_from_a_job_comes_from_git_fetch() {
    for layout in [
        Layout::Shallow,
        Layout::Blobless,
        Layout::Treeless,
        Layout::Sparse,
    ] {
        stops_and_publishes(layout, Kind::SCANNING, Glcat::with_path, "`git fetch`");
    }
}

#[test]
fn a_fetch_changes_no_ref() {
    let origin = Layout::Shallow.origin();
    let checkout = Layout::Shallow.check_out(&origin, BREAKING);
    let before = checkout.git(&["show-ref", "--head"]);
    let server = serving(Kind::SCANNING, &origin);
    let job = server.job(&checkout, BREAKING, "publish").with_path();
    job.run().exits(1).says("come from `git fetch`");
    assert_eq!(checkout.git(&["show-ref", "--head"]), before);
}

#[test]
fn with_no_source_the_gate_says_why_and_the_settings_can_stop_the_release() {
    for (layout, cause, repair) in [
        (Layout::Shallow, "lacks its commit", "GIT_DEPTH: 0"),
        (Layout::Blobless, "partial clone", "without `--filter`"),
    ] {
        let origin = layout.origin().with(".glcat.yml", STRICT);
        origin.release("1.2.0");
        origin.release("2.0.0");
        let server = serving(Kind::SCANNING, &origin);
        let job = |tag| {
            let checkout = layout.check_out(&origin, tag);
            let output = without_git(server.job(&checkout, tag, "publish")).run();
            output.says(cause).says("git program is not installed")
        };
        job("1.2.0")
            .exits(1)
            .says("error[gate-skipped]")
            .says(repair);
        assert_eq!(server.writes().len(), 0);
        job("2.0.0").exits(0).omits("gate-skipped");
        job(BREAKING).exits(0).says("warning[gate-skipped]");
    }
}

#[test]
fn without_the_list_of_releases_the_remotes_tags_stand_in() {
    for layout in [Layout::Shallow, Layout::NoTags] {
        let origin = layout.origin();
        let (server, checkout) = (
            serving(Kind::NEWEST, &origin),
            layout.check_out(&origin, BREAKING),
        );
        let refusal = Fault::Intercepted(Response::message(403, "403 Forbidden"));
        server.inject("GET", "/releases", refusal, 2);
        let job = || server.job(&checkout, BREAKING, "publish");
        job().with_path().run().exits(1).says("`old` was removed");
        without_git(job()).run().says("warning[gate-skipped]");
    }
}

#[test]
fn a_dry_run_fills_a_partial_clone_and_doubts_one_without_tags() {
    let origin = Layout::Blobless.origin();
    let dry_run = |layout: Layout| {
        let checkout = layout.check_out(&origin, BREAKING);
        checkout
            .glcat("publish --dry-run")
            .arg(BREAKING)
            .with_path()
            .run()
    };
    dry_run(Layout::Treeless).exits(1).says("`old` was removed");
    dry_run(Layout::Shallow)
        .says("gate-skipped")
        .says("shallow");
    dry_run(Layout::NoTags)
        .says("gate-skipped")
        .says("--no-tags");
}
