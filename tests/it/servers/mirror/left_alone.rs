//! A mirror never forces or deletes.

use super::{COPY, Scene, TAGS, refs, statuses, upstream};
use crate::support::stand_in::{Fault, Kind, Response};
use crate::support::{JOB, Project};

#[test]
fn a_moved_tag_is_reported_and_the_rest_goes_on() {
    let project = upstream(&TAGS[..2]);
    project.git(&["tag", "latest"]);
    let scene = Scene::new(&project, &TAGS[..2], Kind::NEWEST);
    scene.mirror("").run().exits(0);
    let before = scene.copy_at(COPY, |it| TAGS.map(|tag| it.tag(tag)));

    project.release("2.0.0");
    project.git(&["tag", "-f", "latest"]);
    scene.push_upstream(&project);
    scene
        .mirror("")
        .run()
        .exits(0)
        .says("have moved at the source are left alone: `latest`");

    // One is only moved, and one is released anew.
    project.git(&["tag", "-f", "1.0.0"]);
    project.git(&["tag", "-f", "v1.1.0"]);
    scene.push_upstream(&project);
    scene.source.project(|it| it.releases.pop());
    scene.release(&TAGS[1..]);
    let output = scene.mirror("--format json").run().exits(1);
    assert_eq!(
        statuses(&output),
        ["2.0.0 published", "v1.1.0 conflict", "1.0.0 conflict"]
    );
    assert_eq!(
        scene.copy_at(COPY, |it| TAGS.map(|tag| it.tag(tag)))[..2],
        before[..2]
    );
    scene
        .without_writes(scene.mirror(""))
        .exits(1)
        .says("the tag has moved");

    // A new mirror must not publish what the source's catalog does not serve.
    scene.mirror_to("new/copy", "").run().exits(1);
    assert_eq!(scene.copy_at("new/copy", |it| it.tag("1.0.0")), None);
}

#[test]
fn a_project_with_other_history_gets_no_write() {
    let project = upstream(&TAGS);
    let stranger = Project::of(JOB).with("other", "");
    stranger.commit();
    for branch in ["main", "master"] {
        let scene = Scene::new(&project, &TAGS, Kind::NEWEST);
        stranger.git(&["branch", "-M", branch]);
        scene.destination.host(COPY, &stranger);
        scene
            .without_writes(scene.mirror(""))
            .exits(1)
            .says("has other history");
    }
}

#[test]
fn commits_of_the_destinations_own_are_kept() {
    let project = upstream(&TAGS[..1]);
    let scene = Scene::new(&project, &TAGS[..1], Kind::NEWEST);
    project.write("local.txt", "");
    let own = project.commit();
    scene.destination.host(COPY, &project);
    scene
        .mirror("")
        .run()
        .exits(0)
        .says("commits that the source lacks");
    assert_eq!(scene.published(COPY), ["1.0.0"]);

    project.git(&["reset", "-q", "--hard", "1.0.0"]);
    project.release("2.0.0");
    scene.push_upstream(&project);
    scene.release(&["2.0.0"]);
    scene
        .without_writes(scene.mirror(""))
        .exits(1)
        .says("has other history");
    assert_eq!(scene.copy_at(COPY, |it| it.commit("main")), Some(own));
}

#[test]
fn a_sign_in_page_does_not_make_a_project_look_empty() {
    let scene = Scene::new(&upstream(&TAGS), &TAGS, Kind::NEWEST);
    let stranger = Project::of(JOB).with("other", "");
    stranger.commit();
    stranger.git(&["branch", "-M", "master"]);
    scene.destination.host(COPY, &stranger);
    let before = scene.copy_at(COPY, refs);
    scene.destination.inject(
        "GET",
        "/info/refs",
        Fault::Intercepted(Response::html(200)),
        1,
    );
    scene.without_writes(scene.mirror("--retries 0")).exits(2);
    assert_eq!(scene.copy_at(COPY, refs), before);
}

#[test]
fn a_version_that_the_server_refuses_stops_no_other() {
    let scene = Scene::new(&upstream(&TAGS), &TAGS, Kind::NEWEST);
    let refusal = Response::message(422, "Build component error: Name can't be blank");
    scene
        .destination
        .inject("POST", "/releases", Fault::Intercepted(refusal), 1);
    let output = scene
        .mirror("--format json")
        .run()
        .exits(1)
        .says("Name can't be blank");
    assert_eq!(
        statuses(&output),
        ["2.0.0 failed", "v1.1.0 published", "1.0.0 published"]
    );
}
