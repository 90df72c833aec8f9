//! `check` on a consumer's pipeline, offline.

use crate::support::{Project, component};

const OWN: &str = "$CI_SERVER_FQDN/$CI_PROJECT_PATH/build@$CI_COMMIT_SHA";

fn including(rest: &str) -> Project {
    let inputs = "target: {description: T}\nstage: {description: S, default: test}\nsoft: {description: F, type: boolean, default: false}";
    let body = "build:\n  stage: $[[ inputs.stage ]]\n  allow_failure: $[[ inputs.soft ]]\n  script: make $[[ inputs.target ]]\n";
    Project::of(component(inputs, body)).with(
        ".gitlab-ci.yml",
        format!("include:\n  - component: {OWN}\n{rest}"),
    )
}

#[test]
fn faults_show_at_the_consumers_line() {
    for (rest, finding) in [
        ("", ".gitlab-ci.yml:2:16 error missing-input"),
        (
            "    inputs: {target: a, sfot: true}\n",
            ".gitlab-ci.yml:3:25 error unknown-input",
        ),
        (
            "    inputs: {target: a, soft: maybe}\n",
            ".gitlab-ci.yml:3:31 error invalid-input",
        ),
        (
            "    inputs: {target: a, stage: compile}\n",
            ".gitlab-ci.yml:3:32 error undefined-name",
        ),
        (
            "    inputs: {target: a}\nstages: [build]\n",
            ".gitlab-ci.yml:2:16 error undefined-name",
        ),
    ] {
        for paths in ["", ". README.md"] {
            assert_eq!(including(rest).findings(paths), [finding], "{rest}");
        }
    }
}

#[test]
fn global_keywords_and_overrides_are_fine_there() {
    let project = including(
        "    inputs: {target: a, stage: compile}\nstages: [compile]\nimage: gcc:15\nbuild: {retry: 1}\n",
    );
    project
        .run("check")
        .exits(0)
        .says("Checked 1 component and 1 pipeline file: no problems.");
}

#[test]
fn any_pipeline_file_is_checked_without_a_component_project() {
    let project = Project::empty().with(
        "ci/child.yml",
        "stages: [a]\njob:\n  stage: b\n  script: make\n",
    );

    assert_eq!(
        project.findings("ci/child.yml"),
        ["ci/child.yml:3:10 error undefined-name"]
    );
}

#[test]
fn one_note_counts_what_was_not_checked() {
    let project = including(
        "    inputs: {target: a}\n  - component: $CI_SERVER_FQDN/a/b/c@1.0.0\n  - component: $CI_SERVER_FQDN/a/b/d@1.0.0\n",
    );
    assert_eq!(
        project.findings(""),
        [".gitlab-ci.yml:4:16 note not-checked"]
    );
    project
        .run("check")
        .says("2 includes could not be checked")
        .says("`--remote`");
}
