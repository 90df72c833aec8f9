use serde_json::{Value as Json, json};

use super::PIPELINE;
use super::client::Editor;
use crate::remote::{SCAN, with_scanner};
use crate::support::Project;
use crate::support::stand_in::{Kind, StandIn};

fn pipeline(inputs: &str) -> String {
    format!(
        "include:\n  - component: {SCAN}@1.1.0\n    inputs: {{{inputs}}}\nmine:\n  extends: .base\n"
    )
}

fn editor<'p>(project: &'p Project, server: &StandIn, options: Json) -> Editor<'p> {
    Editor::uninitialized(project, server.laptop(project, "lsp")).initialized(json!({}), options)
}

#[test]
fn the_network_is_used_only_if_the_options_ask_and_never_for_a_keystroke() {
    let server = with_scanner(Kind::NEWEST);
    let project = Project::empty().with(PIPELINE, pipeline("level: max"));
    let mut editor = editor(&project, &server, Json::Null);
    editor.open(PIPELINE);
    editor.expect_codes(PIPELINE, &["not-checked"]);
    assert_eq!(editor.definition(PIPELINE, "le‸vel"), [""; 0]);
    assert_eq!(server.requests().len(), 0);

    let settings = json!({"settings": {"glcat": {"remote": true}}});
    editor.notify("workspace/didChangeConfiguration", settings);
    editor.expect_codes(PIPELINE, &["invalid-input"]);
    let fetched = server.requests().len();
    editor.write(PIPELINE, &pipeline("dept: 2"));
    editor.expect_codes(PIPELINE, &["unknown-input"]);
    assert_eq!(editor.labels(PIPELINE, &pipeline("‸")), ["level", "depth"]);
    assert_eq!(server.requests().len(), fetched);
}

#[test]
fn definitions_lead_into_the_cache_where_nothing_is_reported_or_renamed() {
    let server = with_scanner(Kind::NEWEST);
    let project = Project::empty().with(PIPELINE, pipeline("level: high"));
    server.laptop(&project, "check --remote").run().exits(0);
    let mut editor = editor(&project, &server, Json::Null);
    let cache = project.home().join(".cache/glcat").display().to_string();
    let input = editor.definition(PIPELINE, "le‸vel").remove(0);
    assert!(
        input.starts_with(&cache) && input.ends_with("template.yml:3 level"),
        "{input}"
    );
    let job = editor.definition(PIPELINE, ".ba‸se").remove(0);
    assert!(
        job.starts_with(&cache) && job.ends_with("base.yml:1 .base"),
        "{job}"
    );
    assert!(editor.hover(PIPELINE, "le‸vel").contains("Default: `low`"));
    assert!(
        editor
            .rename(PIPELINE, ".ba‸se", ".x")
            .unwrap_err()
            .contains("another project's file")
    );

    let cached = input.strip_suffix(":3 level").unwrap();
    editor.open(cached);
    assert!(editor.diagnostics(cached).is_empty());
    assert!(
        editor
            .rename(cached, "le‸vel", "x")
            .unwrap_err()
            .contains("another project's file")
    );
}

#[test]
fn definitions_lead_into_a_folder_of_stubs() {
    let project = Project::empty()
        .with(".glcat.yml", "stubs: {projects: {acme/kit: vendor/kit}}\n")
        .with("vendor/kit/a.yml", ".a: {script: x}\n")
        .with("vendor/kit/b.yml", ".b: {script: x}\n")
        .with(
            PIPELINE,
            "include:\n  - project: acme/kit\n    file: [a.yml, /b.yml]\nc: {extends: .a}\n",
        );
    let mut editor = Editor::start(&project);
    assert_eq!(
        editor.definition(PIPELINE, "/b‸.yml"),
        ["vendor/kit/b.yml:1"]
    );
    assert_eq!(
        editor.definition(PIPELINE, "extends: .‸a"),
        ["vendor/kit/a.yml:1 .a"]
    );
}
