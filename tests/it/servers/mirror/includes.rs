//! What a version expects of its instance, and `--recursive`.

use super::{COPY, Scene, refs};
use crate::support::stand_in::{Kind, PROJECT};
use crate::support::{JOB, Project};

fn including(includes: &[&str]) -> Project {
    let entries: String = includes.iter().map(|it| format!("  - {it}\n")).collect();
    let project = Project::of(format!("include:\n{entries}{JOB}"));
    project.release("1.0.0");
    project
}

/// The project includes a kit, which includes it in turn, and a file of a project that is in no catalog.
pub fn with_a_circle() -> Scene {
    let project = including(&["component: $CI_SERVER_FQDN/acme/kit/build@1"]);
    let kit = including(&[
        &format!("{{component: $CI_SERVER_FQDN/{PROJECT}/build@1.0.0, rules: [{{if: $RARELY}}]}}"),
        "{project: base/files, file: ci.yml, ref: topic}",
    ]);
    let files = Project::empty().with("ci.yml", JOB);
    files.commit();
    files.git(&["branch", "topic"]);
    Scene::new(&project, &["1.0.0"], Kind::NEWEST)
        .offering("acme/kit", &kit, &["1.0.0"])
        .offering("base/files", &files, &[])
}

#[test]
fn a_project_that_is_not_mirrored_is_reported_until_it_is() {
    let scene = with_a_circle();
    let warning = "templates/build.yml:2 includes from `acme/kit`, which is not mirrored";
    scene.mirror_to(PROJECT, "").run().exits(0).says(warning);
    assert_eq!(scene.destination.state().projects.len(), 1);

    let plan = scene.without_writes(scene.mirror_to(PROJECT, "--recursive --dry-run"));
    plan.exits(0)
        .says("would create the public project base/files");
    let output = scene.mirror_to(PROJECT, "--recursive").run().exits(0);
    output
        .omits(warning)
        .says("is copied without its branch `topic`");
    assert_eq!(scene.published("acme/kit"), ["1.0.0"]);
    assert!(scene.copy_at("base/files", |it| !it.is_catalog_project
        && refs(it).contains("refs/heads/main")));

    scene
        .without_writes(scene.mirror_to(PROJECT, "--recursive"))
        .exits(0);
    scene.mirror_to(PROJECT, "").run().exits(0).omits(warning);
}

#[test]
fn plain_files_and_child_pipelines_are_followed_to_any_depth() {
    let project = including(&["{project: base/files, file: [/ci.yml], ref: stable}"]);
    let files = Project::empty()
        .with(
            "ci.yml",
            "include: [more.yml, component: else.example.com/a/b/c@1]\n",
        )
        .with(
            "more.yml",
            "include: {project: base/deep, file: start.yml}\n",
        )
        .with(
            "unused.yml",
            "include: {project: base/unused, file: a.yml}\n",
        );
    files.release("stable");
    files.write("ci.yml", JOB);
    files.commit();
    let trigger = "start: {trigger: {include: [{project: base/child, file: ci.yml}]}}\n";
    let [deep, child] = [("start.yml", trigger), ("ci.yml", JOB)].map(|(path, text)| {
        let project = Project::empty().with(path, text);
        project.commit();
        project
    });
    let scene = Scene::new(&project, &["1.0.0"], Kind::NEWEST)
        .offering("base/files", &files, &[])
        .offering("base/deep", &deep, &[])
        .offering("base/child", &child, &[]);
    scene
        .mirror_to(PROJECT, "--recursive")
        .run()
        .exits(0)
        .says("ci.yml:1: this include works only on `else.example.com`; in `stable`")
        .omits("base/unused");
    for path in ["base/files", "base/deep", "base/child"] {
        assert!(scene.copy_at(path, |it| refs(it).contains("refs/heads/main")));
    }
}

#[test]
fn an_include_of_a_version_that_stays_behind_is_reported() {
    let project = including(&["component: $CI_SERVER_FQDN/acme/kit/build@1"]);
    let entries = ["1.0.0", "1", "2"]
        .map(|it| format!("  - component: $CI_SERVER_FQDN/{PROJECT}/build@{it}\n"));
    project.write(
        "templates/all.yml",
        format!("include:\n{}", entries.concat()),
    );
    project.release("2.0.0");
    let scene = Scene::new(&project, &["1.0.0", "2.0.0"], Kind::NEWEST);
    let plan = |options: &str| scene.mirror_to(PROJECT, options).run().exits(0);
    plan("--dry-run").omits("is copied without");
    plan("--dry-run --versions 2")
        .says("is copied without a version for `1.0.0`")
        .says("is copied without a version for `1`")
        .omits("a version for `2`");
}

#[test]
fn a_hidden_project_stops_no_other() {
    let scene = with_a_circle();
    scene.source.project(|it| it.is_public = false);
    scene
        .mirror_to(PROJECT, "--recursive")
        .run()
        .exits(1)
        .says("base/files, or it is hidden")
        .omits("`--recursive` does that");
    assert_eq!(
        [scene.published(PROJECT), scene.published("acme/kit")],
        [["1.0.0"], ["1.0.0"]]
    );
}

#[test]
fn hosts_and_paths_that_are_hard_coded_are_reported() {
    let project = including(&[
        "component: source.example.com/acme/kit/build@1",
        &format!("component: $CI_SERVER_FQDN/{PROJECT}/other@1.0.0"),
    ]);
    project.write(
        "templates/other.yml",
        "other: {image: 'registry.127.0.0.1/acme/tool:1', script: make}\n",
    );
    project.release("1.1.0");
    let scene = Scene::new(&project, &["1.0.0", "1.1.0"], Kind::NEWEST);
    let output = scene.mirror("").run().exits(0);
    output
        .says("templates/build.yml:2: this include works only on `source.example.com`; in `1.1.0`, `1.0.0`")
        .says("templates/other.yml:1: the image `registry.127.0.0.1/acme/tool` stays at the source; in `1.1.0`")
        .says(&format!("templates/build.yml:3 includes from `{PROJECT}`, which is not mirrored"));
    assert_eq!(scene.published(COPY).len(), 2);
}
