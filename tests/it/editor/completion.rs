use serde_json::Value as Json;

use super::client::{CURSOR, Editor};
use super::{BUILD, CASES, COMPONENT, CONSUMER, PIPELINE, project};

const OWN: &str =
    "include:\n  - component: $CI_SERVER_FQDN/$CI_PROJECT_PATH/build@$CI_COMMIT_SHA\n";

impl Editor<'_> {
    pub fn items(&mut self, path: &str, marked: &str) -> Vec<Json> {
        let place = self.place(path, marked);
        self.ask("completion", place).as_array().unwrap().clone()
    }

    pub fn labels(&mut self, path: &str, marked: &str) -> Vec<String> {
        let items = self.items(path, marked);
        items
            .iter()
            .map(|it| it["label"].as_str().unwrap().to_owned())
            .collect()
    }

    /// The cursor's line, after the item is chosen.
    #[track_caller]
    pub fn choose(&mut self, path: &str, marked: &str, label: &str) -> String {
        let items = self.items(path, marked);
        let item = items.iter().find(|it| it["label"] == label);
        let item = item.unwrap_or_else(|| panic!("no {label:?} in {marked:?}: {items:?}"));
        let line = marked.lines().position(|it| it.contains(CURSOR)).unwrap();
        let text = self.edited(path, std::slice::from_ref(&item["textEdit"]));
        text.lines().nth(line).unwrap().to_owned()
    }
}

#[test]
fn keywords_follow_the_place_however_unfinished_the_line_is() {
    let project = project();
    let mut editor = Editor::start(&project);
    for (marked, label, line) in [
        ("‸", "stages", "stages: "),
        ("sp‸\n", "spec", "spec:"),
        ("a:\n  script: x\nwork‸\n", "workflow", "workflow:"),
        ("a:\n  ‸", "script", "  script: "),
        ("a:\n  scr‸\n  image: x\n", "script", "  script: "),
        (
            "a:\n  image: x\n  scr‸\nb:\n  script: y\n",
            "script",
            "  script: ",
        ),
        ("a:\n  scr‸: x\n", "script", "  script: x"),
        ("a:\r\n  image: x\r\n  scr‸\r\n", "script", "  script: "),
        ("a:\n  rules:\n  - if: $A\n    wh‸\n", "when", "    when: "),
        ("a:\n  rules:\n    - ch‸\n", "changes", "    - changes: "),
        (
            "a:\n  artifacts:\n    reports:\n      ju‸\n",
            "junit",
            "      junit: ",
        ),
        (
            "a:\n  cache: {key: x, pa‸\n  script: x\n",
            "paths",
            "  cache: {key: x, paths: ",
        ),
        ("a:\n  when: m‸\n", "manual", "  when: manual"),
        ("a:\n  when:‸\n", "manual", "  when: manual"),
        ("a:\n  rules:\n    -‸\n", "if", "    - if: "),
        (
            "a:\n  retry:\n    when: [\n      api_failure,\n      scr‸\n",
            "script_failure",
            "      script_failure",
        ),
        (
            ".t: &t {script: x}\na:\n  <<: *t\n  scr‸\n",
            "script",
            "  script: ",
        ),
        (".r:\n  - if: $A\n    ch‸\n", "changes", "    changes: "),
        (".r: &r\n  if: $A\n  when: ‸\n", "never", "  when: never"),
        ("a:\n  tags: !ref‸\n", "reference", "  tags: !reference ["),
        (
            "spec:\n  inputs:\n    a:\n      options: [x, z]\n      default: ‸\n",
            "z",
            "      default: z",
        ),
        ("a:\n  interruptible: ‸\n", "true", "  interruptible: true"),
        (
            "a:\n  retry:\n    when: [\"scr‸\n",
            "script_failure",
            "    when: [\"script_failure",
        ),
        (
            "a:\n  image: \"x\n  tags: [y\nb:\n  script: \"z\"\n  ta‸\n",
            "tags",
            "  tags: ",
        ),
        (
            "spec:\n  inputs:\n    a:\n      ty‸\n---\nb: {script: x}\n",
            "type",
            "      type: ",
        ),
        (
            "spec:\n  inputs:\n    a:\n      type: ‸\n",
            "array",
            "      type: array",
        ),
    ] {
        assert_eq!(editor.choose(PIPELINE, marked, label), line, "{marked}");
    }
}

#[test]
fn nothing_is_offered_where_nothing_is_known() {
    let project = project();
    let mut editor = Editor::start(&project);
    for marked in [
        "a:\n  script: |\n    scr‸\n",
        "a:\n  script: x\n  # scr‸\n",
        "a:\n  variables:\n    ‸\n",
        "a:\n  image: ‸\n",
        "b: {script: x}\na:\n  needs:\n    - project: x/y\n      job: ‸\n",
        ".t: &t {}\na:\n  script: |\n    ls - *‸\n",
        "a:\n  rules:\n    - if: $A == \"two wo‸\n",
        "a:\n  rules:\n    - if: $A =~ /a\\/ b‸\n",
    ] {
        assert_eq!(editor.labels(PIPELINE, marked), [""; 0], "{marked}");
    }
    let labels = editor.labels(PIPELINE, "a:\n  ‸\n  script: x\n");
    assert!(labels.contains(&"image".into()) && !labels.contains(&"script".into()));
    assert_eq!(editor.labels("compose.yml", "services:\n  ‸\n"), [""; 0]);
}

#[test]
fn a_block_takes_inputs_fields_and_functions() {
    let project = project();
    let mut editor = Editor::start(&project);
    let header = BUILD.split_inclusive("---\n").next().unwrap();
    let mut labels = |body: &str| editor.labels(COMPONENT, &format!("{header}{body}"));
    assert_eq!(labels("$[[ inputs.‸"), ["stage", "level", "soft"]);
    assert_eq!(labels("$[[ inputs.‸\n  script: x\n").len(), 3);
    assert_eq!(labels("a: $[[ inputs.level | default(inputs.‸").len(), 3);
    assert_eq!(labels("a: $[[ inputs.level | default('‸"), [""; 0]);
    assert_eq!(labels("a: $[[ inputs.level | truncate(‸"), [""; 0]);
    let matrix = "a:\n  parallel: {matrix: [{OS: [x]}]}\n  needs:\n    - job: b\n      parallel:\n        matrix:\n          - OS: $[[ matrix.‸";
    assert_eq!(labels(matrix), ["OS"]);
    assert_eq!(
        labels("a:\n  tags: [$[[inputs.s‸\n"),
        ["stage", "level", "soft"]
    );
    assert_eq!(
        labels("a:\n  script: |\n    $[[ component.‸ ]]\n"),
        ["name", "sha", "version", "reference"]
    );
    assert_eq!(
        labels("a:\n  script: $[[ ‸\n")[2..4],
        ["inputs.soft", "component.name"]
    );

    let marked = format!("{BUILD}b:\n  script:\n    - $[[ inputs.level | ‸ ]]\n");
    let functions = editor.labels(COMPONENT, &marked);
    assert!(functions.contains(&"posix_escape".into()));
    for function in functions {
        editor.write(COMPONENT, &marked.replace(CURSOR, &function));
        let found = editor.diagnostics(COMPONENT);
        assert!(
            found.iter().all(|it| it["code"] != "invalid-interpolation"),
            "{found:?}"
        );
    }
}

#[test]
fn an_include_takes_paths_and_its_files_inputs() {
    let project = project();
    let mut editor = Editor::start(&project);
    let mut labels = |marked: String| editor.labels(PIPELINE, &marked);
    assert_eq!(
        labels(format!("{OWN}    inputs:\n      ‸\n")),
        ["level", "stage", "soft"]
    );
    assert_eq!(
        labels(format!("{OWN}    inputs: {{level: loud, ‸\n")),
        ["stage", "soft"]
    );
    assert_eq!(
        labels(format!("{OWN}    inputs:\n      soft: ‸\n")),
        ["true", "false"]
    );
    assert_eq!(
        labels("include:\n  - inputs:\n      ‸\n    local: templates/build.yml\n".into()).len(),
        3
    );
    assert_eq!(
        labels("include:\n  - local: ‸\n".into()),
        ["ci/", "templates/", "tests/"]
    );
    assert_eq!(labels("include: '/ci/‸\n".into()), ["ship.yml"]);
    assert_eq!(
        labels("a:\n  cache:\n    key: {files: [ci/‸\n".into()),
        ["ship.yml"]
    );
    assert_eq!(
        labels(format!(
            "stages: [lint]\n{OWN}    inputs:\n      stage: ‸\n"
        )),
        ["test", ".pre", "lint", ".post"]
    );
    assert!(labels("a:\n  rules:\n    - changes: [‸\n".into()).contains(&"README.md".into()));

    let option = format!("{OWN}    inputs:\n      level: ‸\n");
    assert_eq!(
        editor.choose(PIPELINE, &option, "1.10"),
        "      level: \"1.10\""
    );
    let items = editor.items(PIPELINE, &format!("{OWN}    inputs:\n      ‸\n"));
    assert_eq!(items[0]["detail"], "string, required");
}

#[test]
fn names_come_from_the_whole_pipeline() {
    let project = project();
    let mut editor = Editor::start(&project);
    let mut labels = |job: &str| {
        editor.labels(
            "ci/ship.yml",
            &format!(".own: {{tags: [a]}}\nship:\n{job}\n"),
        )
    };
    assert_eq!(
        labels("  stage: ‸"),
        [".pre", "build", "test", "ship", ".post"]
    );
    assert_eq!(labels("  needs: [verify, ‸"), ["compile", "verify"]);
    assert_eq!(labels("  needs:\n    - job: ‸"), ["compile", "verify"]);
    assert_eq!(
        labels("  extends: ‸"),
        [".own", ".base", "compile", "verify"]
    );
    assert!(labels("  script:\n    - !reference [‸").contains(&".base".into()));
    assert_eq!(labels("  image: !reference [.base, ‸]"), ["image"]);

    assert_eq!(
        labels("  inherit:\n    variables: [‸]\nvariables: {MODE: a}"),
        ["MODE"]
    );
    assert_eq!(
        editor.labels(PIPELINE, "stages: [build, ‸\na: {stage: lint}\n"),
        ["lint", "test", "deploy"]
    );

    let spaced = format!("{CONSUMER}\"a: b\":\n  script: x\nc:\n  needs: [‸\n");
    assert_eq!(
        editor.choose(PIPELINE, &spaced, "a: b"),
        "  needs: [\"a: b\""
    );
    project.write("ci/new.yml", "new:\n  script: x\n");
    assert_eq!(
        editor
            .labels(PIPELINE, "include: ci/new.yml\na:\n  needs: [‸\n")
            .last()
            .unwrap(),
        "new"
    );
}

#[test]
fn a_condition_takes_variables() {
    let project = project();
    let mut editor = Editor::start(&project);
    let rule =
        |condition: &str| format!("variables: {{MODE: a}}\na:\n  rules:\n    - if: {condition}\n");
    let line = editor.choose(PIPELINE, &rule("'$A && $CI_COM‸"), "$CI_COMMIT_TAG");
    assert_eq!(line, "    - if: '$A && $CI_COMMIT_TAG");
    assert_eq!(
        editor.choose(PIPELINE, &rule("‸"), "$MODE"),
        "    - if: $MODE"
    );
    assert_eq!(
        editor.choose(PIPELINE, &rule("$A==\"a\"&&$M‸"), "$MODE"),
        "    - if: $A==\"a\"&&$MODE"
    );
    assert_eq!(
        editor.choose(
            PIPELINE,
            &rule("$CI_PIPELINE_SOURCE != \"sch‸\""),
            "schedule"
        ),
        "    - if: $CI_PIPELINE_SOURCE != \"schedule\""
    );
    let only = editor.labels(PIPELINE, "a:\n  only:\n    variables: [$‸\n");
    assert!(only.contains(&"$CI_COMMIT_TAG".into()));
    assert_eq!(editor.labels(PIPELINE, &rule("$A == \"x‸\"")), [""; 0]);
}

#[test]
fn an_alias_takes_the_anchors_above_it_and_a_comment_takes_rules() {
    let project = project();
    let mut editor = Editor::start(&project);
    let text =
        "spec:\n  inputs: &other {}\n---\n.a: &first {image: x}\nb:\n  <<: *‸\n.c: &later {}\n";
    assert_eq!(editor.labels(PIPELINE, text), ["first"]);
    let line = editor.choose(
        PIPELINE,
        "# glcat: ignore[yaml-type, unp‸]\n",
        "unpinned-image",
    );
    assert_eq!(line, "# glcat: ignore[yaml-type, unpinned-image]");
}

#[test]
fn test_files_and_the_settings_follow_their_schemas() {
    let project = project();
    let mut editor = Editor::start(&project);
    let tests = "tests/build.test.yml";
    let case = |rest: &str| {
        format!("{CASES}  - name: more\n    include:\n      - component: build\n{rest}\n")
    };
    for (path, marked, label) in [
        (tests, case("    ‸"), "expect"),
        (tests, case("      - component: ‸"), "build"),
        (tests, case("        inputs: {‸"), "level"),
        (tests, case("        inputs: {level: ‸"), "loud"),
        (tests, case("    pipeline: {type: ‸"), "merge-request"),
        (
            tests,
            case("    expect:\n      jobs:\n        ‸"),
            "compile",
        ),
        (
            tests,
            case("    expect:\n      jobs: {compile: ‸"),
            "absent",
        ),
        (tests, case("    config:\n      mine:\n        ‸"), "script"),
        (
            tests,
            case("    config:\n      mine:\n        extends: ‸"),
            ".base",
        ),
        (".glcat.yml", "‸".into(), "max-components"),
        (".glcat.yml", "rules:\n  ‸".into(), "unpinned-image"),
        (".glcat.yml", "rules:\n  unpinned-image: ‸".into(), "off"),
        (".glcat.yml", "components:\n  ‸".into(), "build"),
    ] {
        let labels = editor.labels(path, &marked);
        assert!(labels.contains(&label.into()), "{marked}\n{labels:?}");
    }
}
