use crate::support::{JOB, Project, component};

const REPAIR: &str = "check --fix --unsafe-fixes";
const BASE: &str = "templates/build.yml";
const SIBLING: &str = "templates/ship.yml";
const WITH_GATE: &str = "\
variables:
  SHIP: \"yes\"
.gate:
  rules:
    - if: $SHIP == \"yes\"
build:
  script: make
";

fn pair(base: &str, sibling: &str) -> Project {
    Project::of(base)
        .with(SIBLING, sibling)
        .with("README.md", "build, ship\n")
}

#[track_caller]
fn is_withheld(project: &Project, reason: &str) {
    let before = project.read(BASE);
    project.run(REPAIR).says("Left out the repair").says(reason);
    assert_eq!(project.read(BASE), before);
}

#[test]
fn a_hidden_job_keeps_the_variable_that_its_rule_reads() {
    let project = pair(WITH_GATE, "ship:\n  extends: .gate\n  script: ship\n");
    project.run(REPAIR).exits(0);
    project.write(
        "tests/both.test.yml",
        "cases: [{name: both, include: [{component: build}, {component: ship}], expect: {jobs: {ship: present}}}]\n",
    );
    project.run("test").exits(0);
    let config = project.run("render build --format json").json();
    assert_eq!(config[".gate"]["variables"]["SHIP"], "yes");
}

#[test]
fn a_repair_that_a_sibling_would_notice_is_withheld_with_the_reason() {
    for (sibling, reason) in [
        (
            "ship:\n  rules: !reference [.gate, rules]\n  script: ship\n",
            "the job `ship` would drop out of the pipeline for a push to `main`",
        ),
        (
            "ship:\n  rules: [{if: $SHIP && $NIGHTLY}]\n  script: ship\n",
            "with `build` and `ship` together, the job `ship` would lose the variable `SHIP`",
        ),
        (
            "ship:\n  script: ship ${SHIP}\n",
            "the job `ship` would lose the variable `SHIP`",
        ),
        (
            "include: templates/b*.yml\nship:\n  script: ship\n",
            "in `ship`, the job `ship` would lose the variable `SHIP`",
        ),
        (
            "include: [templates/build.yml, {template: Jobs/SAST.gitlab-ci.yml}]\n",
            "an include that is out of sight may rely on it",
        ),
        (
            "workflow: {rules: [{if: $LATE, variables: {SHIP: 'no'}}, {when: always}]}\nship: {script: a}\n",
            "`workflow` names the variable `SHIP`",
        ),
    ] {
        is_withheld(&pair(WITH_GATE, sibling), reason);
    }
}

#[test]
fn a_third_component_does_not_hide_what_a_pair_loses() {
    let third = "variables: {SHIP: 'yes'} # glcat: ignore[global-keyword]\nthird: {script: a}\n";
    let project = pair(WITH_GATE, "ship: {rules: [{if: $SHIP}], script: a}\n");
    let project = project.with("templates/third.yml", third);
    is_withheld(
        &project,
        "with `build` and `ship` together, the job `ship` would drop out",
    );
}

#[test]
fn a_sibling_counts_under_each_of_its_options_and_outside_the_scope() {
    let sibling = component(
        "part: {default: plain, options: [plain, templates/build]}",
        "include: $[[ inputs.part ]].yml\nship:\n  script: ship\n",
    );
    let project = pair(&format!("image: gcc:15\n{JOB}"), &sibling).with("plain.yml", ".a: {}\n");
    let json = project
        .run(&format!("{REPAIR} --format json {BASE}"))
        .json();
    assert_eq!(
        json["repairs"]["withheld"][0]["reason"],
        "in `ship`, the job `ship` would lose `image`"
    );
    assert_eq!(json["diagnostics"][0]["fix"], serde_json::Value::Null);
}

#[test]
fn a_job_that_builds_on_the_component_keeps_its_defaults() {
    let base = format!("image: gcc:15\n.quick:\n  timeout: 5m\n{JOB}");
    let project = pair(&base, "ship:\n  extends: .quick\n  script: ship\n");
    is_withheld(&project, "the job `ship` would lose `image`");
}

#[test]
fn what_only_leaked_into_a_sibling_may_go() {
    let leaky = |image: &str, job: &str| {
        format!("image: {image}\nvariables:\n  OF_{job}: a\n{job}:\n  script: make $OF_{job}\n")
    };
    let project = pair(&leaky("gcc:15", "build"), &leaky("alpine:3", "ship"));
    project
        .run(REPAIR)
        .exits(0)
        .says("Made 4 repairs")
        .omits("major");
}

#[test]
fn a_sibling_that_only_includes_the_component_stops_nothing() {
    let project = Project::of(format!("image: gcc:15\n{JOB}"));
    let project = project.with("templates/all.yml", "include: templates/build.yml\n");
    project.run(REPAIR).exits(0).says("Made 1 repair");
}

#[test]
fn a_corrected_value_may_not_take_a_job_away() {
    let template =
        "build:\n  variables:\n    FAST: yes\n  rules: [{if: $FAST == \"true\"}]\n  script: make\n";
    is_withheld(&Project::of(template), "the job `build` would drop out");
}

#[test]
fn a_finding_says_why_it_has_no_repair() {
    for (template, reason) in [
        (
            "image: gcc:15\ninclude: part.yml\n",
            "the job `build` is in another file",
        ),
        (
            "stages: [test, build]\ninclude: part.yml\n",
            "the order of the default stages",
        ),
    ] {
        let project = Project::of(template).with("part.yml", JOB);
        project.run("check").exits(1).says(reason);
    }
}

#[test]
fn removing_stages_says_that_it_needs_a_major_version() {
    let sentence = "need a major version: consumers of `build` must now declare the stage `scan`";
    for template in [
        "stages: [scan]\nbuild:\n  stage: scan\n  script: make\n".to_owned(),
        component(
            "stage: {default: scan}",
            "stages: [scan]\nbuild:\n  stage: $[[ inputs.stage ]]\n  script: make\n",
        ),
    ] {
        let project = Project::of(template);
        project.release("1.0.0");
        project.run("check --diff --unsafe-fixes").says(sentence);
        project.run(&format!("-q {REPAIR}")).exits(0).says(sentence);
        let compared = project.run("diff --tag 1.0.1");
        compared.exits(1).says("major");
    }
    let project = Project::of(format!("stages: [build, test]\n{JOB}"));
    project.run(REPAIR).exits(0).omits("major");
}

#[test]
fn a_new_type_says_that_it_needs_a_major_version_unless_nobody_could_include_the_old() {
    let worked = component(
        "quick: {default: true}",
        "build:\n  script: make QUICK=$[[ inputs.quick ]]\n",
    );
    let repaired = Project::of(worked).run(REPAIR);
    repaired
        .exits(0)
        .says("need a major version")
        .says("`quick`");

    let refused = component(
        "after: {default: []}",
        "build:\n  needs: $[[ inputs.after ]]\n  script: make\n",
    );
    let repaired = Project::of(refused).run(REPAIR);
    repaired.says("Made 1 repair").omits("major");
}

#[test]
fn an_input_in_braces_gets_its_type_in_them() {
    let body = "build:\n  script: make\n  allow_failure: $[[ inputs.soft ]]\n";
    for (before, after) in [
        ("{default: true}", "{type: boolean, default: true}"),
        ("{ default: true }", "{ type: boolean, default: true }"),
        ("{}", "{type: boolean}"),
    ] {
        let template = |definition| component(&format!("soft: {definition} # kept"), body);
        let project = Project::of(template(before));
        project.run("check --fix").exits(0);
        assert_eq!(project.read("templates/build.yml"), template(after));
    }
}

#[test]
fn a_wildcard_in_an_unrelated_sibling_stops_no_conversion() {
    let sibling = "include:\n  - local: part.yml\n    rules: [{changes: ['src/**/*']}]\n";
    let project = Project::of(sibling)
        .with("part.yml", JOB)
        .with("old.yml", "image: gcc:15\nship:\n  script: ship\n");
    project
        .run("new ship --from old.yml")
        .exits(0)
        .omits("Left for you to decide");
    assert_eq!(
        project.read(SIBLING),
        "ship:\n  image: gcc:15\n  script: ship\n"
    );
}

#[test]
fn a_conversion_claims_only_what_it_did() {
    let project = Project::empty().with("old.yml", format!("stages: [test, build]\n{JOB}"));
    project
        .run("new build --from old.yml")
        .says("Left for you to decide")
        .says("the order of the default stages")
        .omits("is now each consumer's");
}
