//! `glcat keywords`, and what it shows of the tables.

use serde_json::{Value, json};

use crate::support::{JOB, Project};

fn listed(arguments: &str) -> Vec<Value> {
    let output = Project::empty().run(&format!("keywords --format json {arguments}"));
    output.exits(0).json()["keywords"]
        .as_array()
        .unwrap()
        .clone()
}

fn paths(arguments: &str) -> Vec<String> {
    let path = |it: &Value| it["path"].as_str().unwrap().to_owned();
    listed(arguments).iter().map(path).collect()
}

#[test]
fn every_keyword_has_a_sentence_a_link_and_a_type() {
    let all = listed("--all");
    assert!(all.len() > 400, "{}", all.len());
    for keyword in all {
        let sentence = keyword["description"].as_str().unwrap();
        let is_one_sentence = sentence.starts_with(char::is_uppercase)
            && sentence.ends_with('.')
            && !sentence.contains(". ");
        let link = keyword["link"].as_str().unwrap();
        let page = link.strip_prefix("https://docs.gitlab.com/ci/yaml/");
        let is_page = page.is_some_and(|it| it.contains('#') || it.ends_with('/'));
        assert!(
            is_one_sentence && is_page && keyword["types"] != json!([]),
            "{keyword}"
        );
    }
}

#[test]
fn a_name_finds_its_least_deep_keyword_and_the_keys_below() {
    assert_eq!(paths("matrix"), ["*:parallel:matrix"]);
    assert_eq!(
        paths("hooks"),
        ["*:hooks", "*:hooks:pre_get_sources_script"]
    );
    assert!(paths("include:rules").contains(&"include:rules:exists".to_owned()));
    assert!(paths("id_tokens").contains(&"*:id_tokens:*:aud".to_owned()));
    let overview = paths("");
    for path in ["spec", "include", "*:script", "*:trigger"] {
        assert!(overview.contains(&path.to_owned()), "{path}");
    }
    assert!(!overview.contains(&"*:cache:key".to_owned()));
}

#[test]
fn the_text_gives_the_facts_and_a_slip_gets_a_suggestion() {
    let project = Project::empty();
    assert_eq!(
        project.run("keywords strategy").exits(0).stdout,
        "JOB:trigger:strategy (string)
  Makes the job wait for the pipeline that it starts, and take its status.
  Values: depend, mirror
  https://docs.gitlab.com/ci/yaml/#triggerstrategy
"
    );
    project.run("keywords only").says("superseded by `rules`");
    project
        .run("keywords wrokflow")
        .exits(2)
        .says("did you mean `workflow`?");
}

/// The header is checked by other code than the tables, so the two could part.
#[test]
fn the_headers_keywords_are_those_that_check_takes() {
    let headers = [
        ("spec", "{zzzzzz: a}"),
        ("spec:inputs", "{inputs: {a: {zzzzzz: a}}}"),
        ("spec:inputs:rules", "{inputs: {a: {rules: [{zzzzzz: a}]}}}"),
    ];
    for (keyword, spec) in headers {
        let found = Project::of(format!("spec: {spec}\n---\n{JOB}")).diagnostics("");
        let helps = found.iter().filter_map(|it| it["help"].as_str());
        let allowed = helps
            .filter_map(|it| it.split_once("allowed here are "))
            .next();
        let mut taken: Vec<&str> = allowed.expect(keyword).1.split(", ").collect();
        let children = paths(keyword).split_off(1);
        let mut told: Vec<&str> = children
            .iter()
            .flat_map(|it| it.rsplit(':').next())
            .collect();
        taken.sort_unstable();
        told.sort_unstable();
        assert_eq!(told, taken);
    }
}
