//! The official Python SDK as the client.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::support::{Output, Project, has_programs, in_repository};

/// As with a missing program, a fresh clone skips the test, and CI fails.
fn has_sdk() -> bool {
    let probe = "import importlib.metadata as it; assert int(it.version('mcp').split('.')[0]) >= 2";
    let probed = Command::new("python3").args(["-c", probe]).output();
    let is_there = probed.is_ok_and(|it| it.status.success());
    if !is_there {
        let need = "the packages of scripts/requirements.txt";
        assert!(std::env::var_os("CI").is_none(), "this test needs {need}");
        let _ = writeln!(std::io::stderr(), "skipping a test that needs {need}");
    }
    is_there
}

#[test]
fn the_sdk_lists_and_calls_the_tools_in_both_lifecycles() {
    if !has_programs(&["python3"]) || !has_sdk() {
        return;
    }
    let project = Project::fixture("example");
    project.release("1.0.0");
    let server = project.glcat("").into_command();
    let client = Command::new("python3")
        .arg(in_repository("tests/it/agents/sdk_client.py"))
        .arg(server.get_program())
        .current_dir(project.root())
        .env_clear()
        .envs(
            server
                .get_envs()
                .filter_map(|(name, value)| Some((name, value?))),
        )
        .env("PATH", std::env::var_os("PATH").unwrap())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn();
    let output = Output::of(client.unwrap()).exits(0);
    assert_eq!(output.stdout, "2026-07-28 works\n2025-11-25 works\n");
}
