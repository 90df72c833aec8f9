//! Keywords and their help.

mod drift;
mod help;
mod listing;
mod newest;

use serde_json::Value;

use crate::support::Project;

/// The findings on a component that are no advice.
#[track_caller]
fn refusals(template: &str, arguments: &str) -> Vec<Value> {
    let mut found = Project::of(template).diagnostics(arguments);
    found.retain(|it| it["category"] == "invalid");
    found
}

/// A job with a script, and one more entry.
fn job(entry: &str) -> String {
    format!("build:\n  script: make\n  {entry}\n")
}
