//! Includes whose rules exclude each other.

use super::pipeline;
use crate::support::{JOB, Project};

const BY_SOURCE: &str = "include:
  - local: nightly.yml
    rules: [{if: $CI_PIPELINE_SOURCE == \"schedule\"}]
  - local: push.yml
    rules: [{if: $CI_PIPELINE_SOURCE != \"schedule\"}]
";
const NIGHTLY: &str = "stages: [soak]\nsoak: {stage: soak, script: x}\n";
const PUSH: &str = "stages: [compile]\ncompile: {stage: compile, script: x}\n";

fn two_files(includes: &str, nightly: &str, push: &str) -> Project {
    pipeline(includes)
        .with("nightly.yml", nightly)
        .with("push.yml", push)
}

#[test]
fn files_that_never_meet_are_not_merged() {
    for (first, second) in [
        (
            "$CI_PIPELINE_SOURCE == \"schedule\"",
            "$CI_PIPELINE_SOURCE != \"schedule\"",
        ),
        ("$CI_COMMIT_TAG", "$CI_COMMIT_TAG == null"),
        ("$CI_COMMIT_TAG =~ /^v\\d+$/", "$CI_COMMIT_TAG !~ /^v\\d/"),
        ("$KIND == \"soak\"", "$KIND != \"soak\""),
        (
            "$CI_COMMIT_BRANCH == \"master\"",
            "$CI_COMMIT_BRANCH != $CI_DEFAULT_BRANCH",
        ),
    ] {
        let includes = format!(
            "include:\n  - {{local: nightly.yml, rules: [{{if: '{first}'}}]}}\n  - {{local: push.yml, rules: [{{if: '{second}'}}]}}\n"
        );
        assert_eq!(
            two_files(&includes, NIGHTLY, PUSH).findings(""),
            [""; 0],
            "{first}"
        );
    }
}

#[test]
fn a_job_cannot_need_one_that_is_never_there_with_it() {
    let project = two_files(
        BY_SOURCE,
        "soak: {script: x, needs: [compile]}\n",
        "compile: {script: x}\n",
    );
    assert_eq!(
        project.errors(""),
        ["nightly.yml:1:27 error undefined-name"]
    );
    project
        .run("check")
        .says("for a schedule on `main`: the job `compile` is not defined");
}

#[test]
fn a_fault_on_some_occasions_is_a_warning_unless_every_push_has_it() {
    let with_rule = |rule: &str| {
        let text = format!(
            "include:\n  - local: push.yml\n    rules: [{rule}]\nship: {{script: x, needs: [compile]}}\n"
        );
        pipeline(text).with("push.yml", "compile: {script: x}\n")
    };
    for (rule, severity) in [
        ("{if: $CI_COMMIT_BRANCH}", "warning"),
        ("{if: $COMPILE == \"yes\"}", "warning"),
        ("{changes: ['src/**/*']}", "warning"),
        ("{if: $CI_COMMIT_TAG}", "error"),
    ] {
        assert_eq!(
            with_rule(rule).findings(""),
            [format!(".gitlab-ci.yml:4:27 {severity} undefined-name")],
            "{rule}"
        );
    }
    assert_eq!(
        with_rule("{if: $COMPILE == \"yes\"}").findings("--var COMPILE=yes"),
        [""; 0]
    );
}

#[test]
fn files_that_can_meet_are_judged_together() {
    let includes = "include:\n  - {local: nightly.yml, rules: [{if: $SOAK}]}\n  - {local: push.yml, rules: [{if: $COMPILE == \"1\"}]}\n\
        lint: {script: x, stage: .pre}\n";
    let check = two_files(includes, NIGHTLY, PUSH)
        .run("check --format short")
        .exits(0);
    check.says(
        "with `COMPILE` set to `1` and `SOAK` set to `other`: the stage `soak` is not defined",
    );
}

#[test]
fn a_file_that_no_occasion_includes_is_still_read() {
    let includes = format!(
        "include:\n  - {{local: push.yml, rules: [{{if: $CI_COMMIT_TAG && $CI_COMMIT_BRANCH}}]}}\n{JOB}"
    );
    let errors = two_files(&includes, "", "a: {script: x, imgae: y}\n").errors("");
    assert!(
        errors.len() == 1 && errors[0].starts_with("push.yml:1:16"),
        "{errors:?}"
    );
}

#[test]
fn too_many_sets_are_owned_up_to() {
    let entry = |at| format!("  - {{local: push.yml, rules: [{{if: $V{at}}}]}}\n");
    let includes = format!("include:\n{}{JOB}", (0..8).map(entry).collect::<String>());
    two_files(&includes, "", ".a: {image: b:1}\n")
        .run("check")
        .exits(0)
        .says("at most the 100 plainest");
}

#[test]
fn a_components_sets_are_judged_alone_too() {
    let project = Project::of(BY_SOURCE).with("push.yml", "job: {script: x, only: [main]}\n");
    project.write("nightly.yml", "job: {script: x, rules: [{when: always}]}\n");
    project
        .run("check --format short")
        .exits(0)
        .omits("invalid-");
    project.write("nightly.yml", "soak: {script: x, needs: [job]}\n");
    project
        .run("check --format short")
        .exits(0)
        .says("for a schedule on `main`: a consumer must define the job `job`");
}

#[test]
fn a_fault_in_a_components_conditional_file_is_an_error() {
    let project = Project::of(format!(
        "include: [{{local: tag.yml, rules: [{{if: $CI_COMMIT_TAG}}]}}]\n{JOB}"
    ));
    let errors = project
        .with("tag.yml", "ship: {script: x, imgae: y}\n")
        .errors("");
    assert_eq!(errors, ["tag.yml:1:19 error unknown-keyword"]);
}
