//! `default()`, advice on blocks, and inputs that are tried together.

use super::pipeline;
use crate::support::{Project, component};

#[test]
fn default_stands_in_for_null_and_the_empty_string_only() {
    let inputs = "empty: {default: ''}\nnone: {default: ''}\nword: {default: w}\nno_flag: {type: boolean, default: false}\n\
        list: {type: array, default: [a, b]}";
    let body = "build:\n  script:\n    - $[[ inputs.empty | default('a b') ]]\n    - $[[ inputs.word | default('x') ]]\n\
        \x20   - $[[ inputs.none | default(inputs.empty) | default(inputs.list[1]) | truncate(0,1) ]]\n\
        \x20 tags: $[[ inputs.empty | default(inputs.list) ]]\n  allow_failure: $[[ inputs.no_flag | default('x') ]]\n";
    let project = Project::of(component(inputs, body));
    assert_eq!(
        project.run("render build --format json").exits(0).json()["build"],
        serde_json::json!({"script": ["a b", "w", "b"], "tags": ["a", "b"], "allow_failure": false})
    );
    project.run("check").exits(0).omits("unused-input");
    project
        .run("check --gitlab-version 19.5")
        .says("needs-newer-gitlab");
}

#[test]
fn a_reference_that_is_no_version_falls_back_on_the_sha() {
    let text = "spec: {component: [version, sha]}\n---\nbuild:\n  script: $[[ component.version | default(component.sha) ]]\n";
    Project::of(text).run("check").exits(0);
    let sha = "ab".repeat(20);
    for reference in ["1.0.0", &sha] {
        let project = pipeline(format!(
            "include:\n  - component: $CI_SERVER_FQDN/acme/kit/build@{reference}\n"
        ));
        project.write("kit/templates/build.yml", text);
        project.write(".glcat.yml", "stubs: {projects: {acme/kit: kit}}\n");
        assert_eq!(
            project.run("render .gitlab-ci.yml --format json").json()["build"]["script"],
            reference
        );
    }
}

#[test]
fn a_block_that_gitlab_cannot_read_gets_advice_that_keeps_its_meaning() {
    for (block, advice) in [
        ("inputs.a | default(\"x\")", "write `default('text')`"),
        ("inputs.a | default( inputs.a )", "write `default('text')`"),
        ("inputs.a | default(true)", "write `default('text')`"),
        (
            "inputs.a | default(inputs.other)",
            "declares no input `other`",
        ),
        ("inputs.a || 'x'", "a block has no `||`"),
        ("! inputs.a", "a block takes no operator"),
        ("!inputs.a", "a block takes no operator"),
        ("-inputs.a", "a block takes no operator"),
        ("inputs.a * 2", "a block takes no operator"),
        ("inputs.a == 'x'", "a block takes no operator"),
    ] {
        let project = Project::of(component(
            "a: {default: x}",
            &format!("build:\n  script: echo $[[ {block} ]]\n"),
        ));
        project
            .run("check --format json")
            .exits(1)
            .says(advice)
            .omits("did you mean");
    }
}

#[test]
fn a_list_for_a_string_input_under_needs_asks_for_an_array() {
    let project = pipeline(
        "include: [{local: a.yml, inputs: {after: [one, two]}}]\none: {script: x}\ntwo: {script: x}\n",
    );
    project.write(
        "a.yml",
        component(
            "after:",
            "ship:\n  script: x\n  needs: ['$[[ inputs.after ]]']\n",
        ),
    );
    project
        .run("check --format json")
        .exits(1)
        .says("declare it with `type: array`")
        .omits("add the job");
}

fn needing(names: &[&str], options: &str, late: &str) -> Project {
    let inputs: String = names
        .iter()
        .map(|it| format!("{it}: {{default: x, options: [{options}]}}\n"))
        .collect();
    let need: String = names
        .iter()
        .map(|it| format!("-$[[ inputs.{it} ]]"))
        .collect();
    let body = format!(
        "check:\n  script: x\n  needs: [{{job: 'build{need}', optional: true}}]\n{late}: {{script: x, stage: deploy}}\n"
    );
    Project::of(component(&inputs, &body))
}

#[test]
fn inputs_that_meet_are_tried_in_every_combination() {
    let check = needing(&["a", "b"], "x, y", "build-y-y")
        .run("check --format short")
        .exits(1);
    check.says("error[invalid-option]: with `a` set to `y` and `b` set to `y`");
    let project = needing(&["a", "b", "c"], "x, y", "build-y-y-y");
    assert_eq!(project.errors("").len(), 1);
    assert_eq!(
        needing(&["a", "b", "c"], "x, y", "other").errors(""),
        [""; 0]
    );
}

#[test]
fn beyond_the_budget_pairs_are_tried() {
    let project = needing(&["a", "b", "c", "d"], "x, y, z", "build-x-z-x-y");
    project
        .run("check --format short")
        .exits(1)
        .says("with `b` set to `z` and `d` set to `y`");
}

#[test]
fn a_fault_among_many_jobs_is_laid_to_its_own_input() {
    let options = |at| {
        if at == 2 {
            "manual, always, sometimes"
        } else {
            "manual, always, on_failure"
        }
    };
    let inputs: String = (0..4)
        .map(|at| format!("w{at}: {{default: manual, options: [{}]}}\n", options(at)))
        .collect();
    let jobs: String = (0..4)
        .map(|at| format!("job{at}:\n  script: x\n  when: $[[ inputs.w{at} ]]\n"))
        .collect();
    let project = Project::of(component(&inputs, &jobs));
    assert_eq!(project.errors("").len(), 1);
    project
        .run("check --format short")
        .says("with `w2` set to `sometimes`: ");
}

#[test]
fn values_that_rules_keep_apart_are_not_tried_together() {
    let inputs = "a: {default: x, options: [x, y]}\nb:\n  rules:\n    - if: $[[ inputs.a ]] == 'x'\n      options: [x, y]\n      default: x\n\
        \x20   - options: [x]\n      default: x";
    let body = "check:\n  script: x\n  needs: [{job: 'build-$[[ inputs.a ]]-$[[ inputs.b ]]', optional: true}]\n\
        build-y-y: {script: x, stage: deploy}\n";
    assert_eq!(Project::of(component(inputs, body)).errors(""), [""; 0]);
}

#[test]
fn a_name_that_an_option_takes_from_another_job_is_judged_with_that_job_in_place() {
    let inputs = "a: {default: one, options: [one, two]}\nb: {default: two, options: [two, three]}";
    let body = "build-$[[ inputs.b ]]: {script: x, stage: build}\nbuild-$[[ inputs.a ]]: {script: x, stage: deploy}\n\
        check: {script: x, needs: [{job: build-two, optional: true}]}\n";
    let check = Project::of(component(inputs, body)).run("check --format short");
    check.exits(1).says("with `a` set to `two`: ");
}

#[test]
fn the_options_of_a_pipeline_file_are_tried_too() {
    let text = component(
        "stage: {default: test, options: [test, soak]}",
        "a:\n  script: x\n  stage: $[[ inputs.stage ]]\n",
    );
    let check = pipeline(text).run("check --format short").exits(1);
    check.says("error[invalid-option]: with `stage` set to `soak`");
}
