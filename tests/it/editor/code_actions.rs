use serde_json::{Value as Json, json};

use super::client::{CURSOR, Editor};
use super::{BUILD, COMPONENT, PIPELINE, project};

impl Editor<'_> {
    fn actions(&mut self, path: &str, marked: &str, only: Json) -> Vec<Json> {
        let mut params = self.place(path, marked);
        params["range"] = json!({"start": params["position"], "end": params["position"]});
        params["context"] = json!({"diagnostics": [], "only": only});
        self.ask("codeAction", params).as_array().unwrap().clone()
    }

    /// The file's text after the action whose title starts so.
    #[track_caller]
    pub fn act(&mut self, path: &str, marked: &str, title: &str) -> String {
        let actions = self.actions(path, marked, Json::Null);
        let action = actions
            .iter()
            .find(|it| it["title"].as_str().unwrap().starts_with(title));
        let action =
            action.unwrap_or_else(|| panic!("no {title:?} for {marked:?} in {actions:#?}"));
        self.applied(&action["edit"])[path].clone()
    }
}

#[test]
fn a_repair_is_offered_on_its_line_only() {
    let project = project();
    let mut editor = Editor::start(&project);
    let repaired = editor.act(
        COMPONENT,
        &BUILD.replace("  image", "‸  imag"),
        "Repair: did you mean `image`?",
    );
    assert_eq!(repaired, BUILD);
    let elsewhere = format!("‸{}", BUILD.replace("image", "imag"));
    assert_eq!(
        editor.actions(COMPONENT, &elsewhere, json!(["quickfix"])),
        [Json::Null; 0]
    );
}

#[test]
fn fix_all_does_what_check_does_with_the_safe_repairs() {
    let faulty =
        format!("{BUILD}  imag: gcc:15\n  variables: {{DAY: 2026-01-02}}\nvariables: {{A: b}}\n");
    let project = project();
    let resolving =
        json!({"textDocument": {"codeAction": {"resolveSupport": {"properties": ["edit"]}}}});
    let mut editor = Editor::able(&project, resolving);
    let marked = format!("{CURSOR}{faulty}");
    let on_save = editor.actions(COMPONENT, &marked, json!(["source.fixAll"]));
    let offered = editor
        .actions(COMPONENT, &marked, Json::Null)
        .pop()
        .unwrap();
    assert_eq!(offered["edit"], Json::Null);
    let resolved = editor.request("codeAction/resolve", offered);
    assert_eq!(resolved["result"]["edit"], on_save[0]["edit"]);

    project.write(COMPONENT, &faulty);
    project.run("check --fix").exits(1);
    assert_ne!(project.read(COMPONENT), faulty);
    assert_eq!(
        editor.applied(&on_save[0]["edit"])[COMPONENT],
        project.read(COMPONENT)
    );
}

#[test]
fn the_ignore_comment_goes_where_it_works() {
    let project = project();
    let mut editor = Editor::start(&project);
    for (marked, rule, expected) in [
        (
            "a:\r\n  script: x\r\n  image: ‸gcc\r\n",
            "unpinned-image",
            "x\r\n  # glcat: ignore[unpinned-image]\r\n  image",
        ),
        (
            "a:\n  script: x\n  # glcat: ignore[surprising-scalar]\n  image: ‸gcc\n",
            "unpinned-image",
            "ignore[surprising-scalar, unpinned-image]\n",
        ),
        (
            "a:\n  script: |\n    one\n    ‸$[[ inputs.x ]]\n",
            "uninterpolated-block",
            "  # glcat: ignore[uninterpolated-block]\n  script: |\n",
        ),
    ] {
        let text = editor.act(COMPONENT, marked, &format!("Ignore `{rule}`"));
        assert!(text.contains(expected), "{text}");
        editor.write(COMPONENT, &text);
        assert!(
            editor
                .diagnostics(COMPONENT)
                .iter()
                .all(|it| it["code"] != rule)
        );
    }
}

#[test]
fn an_include_gets_its_required_inputs_in_its_own_style() {
    let two = "spec:\n  inputs: {a: {options: [x, y]}, n: {type: number}, o: {default: z}}\n---\nj: {script: x}\n";
    let project = project().with("ci/two.yml", two);
    let mut editor = Editor::start(&project);
    for (marked, expected) in [
        (
            "\n  - local: ‸ci/two.yml # why",
            "\n  - local: ci/two.yml # why\n    inputs:\n      a: x\n      n: 0",
        ),
        (
            "\n- local: ‸ci/two.yml\n  inputs:\n     a: y",
            "\n- local: ci/two.yml\n  inputs:\n     n: 0\n     a: y",
        ),
        (
            "\n  local: ‸ci/two.yml\n  inputs: {a: y}",
            "\n  local: ci/two.yml\n  inputs: {n: 0, a: y}",
        ),
        (
            " [{local: ‸ci/two.yml}]",
            " [{local: ci/two.yml, inputs: {a: x, n: 0}}]",
        ),
        (
            " ‸ci/two.yml",
            " [{local: ci/two.yml, inputs: {a: x, n: 0}}]",
        ),
        (
            " [‸ci/two.yml]",
            " [{local: ci/two.yml, inputs: {a: x, n: 0}}]",
        ),
        (
            "\n  local: ‸ci/two.yml\n  inputs: null",
            "\n  local: ci/two.yml\n  inputs: {a: x, n: 0}",
        ),
        (
            " []\ndown:\n  trigger:\n    include: ‸ci/two.yml",
            " []\ndown:\n  trigger:\n    include: [{local: ci/two.yml, inputs: {a: x, n: 0}}]",
        ),
    ] {
        let text = editor.act(
            PIPELINE,
            &format!("include:{marked}\n"),
            "Pass the required inputs",
        );
        assert_eq!(text, format!("include:{expected}\n"));
        editor.write(PIPELINE, &text);
        assert!(
            editor
                .diagnostics(PIPELINE)
                .iter()
                .all(|it| it["severity"] != 1)
        );
    }
}

#[test]
fn a_repair_that_check_would_withhold_is_not_offered() {
    let text = format!(
        "{CURSOR}variables: {{SHIP: 'yes'}}\n.gate:\n  rules: [{{if: $SHIP}}]\nbuild:\n  script: make $SHIP\n"
    );
    for (script, is_offered) in [("ship", true), ("ship $SHIP", false)] {
        let project = project().with("templates/ship.yml", format!("ship:\n  script: {script}\n"));
        project.remove(PIPELINE);
        let actions = Editor::start(&project).actions(COMPONENT, &text, json!(["quickfix"]));
        let is_repair = |it: &Json| {
            it["title"]
                .as_str()
                .unwrap()
                .starts_with("Repair, which may")
        };
        assert_eq!(actions.iter().any(is_repair), is_offered, "{actions:#?}");
    }
}

#[test]
fn no_ignore_comment_is_offered_for_broken_yaml_or_for_another_comment() {
    let project = project();
    let mut editor = Editor::start(&project);
    for (marked, is_offered) in [
        ("a:\n  scr‸ip: x\n", true),
        ("a:\n  script: x\n ‸image: y\n", false),
        ("a: {script: x} # glcat: ‸ignore[yaml-type]\n", false),
    ] {
        let actions = editor.actions(PIPELINE, marked, json!(["quickfix"]));
        let ignores = |it: &Json| it["title"].as_str().unwrap().starts_with("Ignore");
        assert_eq!(actions.iter().any(ignores), is_offered, "{marked}");
    }
}
