use serde_json::{Value as Json, json};

use super::client::Editor;
use super::{BUILD, COMPONENT, CONSUMER, PIPELINE, project};

impl Editor<'_> {
    pub fn definition(&mut self, path: &str, marked_part: &str) -> Vec<String> {
        let place = self.place_at(path, marked_part);
        let found = self.ask("definition", place);
        self.shown(&found)
    }

    fn references(&mut self, path: &str, marked_part: &str) -> Vec<String> {
        let mut place = self.place_at(path, marked_part);
        place["context"] = json!({"includeDeclaration": false});
        let found = self.ask("references", place);
        self.shown(&found)
    }
}

#[test]
fn a_name_leads_to_its_definition() {
    let project = project();
    let mut editor = Editor::start(&project);
    for (path, marked, expected) in [
        (COMPONENT, "inputs.le‸vel", "templates/build.yml:6 level"),
        (COMPONENT, "extends: .b‸ase", "templates/build.yml:14 .base"),
        (PIPELINE, "‸level", "templates/build.yml:6 level"),
        (PIPELINE, "[compile‸]", "templates/build.yml:16 compile"),
        (PIPELINE, "/bu‸ild@", "templates/build.yml:1"),
        (PIPELINE, "ci/‸ship", "ci/ship.yml:1"),
        ("ci/ship.yml", "job: ver‸ify", ".gitlab-ci.yml:7 verify"),
        ("ci/ship.yml", "stage: sh‸ip", ".gitlab-ci.yml:1 ship"),
        (
            "tests/build.test.yml",
            "component: bu‸ild",
            "templates/build.yml:1",
        ),
        (
            "tests/build.test.yml",
            "{com‸pile",
            "templates/build.yml:16 compile",
        ),
    ] {
        assert_eq!(editor.definition(path, marked), [expected], "{marked}");
    }
    editor.write(PIPELINE, &format!("{CONSUMER}  tags: [half\n  ima\n"));
    assert_eq!(
        editor.definition(PIPELINE, "[com‸pile]"),
        ["templates/build.yml:16 compile"]
    );
}

#[test]
fn a_name_that_inputs_make_leads_to_its_pattern() {
    let named = BUILD.replace("compile:", "make-$[[ inputs.level ]]:");
    let project = project()
        .with(COMPONENT, named)
        .with(PIPELINE, CONSUMER.replace("compile", "make-loud"));
    let found = Editor::start(&project).definition(PIPELINE, "make-‸loud");
    assert_eq!(found, ["templates/build.yml:16 make-$[[ inputs.level ]]"]);
}

#[test]
fn references_cross_files_but_not_pipelines() {
    let project = project().with(
        "templates/other.yml",
        "compile: {script: x}\nb: {script: x, needs: [compile]}\n",
    );
    let mut editor = Editor::start(&project);
    let uses = editor.references(COMPONENT, "com‸pile:");
    assert_eq!(
        uses,
        [".gitlab-ci.yml:8 compile", "tests/build.test.yml:7 compile"]
    );
    let uses = editor.references(COMPONENT, "le‸vel:");
    assert_eq!(
        uses,
        [
            ".gitlab-ci.yml:5 level",
            "templates/build.yml:20 level",
            "tests/build.test.yml:5 level"
        ]
    );
    let uses = editor.references("tests/build.test.yml", "component: bu‸ild");
    assert_eq!(uses.len(), 2);
    assert!(uses[0].starts_with(".gitlab-ci.yml:3 $CI_SERVER_FQDN"));
}

#[test]
fn an_alias_means_the_last_anchor_of_its_name() {
    let project = project();
    let mut editor = Editor::start(&project);
    let text =
        ".a: &x {image: a}\nb: {<<: *x, script: echo *x}\n.c: &x [d]\ne: {script: *x, tags: *x}\n";
    editor.write(PIPELINE, text);
    assert_eq!(
        editor.definition(PIPELINE, "<<: *‸x"),
        [".gitlab-ci.yml:1 x"]
    );
    assert_eq!(
        editor.references(PIPELINE, ".a: &‸x"),
        [".gitlab-ci.yml:2 x"]
    );
    assert_eq!(
        editor.references(PIPELINE, ".c: &‸x"),
        [".gitlab-ci.yml:4 x"; 2]
    );
}

#[test]
fn symbols_are_nested_if_the_client_can_show_that() {
    let project = project();
    let symbols = |capabilities: Json| {
        let mut editor = Editor::able(&project, capabilities);
        editor.write(COMPONENT, &format!("{BUILD}  tags: [unfinished\n"));
        let params = json!({"textDocument": {"uri": editor.uri(COMPONENT)}});
        editor.ask("documentSymbol", params)
    };
    let names =
        |list: &Json| Json::from_iter(list.as_array().unwrap().iter().map(|it| it["name"].clone()));
    let nested = symbols(
        json!({"textDocument": {"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}}}),
    );
    assert_eq!(names(&nested), json!(["spec", ".base", "compile"]));
    assert_eq!(
        names(&nested[0]["children"]),
        json!(["stage", "level", "soft"])
    );
    assert_eq!(nested[2]["range"]["end"]["line"], 19);
    let flat = symbols(json!({}));
    assert_eq!(
        names(&flat),
        json!(["spec", "stage", "level", "soft", ".base", "compile"])
    );
    assert_eq!(flat[1]["containerName"], "spec");
}
