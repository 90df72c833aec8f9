use serde_json::json;

use super::client::Editor;
use super::{COMPONENT, CONSUMER, PIPELINE, project};

impl Editor<'_> {
    pub fn hover(&mut self, path: &str, marked_part: &str) -> String {
        let place = self.place_at(path, marked_part);
        let hover = self.ask("hover", place);
        hover["contents"]["value"]
            .as_str()
            .unwrap_or_default()
            .to_owned()
    }
}

#[test]
fn keywords_inputs_and_rules_are_explained() {
    let project = project().with(
        ".glcat.yml",
        "max-components: 40\nrules: {unused-input: off}\n",
    );
    let mut editor = Editor::start(&project);
    editor.write(
        "ci/a.gitlab-ci.yml",
        "a: {script: x} # glcat: ignore[yaml-type, unpinned-image]\n",
    );
    for (path, marked, expected) in [
        (
            PIPELINE,
            "nee‸ds",
            "(https://docs.gitlab.com/ci/yaml/#needs)",
        ),
        (COMPONENT, "opt‸ions", "https://docs.gitlab.com/"),
        (
            COMPONENT,
            "inputs.so‸ft",
            "`soft`: boolean\n\nWhether it may fail.\n\nDefault: `false`",
        ),
        (
            PIPELINE,
            "lev‸el",
            "`level`: string, required\n\nHow \\*much\\* to say.\n\nOptions: `quiet`, `loud`",
        ),
        (PIPELINE, "/bu‸ild@", "- `level`: string, required"),
        (
            "ci/a.gitlab-ci.yml",
            "unpinned-‸image",
            "`unpinned-image`: security",
        ),
        (".glcat.yml", "unused-‸input", "`unused-input`: practice"),
        (".glcat.yml", "max-‸components", "18.5"),
        ("tests/build.test.yml", "comp‸onent", "component"),
    ] {
        let text = editor.hover(path, marked);
        assert!(text.contains(expected), "{marked}: {text}");
    }
    assert_eq!(editor.hover(PIPELINE, "make ch‸eck"), "");
}

#[test]
fn a_job_is_shown_merged_with_the_pipelines_that_it_runs_in() {
    let project = project().with(PIPELINE, format!("default: {{retry: 1}}\n{CONSUMER}"));
    let mut editor = Editor::able(
        &project,
        json!({"textDocument": {"hover": {"contentFormat": ["markdown"]}}}),
    );
    let needed = editor.hover(PIPELINE, "[com‸pile]");
    for part in [
        "image: gcc:15",
        "script: make loud",
        "retry: 1",
        "runs, `on_success`",
    ] {
        assert!(needed.contains(part), "{needed}");
    }
    insta::assert_snapshot!(editor.hover("ci/ship.yml", "sh‸ip:"), @"
    - For a push to the default branch: does not run
    - For a push to a branch: does not run
    - For a merge request: does not run
    - For a tag: runs, `manual`
    - For a schedule: does not run

    ```yaml
    ship:
      stage: ship
      needs:
        - job: verify
      script: make install
      rules:
        - if: $CI_COMMIT_TAG
          when: manual
      retry: 1
    ```
    ");

    let conditional = CONSUMER.replace(
        "ship.yml\n",
        "ship.yml\n    rules: [{if: $CI_COMMIT_BRANCH}]\n",
    );
    editor.write(PIPELINE, &conditional);
    assert!(!editor.hover("ci/ship.yml", "sh‸ip:").contains("runs"));
}

#[test]
fn a_job_that_a_required_input_names_a_hidden_rule_and_a_variable_are_explained() {
    let text = "spec:\n  inputs: {at: {}}\n---\n.when: [{if: $CI_COMMIT_TAG}]\nship-$[[ inputs.at ]]:\n  script: echo CI_JOB_NAME\n  rules: !reference [.when]\n";
    let project = project().with(COMPONENT, text);
    let mut editor = Editor::start(&project);
    let job = editor.hover(COMPONENT, "sh‸ip-");
    assert!(
        job.contains("tag: runs") && job.contains("- if: $CI_COMMIT_TAG"),
        "{job}"
    );
    assert!(editor.hover(COMPONENT, "{i‸f").contains("#rulesif"));
    assert!(
        editor
            .hover(COMPONENT, "$CI_COM‸MIT")
            .starts_with("`CI_COMMIT_TAG`: predefined")
    );
    assert_eq!(editor.hover(COMPONENT, "CI_JOB‸_NAME"), "");
}
