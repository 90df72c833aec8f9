use serde_json::json;

use crate::support::{Project, component};

#[test]
fn values_come_from_flags_and_a_file_with_their_declared_types() {
    let inputs =
        "python:\ntags: {type: array}\nsoft: {type: boolean}\ncount: {type: number, default: 1}";
    let body = "build:\n  image: python:$[[ inputs.python ]]\n  script: make\n  tags: $[[ inputs.tags ]]\n\
                \x20 allow_failure: $[[ inputs.soft ]]\n  retry: $[[ inputs.count ]]\n";
    let project =
        Project::of(component(inputs, body)).with("inputs.yml", "soft: false\ncount: 2\n");
    let output = project
        .run("render build --format json --inputs inputs.yml --input python=3.10 --input tags=[a,b] --input soft=true");
    let job = json!({"image": "python:3.10", "script": "make", "tags": ["a", "b"], "allow_failure": true, "retry": 2});
    assert_eq!(output.exits(0).json(), json!({"build": job}));
}

#[test]
fn a_refusal_goes_to_stderr_and_leaves_stdout_empty() {
    let project = Project::of(component(
        "target:",
        "build:\n  script: make $[[ inputs.target ]]\n",
    ));
    assert_eq!(
        project
            .run("render build")
            .exits(1)
            .says("pass `--input target=VALUE`")
            .stdout,
        ""
    );
    project
        .run("render build --input tagret=all")
        .exits(1)
        .says("did you mean `target`?");
}

#[test]
fn policy_and_advice_do_not_apply() {
    let output = Project::of("image: gcc\nbuild:\n  script: make\n")
        .run("render build")
        .exits(0);
    Project::of("build: {script: make, stage: other}\n")
        .with(".glcat.yml", "rules: {consumer-must-define: error}\n")
        .run("render build")
        .exits(0);
    assert_eq!(
        (output.stdout.as_str(), output.stderr.as_str()),
        ("image: gcc\nbuild:\n  script: make\n", "")
    );
}

#[test]
fn expand_vars_sees_only_the_given_variables() {
    let project = Project::of(component(
        "a: {default: $GIVEN $LOCAL}",
        "build:\n  script: $[[ inputs.a | expand_vars ]]\n",
    ));
    let output = project
        .glcat("render build --var GIVEN=yes --format json")
        .env("LOCAL", "leak")
        .run();
    assert_eq!(output.json()["build"]["script"], "yes $LOCAL");
}

#[test]
fn the_yaml_reads_back_the_same() {
    let values = r#"["yes", "1:30", "0755", "3.10", "1_000", "2026-01-02", ":a", "~", "", "a: b", "x\n---\ny\n", 1.0e+20, 3.0]"#;
    let project = Project::of(format!(".values: {values}\nbuild:\n  script: make\n"));
    project.write(
        "templates/again.yml",
        project.run("render build").exits(0).stdout,
    );
    assert_eq!(
        project.run("render again --format json").json(),
        project.run("render build --format json").json()
    );
}
