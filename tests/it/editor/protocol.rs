use serde_json::{Value as Json, json};

use super::client::Editor;
use super::{BUILD, CASES, COMPONENT, CONSUMER, PIPELINE, project};

fn code(response: &Json) -> i64 {
    response["error"]["code"].as_i64().unwrap()
}

#[test]
fn it_keeps_to_the_life_cycle() {
    let project = project();
    let mut editor = Editor::uninitialized(&project, project.glcat("lsp --stdio"));
    assert_eq!(
        code(&editor.request("textDocument/hover", json!({}))),
        -32002
    );
    let mut editor = editor.initialized(json!({}), json!({"remote": "perhaps"}));
    let warning = editor.wait_for(|it| it["method"] == "window/showMessage");
    assert!(
        warning["params"]["message"]
            .as_str()
            .unwrap()
            .contains("options are ignored")
    );
    assert_eq!(code(&editor.request("initialize", json!({}))), -32600);
    assert_eq!(
        editor.request("shutdown", Json::Null).get("result"),
        Some(&Json::Null)
    );
    assert_eq!(
        code(&editor.request("textDocument/hover", json!({}))),
        -32600
    );
    editor.notify("exit", Json::Null);
    assert_eq!(editor.leave(), Some(0));
    assert_eq!(Editor::start(&project).leave(), Some(1));
}

#[test]
fn no_message_ends_the_server() {
    let project = project();
    let mut editor = Editor::start(&project);
    for (bytes, expected) in [
        (Editor::framed("{\"jsonrpc\": ").into_bytes(), -32700),
        (b"Content-Length: 2\r\n\r\n\xff\xfe".to_vec(), -32700),
        (
            b"Content-Type: x\r\n\r\n{\"no\": \"length\"}".to_vec(),
            -32700,
        ),
        (b"Content-Length: 99999999999999\r\n\r\n{}".to_vec(), -32700),
        (Editor::framed("[]").into_bytes(), -32600),
        (
            Editor::framed(r#"{"id": 1.5, "method": "shutdown"}"#).into_bytes(),
            -32600,
        ),
    ] {
        editor.send_bytes(&bytes);
        assert_eq!(
            code(&editor.wait_for(|it| it.get("error").is_some())),
            expected
        );
        assert_eq!(code(&editor.request("no/such", Json::Null)), -32601);
    }
    assert_eq!(
        code(&editor.request("textDocument/hover", json!(7))),
        -32602
    );
    editor.notify("no/such", json!({}));
    editor.notify("textDocument/didOpen", json!({"textDocument": 7}));
    let untitled = json!({"uri": "untitled:1", "languageId": "yaml", "version": 1, "text": "a:"});
    editor.notify("textDocument/didOpen", json!({"textDocument": untitled}));
    let place = json!({"textDocument": untitled, "position": {"line": 0, "character": 0}});
    assert_eq!(editor.ask("completion", place), Json::Null);

    let place = editor.place_at(PIPELINE, "nee‸ds");
    editor.expect_codes(PIPELINE, &[]);
    std::fs::remove_dir_all(project.root()).unwrap();
    assert_eq!(code(&editor.request("textDocument/hover", place)), -32803);
    assert_eq!(code(&editor.request("no/such", Json::Null)), -32601);
}

#[test]
fn stale_work_is_dropped() {
    const EDITS: i64 = 200;
    let project = project();
    let mut editor = Editor::start(&project);
    let mut slow = editor.place_at(COMPONENT, "le‸vel:");
    slow["newName"] = "noise".into();
    let frame = |message: Json| Editor::framed(&message.to_string());
    // The renamings keep the server busy until all that follows has arrived.
    let mut burst: String = (1..=10)
        .map(|id| frame(json!({"id": -id, "method": "textDocument/rename", "params": slow})))
        .collect();
    burst += &frame(json!({"id": "late", "method": "textDocument/hover", "params": slow}));
    burst += &frame(json!({"method": "$/cancelRequest", "params": {"id": "late"}}));
    let range = json!({"start": slow["position"], "end": slow["position"]});
    let document = json!({"uri": editor.uri(COMPONENT)});
    let actions = json!({"textDocument": document, "range": range, "context": {"diagnostics": []}});
    burst += &frame(json!({"method": "textDocument/didSave", "params": actions}));
    burst += &frame(json!({"id": "old", "method": "textDocument/codeAction", "params": actions}));
    for version in 1000..=1000 + EDITS {
        let document = json!({"uri": editor.uri(COMPONENT), "version": version});
        let params = json!({"textDocument": document, "contentChanges": [{"text": format!("a{version}: {{}}")}]});
        burst += &frame(json!({"method": "textDocument/didChange", "params": params}));
    }
    editor.send_bytes(burst.as_bytes());
    assert_eq!(code(&editor.wait_for(|it| it["id"] == "late")), -32800);
    assert_eq!(code(&editor.wait_for(|it| it["id"] == "old")), -32801);
    editor.wait_for(|it| it["params"]["version"] == 1000 + EDITS);
    let earlier = editor
        .unread
        .iter()
        .filter(|it| it["params"]["version"].is_number());
    assert!(earlier.count() < EDITS as usize / 4);
}

#[test]
fn no_moment_of_typing_a_file_fails_a_request() {
    let project = project();
    let mut editor = Editor::start(&project);
    for (path, text) in [
        (COMPONENT, BUILD),
        (PIPELINE, CONSUMER),
        ("tests/build.test.yml", CASES),
    ] {
        for end in (0..text.len()).step_by(7) {
            let below = text[end..].find('\n').map_or("", |at| &text[end + at..]);
            let place = editor.place(path, &format!("{}‸{below}", &text[..end]));
            for method in ["completion", "hover", "definition", "documentSymbol"] {
                editor.ask(method, place.clone());
            }
        }
        editor.close(path);
    }
    assert!(!json!(editor.unread).to_string().contains("glcat failed"));
}
