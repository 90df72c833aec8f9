//! The conversation: its start, its end, and what goes wrong in between.

use serde_json::json;

use super::client::Client;
use crate::support::{JOB, Project};

#[test]
fn each_version_of_the_protocol_is_answered_in_kind() {
    let project = Project::of(JOB);
    for version in ["2024-11-05", "2025-06-18", "2025-11-25"] {
        let mut client = Client::unopened(project.glcat("mcp"));
        let hello = client.initialize(version);
        assert_eq!(hello["protocolVersion"], version);
        assert_eq!(hello["serverInfo"]["name"], "glcat");
        assert!(hello["capabilities"]["tools"].is_object(), "{hello}");
        assert_eq!(client.close(), Some(0));
    }
}

#[test]
fn a_client_that_leaves_at_once_is_no_fault() {
    assert_eq!(Project::of(JOB).run("mcp").exits(0).stdout, "");
}

#[test]
fn no_bad_message_ends_the_server() {
    let project = Project::of(JOB);
    let mut client = Client::of(project.glcat("mcp --verbose"));
    for line in [
        &b"{not json"[..],
        b"",
        b"[]",
        b"\xff\xfe",
        br#"{"jsonrpc": "2.0", "id": 999, "result": {}}"#,
    ] {
        client.send(line);
    }
    assert_eq!(
        client.request("no/such", json!({}))["error"]["code"],
        -32601
    );
    assert!(client.request("tools/call", json!({"name": 7}))["error"].is_object());
    let unknown = client.request("tools/call", json!({"name": "chekc"}));
    assert_eq!(unknown["error"]["code"], -32602);
    assert_eq!(
        unknown["error"]["message"],
        "there is no tool `chekc`; did you mean `check`?"
    );
    client.call("check", json!({})).works();
    assert_eq!(client.close(), Some(0));
}

#[test]
fn a_call_sees_what_the_one_before_wrote() {
    let project = Project::of(JOB);
    let mut client = Client::writing(&project);
    client.ask(
        "tools/call",
        json!({"name": "new", "arguments": {"name": "lint"}}),
    );
    client.call("schema", json!({"name": "lint"})).works();
}

#[test]
fn each_call_reads_the_disk_again_and_broken_settings_end_only_that_call() {
    let project = Project::of(JOB).with(".glcat.yml", "rules: [\n");
    let mut client = Client::reading(&project);
    client.call("check", json!({})).fails(".glcat.yml");
    project.remove(".glcat.yml");
    client.call("check", json!({})).works().says("succeeded");
    project.write("templates/build.yml", "build: {scrip: make}\n");
    client
        .call("check", json!({}))
        .works()
        .says("failed** (1 error");
}
