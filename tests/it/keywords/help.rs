//! What is said of a key in the wrong place, and of one that is gone.

use super::{job, refusals};
use crate::support::{Project, for_each_case};

fn each_gets_its_help(cases: Vec<(String, &str)>) {
    for_each_case(cases, 2, |(template, wanted)| {
        let found = refusals(&template, "");
        match &found[..] {
            [only] if only["help"].as_str().unwrap().contains(wanted) => Ok(()),
            _ => Err(format!("{template}expected {wanted:?} alone in {found:#?}")),
        }
    });
}

#[test]
fn a_misplaced_key_is_told_where_it_belongs() {
    let beside_job = |text: &str| format!("{text}\n{}", job("stage: test"));
    each_gets_its_help(vec![
        (
            job("matrix: [{A: [a]}]"),
            "`matrix` belongs under `parallel`; see https://docs.gitlab.com/ci/yaml/#parallelmatrix",
        ),
        (job("if: $CI"), "belongs under `rules`;"),
        (job("changes: [a]"), "belongs under `rules`;"),
        (job("paths: [a]"), "under `cache` or under `artifacts`"),
        (job("junit: a.xml"), "under `artifacts:reports`;"),
        (job("aud: x"), "under `id_tokens:NAME`;"),
        (job("stages: [a, b]"), "belongs at the top level"),
        (job("trigger: a/b"), "a job of its own, with no `script`"),
        (
            job("artifacts: {junit: a.xml}"),
            "under `artifacts:reports`;",
        ),
        (
            job("artifacts: {reports: {paths: [a]}}"),
            "under `artifacts`;",
        ),
        (job("cache: {artifacts: {}}"), "on the job itself"),
        (job("rules: [{compare_to: main}]"), "under `rules:changes`;"),
        (
            job("needs: [{project: a/b, ref: main, job: c, optional: true}]"),
            "in a need of a job in the same pipeline or in a need with `pipeline`",
        ),
        (job("lint: {script: make}"), "move it to the top level"),
        (
            "build: {trigger: a/b, image: alpine}\n".to_owned(),
            "not in a trigger job",
        ),
        (
            "build: {trigger: {project: a/b, variables: {A: b}}}\n".to_owned(),
            "on the job itself",
        ),
        (
            beside_job("default: {rules: [{if: $A}]}"),
            "`default` cannot supply `rules`",
        ),
        (
            beside_job("default: {variables: {A: b}}"),
            "at the top level",
        ),
        (beside_job("workflow: {if: $A}"), "under `workflow:rules`;"),
        (beside_job("tags: [linux]"), "put it under `default`"),
        (
            beside_job("include: [{local: a.yml, rules: [{paths: [a]}]}]"),
            "under `include:rules:changes` or under `include:rules:exists`",
        ),
    ]);
}

#[test]
fn a_slip_beats_a_namesake_and_a_long_list_is_a_link() {
    each_gets_its_help(vec![
        (job("artifacts: {path: [a]}"), "did you mean `paths`?"),
        (job("stages: test"), "did you mean `stage`?"),
        (
            job("colour: red"),
            "listed at https://docs.gitlab.com/ci/yaml/#job-keywords",
        ),
        (job("artifacts: {reports: {html: a}}"), "#artifactsreports"),
        (job("retry: {colour: red}"), "are max, when, exit_codes"),
        (
            job("id_tokens: {A: {}}"),
            "add `aud`. The services that the token is for",
        ),
    ]);
}

#[test]
fn a_removed_key_is_told_its_successor() {
    each_gets_its_help(vec![
        (
            job("artifacts: {reports: {cobertura: a.xml}}"),
            "`coverage_report`",
        ),
        (
            job("artifacts: {reports: {license_management: a}}"),
            "`license_scanning`",
        ),
        (job("type: test"), "replaced `type` with `stage`"),
        (job("env: {A: b}"), "under `variables`"),
        (
            format!("types: [test]\n{}", job("stage: test")),
            "with `stages`",
        ),
    ]);
}

#[test]
fn fix_writes_the_successor_and_keeps_the_layout() {
    let reports = |lines: &str| {
        let text = format!("build:\n  script: make\n  artifacts:\n    reports:\n{lines}");
        text.replace('\n', "\r\n")
    };
    let project = Project::of(reports("      cobertura: a.xml # lines\n  type: test\n"));
    project.run("check --fix").exits(0);
    assert_eq!(
        project.read("templates/build.yml"),
        reports(
            "      coverage_report:\n        coverage_format: cobertura\n        path: a.xml # lines\n  stage: test\n"
        )
    );
}

#[test]
fn fix_leaves_what_it_cannot_carry_over() {
    for entry in [
        "artifacts:\n    reports:\n      cobertura: [a.xml, b.xml]",
        "artifacts: {reports: {cobertura: a.xml}}",
        "type: test\n  stage: build",
        "stages: [a, b]",
    ] {
        let found = refusals(&job(entry), "");
        assert!(found.len() == 1 && found[0]["fix"].is_null(), "{found:#?}");
    }
}
