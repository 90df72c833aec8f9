//! The pipelines that GitLab's own code created, against `pipeline`.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::{Project, for_each_case, in_repository};

const GIT_CONFIG: &str = "[remote \"origin\"]\n\turl = https://gitlab.example.com/acme/app.git\n";

fn project_of(case: &Value) -> Project {
    // The least that git takes for a repository, which spares two processes a case.
    let project = Project::empty()
        .with(".git/config", GIT_CONFIG)
        .with(".git/HEAD", "ref: refs/heads/main\n")
        .with(".git/objects/.keep", "")
        .with(".git/refs/.keep", "");
    for (path, text) in case["files"].as_object().unwrap() {
        project.write(path, text.as_str().unwrap());
    }
    let mut stubs = case["stubs"].clone();
    stubs["complete"] = json!(true);
    project
        .with("../stubs.json", stubs.to_string())
        .with("../scenario.json", case["scenario"].to_string())
}

/// What GitLab records of each job, by name.
fn jobs_of(answer: &Value) -> BTreeMap<&str, Value> {
    let recorded = |job: &Value| {
        let mut needs = job["needs"].as_array().cloned();
        needs
            .iter_mut()
            .for_each(|it| it.sort_by_key(Value::to_string));
        json!([
            job["stage"],
            job["when"],
            job["allow_failure"],
            needs,
            job["variables"]
        ])
    };
    let jobs = answer["jobs"]
        .as_array()
        .filter(|_| answer["created"] == true);
    let jobs = jobs.into_iter().flatten();
    jobs.map(|job| (job["name"].as_str().unwrap(), recorded(job)))
        .collect()
}

#[test]
fn each_recorded_pipeline_is_created_as_gitlab_did() {
    let lines =
        std::fs::read_to_string(in_repository("fixtures/conformance/creation.jsonl")).unwrap();
    let cases: Vec<Value> = lines
        .lines()
        .map(|it| serde_json::from_str(it).unwrap())
        .collect();
    for_each_case(cases, 2, |case| {
        let output = project_of(&case)
            .run("pipeline --format json --stubs ../stubs.json --scenario ../scenario.json");
        let (ours, theirs) = (output.json(), &case["expect"]);
        let agrees = ours["created"] == theirs["created"]
            && ours["reason"] == theirs["reason"]
            && output.code == i32::from(theirs["reason"] == "refused")
            && jobs_of(&ours) == jobs_of(theirs);
        if agrees {
            Ok(())
        } else {
            Err(format!(
                "{}: GitLab has {theirs}, and we have {output}",
                case["id"]
            ))
        }
    });
}
