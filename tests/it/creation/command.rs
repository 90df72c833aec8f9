//! `pipeline`: its flags, its text and its JSON.

use serde_json::{Value, json};

use super::{names, pipeline_file, simulate};
use crate::support::{JOB, Project};

pub const SAMPLE: &str = "\
stages: [build, test, deploy]
variables: {CHANNEL: stable}
workflow:
  rules:
    - {if: $CI_COMMIT_BRANCH =~ /^wip-/, when: never}
    - when: always
compile: {stage: build, script: make}
lint: {script: make lint, needs: [], allow_failure: true}
unit: {script: make test, needs: [compile], parallel: 2}
bench:
  script: make bench
  rules: [{changes: [src/**/*]}]
deploy:
  stage: deploy
  script: ./deploy
  rules:
    - if: $CI_COMMIT_TAG
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH && $CHANNEL == \"stable\"
      when: manual
    - when: never
release:
  stage: deploy
  trigger: acme/release
  only: [tags]
";

#[test]
fn the_text_sketches_the_stages_and_says_what_is_open() {
    let project = pipeline_file(SAMPLE);
    insta::assert_snapshot!(project.run("pipeline").exits(0).stdout);
    project
        .run("pipeline --type tag")
        .says("triggers acme/release");
}

#[test]
fn why_shows_each_rule_with_its_values() {
    let project = pipeline_file(SAMPLE);
    insta::assert_snapshot!(project.run("pipeline --why deploy").exits(0).stdout);
    project
        .run("pipeline --why bench --changed src/a.c")
        .says("the changed file `src/a.c` matches");
    project
        .run("pipeline --why release")
        .says("no   only:refs: [tags]");
    project
        .run("pipeline --why unit")
        .says("Each of `unit 1/2`, `unit 2/2` is in the pipeline");
    for subject in ["workflow", "compile"] {
        project
            .run(&format!(
                "pipeline --type branch --ref wip-1 --why {subject}"
            ))
            .exits(0)
            .says(".gitlab-ci.yml:5 holds")
            .says("CI_COMMIT_BRANCH is `wip-1`");
    }
    project
        .run("pipeline --why deplyo")
        .exits(2)
        .says("did you mean `deploy`?");
    project.run("pipeline --why deploy --format dot").exits(2);
    let rules = &simulate(&project, "--why deploy")["explanations"][0]["rules"];
    assert_eq!(
        (&rules[1]["line"], &rules[1]["holds"]),
        (&json!(18), &json!(true))
    );
}

#[test]
fn the_json_has_the_same_keys_whatever_the_verdict() {
    let verdict = |text: &str, code| {
        let answer = pipeline_file(text)
            .run("pipeline --format json")
            .exits(code)
            .json();
        for key in ["jobs", "absent", "undecided", "diagnostics"] {
            assert!(answer[key].is_array(), "{key} in {answer}");
        }
        json!([answer["version"], answer["created"], answer["reason"]])
    };
    let tags_only = "a: {script: x, only: [tags]}\n";
    assert_eq!(verdict(JOB, 0), json!([1, true, null]));
    assert_eq!(verdict(tags_only, 0), json!([1, false, "no-jobs"]));
    assert_eq!(verdict("a: [", 1), json!([1, false, "refused"]));
    let unmet = format!("{tags_only}b: {{script: x, needs: [a]}}\n");
    assert_eq!(verdict(&unmet, 1), json!([1, false, "refused"]));
    let stopped = format!("workflow: {{rules: [{{when: never}}]}}\n{JOB}");
    assert_eq!(verdict(&stopped, 0), json!([1, false, "workflow"]));
    let open = "a: {script: x, rules: [{changes: [a]}]}\n";
    assert_eq!(verdict(open, 0), json!([1, null, null]));
}

#[test]
fn an_unknown_leaves_the_rest_decided_and_names_its_flag() {
    let project = pipeline_file(
        "\
plain: {script: x}
noted: {script: x, rules: [{if: '$CI_COMMIT_MESSAGE =~ /go/'}]}
follower: {script: x, needs: [noted], rules: [{if: '$CI_COMMIT_MESSAGE =~ /go/'}]}
in-anyway: {script: x, rules: [{changes: [a]}, {when: on_success}]}
out-anyway: {script: x, rules: [{changes: [a], when: never}, {if: $CI_COMMIT_TAG}]}
has-sha: {script: x, rules: [{if: $CI_COMMIT_SHA}]}
",
    );
    let answer = simulate(&project, "");
    assert_eq!(answer["created"], true);
    assert_eq!(names(&answer, "jobs"), ["plain", "in-anyway", "has-sha"]);
    assert_eq!(names(&answer, "absent"), ["out-anyway"]);
    assert_eq!(names(&answer, "undecided"), ["noted", "follower"]);
    assert_eq!(
        answer["undecided"][0]["settle_with"],
        "--var CI_COMMIT_MESSAGE=VALUE"
    );
    assert!(
        names(
            &simulate(&project, "--var CI_COMMIT_MESSAGE=go"),
            "undecided"
        )
        .is_empty()
    );
}

#[test]
fn a_need_on_an_undecided_job_leaves_the_verdict_open() {
    let project =
        pipeline_file("a: {script: x, rules: [{changes: [a]}]}\nb: {script: x, needs: [a]}\n");
    assert_eq!(simulate(&project, "")["created"], Value::Null);
    project.run("pipeline --changed a").exits(0);
    project
        .run("pipeline --changed b")
        .exits(1)
        .says("`b` needs `a`, which is not in the pipeline");
}

#[test]
fn an_undecided_workflow_still_shows_the_jobs() {
    let project = pipeline_file(
        "\
workflow:
  rules:
    - {if: '$CI_COMMIT_TITLE =~ /^wip/', when: never}
    - {changes: [docs/*], variables: {MODE: docs, SAME: s}}
    - variables: {SAME: s}
plain: {script: x}
docs: {script: x, rules: [{if: $MODE}]}
",
    );
    let answer = simulate(&project, "");
    assert_eq!(answer["created"], Value::Null);
    assert_eq!(
        answer["jobs"][0]["variables"],
        json!({"MODE": null, "SAME": "s"})
    );
    assert_eq!(names(&answer, "undecided"), ["docs"]);
    let settled = simulate(&project, "--var CI_COMMIT_MESSAGE=x --changed docs/a");
    assert_eq!(names(&settled, "jobs"), ["plain", "docs"]);
}

#[test]
fn nothing_is_claimed_of_what_an_unseen_include_can_change() {
    let project = pipeline_file(
        "include: [{project: acme/base, file: base.yml}]\nown: {script: x}\nchild: {extends: .base}\n",
    );
    let answer = simulate(&project, "");
    assert_eq!(answer["created"], Value::Null);
    assert_eq!(names(&answer, "jobs"), ["own"]);
    assert_eq!(
        answer["undecided"][0]["settle_with"],
        "--remote or --stubs FILE"
    );
    project.write(
        "stubs.yml",
        "projects: {acme/base: {base.yml: '.base: {script: x}'}}",
    );
    assert_eq!(
        names(&simulate(&project, "--stubs stubs.yml"), "jobs"),
        ["own", "child"]
    );
}

#[test]
fn a_named_file_takes_inputs() {
    let project = Project::empty().with(
        "ci/child.yml",
        "spec:\n  inputs:\n    name: {}\n---\n$[[ inputs.name ]]: {script: x}\n",
    );
    project
        .run("pipeline")
        .exits(2)
        .says("there is no pipeline file");
    project
        .run("pipeline ci/child.yml")
        .exits(1)
        .says("missing-input");
    assert_eq!(
        names(&simulate(&project, "ci/child.yml --input name=a"), "jobs"),
        ["a"]
    );
}

#[test]
fn flags_beat_a_scenario_file_and_a_fault_in_one_has_its_line() {
    let project = pipeline_file("a: {script: x, rules: [{if: $CI_COMMIT_TAG == $WANTED}]}\n")
        .with("s.yml", "type: tag\nref: '2'\nvariables: {WANTED: 2}\n");
    assert_eq!(simulate(&project, "--scenario s.yml")["created"], true);
    assert_eq!(
        simulate(&project, "--scenario s.yml --ref 3")["created"],
        false
    );
    for (text, complaint) in [
        ("type: tag\ntyp: tag\n", "s.yml:2:1: `typ`: unknown field"),
        ("ref: x\ntype: push\n", "s.yml:2:1: `type`: unknown variant"),
        ("variables: {A: 3.10}\n", "the value of `A` must be text"),
        ("type:\n", "s.yml:1:1: `type` has no value"),
        ("- tag\n", "a scenario must be a map"),
    ] {
        project.write("s.yml", text);
        project
            .run("pipeline --scenario s.yml")
            .exits(2)
            .says(complaint);
    }
    project
        .run("pipeline --target main")
        .exits(2)
        .says("--type merge-request");
    project.run("pipeline --changed ../x").exits(2);
}

#[test]
fn git_gives_the_changes_the_files_and_the_projects_variables() {
    let project = pipeline_file(
        "\
docs: {script: x, rules: [{changes: [docs/*]}]}
code: {script: x, rules: [{changes: [src/*]}]}
tracked: {script: x, rules: [{exists: ['**/*.c']}]}
ignored: {script: x, rules: [{exists: ['**/*.o']}]}
ours: {script: x, rules: [{if: $CI_PROJECT_URL == 'https://git.example.com/acme/team/app' && $CI_PROJECT_ROOT_NAMESPACE == 'acme'}]}
",
    )
    .with(".gitignore", "*.o\n")
    .with("src/a.c", "")
    .with("src/a.o", "");
    let first = project.commit();
    project.git(&[
        "remote",
        "add",
        "origin",
        "git@git.example.com:acme/team/app.git",
    ]);
    project.write("docs/new.md", "");
    let answer = simulate(&project, &format!("--since {first}"));
    assert_eq!(names(&answer, "jobs"), ["docs", "tracked", "ours"]);
    project.run("pipeline --since nowhere").exits(2);
    project.git(&["update-ref", "refs/remotes/origin/trunk", "HEAD"]);
    project.git(&[
        "symbolic-ref",
        "refs/remotes/origin/HEAD",
        "refs/remotes/origin/trunk",
    ]);
    project.run("pipeline").says("For a push to `trunk`");
}

#[test]
fn the_settings_can_lift_the_limit_on_needs() {
    let project = pipeline_file("a: {script: x, parallel: 51}\nb: {script: x, needs: [a]}\n");
    project.run("pipeline").exits(1).says("ci_needs_size_limit");
    project.write(".glcat.yml", "rules: {too-many-needs: off}\n");
    project.run("pipeline").exits(0).says("needs a (51 jobs)");
}

#[test]
fn a_long_list_of_absent_jobs_is_cut_short() {
    let jobs: String = (0..20)
        .map(|it| format!("job-{it}: {{script: x, only: [tags]}}\n"))
        .collect();
    let project = pipeline_file(&jobs);
    project.run("pipeline").says("and 5 more").omits("job-19");
    project.run("pipeline --all").says("job-19");
}
