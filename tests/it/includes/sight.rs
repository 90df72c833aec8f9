//! What is still judged while an include is unseen, and what is said of an include itself.

use super::{FILE, pipeline};
use crate::support::JOB;

const UNSEEN: &str = "  - template: Jobs/SAST.gitlab-ci.yml\n";

fn rules_of(text: &str) -> Vec<String> {
    let found = pipeline(format!("include:\n{UNSEEN}{text}")).findings("");
    let rules = found
        .iter()
        .map(|it| it.split_once(' ').unwrap().1.to_owned());
    rules.filter(|it| it != "note not-checked").collect()
}

#[test]
fn a_name_one_slip_from_a_defined_one_is_a_warning() {
    let defined = ".toolchain: {script: [x]}\ncompile: {script: x}\n";
    for slip in [
        "a: {extends: .tolchain}",
        "a: {script: x, needs: [complie]}",
        "a: {script: x, dependencies: [compil]}",
        "a: {script: !reference [.toolchian, script]}",
        "a: {script: !reference [.toolchain, scirpt]}",
        "a: {script: x, stage: tets}",
        "a: {script: x, environment: {name: b, on_stop: compyle}}",
    ] {
        assert_eq!(
            rules_of(&format!("{defined}{slip}\n")),
            ["warning likely-typo"],
            "{slip}"
        );
    }
    for sound in [
        "sast: {extends: .sast}",
        "dast: {script: x}\na: {script: x, needs: [sast]}",
        "a: {extends: .other}",
    ] {
        assert_eq!(rules_of(&format!("{defined}{sound}\n")), [""; 0], "{sound}");
    }
}

#[test]
fn stages_are_judged_where_they_are_merged_after_the_unseen_include() {
    let local = "  - local: stages.yml\n";
    let errors = |includes: String| {
        let project = pipeline(format!(
            "include:\n{includes}ship: {{script: x, stage: release}}\n"
        ));
        project.with("stages.yml", "stages: [build]\n").errors("")
    };
    assert_eq!(
        errors(format!("{UNSEEN}{local}")),
        [".gitlab-ci.yml:4:26 error undefined-name"]
    );
    assert_eq!(errors(format!("{local}{UNSEEN}")), [""; 0]);
}

#[test]
fn a_variable_of_the_yaml_in_an_include_is_pointed_out() {
    let project = pipeline(format!(
        "variables: {{DIR: ci}}\ninclude: $DIR/a.yml\n{JOB}"
    ))
    .with("ci/a.yml", ".a: {image: b:1}\n");
    assert!(
        project
            .findings("")
            .contains(&".gitlab-ci.yml:2:10 warning variable-in-include".to_owned())
    );
    assert_eq!(project.findings("--var DIR=ci"), [""; 0]);
    assert_eq!(
        project.errors("--var DIR=cd"),
        [".gitlab-ci.yml:2:10 error invalid-include"]
    );
}

#[test]
fn a_wildcard_that_matches_nothing_is_pointed_out() {
    let project = pipeline("").with("ci/a.yml", ".a: {image: b:1}\n");
    for (entry, expected) in [
        ("'/ci/*.yml'", "warning"),
        ("'./ci/*.yml'", "warning"),
        ("{local: '$DIR/*.yml'}", "warning"),
        ("{project: acme/kit}", "warning"),
        ("'cd/*.yml'", "note"),
    ] {
        project.write(FILE, format!("{JOB}include: [{entry}]\n"));
        let found = project.findings("");
        assert!(
            found
                .iter()
                .any(|it| it.ends_with(&format!("{expected} empty-include"))),
            "{entry}: {found:?}"
        );
    }
    project.write(FILE, format!("{JOB}include: ['ci/*.yml']\n"));
    assert_eq!(project.findings(""), [""; 0]);
}

#[test]
fn a_part_is_checked_in_the_pipeline_that_includes_it() {
    let project = pipeline("include: ci/part.yml\n.base: {script: x}\n")
        .with("ci/part.yml", "a: {extends: .base}\n");
    project
        .run("check ci/part.yml")
        .exits(0)
        .says("1 pipeline file");
    project.write("other.yml", "include: ci/more.yml\n.other: {script: x}\n");
    project.write("ci/more.yml", "b: {extends: .other}\n");
    project
        .run("check ci/more.yml other.yml ci/part.yml")
        .exits(0)
        .says("2 pipeline files");
    project.run("check ci/more.yml").exits(1);
    project.write("ci/part.yml", "a: {extends: .bass}\n");
    assert_eq!(
        project.errors("ci/part.yml"),
        ["ci/part.yml:1:14 error undefined-name"]
    );
}

#[test]
fn a_named_file_that_is_no_text_is_refused() {
    let project = pipeline(JOB).with("other.yml", b"\xff\xfea\0");
    assert_eq!(
        project.errors("other.yml"),
        ["other.yml:1:1 error file-encoding"]
    );
}

#[test]
fn render_takes_a_pipeline_file_with_inputs_and_a_scenario() {
    let text = "spec:\n  include: [inputs.yml]\n---\ninclude:\n  - local: tag.yml\n    rules: [{if: $CI_COMMIT_TAG}]\n\
        build: {script: '$[[ inputs.tool ]]'}\n";
    let project = pipeline(text)
        .with("inputs.yml", "inputs:\n  tool:\n")
        .with("tag.yml", "ship: {script: x}\n");
    project
        .run("render .gitlab-ci.yml")
        .exits(1)
        .says("missing-input");
    project
        .run("render .gitlab-ci.yml --input tool=make")
        .exits(0)
        .says("script: make")
        .omits("ship");
    project
        .run("render .gitlab-ci.yml --input tool=make --type tag")
        .exits(0)
        .says("ship");
    project
        .run("render absent.yml")
        .exits(2)
        .says("there is no file");
}
