//! The script that compares the tables with an editor schema, here a small one of our own.

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::{Output, Project, has_programs, in_repository};

fn compare(job: Value, reasons: &str) -> Output {
    let schema = json!({"additionalProperties": {"$ref": "#/job"}, "job": {"properties": job}});
    let recorded =
        format!("[[reason]]\nwhy = 'A test'\ndifferences = ['key-extra ...', {reasons}]");
    let folder = Project::empty()
        .with("schema.json", schema.to_string())
        .with("reasons.toml", recorded);
    let script = Command::new("python3")
        .arg(in_repository("scripts/keyword_drift.py"))
        .arg(env!("CARGO_BIN_EXE_glcat"))
        .args(["--schema", "schema.json", "--reasons", "reasons.toml"])
        .current_dir(folder.root())
        .env("HOME", folder.home())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn();
    Output::of(script.unwrap())
}

#[test]
fn a_difference_fails_until_it_has_a_reason_and_a_reason_until_it_has_a_difference() {
    if !has_programs(&["python3"]) {
        return;
    }
    let newer = json!({
        "colour": {"properties": {"hue": {}}},
        "identity": {"oneOf": [{"enum": ["google_cloud", "aws"]}, {"type": "object"}]},
        "description": {"type": "string", "maxLength": 256},
    });
    compare(newer.clone(), "'limit *:stage 1'")
        .exits(1)
        .says("no recorded reason: key-missing *:colour\n")
        .says("no recorded reason: value-missing *:identity aws\n")
        .says("no recorded reason: type-missing *:identity map\n")
        .says("no recorded reason: limit *:description 256\n")
        .says("no such difference: limit *:stage 1\n")
        .omits("hue");
    compare(newer, "'...-missing ...', 'limit ... 256'").exits(0);
}
