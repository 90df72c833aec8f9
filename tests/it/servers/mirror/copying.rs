//! When both servers behave.

use super::{COPY, Scene, TAGS, refs, statuses, upstream};
use crate::support::stand_in::{Group, Hosted, Kind, PROJECT, USER};
use crate::support::{JOB, Project};

#[test]
fn every_kind_of_server_gets_the_versions_and_a_second_run_writes_nothing() {
    let project = upstream(&TAGS);
    project.git(&["tag", "nightly"]);
    project.git(&["branch", "-m", "trunk"]);
    for kind in Kind::ALL {
        let scene = Scene::new(&project, &TAGS, kind);
        scene.mirror("").run().exits(0);
        assert_eq!(
            scene.published(COPY),
            ["2.0.0", "v1.1.0", "1.0.0"],
            "{kind:?}"
        );
        assert_eq!(scene.copy_at(COPY, refs), scene.source.project(refs));
        let facts = |project: &mut Hosted| {
            project.releases.sort_by_key(|it| it.tag.clone());
            let details = |key: &str| {
                project
                    .releases
                    .iter()
                    .map(|it| it.details[key].clone())
                    .collect::<Vec<_>>()
            };
            let components: Vec<_> = project
                .releases
                .iter()
                .map(|it| it.components.clone())
                .collect();
            let settings = (
                project.description.clone(),
                project.is_catalog_project,
                project.pushes_with_ci,
            );
            (
                ["name", "description", "released_at"].map(details),
                components,
                settings,
            )
        };
        assert_eq!(scene.copy_at(COPY, facts), scene.source.project(facts));

        let again = scene.without_writes(scene.mirror("--format json")).exits(0);
        assert_eq!(
            statuses(&again),
            ["2.0.0 present", "v1.1.0 present", "1.0.0 present"]
        );
        assert!(scene.source.writes().is_empty());
    }
}

#[test]
fn a_later_run_brings_what_is_new_and_published() {
    let project = upstream(&TAGS[..1]);
    let scene = Scene::new(&project, &TAGS[..1], Kind::WAITING);
    scene.mirror("").run().exits(0);
    // Past 1 MiB, git sends a push in chunks.
    let mut seed = 1_u64;
    let noise = std::iter::repeat_with(|| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 56) as u8
    });
    project.write("large.bin", noise.take(1_200_000).collect::<Vec<u8>>());
    project.release("1.0.1+b");
    project.release("1.0.2");
    scene.push_upstream(&project);
    scene.release(&["1.0.1+b"]);
    scene.source.release(&["1.0.2"], false);
    scene
        .source
        .project(|it| it.description = "Reworded".to_owned());
    let output = scene.mirror("--format json").run().exits(0);
    assert_eq!(statuses(&output), ["1.0.1+b published", "1.0.0 present"]);
    assert_eq!(scene.copy_at(COPY, refs), scene.source.project(refs));
    assert_eq!(scene.copy_at(COPY, |it| it.description.clone()), "Reworded");
    scene.without_writes(scene.mirror("")).exits(0);
}

#[test]
fn the_dry_run_prints_the_plan_and_the_real_one_its_progress() {
    let scene = Scene::new(&upstream(&TAGS), &TAGS, Kind::NEWEST);
    let plan = scene.without_writes(scene.mirror("--dry-run")).exits(0);
    let done = scene.mirror("").run().exits(0);
    let text = format!("{plan}\n{done}")
        .replace(&scene.destination.url, "DESTINATION")
        .replace(&scene.source.url, "SOURCE");
    insta::assert_snapshot!(text);
}

#[test]
fn versions_takes_a_range() {
    let tags = ["1.0.0", "v1.1.0", "2.0.0", "2.1.0-rc.1"];
    let scene = Scene::new(&upstream(&tags), &tags, Kind::NEWEST);
    let with_range =
        |range: &str, options| scene.mirror(options).arg("--versions").arg(range).run();
    for (range, expected) in [
        ("1.1", "v1.1.0 pending"),
        ("~latest", "2.0.0 pending"),
        ("2.1.0-rc.1", "2.1.0-rc.1 pending"),
        (">= v1.1 <3", "2.0.0 pending, v1.1.0 pending"),
    ] {
        assert_eq!(
            statuses(&with_range(range, "--dry-run --format json")).join(", "),
            expected
        );
    }
    with_range("3", "").exits(1).says("has no version in `3`");
    with_range(">=", "").exits(2).says("is not a range");
    assert!(scene.destination.writes().is_empty());
    with_range("1", "").exits(0);
    assert_eq!(scene.published(COPY), ["v1.1.0", "1.0.0"]);
    assert_eq!(scene.copy_at(COPY, |it| it.tag("2.0.0")), None);
}

#[test]
fn only_what_the_destination_would_refuse_is_skipped() {
    let project = Project::of("stages: [test]\nbuild: {image: alpine, script: make}\n")
        .with(".glcat.yml", "not: settings")
        .with("templates/build/template.yml", JOB);
    project.release("1.0.0");
    project.write(
        "templates/new.yml",
        format!("spec:\n  component: [version]\n---\n{JOB}"),
    );
    project.write(
        ".glcat.yml",
        "rules: {needs-newer-gitlab: off, catalog-spec: off}",
    );
    project.release("2.0.0");
    project.remove("templates/new.yml");
    (0..30).for_each(|index| project.write(&format!("templates/c{index}.yml"), JOB));
    project.release("3.0.0");
    let tags = ["1.0.0", "2.0.0", "3.0.0"];

    let old = Scene::new(&project, &tags, Kind::SCANNING);
    let output = old.mirror("").run().exits(0);
    output
        .says("skipped: it has 32 components, and the destination takes 30")
        .says("skipped: templates/new.yml:2: `spec:component` needs GitLab 18.6");
    assert_eq!(old.published(COPY), ["1.0.0"]);
    old.without_writes(old.mirror("")).exits(0);
    old.without_writes(old.mirror_to("other/path", "--versions 2"))
        .exits(1)
        .says("would refuse every version");

    old.destination.state().kind = Kind::NEWEST;
    old.mirror("").run().exits(0);
    assert_eq!(old.published(COPY), ["1.0.0", "3.0.0", "2.0.0"]);
}

#[test]
fn a_component_that_is_broken_everywhere_keeps_no_sound_one_out() {
    let project = Project::of("build: {script: make, allow_failure: maybe}\n");
    project.release("1.0.0");
    project.write("templates/sound.yml", "sound: {script: make}\n");
    project.release("1.1.0");
    project.write("templates/build.yml", "build: [\n");
    project.release("1.2.0");
    let scene = Scene::new(&project, &["1.0.0", "1.1.0", "1.2.0"], Kind::NEWEST);
    let output = scene.mirror("--format json").run().exits(0);
    assert_eq!(
        statuses(&output),
        ["1.2.0 skipped", "1.1.0 published", "1.0.0 skipped"]
    );
    output.says("templates/build.yml:1: a pipeline will refuse this, as at the source");
}

#[test]
fn nothing_becomes_more_visible_than_its_source_or_its_group() {
    let scene = Scene::new(&upstream(&TAGS[..1]), &TAGS[..1], Kind::NEWEST);
    scene
        .destination
        .state()
        .groups
        .push(Group::new("inside", "internal"));
    let visibility_at = |path: &str| {
        scene
            .mirror_to(path, "")
            .env("GLCAT_SOURCE_TOKEN", super::SOURCE_TOKEN)
            .run()
            .exits(0);
        scene.copy_at(path, |it| it.visibility())
    };
    assert_eq!(visibility_at("open/copy"), "public");
    assert_eq!(visibility_at(&format!("{USER}/copy")), "public");
    assert_eq!(visibility_at("inside/ci/copy"), "internal");
    scene.destination.state().restricted_visibilities = vec!["public"];
    assert_eq!(visibility_at("restricted/copy"), "internal");
    scene.source.project(|it| it.is_public = false);
    assert_eq!(visibility_at("open/secret/copy"), "private");
    let groups: Vec<String> = scene
        .destination
        .state()
        .groups
        .iter()
        .map(|it| format!("{} {}", it.path, it.visibility))
        .collect();
    assert_eq!(
        groups,
        [
            "inside internal",
            "open public",
            "inside/ci internal",
            "restricted internal",
            "open/secret private"
        ]
    );

    let into_public = scene
        .mirror_to("open/copy", "")
        .env("GLCAT_SOURCE_TOKEN", super::SOURCE_TOKEN);
    scene
        .without_writes(into_public)
        .exits(1)
        .says("is public, but its source is private");
}

#[test]
fn a_sha_256_repository_stays_one() {
    let project = Project::of(JOB);
    project.git(&[
        "init",
        "-q",
        "--object-format=sha256",
        "--initial-branch=main",
    ]);
    project.release("1.0.0");
    let scene = Scene::new(&project, &["1.0.0"], Kind::NEWEST);
    scene.mirror("").run().exits(0);
    assert_eq!(scene.copy_at(COPY, refs), scene.source.project(refs));
}

#[test]
fn two_hundred_versions_come_through_in_pages() {
    let project = upstream(&[]);
    let commit = project.commit();
    let tags: Vec<String> = (0..200).map(|minor| format!("1.{minor}.0")).collect();
    let packed: String = tags
        .iter()
        .map(|tag| format!("{commit} refs/tags/{tag}\n"))
        .collect();
    project.write(".git/packed-refs", packed);
    let tags: Vec<&str> = tags.iter().map(String::as_str).collect();
    let scene = Scene::new(&project, &tags, Kind::NEWEST);
    scene.source.state().largest_page = 70;
    scene.destination.state().largest_page = 70;
    scene.mirror("-q").run().exits(0);
    assert!(scene.published(COPY).iter().eq(tags.iter().rev()));
    scene.without_writes(scene.mirror("-q")).exits(0);
}

#[test]
fn what_is_no_catalog_project_or_no_url_is_refused() {
    let scene = Scene::new(&upstream(&TAGS[..1]), &[], Kind::NEWEST);
    scene
        .without_writes(scene.mirror(""))
        .exits(1)
        .says("the catalog lists no version");
    let source = format!("{}/{PROJECT}", scene.source.url);
    for (arguments, message) in [
        (source.clone(), "needs one source and one destination"),
        (
            format!("--export file {source} {source}"),
            "needs one source and one destination",
        ),
        (format!("{source} {source}.git"), "are the same project"),
        (
            format!("{source} {COPY}"),
            "the destination is not a project's URL",
        ),
        (
            format!("{source} {}/alone", scene.destination.url),
            "the destination is not a project's URL",
        ),
    ] {
        scene
            .glcat(&format!("mirror {arguments}"))
            .run()
            .exits(2)
            .says(message);
    }
    scene
        .mirror("")
        .env("PATH", scene.user.home())
        .run()
        .exits(2)
        .says("needs git");
}
