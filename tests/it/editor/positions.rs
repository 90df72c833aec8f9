use serde_json::json;

use super::client::Editor;
use super::{COMPONENT, CONSUMER, PIPELINE, project};

const TEXT: &str =
    "a: {script: echo 🦀é, imag: x}\r\n\"🦀\": {script: x}\r\nb: {script: 🦀, needs: [\"🦀\"]}\r\n";

#[test]
fn columns_are_in_the_encoding_that_was_agreed() {
    let project = project();
    for (offered, agreed, column) in [
        (json!(null), "utf-16", 22),
        (json!(["utf-16", "utf-8"]), "utf-8", 25),
        (json!(["utf-32", "ebcdic"]), "utf-32", 21),
    ] {
        let mut editor = Editor::able(&project, json!({"general": {"positionEncodings": offered}}));
        assert_eq!(editor.offer["positionEncoding"], agreed);
        editor.write(PIPELINE, TEXT);
        assert_eq!(
            editor.diagnostics(PIPELINE)[0]["range"]["start"]["character"],
            column
        );
        for bom in ["", "\u{feff}"] {
            let text = format!("{bom}{TEXT}");
            editor.write(PIPELINE, &text);
            let found = editor.diagnostics(PIPELINE);
            assert_eq!(editor.covered(PIPELINE, &found[0]["range"]), "imag");
            let renamed = editor.rename(PIPELINE, "[\"‸🦀", "c").unwrap();
            assert_eq!(renamed[PIPELINE], text.replace("\"🦀\"", "\"c\""));
            let line = editor.choose(
                PIPELINE,
                &format!("{bom}a: {{script: 🦀, when: ma‸}}\r\n"),
                "manual",
            );
            assert_eq!(line, format!("{bom}a: {{script: 🦀, when: manual}}"));
        }
    }
}

#[test]
fn a_byte_order_mark_that_the_editor_hides_takes_no_column_but_is_checked() {
    let project = project()
        .with(PIPELINE, format!("\u{feff}{CONSUMER}"))
        .with(".glcat.yml", "gitlab-version: '18.6'\n");
    let mut editor = Editor::start(&project);
    let place = editor.place_at("ci/ship.yml", "stage: sh‸ip");
    assert_eq!(
        editor.ask("definition", place)[0]["range"]["start"],
        json!({"line": 0, "character": 22})
    );
    editor.write(PIPELINE, CONSUMER);
    let found = editor.expect_codes(PIPELINE, &["older-gitlab-differs"]);
    assert_eq!(
        found[0]["range"]["start"],
        json!({"line": 0, "character": 0})
    );
}

#[test]
fn a_ranged_change_is_applied_and_a_position_past_the_end_is_at_the_end() {
    let project = project();
    let mut editor = Editor::start(&project);
    editor.write(PIPELINE, TEXT);
    let at = json!({"line": 0, "character": 26});
    let change = json!({"range": {"start": at, "end": at}, "text": "e"});
    let document = json!({"uri": editor.uri(PIPELINE), "version": 99});
    editor.notify(
        "textDocument/didChange",
        json!({"textDocument": document, "contentChanges": [change]}),
    );
    let published = editor.wait_for(|it| it["params"]["version"] == 99);
    assert_eq!(published["params"]["diagnostics"], json!([]));

    let mut place = editor.place(COMPONENT, "a:\n  when: ‸");
    for position in [
        json!({"line": 1, "character": 500}),
        json!({"line": 500, "character": 0}),
    ] {
        place["position"] = position;
        assert_eq!(
            editor.ask("completion", place.clone())[0]["label"],
            "on_success"
        );
    }
}
