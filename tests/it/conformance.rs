//! GitLab's recorded verdicts, against `render` and `check`.

use serde_json::Value;

use crate::support::{Project, for_each_case, in_repository};

const RENDER: &str = "render c --format json --component-version 1.0.0 --component-sha 0123456789abcdef0123456789abcdef01234567";

/// Each start of glcat costs more than a case, so cases that name no other file share a `check`.
const CASES_PER_CHECK: usize = 25;

fn agrees(suite: &str) {
    let lines = std::fs::read_to_string(in_repository("fixtures/conformance").join(suite)).unwrap();
    let (with_files, without): (Vec<Value>, Vec<Value>) = lines
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .partition(|case: &Value| {
            case.get("files").is_some() || template(case).contains("templates/")
        });
    let batches = with_files.chunks(1).chain(without.chunks(CASES_PER_CHECK));
    for_each_case(batches.collect(), 2, |cases| {
        let complaints = complaints_about(cases);
        if complaints.is_empty() {
            Ok(())
        } else {
            Err(complaints.join("\n\n"))
        }
    });
}

fn template(case: &Value) -> &str {
    case["template"].as_str().unwrap()
}

fn complaints_about(cases: &[Value]) -> Vec<String> {
    let (together, alone) = (Project::empty(), Project::empty());
    // The first has the name under which the verdicts were recorded.
    let names: Vec<String> = (1..=cases.len()).map(|it| "c".repeat(it)).collect();
    for (case, name) in cases.iter().zip(&names) {
        write(case, name, &together);
    }
    let found = together.diagnostics(&format!("--component {}", names.join(" --component ")));
    let complaint = |(case, name): (&Value, &String)| {
        let path = format!("templates/{name}.yml");
        let own = (found.iter()).filter(|it| cases.len() == 1 || it["path"] == path);
        write(case, "c", &alone);
        let verdict = render(case, &alone).and_then(|()| check(case, own.collect()));
        Some(format!("{}: {}", case["id"], verdict.err()?))
    };
    cases.iter().zip(&names).filter_map(complaint).collect()
}

fn write(case: &Value, name: &str, project: &Project) {
    project.write(&format!("templates/{name}.yml"), template(case));
    for (path, text) in case["files"].as_object().into_iter().flatten() {
        project.write(path, text.as_str().unwrap());
    }
}

fn render(case: &Value, project: &Project) -> Result<(), String> {
    if case["needs_consumer"] == true {
        return Ok(());
    }
    let output = match case.get("inputs") {
        Some(inputs) => project
            .glcat(RENDER)
            .arg("--inputs=-")
            .stdin(&inputs.to_string())
            .run(),
        None => project.run(RENDER),
    };
    let agrees = match case["valid"] == true {
        true => {
            output.code == 0
                && case
                    .get("config")
                    .is_none_or(|config| output.json() == *config)
        }
        false => output.code == 1,
    };
    if agrees {
        Ok(())
    } else {
        Err(format!("render gives {output}"))
    }
}

fn check(case: &Value, mut errors: Vec<&Value>) -> Result<(), String> {
    let (is_sound, has_inputs) = (
        case["valid"] == true || case["needs_consumer"] == true,
        case.get("inputs").is_some(),
    );
    if !is_sound && (has_inputs || case["gitlab_errors"].to_string().contains("required value")) {
        // The fault is the caller's, and `check` has no caller.
        return Ok(());
    }
    let is_about_other_values = |it: &Value| {
        it["rule"] == "invalid-option" || (has_inputs && it["rule"] == "invalid-default")
    };
    errors.retain(|it| {
        it["category"] == "invalid"
            && it["severity"] == "error"
            && !(is_sound && is_about_other_values(it))
    });
    if errors.is_empty() == is_sound {
        Ok(())
    } else {
        Err(format!("check gives {errors:?}"))
    }
}

#[test]
fn the_written_cases_get_gitlabs_verdict() {
    agrees("cases.jsonl");
}

#[test]
fn the_grid_of_keywords_and_types_gets_gitlabs_verdict() {
    agrees("grid.jsonl");
}
