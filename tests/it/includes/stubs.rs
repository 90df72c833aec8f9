//! Stubs, by flag and in the settings.

use super::{FILE, KIT, pipeline, with_kit};
use crate::support::{JOB, Project};

const BASE: &str = ".base:\n  script: stubbed\n";
const RENDER: &str = "render .gitlab-ci.yml --stubs ../stubs.yml";

#[test]
fn a_folder_answers_every_ref_and_beats_the_server() {
    let server = with_kit();
    let project = pipeline(KIT)
        .with("../kit/ci/base.yml", BASE)
        .with("../stubs.yml", "projects:\n  acme/kit: kit\n");
    server
        .laptop(&project, RENDER)
        .arg("--remote")
        .run()
        .exits(0)
        .says("script: stubbed");
    assert!(server.requests().is_empty());
    project.write(FILE, KIT.replace("base.yml", "bass.yml"));
    project
        .run(RENDER)
        .exits(1)
        .says("`ci/bass.yml` does not exist");
}

#[test]
fn what_is_not_listed_is_unseen_unless_the_stubs_are_complete() {
    let stubs = "projects:\n  acme/kit@HEAD: {other.yml: 'a: {script: x}'}\n";
    for text in [
        KIT.to_owned(),
        KIT.replace("kit", "kid"),
        "include: {template: A.gitlab-ci.yml}\n".into(),
    ] {
        let project = pipeline(text).with("../stubs.yml", stubs);
        project.run(RENDER).exits(0).says("not-checked");
        project.write("../stubs.yml", format!("{stubs}complete: true\n"));
        project.run(RENDER).exits(1).says("invalid-include");
    }
}

#[test]
fn a_range_takes_the_highest_stubbed_version() {
    let component =
        "spec: {component: [version]}\\n---\\nscan: {script: 'v$[[ component.version ]]'}";
    let stubs: String = ["1.2.0", "1.10.0", "2.0.0"]
        .map(|it| format!("  acme/kit@{it}: {{templates/scan/template.yml: \"{component}\"}}\n"))
        .concat();
    let project = pipeline("include:\n  - component: any.example.com/acme/kit/scan@1\n");
    project
        .with("../stubs.yml", format!("projects:\n{stubs}"))
        .run(RENDER)
        .exits(0)
        .says("v1.10.0");
}

#[test]
fn the_settings_hold_stubs_or_name_a_file_of_them() {
    let project = pipeline(KIT).with("stubs/kit/ci/base.yml", BASE);
    project.write("stubs/all.yml", "version: 1\nprojects:\n  acme/kit: kit\n");
    for stubs in ["{projects: {acme/kit: stubs/kit}}", "stubs/all.yml"] {
        project.write(".glcat.yml", format!("stubs: {stubs}\n"));
        project
            .run("render .gitlab-ci.yml")
            .exits(0)
            .says("script: stubbed");
    }
}

#[test]
fn the_settings_cannot_lead_out_of_the_project() {
    let project = pipeline(KIT).with("../kit/ci/base.yml", BASE);
    std::os::unix::fs::symlink("../kit", project.root().join("link")).unwrap();
    let absolute = project.root().with_file_name("kit");
    for folder in ["../kit", "link", absolute.to_str().unwrap()] {
        project.write(
            ".glcat.yml",
            format!("stubs:\n  projects:\n    acme/kit: {folder}\n"),
        );
        project
            .run("render .gitlab-ci.yml")
            .exits(2)
            .says(".glcat.yml:3:15")
            .omits("stubbed");
    }
}

#[test]
fn a_bad_file_is_refused_at_its_line() {
    let project = Project::of(JOB);
    for (text, expected) in [
        (
            "projetcs: {}\n",
            "stubs.yml:1:1: stubs have no key `projetcs`",
        ),
        ("", "stubs.yml:1:1: there are no stubs here"),
        ("- a\n", "stubs.yml:1:1: stubs must be a map"),
        ("version: 2\n", "stubs.yml:1:10: this glcat reads version 1"),
        (
            "complete: maybe\n",
            "stubs.yml:1:11: `complete` must be a boolean",
        ),
        (
            "projects:\n  kit: {}\n",
            "stubs.yml:2:3: `kit` is not a project",
        ),
        (
            "projects:\n  acme/kit: absent\n",
            "stubs.yml:2:13: there is no folder",
        ),
        (
            "projects:\n  acme/kit: {../a.yml: x}\n",
            "stubs.yml:2:14: this path leaves",
        ),
        (
            "templates:\n  A.gitlab-ci.yml:\n    job: {}\n",
            "stubs.yml:3:5: `A.gitlab-ci.yml` takes the file's text",
        ),
        ("projects: [\n", "is neither YAML nor JSON"),
    ] {
        project.write("stubs.yml", text);
        project
            .run("check --stubs stubs.yml")
            .exits(2)
            .says(expected);
    }
    project
        .run("check --stubs absent.yml")
        .exits(2)
        .says("cannot read absent.yml");
}
