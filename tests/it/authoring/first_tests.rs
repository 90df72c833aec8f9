//! `glcat test --init`.

use super::samples::SAMPLES;
use crate::support::{JOB, Project, component, for_each_case};

const TEST: &str = "tests/build.test.yml";

/// The test that is written, if it passes with no remark and expects some job to run.
fn first_test(project: &Project) -> Result<String, String> {
    let output = project.run("test --init build");
    if output.code != 0 || output.mentions("note:") || output.mentions("warning") {
        return Err(format!("{}{output}", project.read("templates/build.yml")));
    }
    let test = project.read(TEST);
    let (_, cases) = test.split_once("\ncases:").unwrap();
    let runs = |line: &str| line.ends_with(": on_success") || line.ends_with(": manual");
    match cases.lines().any(runs) {
        true => Ok(test),
        false => Err(format!("no job runs in\n{test}")),
    }
}

#[test]
fn a_first_test_supplies_what_a_bare_include_lacks() {
    for_each_case(SAMPLES.iter().collect(), 2, |sample| {
        first_test(&sample.project()).map(drop)
    });
}

#[test]
fn a_first_test_reads_well_and_notices_a_change() {
    let body = "include: [{template: Jobs/Build.gitlab-ci.yml}]\n\
        ship:\n  extends: .docker\n  stage: ship\n  script: make $[[ inputs.target ]]\n  \
        rules: [{if: $CI_COMMIT_TAG}, {if: $CI_MERGE_REQUEST_IID, changes: [src/*.c], when: manual}]\n\
        purge: {script: make clean, rules: [{if: $PURGE == 'yes'}]}\n";
    let template = component("target:", body);
    let project = Project::of(&template);
    insta::assert_snapshot!(first_test(&project).unwrap());
    project.run("test").exits(0).says("7 passed");
    for (old, new) in [
        ("manual", "always"),
        ("stage: ship", "stage: deploy"),
        ("make $[[ inputs.target ]]", "make"),
        ("$PURGE", "$CLEAN"),
    ] {
        project.write("templates/build.yml", template.replace(old, new));
        project.run("test").exits(1);
    }
}

#[test]
fn a_case_is_found_for_a_job_that_no_usual_pipeline_holds() {
    let cases = vec![
        (
            "rules: [{if: $CI_PIPELINE_SOURCE == 'web'}]",
            "CI_PIPELINE_SOURCE: web",
        ),
        (
            "rules: [{if: '$CI_COMMIT_TAG =~ /^app-\\d+$/'}]",
            "ref: app-1",
        ),
        (
            "rules: [{if: $ON != 'yes', when: never}, {when: manual}]",
            "\"ON\": \"yes\"",
        ),
        (
            "rules: [{if: '$CI_COMMIT_MESSAGE =~ /ship it/'}]",
            "CI_COMMIT_MESSAGE: ship it",
        ),
        (
            "only: {refs: [/^stable-/], variables: [$SHIP]}",
            "ref: stable-",
        ),
        ("only: [triggers]", "CI_PIPELINE_SOURCE: trigger"),
        ("rules: [{exists: [Dockerfile]}]", "files: [Dockerfile]"),
        (
            "rules: [{if: '\"$[[ inputs.wanted ]]\" == \"true\"'}]",
            "wanted: true",
        ),
    ];
    for_each_case(cases, 2, |(keyword, shown)| {
        let body = format!("{JOB}  {keyword}\n");
        let template = component("wanted: {type: boolean, default: false}", &body);
        let test = first_test(&Project::of(template))?;
        test.contains(shown).then_some(()).ok_or(test)
    });
}

#[test]
fn each_kind_of_outside_include_gets_a_stub() {
    let includes = [
        "{remote: 'https://example.com/$FOLDER/a.yml'}",
        "{project: acme/base, ref: v2, file: [/a.yml, b.yml], inputs: {n: 1, list: [a]}}",
        "{component: '$CI_SERVER_FQDN/acme/kit/lint@$[[ component.version ]]'}",
        "{template: Jobs/SAST.gitlab-ci.yml, rules: [{if: $CI_PROJECT_NAME != 'docs'}]}",
    ];
    for_each_case(includes.into(), 2, |include| {
        let template = format!("spec: {{component: [version]}}\n---\ninclude: [{include}]\n{JOB}");
        let test = first_test(&Project::of(template))?;
        test.contains("  stubs:\n").then_some(()).ok_or(test)
    });
}

#[test]
fn the_settings_stubs_are_not_written_again() {
    let project =
        Project::of("include: [{template: Base.gitlab-ci.yml}]\nunit: {extends: .base}\n").with(
            ".glcat.yml",
            "stubs: {templates: {Base.gitlab-ci.yml: '.base: {script: make}'}}\n",
        );
    assert!(!first_test(&project).unwrap().contains("stubs"));
}

#[test]
fn only_what_has_no_test_gets_one_and_nothing_is_overwritten() {
    let other =
        "cases: [{name: a, include: [{component: tested}], expect: {jobs: {build: present}}}]\n";
    let project = Project::of(JOB)
        .with("templates/tested.yml", JOB)
        .with("templates/taken.yml", JOB)
        .with("tests/taken.test.yml", other)
        .with("templates/broken.yml", format!("{JOB}  retry: 9\n"))
        .with("templates/theirs.yml", "jobs: {a: {runs-on: linux}}\n");
    project
        .run("test --init")
        .exits(1)
        .says("Wrote tests/build.test.yml")
        .says("no test was written for `broken`: GitLab refuses it")
        .says("`tests/taken.test.yml` is there already");
    assert_eq!(project.root().join("tests").read_dir().unwrap().count(), 2);
    assert_eq!(project.read("tests/taken.test.yml"), other);
    project
        .run("test --init build")
        .exits(0)
        .says("No component lacks a test");
    project
        .run("test --init biuld")
        .exits(2)
        .says("did you mean `build`?");
}

#[test]
fn a_pipeline_that_gitlab_refuses_is_told_and_not_recorded() {
    let project = Project::of(format!(
        "{JOB}  rules: [{{if: $CI_COMMIT_BRANCH}}]\nunit: {{script: make, needs: [build]}}\n"
    ));
    project
        .run("test --init")
        .exits(0)
        .says("for a tag, GitLab refuses it: `unit` needs `build`");
    assert!(!project.read(TEST).contains("type: tag"));
}
