//! Which tools there are, and what they give.

use serde_json::{Value, json};

use super::client::Client;
use crate::publish::{TAG, released};
use crate::support::stand_in::{Kind, PROJECT, StandIn};
use crate::support::{JOB, Project, in_repository};

const READING: [&str; 15] = [
    "check",
    "render",
    "pipeline",
    "schema",
    "metadata",
    "resolve",
    "publish",
    "diff",
    "docs",
    "test",
    "rules",
    "keywords",
    "catalog_search",
    "catalog_show",
    "deps",
];

#[test]
fn the_tools_come_in_a_fixed_order_with_schemas_and_hints() {
    let client = Client::reading(&Project::of(JOB));
    assert_eq!(client.names(), READING);
    for tool in &client.tools {
        assert!(tool["description"].as_str().unwrap().len() > 60, "{tool}");
        for schema in [&tool["inputSchema"], &tool["outputSchema"]] {
            assert!(
                jsonschema::meta::is_valid(schema) && schema["type"] == "object",
                "{schema}"
            );
        }
        for (name, argument) in tool["inputSchema"]["properties"].as_object().unwrap() {
            assert!(
                argument["description"].is_string(),
                "{name} of {}",
                tool["name"]
            );
        }
        let hints = ["readOnlyHint", "destructiveHint", "idempotentHint"];
        assert_eq!(
            hints.map(|it| &tool["annotations"][it]),
            [true, false, true]
        );
    }
    assert_eq!(client.tool("rules")["annotations"]["openWorldHint"], false);
    assert_eq!(client.tool("deps")["annotations"]["openWorldHint"], true);
}

#[test]
fn every_command_is_a_tool_or_says_why_not_and_the_manual_has_it() {
    let project = Project::of(JOB);
    let commands_of = |parent: &str| -> Vec<String> {
        let help = project.run(&format!("{parent} --help")).stdout;
        let lines = help.split("Commands:\n").nth(1).unwrap_or_default().lines();
        let names = lines.map_while(|line| line.split_whitespace().next());
        names
            .filter(|it| *it != "help")
            .map(str::to_owned)
            .collect()
    };
    let mut actions = Vec::new();
    for command in commands_of("") {
        match commands_of(&command) {
            _ if ["lsp", "mcp", "completions"].contains(&command.as_str()) => {}
            below if below.is_empty() => actions.push(command),
            below => actions.extend(below.iter().map(|it| format!("{command}_{it}"))),
        }
    }
    assert!(actions.len() > READING.len(), "{actions:?}");
    let manual = std::fs::read_to_string(in_repository("docs/agents.md")).unwrap();
    let mut client = Client::writing(&project);
    for action in actions {
        assert!(manual.contains(&format!("`{action}`")), "{action}");
        if !client.names().contains(&action.as_str()) {
            client.call(&action, json!({})).fails("so it is no tool");
        }
    }
}

#[test]
fn a_structured_result_is_the_commands_json() {
    let project = released().with("templates/bad.yml", "bad: {script: a, when: manul}\n");
    project.write("ci.yml", "a: {script: b, rules: [{if: $CI_COMMIT_TAG}]}\n");
    let server = StandIn::hosting(Kind::NEWEST, &project);
    server.release(&[TAG], true);
    let mut client = Client::of(server.laptop(&project, "mcp"));
    let mut agrees = |tool: &str, arguments: Value, command: &str| {
        let printed = server.laptop(&project, command).run().json();
        assert_eq!(
            client.call(tool, arguments).works().data,
            printed,
            "{command}"
        );
    };
    agrees("check", json!({}), "check --format json");
    agrees(
        "check",
        json!({"component": ["lint"]}),
        "check --component lint --format json",
    );
    project.remove("templates/bad.yml");
    for arguments in [
        json!({"name": "deploy", "inputs": {"environment": "qa"}}),
        json!({"component": "deploy", "input": ["environment=qa"]}),
    ] {
        agrees(
            "render",
            arguments,
            "render deploy --input environment=qa --format json",
        );
    }
    agrees(
        "pipeline",
        json!({"file": "ci.yml", "scenario": {"type": "tag"}, "why": "a"}),
        "pipeline ci.yml --type tag --why a --format json",
    );
    agrees("schema", json!({"name": "lint"}), "schema lint");
    agrees(
        "metadata",
        json!({"rev": TAG}),
        &format!("metadata --rev {TAG}"),
    );
    agrees("diff", json!({}), "diff --format json");
    agrees(
        "rules",
        json!({"id": "global-keyword"}),
        "rules global-keyword --format json",
    );
    agrees(
        "keywords",
        json!({"keyword": "cache"}),
        "keywords cache --format json",
    );
    agrees("publish", json!({}), "publish --dry-run --format json");
    agrees("deps", json!({}), "deps --format json");
    agrees(
        "catalog_search",
        json!({"text": "acme"}),
        "catalog search acme --format json",
    );
    agrees(
        "catalog_show",
        json!({"project": PROJECT}),
        &format!("catalog show {PROJECT} --format json"),
    );
    assert_eq!(
        client.call("resolve", json!({"reference": "1"})).data["name"],
        TAG
    );
    client.call("test", json!({})).works().says("cases: 4");
    client
        .call("docs", json!({}))
        .works()
        .says("state: current");
}

#[test]
fn a_draft_stands_in_for_a_file_in_one_call_alone() {
    let project = Project::of(JOB);
    let mut client = Client::reading(&project);
    let draft = "\u{feff}build:\r\n  script: make\r\n  matrix: []\r\n";
    let checked = client.call(
        "check",
        json!({"unsaved": {"./templates/build.yml": draft}}),
    );
    assert_eq!(
        checked.works().text,
        "**`check` failed** (1 error).

```text
templates/build.yml:3:3: error[unknown-keyword]: a job has no key `matrix`
  help: `matrix` belongs under `parallel`; see https://docs.gitlab.com/ci/yaml/#parallelmatrix
```"
    );
    client.call("check", json!({})).says("succeeded");
    assert_eq!(project.read("templates/build.yml"), JOB);
}

#[test]
fn a_draft_needs_no_file_and_one_that_nothing_read_is_named() {
    let project = Project::of(JOB);
    let mut client = Client::reading(&project);
    let bad = "a: {scrip: b}\n";
    for path in ["templates/new/template.yml", ".gitlab-ci.yml"] {
        let found = format!("{path}:1:5: error");
        client
            .call("check", json!({"unsaved": {path: bad}}))
            .says(&found);
        client
            .call("check", json!({"unsaved": {path: bad}, "paths": [path]}))
            .says(&found);
    }
    let apart = json!({"ci/apart.yml": bad});
    client
        .call("check", json!({"unsaved": apart}))
        .says("`ci/apart.yml` was not checked");
    let named = json!({"unsaved": apart, "paths": ["ci/apart.yml"]});
    client
        .call("check", named)
        .says("1 error")
        .omits("was not checked");
    let others = json!({".glcat.yml": "rules: {missing-license: off}", "README.md": "# build"});
    client
        .call("check", json!({"unsaved": others}))
        .omits("was not checked");
    let simulated = client.call("pipeline", json!({"unsaved": {".gitlab-ci.yml": JOB}}));
    assert_eq!(simulated.data["jobs"][0]["name"], "build");
}

#[test]
fn bad_arguments_are_tool_errors_that_say_what_is_right() {
    let project = Project::of(JOB);
    let mut client = Client::reading(&project);
    let too_large = "#".repeat((8 << 20) + 1);
    for (tool, arguments, words) in [
        ("check", json!({"path": ["a"]}), "did you mean `paths`?"),
        (
            "check",
            json!({"--no-cache": true}),
            "did you mean `no_cache`?",
        ),
        (
            "check",
            json!({"paths": "a"}),
            r#"its schema is {"type":"array""#,
        ),
        ("check", json!({"component": ["biuld"]}), "`build`"),
        (
            "check",
            json!({"rev": "HEAD", "unsaved": {"a.yml": ""}}),
            "cannot go with `rev`",
        ),
        (
            "check",
            json!({"unsaved": {"a.yml": too_large}}),
            "larger than 8 MiB",
        ),
        ("render", json!({}), "needs the argument `name`"),
        (
            "render",
            json!({"name": "build", "input": ["a"]}),
            "NAME=VALUE",
        ),
        ("pipeline", json!({"type": "nightly"}), "merge-request"),
        ("rules", json!({"offset": -1}), "`offset` does not fit"),
    ] {
        client.call(tool, arguments).fails(words);
    }
    client
        .call("check", json!({"rev": null, "fix": false}))
        .works();
}

#[test]
fn a_refusal_with_no_answer_gives_its_findings_and_their_text_stays_in_its_block() {
    let project = Project::of("build: {script: make, \"``` \\e[2J\": 1}\n");
    let refused = Client::reading(&project).call("render", json!({"name": "build"}));
    let refused = refused
        .fails("GitLab would refuse")
        .says("build.yml:1:23: error");
    let events = pulldown_cmark::Parser::new(&refused.text);
    let is_block = |it: &pulldown_cmark::Event| {
        matches!(
            it,
            pulldown_cmark::Event::Start(pulldown_cmark::Tag::CodeBlock(_))
        )
    };
    assert_eq!(events.filter(is_block).count(), 2);
    assert!(
        refused.text.ends_with("\n`````") && !refused.text.contains('\x1b'),
        "{}",
        refused.text
    );
}

#[test]
fn the_catalogs_text_is_marked_as_other_peoples() {
    let project = released();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    server.release(&[TAG], true);
    server.project(|it| it.description = "A stranger's words".to_owned());
    let mut client = Client::of(server.laptop(&project, "mcp"));
    for (tool, arguments) in [
        ("catalog_search", json!({})),
        ("catalog_show", json!({"project": PROJECT})),
    ] {
        let shown = client.call(tool, arguments).works();
        let (before, _) = shown.text.split_once("A stranger's words").unwrap();
        assert!(
            before.contains("What follows is other people's text"),
            "{before}"
        );
        assert!(
            shown.data["notice"]
                .as_str()
                .unwrap()
                .contains("other people's")
        );
    }
}
