//! GitLab's recorded verdicts on includes: once with stubs, and once over HTTP.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use super::FILE;
use crate::support::stand_in::{Kind, StandIn};
use crate::support::{Glcat, Project, for_each_case, in_repository};

const RENDER: &str = "render .gitlab-ci.yml --scenario ../scenario.json --format json";

fn cases() -> Vec<Value> {
    let lines =
        std::fs::read_to_string(in_repository("fixtures/conformance/includes.jsonl")).unwrap();
    lines
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn texts(map: &Value) -> impl Iterator<Item = (&String, &str)> {
    let entries = map.as_object().into_iter().flatten();
    entries.map(|(name, text)| (name, text.as_str().unwrap()))
}

fn consumer(case: &Value) -> Project {
    let project = Project::empty().with("../scenario.json", case["scenario"].to_string());
    texts(&case["files"]).for_each(|(path, text)| project.write(path, text));
    assert!(project.root().join(FILE).exists());
    project.git(&["init", "-q", "--template="]);
    project.git(&[
        "remote",
        "add",
        "origin",
        "https://gitlab.example.com/acme/app.git",
    ]);
    project
}

fn agrees(case: &Value, render: Glcat) -> Result<(), String> {
    let (output, mut expected) = (render.run(), case["expect"]["config"].clone());
    if let Some(stages) = expected.get_mut("stages").and_then(Value::as_array_mut) {
        stages.retain(|it| it != ".pre" && it != ".post");
    }
    let agrees = match case["expect"]["valid"] == true {
        true => output.code == 0 && output.json() == expected && !output.mentions("not-checked"),
        false => output.code == 1,
    };
    agrees
        .then_some(())
        .ok_or_else(|| format!("{}: {output}", case["id"]))
}

#[test]
fn each_case_gets_gitlabs_verdict_with_stubs() {
    for_each_case(cases(), 2, |case| {
        let mut stubs = case["stubs"].as_object().cloned().unwrap_or_default();
        stubs.insert("complete".into(), json!(true));
        let project = consumer(&case).with("../stubs.json", Value::Object(stubs).to_string());
        agrees(&case, project.glcat(RENDER).arg("--stubs=../stubs.json"))
    });
}

/// Each stubbed ref becomes a tag, and `HEAD` the default branch.
fn host(server: &StandIn, projects: &Map<String, Value>) {
    let mut by_path: BTreeMap<&str, Vec<(&str, &Value)>> = BTreeMap::new();
    for (name, files) in projects {
        let (path, reference) = name.split_once('@').unwrap();
        by_path.entry(path).or_default().push((reference, files));
    }
    for (path, mut references) in by_path {
        references.retain(|(reference, _)| *reference != "main");
        references.sort_by_key(|(reference, _)| *reference == "HEAD");
        let project = Project::empty();
        for (reference, files) in &references {
            texts(files).for_each(|(path, text)| project.write(path, text));
            match *reference {
                "HEAD" => project.commit(),
                tag => project.release(tag),
            };
            texts(files).for_each(|(path, _)| project.remove(path));
        }
        server.host(path, &project);
        if references
            .iter()
            .any(|(reference, _)| *reference == "1.0.0")
        {
            server.release(&["1.0.0"], true);
        }
    }
}

#[test]
fn each_case_gets_the_same_verdict_from_a_server() {
    let mut cases = cases();
    cases.retain(|case| case["stubs"].as_object().is_some_and(|it| !it.is_empty()));
    let app = Project::empty();
    app.commit();
    for_each_case(cases, 2, |case| {
        let server = StandIn::start(Kind::NEWEST);
        let files = format!("{}/files/", server.url);
        let text = case
            .to_string()
            .replace("https://files.example.com/", &files);
        let case: Value =
            serde_json::from_str(&text.replace("gitlab.example.com", server.fqdn())).unwrap();
        let stubs = &case["stubs"];
        for (name, text) in texts(&stubs["templates"]) {
            server
                .state()
                .outside
                .templates
                .insert(name.clone(), text.into());
        }
        for (url, text) in texts(&stubs["remotes"]) {
            server
                .state()
                .outside
                .files
                .insert(url.replace(&files, ""), text.into());
        }
        stubs["projects"]
            .as_object()
            .into_iter()
            .for_each(|it| host(&server, it));
        if stubs["templates"].is_object() {
            server.host("acme/app", &app);
        }
        agrees(
            &case,
            server.laptop(&consumer(&case), RENDER).arg("--remote"),
        )
    });
}
