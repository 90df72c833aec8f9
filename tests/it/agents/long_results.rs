//! A long result is cut, with a count and a way to the rest.

use serde_json::{Value, json};

use super::client::Client;
use crate::support::Project;

fn jobs(count: usize, keys: &str) -> String {
    (0..count)
        .map(|at| format!("job-{at}: {{script: make, {keys}}}\n"))
        .collect()
}

/// Every page of a result, each checked for its size.
fn pages(client: &mut Client, tool: &str, mut arguments: Value) -> Vec<Value> {
    let mut pages = Vec::new();
    loop {
        let mut called = client.call(tool, arguments.clone()).works();
        assert!(called.data.to_string().len() < 34_000 && called.text.len() < 12_000);
        let truncated = called
            .data
            .as_object_mut()
            .unwrap()
            .shift_remove("truncated");
        pages.push(called.data);
        let Some(truncated) = truncated else {
            return pages;
        };
        let (_, rest) = truncated["help"]
            .as_str()
            .unwrap()
            .split_once("`offset: ")
            .unwrap();
        arguments["offset"] = rest
            .split('`')
            .next()
            .unwrap()
            .parse::<u64>()
            .unwrap()
            .into();
    }
}

#[test]
fn errors_come_first_and_the_pages_hold_each_finding_once() {
    let warned = jobs(150, "cache: {key: {files: [a, b, c]}}");
    let project = Project::of(warned + "last: {script: make, when: manul}\n");
    let all = project.diagnostics("");
    let mut client = Client::reading(&project);
    let first = client
        .call("check", json!({}))
        .says("(1 error, 150 warnings")
        .says("`manul`");
    let cut = &first.data["truncated"]["cuts"][0];
    assert_eq!(
        (&cut["path"], &cut["total"]),
        (&json!("/diagnostics"), &json!(all.len()))
    );
    assert_eq!(
        cut["shown"],
        first.data["diagnostics"].as_array().unwrap().len()
    );
    assert_eq!(first.data["diagnostics"][0]["severity"], "error");
    first.says("narrow the call with `component`, `paths`");

    let pages = pages(&mut client, "check", json!({}));
    let paged: Vec<&Value> = pages
        .iter()
        .flat_map(|it| it["diagnostics"].as_array().unwrap())
        .collect();
    assert!(pages.len() > 1 && paged.len() == all.len());
    assert!(all.iter().all(|it| paged.contains(&it)));
}

#[test]
fn a_configuration_is_cut_between_its_jobs() {
    let project = Project::of(jobs(20, &format!("variables: {{A: {}}}", "a".repeat(4000))));
    let pages = pages(
        &mut Client::reading(&project),
        "render",
        json!({"name": "build"}),
    );
    let entries = pages.iter().flat_map(|it| it.as_object().unwrap().clone());
    assert!(pages.len() > 1);
    assert_eq!(
        Value::Object(entries.collect()),
        project.run("render build --format json").json()
    );
}

#[test]
fn one_long_text_is_cut_between_its_characters() {
    let script = "é😀".repeat(12_000);
    let project = Project::of(format!("build: {{stage: test, script: {script}}}\n"));
    let pages = pages(
        &mut Client::reading(&project),
        "render",
        json!({"name": "build"}),
    );
    assert!(pages.len() > 1 && pages.iter().all(|it| it["build"]["stage"] == "test"));
    let pieces: String = pages
        .iter()
        .flat_map(|it| it["build"]["script"].as_str())
        .collect();
    assert!(pieces == script);
}

#[test]
fn a_long_refusal_is_cut_too() {
    let project = Project::of(jobs(300, "when: manul"));
    let refused = Client::reading(&project).call("render", json!({"name": "build"}));
    assert!(refused.fails(" of 300 findings").text.len() < 8000);
}

#[test]
fn a_large_pipeline_loses_its_variables_before_its_jobs_and_a_name_narrows_it() {
    let globals = format!("variables: {{A: {}}}\n", "a".repeat(2000));
    let project = Project::empty().with(".gitlab-ci.yml", globals + &jobs(50, "stage: test"));
    let mut client = Client::reading(&project);
    let all = client
        .call("pipeline", json!({}))
        .says("narrow the call with `matching`")
        .data;
    assert_eq!(all["jobs"].as_array().unwrap().len(), 50);
    assert_eq!(
        all["truncated"]["cuts"],
        json!([{"path": "/jobs/*/variables", "shown": 0, "total": 50}])
    );

    let one = client
        .call("pipeline", json!({"matching": "b-49"}))
        .says("left out 49")
        .data;
    let printed = project.run("pipeline --format json").json();
    let wanted = printed["jobs"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["name"] == "job-49");
    assert_eq!(
        (&one["jobs"], &one["truncated"]),
        (&json!([wanted]), &Value::Null)
    );
    let rendered = client.call(
        "render",
        json!({"name": ".gitlab-ci.yml", "matching": "b-49"}),
    );
    assert_eq!(
        rendered.data,
        json!({"job-49": {"script": "make", "stage": "test"}})
    );
}

#[test]
fn the_command_that_is_named_for_the_rest_writes_nothing() {
    let description = "word ".repeat(8000);
    let header =
        format!("spec:\n  inputs:\n    a: {{default: x, description: {description}}}\n---\n");
    let project = Project::of(header + "build: {script: x}\n");
    Client::reading(&project)
        .call("docs", json!({}))
        .says("`glcat docs --check` prints all of it");
}
