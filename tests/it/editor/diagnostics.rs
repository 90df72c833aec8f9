use serde_json::json;

use super::client::Editor;
use super::{BUILD, CASES, COMPONENT, CONSUMER, PIPELINE, SHIP, project};
use crate::support::Project;

#[test]
fn unsaved_text_gets_what_check_gives_once_it_is_saved() {
    let project = project();
    let mut editor = Editor::start(&project);
    let faulty = BUILD
        .replace("inputs.soft", "inputs.sotf")
        .replace("gcc:15", "gcc");
    editor.write(COMPONENT, &faulty);
    let shown = editor.diagnostics(COMPONENT);
    assert_eq!(project.read(COMPONENT), BUILD);

    project.write(COMPONENT, faulty);
    let checked = project.diagnostics("");
    assert!(checked.len() >= 2);
    assert_eq!(shown.len(), checked.len());
    for (shown, checked) in shown.iter().zip(&checked) {
        let start = &shown["range"]["start"];
        let [line, column] = ["line", "character"].map(|key| start[key].as_u64().unwrap() + 1);
        assert_eq!(
            json!([shown["code"], line, column]),
            json!([checked["rule"], checked["line"], checked["column"]])
        );
        let [message, help] = ["message", "help"].map(|key| checked[key].as_str().unwrap());
        assert_eq!(shown["message"], format!("{message}\n{help}"));
        assert_eq!(shown["severity"] == 1, checked["severity"] == "error");
    }
}

#[test]
fn an_edit_refreshes_the_files_that_depend_on_it() {
    let project = project();
    let mut editor = Editor::start(&project);
    editor.write(COMPONENT, &BUILD.replace("loud, ", ""));
    let found = editor.diagnostics(PIPELINE);
    assert_eq!(editor.covered(PIPELINE, &found[0]["range"]), "loud");
    assert_eq!(
        found[0]["relatedInformation"][0]["location"]["uri"],
        editor.uri(COMPONENT)
    );
    editor.write(COMPONENT, BUILD);
    editor.expect_codes(PIPELINE, &[]);
}

#[test]
fn the_baseline_and_the_settings_count_saved_or_not() {
    let project = project().with(COMPONENT, BUILD.replace("gcc:15", "gcc"));
    let mut editor = Editor::start(&project);
    editor.open(COMPONENT);
    editor.expect_codes(COMPONENT, &["unpinned-image"]);
    editor.write(".glcat.yml", "rules: {unpinned-image: off}\n");
    editor.expect_codes(COMPONENT, &[]);
    editor.close(".glcat.yml");
    editor.expect_codes(COMPONENT, &["unpinned-image"]);
    project.run("check --update-baseline").exits(0);
    editor.save(COMPONENT);
    editor.expect_codes(COMPONENT, &[]);
}

#[test]
fn a_deleted_file_is_noticed_at_a_save_or_by_a_watcher() {
    let project = project();
    let watching = json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}});
    let mut editor = Editor::able(&project, watching);
    editor.wait_for(|it| it["method"] == "client/registerCapability");
    editor.open(PIPELINE);
    editor.expect_codes(PIPELINE, &[]);
    project.remove("ci/ship.yml");
    editor.save(PIPELINE);
    editor.expect_codes(PIPELINE, &["invalid-include"]);
    project.write("ci/ship.yml", SHIP);
    editor.notify("workspace/didChangeWatchedFiles", json!({"changes": []}));
    editor.expect_codes(PIPELINE, &[]);

    project.remove(PIPELINE);
    editor.write(PIPELINE, &format!("{CONSUMER}  imag: x\n"));
    editor.expect_codes(PIPELINE, &["unknown-keyword"]);
    editor.close(PIPELINE);
    editor.expect_codes(PIPELINE, &[]);
}

#[test]
fn a_check_that_cannot_run_says_so() {
    let project = project().with(".glcat.yml", "rules:\n  unpined-image: off\n");
    let mut editor = Editor::start(&project);
    editor.open(COMPONENT);
    editor.expect_codes(COMPONENT, &["could-not-run"]);
    let found = editor.expect_codes(".glcat.yml", &["could-not-run"]);
    assert_eq!(
        editor.covered(".glcat.yml", &found[0]["range"]),
        "unpined-image: off"
    );
    assert!(
        found[0]["message"]
            .as_str()
            .unwrap()
            .contains("did you mean `unpinned-image`?")
    );
}

#[test]
fn an_open_test_file_is_read_and_run() {
    let project = project();
    let (mut editor, path) = (Editor::start(&project), "tests/build.test.yml");
    editor.write(path, &CASES.replace("expect:", "expects:"));
    let found = editor.expect_codes(path, &["could-not-run"]);
    assert_eq!(found[0]["range"]["start"]["line"], 5);
    editor.write(path, CASES);
    editor.expect_codes(path, &[]);
    editor.write(COMPONENT, &BUILD.replace("compile:", "make:"));
    let found = editor.expect_codes(path, &["test-failed"]);
    assert_eq!(found[0]["range"]["start"]["line"], 6);
}

#[test]
fn other_tools_files_are_left_alone_and_other_pipelines_are_not() {
    let project = Project::empty();
    let mut editor = Editor::start(&project);
    project.write("templates/pod.yml", "");
    for path in ["compose.yml", "compose.test.yml", "templates/pod.yml"] {
        editor.write(path, "spec: {web: {image: nginx}}\n");
        assert!(editor.diagnostics(path).is_empty(), "{path}");
        editor.close(path);
    }
    editor.write(
        "my ci/nightly.gitlab-ci.yml",
        "a:\n  script: x\n  wen: manual\n",
    );
    let found = editor.diagnostics("my ci/nightly.gitlab-ci.yml");
    assert!(
        found.iter().any(|it| it["code"] == "unknown-keyword"),
        "{found:?}"
    );
}

#[test]
fn a_finding_without_a_place_shows_in_an_open_file_and_a_token_never_does() {
    let project = project();
    project.remove("README.md");
    let mut editor = Editor::start(&project);
    let token = format!("glpat-{}", "a1B2c3D4e5".repeat(2));
    editor.write(COMPONENT, &format!("{BUILD}  when: {token}\n"));
    let found = json!(editor.diagnostics(COMPONENT)).to_string();
    assert!(
        found.contains("missing-readme") && found.contains("glpat-****"),
        "{found}"
    );
    assert!(!found.contains(&token));
}

#[test]
fn each_project_of_a_workspace_has_its_own_root() {
    let project = project()
        .with("other/templates/a.yml", "a:\n  script: x\n")
        .with("other/ci/ship.yml", "b: {script: x}\n");
    let mut editor = Editor::start(&project);
    editor.open(PIPELINE);
    let place = editor.place("other/.gitlab-ci.yml", "include: ci/sh‸ip.yml\n");
    let found = editor.ask("definition", place);
    assert_eq!(editor.shown(&found), ["other/ci/ship.yml:1"]);
    editor.expect_codes(PIPELINE, &[]);
}
