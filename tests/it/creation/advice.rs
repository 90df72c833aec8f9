//! What `check` finds by trying the usual kinds of pipeline.

use serde_json::Value;

use super::pipeline_file;
use crate::support::{Project, component, for_each_case};

pub(super) fn found(project: &Project, rule: &str) -> Vec<Value> {
    let mut all = project.diagnostics("");
    all.retain(|it| it["rule"] == rule);
    all
}

#[track_caller]
pub(super) fn the_one(project: &Project, rule: &str) -> Value {
    let mut all = found(project, rule);
    assert_eq!(all.len(), 1, "{all:#?}");
    all.remove(0)
}

/// Each pipeline file gets one finding whose message has the text, or none where there is no text.
pub(super) fn assert_table(rule: &str, cases: &[(&str, Option<&str>)]) {
    for_each_case(cases.to_vec(), 2, |(text, expected)| {
        let all = pipeline_file(text).diagnostics("");
        let is_valid = all
            .iter()
            .all(|it| it["rule"] == rule || it["severity"] != "error");
        let ours = all.iter().filter(|it| it["rule"] == rule);
        let messages: Vec<&str> = ours.map(|it| it["message"].as_str().unwrap()).collect();
        match (&messages[..], expected) {
            ([], None) if is_valid => Ok(()),
            ([message], Some(part)) if is_valid && message.contains(part) => Ok(()),
            _ => Err(format!("{text}\nexpected {expected:?} in {all:#?}")),
        }
    });
}

#[test]
fn a_circle_of_variables_is_an_error() {
    assert_table(
        "circular-variables",
        &[
            (
                "a: {script: x, variables: {A: $B, B: $A}}",
                Some("`A`, `B` of `a`"),
            ),
            (
                "variables: {A: $B, B: '%A%'}\na: {script: x}\nb: {script: x}",
                Some("`A`, `B`"),
            ),
            (
                "variables: {A: $B}\na: {script: x, variables: {B: '${A}'}, only: [tags]}",
                Some("`A`, `B`"),
            ),
            (
                "workflow: {rules: [{if: $X}, {variables: {A: $B, B: $A}}]}\na: {script: x}",
                Some("`A`, `B`"),
            ),
            (
                "a: {script: x, variables: {A: $B}, parallel: {matrix: [{B: [x, $A]}]}}",
                Some("`a: [$A]`"),
            ),
            (
                "a: {script: x, variables: {U: $CI_ENVIRONMENT_URL}, environment: {name: e, url: $U}}",
                Some("`U`"),
            ),
            (
                "a: {script: x, variables: {A: $B}}\nb: {script: x, variables: {B: $A}}",
                None,
            ),
            ("a: {script: x, variables: {A: $$B, B: $A, C: $C}}", None),
            (
                "a: {script: x, variables: {A: {value: $B, expand: false}, B: $A}}",
                None,
            ),
            ("a: {script: x, rules: [{variables: {A: $B, B: $A}}]}", None),
            (
                "a: {script: x, variables: {A: $B, B: $A}, rules: [{when: never}]}",
                None,
            ),
            (
                "variables: {A: $B, B: $A}\na: {script: x, inherit: {variables: [A]}}",
                None,
            ),
        ],
    );
}

#[test]
fn a_circle_through_an_input_is_blamed_on_whoever_gives_the_value() {
    let body = "scan:\n  script: x\n  variables: {A: '$[[ inputs.a ]]', B: $A}\n";
    let by_default = the_one(
        &Project::of(component("a: {default: $B}", body)),
        "circular-variables",
    );
    assert_eq!(
        (&by_default["severity"], &by_default["line"]),
        (&"error".into(), &7.into())
    );

    let include = "include:\n  - component: $CI_SERVER_FQDN/$CI_PROJECT_PATH/build@$CI_COMMIT_SHA\n    inputs: {a: $B}\n";
    let passed = Project::of(component("a: {default: x}", body)).with(".gitlab-ci.yml", include);
    let fault = the_one(&passed, "circular-variables");
    assert_eq!(
        (&fault["path"], &fault["line"]),
        (&".gitlab-ci.yml".into(), &3.into())
    );
}

#[test]
fn a_need_that_rules_can_drop_is_reported_with_its_scenario() {
    let pair = |needer: &str, needed: &str| {
        format!("a: {{script: x, needs: [b], {needer}}}\nb: {{script: x, {needed}}}\n")
    };
    let changes = "rules: [{changes: [src/**/*]}]";
    let on_default = "rules: [{if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH}]";
    let cases = [
        (
            pair("", changes),
            Some("a push to `main` that changes only `unrelated/file`"),
        ),
        (
            pair("rules: [{changes: [src/**/*, docs/*]}]", changes),
            Some("changes only `docs/x`"),
        ),
        (pair("rules: [{when: manual}]", ""), Some("a merge request")),
        (pair("", "except: [tags]"), Some("the tag `1.0.0`")),
        (
            pair("only: [/^v1/]", "only: [branches]"),
            Some("the tag `v1.0.0`"),
        ),
        (
            pair("", "rules: [{if: '$CI_COMMIT_MESSAGE =~ /bench/'}]"),
            Some("a push to `main`"),
        ),
        (
            pair(
                r#"rules: [{if: $CI_COMMIT_BRANCH == "main" || $CI_COMMIT_BRANCH == "develop"}]"#,
                r#"rules: [{if: $CI_COMMIT_BRANCH == "main"}]"#,
            ),
            Some("a push to `develop`"),
        ),
        (
            pair("only: [main, next]", "only: [main]"),
            Some("a push to `next`"),
        ),
        (pair("", "except: [next]"), Some("a push to `next`")),
        (
            pair(
                "rules: [{if: '$CI_COMMIT_BRANCH =~ /^(main|next)$/'}]",
                on_default,
            ),
            Some("a push to `next`"),
        ),
        (pair("only: [master]", on_default), None),
        (pair("only: [tags]", "rules: [{if: $CI_COMMIT_TAG}]"), None),
        (
            pair(
                "only: [next]",
                r#"rules: [{if: $CI_COMMIT_REF_PROTECTED == "true"}]"#,
            ),
            None,
        ),
        (pair(changes, changes), None),
        (
            pair("rules: [{changes: [src/a/*], when: manual}]", changes),
            None,
        ),
        (pair(on_default, "rules: [{if: $CI_COMMIT_BRANCH}]"), None),
        (pair(on_default, "only: [master]"), None),
        (
            pair("", "rules: [{if: $SKIP, when: never}, {when: always}]"),
            None,
        ),
        (pair("", "rules: [{exists: [.gitlab-ci.yml]}]"), None),
        (
            pair(
                "rules: [{changes: {paths: [a], compare_to: main}}]",
                "rules: [{if: $CI_COMMIT_REF_NAME != 'main'}]",
            ),
            None,
        ),
        (
            pair("", changes).replace("[b]", "[{job: b, optional: true}]"),
            None,
        ),
        (
            pair("", "except: [tags]") + "workflow: {rules: [{if: $CI_COMMIT_BRANCH}]}",
            None,
        ),
        (
            pair("", "except: [tags]")
                + "include: [{template: Workflows/Branch-Pipelines.gitlab-ci.yml}]",
            None,
        ),
    ];
    let cases: Vec<_> = cases
        .iter()
        .map(|(text, it)| (text.as_str(), *it))
        .collect();
    assert_table("needs-absent-job", &cases);
}

#[test]
fn the_command_in_the_help_shows_the_refusal() {
    let project = pipeline_file(
        "a: {script: x, needs: [b], rules: [{if: '$CI_COMMIT_TITLE !~ /^wip/', changes: [docs/*]}]}\nb: {script: x, only: [tags]}\n",
    );
    let fault = the_one(&project, "needs-absent-job");
    let (_, command) = fault["help"]
        .as_str()
        .unwrap()
        .split_once("`glcat ")
        .unwrap();
    let (command, _) = command.split_once('`').unwrap();
    project.run(command).exits(1).says("`a` needs `b`");
}

#[test]
fn a_set_of_includes_is_tried_only_where_it_occurs() {
    let project = pipeline_file("include: [{local: tag.yml, rules: [{if: $CI_COMMIT_TAG}]}]\nb: {script: x, only: [tags]}\n")
        .with("tag.yml", "a: {script: x, needs: [b]}\n");
    assert_eq!(found(&project, "needs-absent-job"), [] as [Value; 0]);
    project.write(
        "tag.yml",
        "a: {script: x, needs: [c]}\nc: {script: x, except: [tags]}\n",
    );
    assert_eq!(the_one(&project, "needs-absent-job")["path"], "tag.yml");
}

#[test]
fn a_component_is_tried_with_other_inputs_and_other_repositories() {
    let message = |inputs: &str, rules: &str| {
        let body = format!("a: {{script: x, needs: [b]}}\nb: {{script: x, rules: {rules}}}\n");
        the_one(&Project::of(component(inputs, &body)), "needs-absent-job")["message"].to_string()
    };
    let switch = "on-off: {type: boolean, default: true}";
    assert!(
        message(switch, "[{if: '$[[ inputs.on-off ]] == true'}]")
            .contains("with `false` for the input `on-off`")
    );
    assert!(message(switch, "[{exists: [Dockerfile]}]").contains("in a repository with only"));
}

#[test]
fn more_than_50_needs_are_a_warning() {
    let project =
        pipeline_file("a: {script: x, parallel: 51}\nb: {script: x, needs: [a], parallel: 2}\n");
    assert_eq!(the_one(&project, "too-many-needs")["severity"], "warning");
}

#[test]
fn rules_that_hold_for_a_branch_and_its_merge_request_start_two_pipelines() {
    const TWICE: &str = "a: {script: x, rules: [{if: $CI_COMMIT_TAG}, {when: manual}]}\n";
    assert_table(
        "duplicate-pipelines",
        &[
            (TWICE, Some("`a` runs in both")),
            (
                &format!("{TWICE}b: {{script: x, rules: [{{changes: [a]}}]}}"),
                Some("`a` and 1 other job"),
            ),
            (
                "a: {script: x, rules: [{if: $CI_MERGE_REQUEST_IID}, {if: $CI_COMMIT_BRANCH}]}",
                Some("`a`"),
            ),
            (
                &format!("{TWICE}workflow: {{rules: [{{if: $CI_COMMIT_BRANCH}}]}}"),
                None,
            ),
            (
                &format!("{TWICE}include: [{{project: acme/base, file: a.yml}}]"),
                None,
            ),
            (
                "a: {script: x, rules: [{if: $CI_MERGE_REQUEST_IID}, {if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH}]}",
                None,
            ),
            (
                "a: {script: x, rules: [{if: $CI_COMMIT_BRANCH && $CI_OPEN_MERGE_REQUESTS, when: never}, {when: always}]}",
                None,
            ),
        ],
    );
    assert_eq!(
        the_one(&Project::of(TWICE), "duplicate-pipelines")["severity"],
        "note"
    );
    let with_input = component(
        "rules: {type: array, default: [{when: always}]}",
        "a:\n  script: x\n  rules: $[[ inputs.rules ]]\n",
    );
    assert!(found(&Project::of(with_input), "duplicate-pipelines").is_empty());
}

fn with_condition(variables: &str, condition: &str) -> String {
    format!(
        "variables: {{{variables}}}\na:\n  script: x\n  rules:\n    - if: |-\n        {condition}\n"
    )
}

#[test]
fn a_variable_in_a_regex_never_matches() {
    let rule = |condition| with_condition("", condition);
    assert_table(
        "variable-in-regex",
        &[
            (&rule("$SKIP =~ /$CI_JOB_STAGE/"), Some("`$CI_JOB_STAGE`")),
            (&rule("$A && $B !~ /^v${MAJOR}[.]/"), Some("`$MAJOR`")),
            ("a: {script: x, only: [/^$PREFIX/]}", Some("`$PREFIX`")),
            (&rule(r"$A =~ /^a$|\$HOME|[$x]|%y%/"), None),
            (&rule("$A =~ $PATTERN"), None),
        ],
    );
}

#[test]
fn a_condition_expands_nothing_in_a_value_or_in_quotes() {
    let nested = "WANTED: $CI_DEFAULT_BRANCH, IMAGE: $REGISTRY/app, OWN: $OWN";
    let rule = |condition| with_condition(nested, condition);
    assert_table(
        "unexpanded-variable",
        &[
            (
                &rule("$CI_COMMIT_BRANCH == $WANTED"),
                Some("`$WANTED` is the text `$CI_DEFAULT_BRANCH`"),
            ),
            (&rule("$WANTED =~ /main/"), Some("`$WANTED`")),
            (&rule("$A && $WANTED"), Some("`$WANTED`")),
            (
                &rule("$CI_COMMIT_BRANCH == \"$BRANCH\""),
                Some("the text `$BRANCH`"),
            ),
            (
                "a: {script: x, only: [$CI_DEFAULT_BRANCH]}",
                Some("`$CI_DEFAULT_BRANCH`"),
            ),
            (&rule("$WANTED == \"$CI_DEFAULT_BRANCH\""), None),
            (&rule("$IMAGE && $IMAGE != null && $OWN == 'x'"), None),
            (
                &(rule("$WANTED == 'x'") + "  variables: {WANTED: plain}"),
                None,
            ),
            (
                &(rule("$WANTED == 'x'") + "  inherit: {variables: false}"),
                None,
            ),
        ],
    );
}

#[test]
fn a_rule_after_one_that_always_holds_is_never_reached() {
    let job = |rules| format!("a: {{script: x, rules: {rules}}}");
    let lost = Some("never reaches");
    assert_table(
        "unreachable-rule",
        &[
            (&job("[{when: always}, {if: $A, when: never}]"), lost),
            (
                &job("[{if: $A}, {if: $A, changes: [a], when: manual}]"),
                lost,
            ),
            (&job("[{if: 'true'}, {if: $A, when: never}]"), lost),
            (
                "workflow: {rules: [{when: always}, {if: $A, when: never}]}\na: {script: x}",
                lost,
            ),
            (
                &job("[{if: $A, changes: [a]}, {if: $A, when: manual}]"),
                None,
            ),
            (&job("[{when: manual}, {when: never}]"), None),
            (&job("[{if: $A}, {if: $A}]"), None),
        ],
    );
    let advises_on_a_dash = |rules| pipeline_file(&job(rules)).run("check").mentions("its `-`");
    assert!(advises_on_a_dash("[{if: $A}, {when: manual}, {if: $B}]"));
    assert!(!advises_on_a_dash(
        "[{if: $A, when: never}, {when: manual}, {if: $B}]"
    ));
    let body = "a:\n  script: x\n  rules: ['$[[ inputs.first ]]', {if: $A}]\n";
    let by_input = component("first: {type: array, default: [{when: always}]}", body);
    assert!(found(&Project::of(by_input), "unreachable-rule").is_empty());
}

#[test]
fn a_variable_that_names_itself_is_found_in_pipelines_and_through_inputs() {
    const RULE: &str = "self-referencing-variable";
    assert_table(
        RULE,
        &[
            ("a: {script: x, variables: {T: $T}}", Some("`T`")),
            (
                "variables: {T: t}\na: {trigger: g/p, variables: {T: $T}}",
                Some("`T`"),
            ),
            ("a: {trigger: g/p, variables: {T: $T}}", None),
            (
                "a: {script: x, variables: {CI_REGISTRY_IMAGE: $CI_REGISTRY_IMAGE/a}}",
                None,
            ),
        ],
    );
    let trigger = pipeline_file("variables: {T: t}\na: {trigger: g/p, variables: {T: $T}}");
    let help = the_one(&trigger, RULE)["help"].to_string();
    assert!(help.contains("give the global variable another name"));
    let template = component(
        "t: {default: x}",
        "a:\n  script: x\n  variables: {TARGET: '$[[ inputs.t ]]'}\n",
    );
    let include =
        |address| format!("include:\n  - component: {address}\n    inputs:\n      t: $TARGET\n");
    let own = Project::of(&template).with(
        ".gitlab-ci.yml",
        include("$CI_SERVER_FQDN/$CI_PROJECT_PATH/build@$CI_COMMIT_SHA"),
    );
    let foreign = pipeline_file(&include("gitlab.example.com/acme/kit/build@1.0.0"))
        .with("kit/templates/build.yml", &template)
        .with(".glcat.yml", "stubs: {projects: {acme/kit: kit}}\n");
    for project in [own, foreign] {
        let fault = the_one(&project, RULE);
        assert_eq!(
            (&fault["path"], &fault["line"]),
            (&".gitlab-ci.yml".into(), &4.into())
        );
    }
}

#[test]
fn an_empty_default_under_needs_gets_a_note() {
    let count = |default: &str, job: &str| {
        let inputs = format!("after: {{type: array, default: {default}}}");
        found(
            &Project::of(component(
                &inputs,
                &format!("b: {{script: x}}\na: {{script: x, {job}}}\n"),
            )),
            "empty-needs",
        )
        .len()
    };
    assert_eq!(count("[]", "needs: '$[[ inputs.after ]]'"), 1);
    assert_eq!(count("[b]", "needs: '$[[ inputs.after ]]'"), 0);
    assert_eq!(count("[]", "needs: []"), 0);
    assert_eq!(count("[]", "stage: .pre, needs: '$[[ inputs.after ]]'"), 0);
}
