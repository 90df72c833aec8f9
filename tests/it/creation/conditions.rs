//! What GitLab's source says of conditions, beyond the recorded cases.

use serde_json::json;

use super::{names, pipeline_file, simulate};
use crate::support::Project;

/// One job for each rule, named by its position.
fn with_rules(rules: &[&str]) -> Project {
    let job = |(at, rule)| format!("r{at}: {{script: x, rules: [{rule}]}}\n");
    pipeline_file(&rules.iter().enumerate().map(job).collect::<String>())
}

#[test]
fn a_regexp_is_in_rubys_syntax_and_has_its_variables_expanded() {
    let project = with_rules(&[
        r"{changes: {regexp: '\Asrc/(?!vendor/).*\.rs\z'}}",
        r"{changes: {regexp: '^(?!src/)'}}",
        r"{exists: {regexp: '^$FOLDER/\h+$'}}",
        r"{exists: {regexp: 'vendor'}}",
    ])
    .with("keys/0af", "");
    let answer = simulate(&project, "--changed src/a.rs --var FOLDER=keys");
    assert_eq!(names(&answer, "jobs"), ["r0", "r2"]);
    assert_eq!(names(&answer, "absent"), ["r1", "r3"]);
    let long = format!(
        "pipeline --changed src/a.rs --var FOLDER={}",
        "a".repeat(250)
    );
    project.run(&long).exits(1).says("more than 255 characters");
}

#[test]
fn beyond_50000_comparisons_a_glob_holds() {
    let globs: Vec<String> = (0..50).map(|it| format!("none-{it}/*")).collect();
    let extensions: Vec<String> = (0..50).map(|it| format!("**/*.none{it}")).collect();
    let project = with_rules(&[
        &format!("{{changes: {globs:?}}}"),
        &format!("{{exists: {globs:?}}}"),
        &format!("{{exists: {extensions:?}}}"),
    ]);
    for (count, expected) in [(1000, &[][..]), (1001, &["r0", "r1"])] {
        let paths: Vec<String> = (0..count).map(|it| format!("a/{it}")).collect();
        project.write(
            "s.json",
            json!({"changes": paths, "files": paths}).to_string(),
        );
        assert_eq!(
            names(&simulate(&project, "--scenario s.json"), "jobs"),
            expected
        );
    }
}

#[test]
fn why_tells_of_a_folder_that_gitlab_overlooks() {
    let project = with_rules(&["{exists: [a/]}"]).with("s.yml", "files: [a/x, b/x, c/x, d/x]");
    project
        .run("pipeline --scenario s.yml --why r0")
        .says("overlooks the folder `a/`")
        .says("`a/**/*`");
}

#[test]
fn exists_looks_into_a_stubbed_project() {
    let project = with_rules(&[
        "{exists: {project: acme/kit, paths: [go.mod]}}",
        "{exists: {project: acme/kit, paths: [.gitlab-ci.yml]}}",
    ]);
    assert_eq!(names(&simulate(&project, ""), "undecided"), ["r0", "r1"]);
    project.write("stubs.yml", "projects: {acme/kit: {go.mod: x}}");
    let answer = simulate(&project, "--stubs stubs.yml");
    assert_eq!(
        (names(&answer, "jobs"), names(&answer, "absent")),
        (vec!["r0"], vec!["r1"])
    );
}

#[test]
fn a_branch_does_not_differ_from_itself() {
    let project = with_rules(&["{changes: {paths: ['**/*'], compare_to: refs/heads/main}}"]);
    assert_eq!(names(&simulate(&project, ""), "absent"), ["r0"]);
    assert_eq!(
        names(&simulate(&project, "--type tag"), "undecided"),
        ["r0"]
    );
}

#[test]
fn a_job_sees_the_variables_that_gitlab_derives_from_it() {
    let project = pipeline_file(
        "\
Unit Test:
  script: x
  when: manual
  parallel: {matrix: [{OS: [linux, mac]}]}
  environment: {name: 'review/$SITE', deployment_tier: testing}
  variables: {SITE: $OS-$UNSET}
  rules:
    - if: >-
        $CI_JOB_GROUP_NAME == 'Unit Test' && $CI_JOB_NAME_SLUG == 'unit-test---mac' && $CI_JOB_MANUAL &&
        $CI_NODE_INDEX == '2' && $CI_NODE_TOTAL == '2' && $CI_ENVIRONMENT_NAME == 'review/mac-' &&
        $CI_ENVIRONMENT_ACTION == 'start' && $CI_ENVIRONMENT_TIER == 'testing' && $CI_JOB_ID == null
",
    );
    assert_eq!(names(&simulate(&project, ""), "jobs"), ["Unit Test: [mac]"]);
}

#[test]
fn an_overridden_variable_still_closes_a_circle() {
    pipeline_file("a: {script: x, variables: {A: $B, B: $A}}\n")
        .run("pipeline --var B=plain")
        .exits(1)
        .says("circular-variables");
}

#[test]
fn variables_that_double_each_other_are_given_up_on() {
    let doubling: String = (0..40)
        .map(|it| format!("  V{it}: $V{0}$V{0}\n", it + 1))
        .collect();
    let project = pipeline_file(&format!(
        "variables:\n{doubling}  V40: x\na: {{script: x, rules: [{{changes: [$V0]}}]}}\n"
    ));
    assert_eq!(
        names(&simulate(&project, "--changed a"), "undecided"),
        ["a"]
    );
}

#[test]
fn in_a_regexp_a_word_is_ascii() {
    let project = with_rules(&[
        r"{changes: {regexp: '^\w+$'}}",
        r"{changes: {regexp: '^[\W\d]+$'}}",
    ]);
    assert_eq!(names(&simulate(&project, "--changed é"), "jobs"), ["r1"]);
    assert_eq!(names(&simulate(&project, "--changed e"), "jobs"), ["r0"]);
}

#[test]
fn a_child_looks_at_the_changes_of_its_parent() {
    let project = with_rules(&["{changes: [src/*]}", "{changes: [docs/*]}"]);
    let child = "--var CI_PIPELINE_SOURCE=parent_pipeline --changed src/a";
    assert_eq!(names(&simulate(&project, child), "jobs"), ["r0"]);
    let of_a_schedule = simulate(&project, &format!("{child} --type schedule"));
    assert_eq!(names(&of_a_schedule, "jobs"), ["r0", "r1"]);
}

#[test]
fn a_merge_request_is_from_no_fork_unless_the_scenario_says_so() {
    let project = with_rules(&[
        "{if: $CI_MERGE_REQUEST_SOURCE_PROJECT_ID == $CI_MERGE_REQUEST_PROJECT_ID}",
        "{if: $CI_MERGE_REQUEST_SOURCE_PROJECT_PATH != $CI_PROJECT_PATH}",
    ]);
    let answer = simulate(&project, "--type merge-request");
    assert_eq!(
        (names(&answer, "jobs"), names(&answer, "absent")),
        (vec!["r0"], vec!["r1"])
    );
    let from_a_fork = "--type merge-request --var CI_PROJECT_PATH=acme/shop \
        --var CI_MERGE_REQUEST_SOURCE_PROJECT_PATH=fork/shop";
    assert_eq!(names(&simulate(&project, from_a_fork), "jobs"), ["r1"]);
}

#[test]
fn variables_follow_from_the_file_the_version_the_message_and_the_title() {
    let project = with_rules(&[
        "{if: $CI_CONFIG_PATH == '.gitlab-ci.yml'}",
        "{if: $CI_SERVER_VERSION_MAJOR == '18' && $CI_SERVER_VERSION_MINOR == '2'}",
        "{if: $CI_COMMIT_DESCRIPTION == 'Why'}",
        "{if: $CI_MERGE_REQUEST_DRAFT == 'true'}",
        "{if: $CI_TRIGGER_SHORT_TOKEN}",
    ]);
    let variables =
        json!({"CI_COMMIT_MESSAGE": "What\nWhy\n", "CI_MERGE_REQUEST_TITLE": "Draft: a"});
    let scenario = json!({"type": "merge-request", "variables": variables});
    project.write("s.json", scenario.to_string());
    let answer = simulate(&project, "--scenario s.json --gitlab-version 18.2");
    assert_eq!(names(&answer, "jobs"), ["r0", "r1", "r2", "r3"]);
    let triggered = simulate(&project, "--var CI_PIPELINE_SOURCE=trigger");
    assert_eq!(names(&triggered, "jobs"), ["r0", "r4"]);
}

#[test]
fn a_variable_may_be_named_by_a_number() {
    let project = pipeline_file("variables: {1: one}\na: {script: x, rules: [if: $1 == 'one']}\n");
    assert_eq!(names(&simulate(&project, ""), "jobs"), ["a"]);
}

#[test]
fn an_include_finds_no_file_that_git_ignores() {
    let project = pipeline_file(
        "include: [ci/*.yml, {local: go.yml, rules: [exists: [go.mod]]}]\na: {script: x}\n",
    )
    .with("ci/kept.yml", "kept: {script: x}\n")
    .with("ci/scratch.yml", "scratch: {script: x}\n")
    .with("go.yml", "go: {script: x}\n")
    .with("go.mod", "")
    .with(".gitignore", "scratch.yml\ngo.mod\n");
    project.commit();
    assert_eq!(names(&simulate(&project, ""), "jobs"), ["kept", "a"]);
}

#[test]
fn only_a_jobs_own_needs_take_a_parallel_job_as_a_whole() {
    let beside_parallel = |job: &str| {
        pipeline_file(&format!(
            "make: {{stage: build, script: x, parallel: 2}}\na: {job}\n"
        ))
        .run("pipeline")
    };
    beside_parallel("{trigger: {include: [{artifact: a.yml, job: make}]}}")
        .exits(1)
        .says("`make 1/2`");
    beside_parallel("{trigger: {include: [{artifact: a.yml, job: make 1/2}]}}").exits(0);
    beside_parallel("{script: x, rules: [needs: [make]]}").exits(1);
    beside_parallel("{script: x, rules: [needs: [{job: make, optional: true}]]}").exits(0);
    beside_parallel("{script: x, needs: [make]}")
        .exits(0)
        .says("needs make (2 jobs)");
}

#[test]
fn rules_that_leave_out_the_last_include_are_blamed() {
    pipeline_file("include: [{local: a.yml, rules: [if: $CI_COMMIT_TAG]}]\n")
        .with("a.yml", "a: {script: x}\n")
        .run("pipeline")
        .exits(1)
        .says("no include that has a job is left");
}
