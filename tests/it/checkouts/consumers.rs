//! `diff --consumer`.

use serde_json::{Value, json};

use crate::support::stand_in::{Kind, PROJECT, StandIn};
use crate::support::{JOB, Project};

const INCLUDE: &str = "include: [component: $CI_SERVER_FQDN/acme/components/build@1]\n";
const NEEDING: &str = "ship: {stage: test, script: make, needs: [build]}\n";
const EARLY: &str = "build: {stage: build, script: make}\n";

/// The old text is released as 1.0.0, and the new one is in the working tree.
fn changing(old: &str, new: &str) -> Project {
    let project = Project::of(old).with(".glcat.yml", format!("project-path: {PROJECT}\n"));
    project.release("1.0.0");
    project.with("templates/build.yml", new)
}

fn add_consumer(project: &Project, name: &str, pipeline: &str) {
    project.write(&format!("../{name}/.gitlab-ci.yml"), pipeline);
}

fn report(project: &Project, own_jobs: &str) -> Value {
    add_consumer(project, "shop", &format!("{INCLUDE}{own_jobs}"));
    project
        .run("diff --consumer ../shop --format json")
        .exits(0)
        .json()
}

#[test]
fn each_format_tells_each_consumers_fate() {
    let old = format!("{EARLY}lint: {{script: make}}\nscan: {{script: make}}\n");
    let new = "build: {stage: deploy, script: make}\nlint: {script: make, when: manual}\n\
        scan: {script: make, rules: [if: $CI_COMMIT_TAG]}\n'a|<b>': {script: make}\n";
    let project = changing(&old, new);
    add_consumer(&project, "shop", &format!("{INCLUDE}{NEEDING}"));
    add_consumer(&project, "blog", INCLUDE);
    add_consumer(
        &project,
        "wiki",
        &format!("{INCLUDE}own: {{script: make, retry: 9}}\n"),
    );
    add_consumer(
        &project,
        "docs",
        "include: [template: Jobs/SAST.gitlab-ci.yml]\n",
    );
    let consumers = "--consumer ../shop --consumer ../blog/.gitlab-ci.yml --consumer ../wiki --consumer ../docs";
    let shown = ["text", "markdown"].map(|format| {
        let output = project.run(&format!("diff {consumers} --format {format}"));
        output
            .exits(0)
            .says("no include of `acme/components`")
            .stdout
    });
    insta::assert_snapshot!(shown.join("\n"));
}

#[test]
fn a_newly_refused_consumer_makes_the_bump_major() {
    let project = changing(EARLY, "build: {stage: deploy, script: make}\n");
    assert_eq!(report(&project, "")["consumers"][0]["status"], "unchanged");
    project.run("diff --consumer ../shop --tag 1.0.1").exits(0);
    let report = report(&project, NEEDING);
    assert_eq!(report["required_bump"], "major");
    let fault = &report["consumers"][0]["pipelines"][0]["newly_refused"][0];
    assert_eq!(
        [&fault["path"], &fault["line"]],
        [&json!(".gitlab-ci.yml"), &json!(2)]
    );
    project
        .run("diff --consumer ../shop --tag 1.0.1")
        .exits(1)
        .says("tag it 2.0.0");
}

#[test]
fn a_consumer_that_was_broken_does_not_count() {
    let project = changing(EARLY, "build: {stage: deploy, script: make}\n");
    let report = report(&project, &format!("{NEEDING}own: {{scrip: make}}\n"));
    assert_eq!(report["consumers"][0]["status"], "already-broken");
    assert_eq!(report["required_bump"], "patch");
}

#[test]
fn a_need_of_a_job_that_rules_now_drop_is_refused_only_there() {
    let refused_for = |rule: &str| {
        let project = changing(
            EARLY,
            &format!("build: {{stage: build, script: make, rules: [{rule}]}}\n"),
        );
        let report = report(&project, NEEDING);
        let pipelines = report["consumers"][0]["pipelines"]
            .as_array()
            .unwrap()
            .iter();
        let refused = pipelines.filter(|it| it["newly_refused"] != json!([]));
        refused
            .map(|it| json!([it["type"], it["changes"]]))
            .collect::<Value>()
    };
    assert_eq!(
        refused_for("if: $CI_COMMIT_BRANCH"),
        json!([["tag", "all"]])
    );
    assert_eq!(
        refused_for("changes: [src/*]"),
        json!([["default-branch", "none"], ["branch", "none"]])
    );
}

/// The rule is new on `build`, which the consumer's jobs may need.
fn narrowed_to(rule: &str) -> Project {
    changing(
        EARLY,
        &format!("build: {{stage: build, script: make, rules: [{rule}]}}\n"),
    )
}

#[test]
fn a_consumer_is_tried_where_its_own_rules_point() {
    let project = narrowed_to("if: $CI_PIPELINE_SOURCE != 'web' && $CI_COMMIT_BRANCH != 'stable'");
    for (condition, place) in [
        ("$CI_COMMIT_BRANCH == 'stable'", "a push to `stable`"),
        ("$CI_PIPELINE_SOURCE == 'web'", "from the source `web`"),
    ] {
        let ship = format!("ship: {{script: make, needs: [build], rules: [if: {condition}]}}\n");
        let report = report(&project, &ship);
        assert_eq!(report["required_bump"], "major", "{condition}");
        project.run("diff --consumer ../shop").says(place);

        let pipelines = report["consumers"][0]["pipelines"].as_array().unwrap();
        let refused = pipelines.iter().find(|it| it["newly_refused"] != json!([]));
        project.write("../s.json", refused.unwrap()["scenario"].to_string());
        project.write("../replay.yml", project.read("templates/build.yml") + &ship);
        project
            .run("-C .. pipeline replay.yml --scenario s.json")
            .exits(1)
            .says("`ship` needs `build`");
    }
}

#[test]
fn an_ordinary_commit_message_settles_a_refusal() {
    let project = narrowed_to("if: $CI_COMMIT_MESSAGE =~ /build/");
    assert_eq!(report(&project, NEEDING)["required_bump"], "major");
}

#[test]
fn a_consumers_settings_are_given_as_variables() {
    let project = narrowed_to("if: $REGISTRY");
    add_consumer(&project, "shop", &format!("{INCLUDE}{NEEDING}"));
    project
        .run("diff --consumer ../shop")
        .says("unset here: `REGISTRY`")
        .says("bump is major");
    project
        .run("diff --consumer ../shop --var REGISTRY=r")
        .says("bump is patch");
}

#[test]
fn a_refusal_that_is_not_sure_is_in_the_last_line() {
    let project = narrowed_to("if: $CI_PROJECT_VISIBILITY == 'public'");
    add_consumer(&project, "shop", &format!("{INCLUDE}{NEEDING}"));
    project
        .run("diff --consumer ../shop")
        .says("bump is patch")
        .says("But 1 consumer may be refused");
}

#[test]
fn an_include_under_rules_is_tried_where_they_let_it_in() {
    let project = changing(EARLY, "build: {stage: deploy, script: make}\n");
    let status = |condition: &str| {
        let include = format!("include: [{{local: kit.yml, rules: [if: {condition}]}}]");
        add_consumer(
            &project,
            "shop",
            &format!("{include}\nown: {{script: x}}\n"),
        );
        project.write("../shop/kit.yml", format!("{INCLUDE}{NEEDING}"));
        let report = project.run("diff --consumer ../shop --format json").json();
        report["consumers"][0]["status"].clone()
    };
    assert_eq!(status("$CI_COMMIT_BRANCH == 'stable'"), "newly-refused");
    assert_eq!(status("$NIGHTLY"), "left-out");
}

#[test]
fn local_includes_and_child_pipelines_are_followed() {
    let project = changing(EARLY, "build: {stage: deploy, script: make}\n");
    add_consumer(
        &project,
        "shop",
        "start: {trigger: {include: ci/child.yml}}\n",
    );
    project.write("../shop/ci/child.yml", format!("{INCLUDE}{NEEDING}"));
    project
        .run("diff --consumer ../shop")
        .says("refused: ci/child.yml:2");
}

#[test]
fn child_pipelines_are_created_with_their_source_and_their_parents_variables() {
    let project = changing(EARLY, "build: {stage: build, script: make, only: [tags]}\n");
    let ship = "ship: {script: make, needs: [build], \
        rules: [if: $CI_PIPELINE_SOURCE == 'parent_pipeline' && $SHIP && $CI_COMMIT_BRANCH]}";
    let started_with = |variables: &str| {
        let trigger = "trigger: {include: child.yml}";
        let jobs = format!("first: {{{trigger}}}\nstart: {{{trigger}, variables: {variables}}}\n");
        add_consumer(&project, "shop", &jobs);
        project.write("../shop/child.yml", format!("{INCLUDE}{ship}\n"));
        project.run("diff --consumer ../shop").exits(0)
    };
    started_with("{SHIP: now}")
        .says("refused: child.yml:2: `ship` needs `build`")
        .says("bump is major");
    started_with("{}")
        .says("lost: `start > build`")
        .says("bump is patch");
    started_with("{SHIP: $SECRET}")
        .says("lost: `start > build` (undecided)")
        .says("bump is patch");
}

#[test]
fn a_child_that_was_refused_does_not_excuse_the_refusal_of_its_parent() {
    let project = changing(EARLY, "build: {stage: deploy, script: make}\n");
    let child = "a: {script: x, rules: [when: never]}\nb: {script: x, needs: [a]}\n";
    project.write("../shop/child.yml", child);
    let jobs = format!("{NEEDING}start: {{trigger: {{include: child.yml}}}}\n");
    let pipeline = &report(&project, &jobs)["consumers"][0]["pipelines"][0];
    assert_eq!(pipeline["type"], "default-branch");
    assert_eq!(pipeline["newly_refused"][0]["path"], ".gitlab-ci.yml");
}

#[test]
fn a_consumer_that_cannot_be_found_is_an_error() {
    let project = changing(JOB, JOB);
    project
        .run("diff --consumer ../gone")
        .exits(2)
        .says("../gone");
    project
        .run("diff --consumer templates")
        .exits(2)
        .says("has no `.gitlab-ci.yml`");
    project
        .run("diff --consumer acme/shop")
        .exits(2)
        .says("--remote");
    project.remove(".glcat.yml");
    add_consumer(&project, "shop", INCLUDE);
    project
        .run("diff --consumer ../shop")
        .exits(2)
        .says("project-path");
}

#[test]
fn a_consumer_is_fetched_by_its_path() {
    let project = changing(EARLY, "build: {stage: deploy, script: make}\n");
    let shop = Project::empty()
        .with(
            ".gitlab-ci.yml",
            format!("include: [local: ci/kit.yml]\n{NEEDING}"),
        )
        .with("ci/kit.yml", INCLUDE);
    shop.commit();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    server.host("acme/shop", &shop);
    let diff = |name: &str| {
        server
            .laptop(&project, "diff --remote --consumer")
            .arg(name)
            .run()
    };
    diff("acme/shop").exits(0).says("acme/shop: newly refused");
    diff("acme/shop@main:ci/kit.yml")
        .exits(0)
        .says(": unchanged");
    diff("acme/gone").exits(2).says("`acme/gone`");
}
