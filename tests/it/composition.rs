//! Includes, and the places of findings that pass through them.

use serde_json::json;

use crate::support::{JOB, Project, component};

#[test]
fn a_fault_is_reported_once_where_it_is_written() {
    let body = "include: shared/*.yml\n.anchored: &anchored {retry: 5}\none: {extends: .base, <<: *anchored}\ntwo: {extends: .base}\n";
    let project = Project::of(body).with(
        "templates/other.yml",
        "include: shared/base.yml\nthree: {extends: .base}\n",
    );
    project.write(
        "shared/base.yml",
        "variables: {A: b}\n.base:\n  script: make\n  when: sometimes\n",
    );
    assert_eq!(
        project.errors(""),
        [
            "shared/base.yml:1:1 error global-keyword",
            "shared/base.yml:4:9 error invalid-value",
            "templates/build.yml:2:30 error invalid-value"
        ]
    );
}

#[test]
fn a_value_passed_to_a_local_file_shows_in_both_files() {
    let project = Project::of("include:\n  - local: part.yml\n    inputs: {wait: forever}\n");
    project.write(
        "part.yml",
        component(
            "wait:",
            "part:\n  script: make\n  timeout: $[[ inputs.wait ]]\n",
        ),
    );
    project
        .run("check")
        .exits(1)
        .says("part.yml:7:12")
        .says("templates/build.yml:3:20");
}

#[test]
fn a_sibling_is_included_by_its_address() {
    let address = "$CI_SERVER_FQDN/acme/components/greet@$[[ component.reference ]]";
    let project = Project::of(format!(
        "spec:\n  component: [reference]\n---\ninclude:\n  - component: {address}\n    inputs: {{who: world}}\n"
    ));
    project.write(
        "templates/greet.yml",
        component("who:", "greet:\n  script: echo $[[ inputs.who ]]\n"),
    );
    let rendered = project
        .run("render build --component-version 2.0.0 --format json")
        .exits(0)
        .json();
    assert_eq!(rendered, json!({"greet": {"script": "echo world"}}));
    project.write("templates/greet.yml", component("whom:", JOB));
    assert_eq!(
        project.errors("--component build"),
        ["templates/build.yml:6:14 error unknown-input"]
    );
}

#[test]
fn nothing_is_called_missing_while_an_include_is_out_of_sight() {
    let project = Project::of(
        "include:\n  - template: Jobs/Build.gitlab-ci.yml\nbuild:\n  extends: .theirs\n  needs: [other]\n",
    );
    assert_eq!(
        project.findings(""),
        ["templates/build.yml:2:15 note not-checked"]
    );
}

#[test]
fn an_include_that_gitlab_cannot_read_is_refused() {
    for include in [
        "./part.yml",
        "templates/../part.yml",
        "{remote: part.yml}",
        "{template: Jobs/Build.yml}",
        "{local: part.yml, rules: !reference [.a, rules]}",
    ] {
        let project = Project::of(format!(
            "include: {include}\n.a: {{rules: [{{when: always}}]}}\n"
        ))
        .with("part.yml", JOB);
        project.run("render build").exits(1).says("invalid-include");
    }
    let project = Project::of("include: ./part.yml\n").with("part.yml", JOB);
    project.run("check --fix").exits(0);
    assert_eq!(project.read("templates/build.yml"), "include: part.yml\n");
}

#[test]
fn a_wildcard_passes_over_the_files_of_earlier_lists_alone() {
    let project = Project::of("include: [ci/b.yml, 'ci/*.yml']\n")
        .with("ci/a.yml", "include: ci/*.yml\njob: {script: a}\n");
    project.write("ci/b.yml", "job: {script: b}\n");
    assert_eq!(
        project.run("render build --format json").json(),
        json!({"job": {"script": "b"}})
    );
}

#[test]
fn a_variable_in_a_path_is_unknown_to_check_and_given_or_empty_in_render() {
    let project = Project::of("include: $FOLDER/part.yml\n").with("ci/part.yml", JOB);
    assert_eq!(
        project.findings(""),
        ["templates/build.yml:1:10 note not-checked"]
    );
    project
        .run("render build --var FOLDER=ci")
        .exits(0)
        .says("script: make");
    project
        .run("render build")
        .exits(1)
        .says("`part.yml` does not exist");
}

#[cfg(unix)]
#[test]
fn nothing_outside_the_project_is_read() {
    use std::os::unix::fs::symlink;

    let project = Project::of(JOB);
    std::fs::write(
        project.home().join("outside.yml"),
        "outside-job: {script: make}\n",
    )
    .unwrap();
    symlink(
        project.home().join("outside.yml"),
        project.root().join("link.yml"),
    )
    .unwrap();
    symlink(project.home(), project.root().join("folder")).unwrap();
    let absolute = project.home().join("outside.yml").display().to_string();
    for path in [
        "../home/outside.yml",
        "link.yml",
        "folder/outside.yml",
        "l*.yml",
        &absolute,
    ] {
        project.write("templates/build.yml", format!("include: {path}\n{JOB}"));
        project.run("render build").exits(1).omits("outside-job");
    }
    project.write(
        "templates/build.yml",
        format!("include: folder/*.yml\n{JOB}"),
    );
    project.run("render build").exits(0).omits("outside-job");
}
