//! The files under `trigger:include`.

use super::pipeline;
use crate::support::{JOB, Project};

const PARENT: &str = "stages: [ship]\n.base: {script: x}\nchild:\n  stage: ship\n  trigger:\n    include: child.yml\n";

#[test]
fn a_child_is_a_pipeline_of_its_own() {
    let errors = |child: &str| pipeline(PARENT).with("child.yml", child).errors("");
    assert_eq!(errors(JOB), [""; 0]);
    assert!(errors("a: {script: x, imgae: y}\n")[0].starts_with("child.yml:1:16 error"));
    assert_eq!(
        errors("a: {extends: .base}\n"),
        ["child.yml:1:14 error undefined-name"]
    );
    assert_eq!(
        errors("a: {script: x, stage: ship}\n"),
        ["child.yml:1:23 error undefined-name"]
    );
}

#[test]
fn a_missing_file_is_an_error_unless_the_job_looks_for_files() {
    assert_eq!(
        pipeline(PARENT).errors(""),
        [".gitlab-ci.yml:6:14 error invalid-include"]
    );
    let careful = pipeline(format!("{PARENT}  rules: [{{exists: [child.yml]}}]\n"));
    assert_eq!(
        careful.findings(""),
        [".gitlab-ci.yml:6:14 warning invalid-include"]
    );
}

#[test]
fn inputs_grandchildren_and_a_named_child_file_are_followed() {
    let parent =
        "child:\n  trigger:\n    include: [{local: child.yml, inputs: {next: grandchild.yml}}]\n";
    let child = "spec: {inputs: {next: {description: A file}}}\n---\nnext: {trigger: {include: '$[[ inputs.next ]]'}}\n";
    let project = pipeline(parent)
        .with("child.yml", child)
        .with("grandchild.yml", "a: {extends: .none}\n");
    assert_eq!(
        project.errors("child.yml"),
        ["grandchild.yml:1:14 error undefined-name"]
    );
    project.run("check").says("in the child pipeline of `next`");
}

#[test]
fn a_child_from_an_artifact_is_not_checked() {
    let text = format!(
        "{JOB}child:\n  stage: deploy\n  trigger:\n    include: [{{artifact: made.yml, job: build}}]\n"
    );
    assert_eq!(
        pipeline(text).findings(""),
        [".gitlab-ci.yml:6:15 note not-checked"]
    );
}

#[test]
fn a_file_may_start_itself_and_a_component_starts_its_consumers_file() {
    let text = format!("{JOB}again: {{trigger: {{include: .gitlab-ci.yml}}, when: manual}}\n");
    assert_eq!(pipeline(text).errors(""), [""; 0]);
    assert_eq!(
        Project::of("child: {trigger: {include: theirs.yml}}\n").errors(""),
        [""; 0]
    );
}

#[test]
fn a_childs_includes_see_the_variables_of_its_trigger_job() {
    let child =
        "include: [{local: base.yml, rules: [{if: $KIND == \"full\"}]}]\na: {extends: .base}\n";
    for (trigger, is_quiet) in [("", true), (", forward: {yaml_variables: false}", false)] {
        let parent = format!(
            "child: {{variables: {{KIND: full}}, trigger: {{include: child.yml{trigger}}}}}\n"
        );
        let project = pipeline(parent)
            .with("child.yml", child)
            .with("base.yml", ".base: {script: x}\n");
        assert_eq!(project.findings("").is_empty(), is_quiet, "{trigger}");
    }
}
