//! What `--allow-writes` opens, and that nothing changes without it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::client::Client;
use crate::publish::{TAG, released};
use crate::remote::{SCAN, with_scanner};
use crate::support::stand_in::{Kind, StandIn};
use crate::support::{JOB, Project};

const SLIP: &str = "build: {script: make, allow-failure: true}\n";

/// The project, its repository and the home folder.
fn every_file(project: &Project) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    let folders = [project.root(), project.home()];
    let entries = folders.iter().flat_map(walkdir::WalkDir::new);
    let paths = entries.map(|it| it.unwrap().into_path());
    paths
        .map(|path| (path.clone(), std::fs::read(path).ok()))
        .collect()
}

/// No argument, and each switch of a tool alone, both ways.
fn variations(tool: &Value) -> Vec<Value> {
    let mut variations = vec![json!({})];
    for (name, schema) in tool["inputSchema"]["properties"].as_object().unwrap() {
        if schema["type"] == "boolean" {
            variations.extend([json!({name: true}), json!({name: false})]);
        }
    }
    variations
}

#[test]
fn without_the_flag_no_argument_changes_a_file_or_the_server() {
    let project = released().with("templates/build.yml", SLIP).with(
        ".gitlab-ci.yml",
        format!("include: [{{component: {SCAN}@1}}]\n{JOB}"),
    );
    let server = with_scanner(Kind::NEWEST);
    let before = every_file(&project);
    let tools = Client::writing(&project).tools.clone();
    let mut client = Client::of(server.laptop(&project, "mcp"));
    for tool in &tools {
        for arguments in variations(tool) {
            client.call(tool["name"].as_str().unwrap(), arguments);
        }
    }
    for (tool, arguments) in [
        ("check", json!({"fix": true})),
        ("check", json!({"update_baseline": true})),
        ("test", json!({"update": true})),
        ("deps", json!({"pin": "sha"})),
        ("new", json!({"name": "more"})),
        ("catalog_enable", json!({"project": "acme/scanner"})),
    ] {
        client.call(tool, arguments).fails("--allow-writes");
    }
    let rehearsed = client.call("publish", json!({"tag": TAG, "dry_run": false}));
    assert_eq!(
        rehearsed.says("`dry_run` is always true").data["status"],
        "dry-run"
    );
    client
        .call("docs", json!({"check": false}))
        .says("state: stale");

    assert!(every_file(&project) == before);
    let requests = server.requests();
    assert!(!requests.is_empty() && server.writes().is_empty());
    assert!(
        requests
            .iter()
            .all(|it| !format!("{:?}", it.json()).contains("mutation"))
    );
}

#[test]
fn with_the_flag_the_hints_say_which_tools_write() {
    let project = Project::of(JOB);
    let (reading, writing) = (Client::reading(&project), Client::writing(&project));
    let having = |hint: &str, value: bool| {
        let mut names = writing.names();
        names.retain(|name| writing.tool(name)["annotations"][hint] == value);
        names.join(" ")
    };
    assert_eq!(
        having("readOnlyHint", false),
        "check publish docs test new catalog_enable catalog_verify deps"
    );
    assert_eq!(
        having("destructiveHint", true),
        "check docs test catalog_verify deps"
    );
    let has_fix =
        |client: &Client| client.tool("check")["inputSchema"]["properties"]["fix"].is_object();
    assert!(has_fix(&writing) && !has_fix(&reading));
}

#[test]
fn with_the_flag_an_agent_repairs_documents_and_publishes() {
    let project = Project::of(SLIP);
    let mut client = Client::writing(&project);
    assert_eq!(
        client.call("check", json!({"fix": true})).data["repairs"]["applied"],
        1
    );
    assert_eq!(project.read("templates/build.yml"), SLIP.replace('-', "_"));
    client
        .call("docs", json!({}))
        .works()
        .says("state: updated");
    project.release("1.0.0");

    let server = StandIn::hosting(Kind::NEWEST, &project);
    let mut client = Client::of(server.laptop(&project, "mcp --allow-writes"));
    for _ in 0..2 {
        let published = client.call("publish", json!({"tag": "1.0.0", "project_id": "7"}));
        assert_eq!(published.works().data["status"], "published");
    }
    client
        .call("catalog_disable", json!({}))
        .fails("deletes published versions");
    assert_eq!(server.counts("1.0.0"), (1, 1));
}

#[test]
fn neither_a_draft_nor_an_old_commit_is_ever_written() {
    let project = Project::of(SLIP);
    project.commit();
    project.write("templates/build.yml", JOB);
    let mut client = Client::writing(&project);
    let draft = json!({"templates/build.yml": SLIP});
    client
        .call("check", json!({"fix": true, "unsaved": draft}))
        .fails("cannot go with `fix`");
    client
        .call("check", json!({"fix": true, "rev": "HEAD"}))
        .fails("rev");
    client
        .call("check", json!({"diff": true, "unsaved": draft}))
        .says("allow_failure: true");
    assert_eq!(project.read("templates/build.yml"), JOB);
}

#[test]
fn without_the_flag_a_partial_clone_fetches_nothing() {
    let origin = Project::of(JOB);
    origin.release("1.0.0");
    origin.write("templates/build.yml", SLIP);
    origin.commit();
    origin.git(&["config", "uploadpack.allowFilter", "true"]);
    let (clone, url) = (
        Project::empty(),
        format!("file://{}", origin.root().display()),
    );
    clone.git(&["clone", "-q", "--filter=blob:none", &url, "."]);
    let before = every_file(&clone);
    let mut client = Client::of(clone.glcat("mcp").with_path());
    for (tool, name) in [
        ("check", "rev"),
        ("diff", "old"),
        ("metadata", "rev"),
        ("publish", "tag"),
    ] {
        client.call(tool, json!({name: "1.0.0"})).fails("fetch");
    }
    client
        .call(
            "pipeline",
            json!({"since": "1.0.0", "unsaved": {".gitlab-ci.yml": JOB}}),
        )
        .works();
    assert!(every_file(&clone) == before);

    let mut client = Client::of(clone.glcat("mcp --allow-writes").with_path());
    let rehearsal = json!({"tag": "1.0.0", "dry_run": true});
    client.call("publish", rehearsal).works();
    assert!(every_file(&clone) != before);
}
