//! What the tests share: scratch projects, the built binary, and a stand-in for GitLab.

mod project;
mod run;
pub mod stand_in;

use std::io::Write;
use std::path::PathBuf;
use std::sync::Mutex;

pub use project::{Project, git};
pub use run::{Glcat, Output};

pub const JOB: &str = "build:\n  script: make\n";

pub fn in_repository(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Fails if a generated file is stale. `INSTA_UPDATE=always` rewrites it, as it does the snapshots.
pub fn assert_generated(path: &str, current: &str) {
    if std::env::var_os("INSTA_UPDATE").is_some_and(|it| it == "always") {
        std::fs::write(in_repository(path), current).unwrap();
    }
    let stored = std::fs::read_to_string(in_repository(path)).unwrap_or_default();
    assert!(
        stored == current,
        "{path} is stale; `INSTA_UPDATE=always cargo test` rewrites it"
    );
}

/// A fresh clone skips what needs a missing program. Under CI that is a failure.
pub fn has_programs(names: &[&str]) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let missing = names
        .iter()
        .find(|name| !std::env::split_paths(&path).any(|folder| folder.join(name).is_file()));
    if let Some(name) = missing {
        assert!(std::env::var_os("CI").is_none(), "this test needs {name}");
        // Written to the stream itself, as the test harness hides what a passing test prints.
        let _ = writeln!(std::io::stderr(), "skipping a test that needs {name}");
    }
    missing.is_none()
}

/// A component with these lines under `spec:inputs`.
pub fn component(inputs: &str, body: &str) -> String {
    let inputs: String = inputs.lines().map(|line| format!("    {line}\n")).collect();
    format!("spec:\n  inputs:\n{inputs}---\n{body}")
}

/// Runs every case, and then fails with all the complaints.
pub fn for_each_case<T: Send>(
    cases: Vec<T>,
    threads: usize,
    judge: impl Fn(T) -> Result<(), String> + Sync,
) {
    assert!(!cases.is_empty(), "there are no cases");
    let (queue, complaints) = (Mutex::new(cases.into_iter()), Mutex::new(Vec::new()));
    let next = || queue.lock().unwrap().next();
    std::thread::scope(|scope| {
        for _ in 0..threads {
            scope.spawn(|| {
                while let Some(case) = next() {
                    let complaint = judge(case).err();
                    complaints.lock().unwrap().extend(complaint);
                }
            });
        }
    });
    let complaints = complaints.into_inner().unwrap();
    assert!(
        complaints.is_empty(),
        "{} cases fail:\n{}",
        complaints.len(),
        complaints.join("\n\n")
    );
}
