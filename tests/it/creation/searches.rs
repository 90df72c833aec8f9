//! What the searches behind `check` know of a project, and where they start.

use super::advice::{assert_table, found, the_one};
use super::pipeline_file;
use crate::support::{Project, component};

fn pair(needer: &str, needed: &str) -> String {
    format!("a: {{script: x, needs: [b], {needer}}}\nb: {{script: x, {needed}}}\n")
}

fn is_reported(project: &Project, flags: &str) -> bool {
    let all = project.diagnostics(flags);
    all.iter().any(|it| it["rule"] == "needs-absent-job")
}

#[test]
fn a_search_takes_the_variables_of_the_command() {
    let project = pipeline_file(&pair("", "rules: [if: $BUILD]"));
    assert!(is_reported(&project, ""));
    assert!(!is_reported(&project, "--var BUILD=yes"));

    let project = pipeline_file(&pair("", "rules: [{if: $SKIP, when: never}, when: always]"));
    project
        .run("check --var SKIP=s3cret")
        .says("needs-absent-job")
        .omits("s3cret");
}

#[test]
fn a_search_takes_the_projects_path_default_branch_and_files() {
    let upstream = pair("", r#"rules: [if: $CI_PROJECT_PATH == "acme/shop"]"#);
    for (path, is_dropped) in [("acme/shop", false), ("fork/shop", true)] {
        let project = pipeline_file(&upstream).with(".glcat.yml", format!("project-path: {path}"));
        assert_eq!(is_reported(&project, ""), is_dropped, "{path}");
    }

    let on_default = "rules: [if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH]";
    let project = pipeline_file(&pair(on_default, "only: [master]"));
    assert!(!is_reported(&project, "--var CI_DEFAULT_BRANCH=master"));
    assert!(is_reported(&project, "--var CI_DEFAULT_BRANCH=main"));

    let project = pipeline_file(&pair("", "rules: [exists: [go.mod]]"));
    assert!(is_reported(&project, ""));
    project.write("go.mod", "");
    assert!(!is_reported(&project, ""));
    project.write(".gitignore", "go.mod\n");
    project.commit();
    assert!(is_reported(&project, ""));
}

#[test]
fn a_search_starts_from_the_refs_and_sources_that_conditions_name() {
    let cases = [
        (
            pair(
                r#"rules: [if: $CI_PIPELINE_SOURCE == "web"]"#,
                r#"rules: [if: $CI_PIPELINE_SOURCE == "push"]"#,
            ),
            Some("from the source `web`"),
        ),
        (
            pair("only: [triggers]", "only: [pushes]"),
            Some("from the source `trigger`"),
        ),
        (
            pair(
                "rules: [if: $CI_COMMIT_BRANCH =~ /^release-/]",
                "only: [tags]",
            ),
            Some("a push to `release-1.0.0`"),
        ),
        (
            pair(
                r#"rules: [if: $CI_COMMIT_TAG == "nightly"]"#,
                "only: [branches]",
            ),
            Some("the tag `nightly`"),
        ),
        // The pattern may be meant for tags alone.
        (pair("only: [/^rel-/]", "only: [tags]"), None),
        // For a tag both sides are unset here, but the settings surely give `WANTED`.
        (
            pair(
                "rules: [if: $CI_COMMIT_BRANCH == $WANTED]",
                "only: [branches]",
            ),
            None,
        ),
    ];
    let cases = cases.iter().map(|(text, it)| (text.as_str(), *it));
    assert_table("needs-absent-job", &cases.collect::<Vec<_>>());
}

#[test]
fn a_pipeline_file_is_tried_with_other_inputs() {
    let jobs = pair(
        "",
        r#"variables: {MODE: '$[[ inputs.mode ]]'}, rules: [if: $MODE == "full"]"#,
    );
    let project = pipeline_file(&component(
        "mode: {default: full, options: [full, quick]}",
        &jobs,
    ));
    let message = the_one(&project, "needs-absent-job")["message"].to_string();
    assert!(message.contains("with `quick` for the input `mode`"));
}

#[test]
fn a_circle_under_one_rule_of_workflow_counts_only_where_the_job_runs() {
    let severities = |condition: &str| {
        let project = pipeline_file(&format!(
            "workflow: {{rules: [{{if: $CI_COMMIT_TAG, variables: {{A: $B}}}}, {{if: $CI_COMMIT_BRANCH}}]}}\n\
             a: {{script: x, variables: {{B: $A}}, rules: [if: {condition}]}}\n"
        ));
        let faults = found(&project, "circular-variables");
        faults
            .iter()
            .map(|it| it["severity"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(severities("$CI_COMMIT_TAG"), ["error"]);
    assert_eq!(severities("$CI_COMMIT_TAG && $WANTED"), ["warning"]);
    assert_eq!(severities("$CI_COMMIT_BRANCH"), [] as [&str; 0]);
}

#[test]
fn options_that_close_a_circle_are_named() {
    let body = "scan:\n  script: x\n  variables: {A: '$[[ inputs.a ]]', B: '$[[ inputs.b ]]'}\n";
    let message = |b: &str| {
        let inputs = format!("a: {{default: x, options: [x, $B]}}\nb: {b}");
        let project = Project::of(component(&inputs, body));
        the_one(&project, "circular-variables")["message"].to_string()
    };
    assert!(message("{default: $A}").contains("with `$B` for the input `a`, "));
    assert!(
        message("{default: x, options: [x, $A]}")
            .contains("with `$B` for the input `a` and `$A` for the input `b`")
    );
}

#[test]
fn the_repair_of_two_pipelines_fits_their_cause_and_ends_them() {
    const STOP: &str =
        r#"{if: $CI_PIPELINE_SOURCE == "push" && $CI_OPEN_MERGE_REQUESTS, when: never}"#;
    const BOTH: &str = "{if: $CI_MERGE_REQUEST_IID}, {if: $CI_COMMIT_BRANCH}";
    let in_job = |rules: &str| format!("a: {{script: x, rules: [{rules}]}}\n");
    let in_workflow = |rules: &str| format!("workflow: {{rules: [{rules}]}}\na: {{script: x}}\n");
    let with_only = |refs: &str| format!("a: {{script: x, only: [{refs}]}}\n");
    let stopped = format!("{STOP}, {BOTH}");
    for (twice, advice, once) in [
        (
            in_job(BOTH),
            format!("start its rules with `{STOP}`"),
            in_job(&stopped),
        ),
        (
            in_workflow(BOTH),
            format!("start `workflow:rules` with `{STOP}`"),
            in_workflow(&stopped),
        ),
        (
            with_only("branches, merge_requests"),
            "let `only` name either".to_owned(),
            with_only("merge_requests"),
        ),
    ] {
        let fault = the_one(&pipeline_file(&twice), "duplicate-pipelines");
        assert!(fault["help"].as_str().unwrap().contains(&advice), "{fault}");
        assert!(found(&pipeline_file(&once), "duplicate-pipelines").is_empty());
    }
}
