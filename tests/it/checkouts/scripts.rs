//! The scripts of this project's own components, and its hooks.

use super::layouts::{BREAKING, GOOD, Layout, RELEASED};
use super::runner::{SHELLS, run_component};
use crate::support::stand_in::{Kind, StandIn};
use crate::support::{JOB, Project, in_repository};

#[test]
fn check_passes_a_sound_project_and_writes_both_reports() {
    for shell in SHELLS {
        let project = Project::fixture("example");
        run_component(project.glcat(""), shell, "check", &["strict=true"]).exits(0);
        assert_eq!(project.read("gl-code-quality-report.json").trim(), "[]");
        assert!(project.read("glcat-tests.xml").contains("<testcase"));
    }
}

#[test]
fn check_fails_on_a_warning_only_if_it_is_strict() {
    let project = Project::of("build: {script: make, script: make}\n");
    run_component(project.glcat(""), "bash", "check", &[]).exits(0);
    run_component(project.glcat(""), "bash", "check", &["strict=true"]).exits(1);
}

#[test]
fn check_fails_on_a_stale_reference_of_any_form_and_on_any_page() {
    let elsewhere = Project::of(JOB)
        .with(".glcat.yml", "docs-pages: [all.md]\n")
        .with("all.md", "");
    let fixtures = ["example", "stored/project-1"].map(Project::fixture);
    for project in fixtures.into_iter().chain([elsewhere]) {
        project.write("templates/other.yml", JOB);
        run_component(project.glcat(""), "sh", "check", &[])
            .exits(1)
            .says(".md is stale");
    }
}

#[test]
fn check_runs_the_tests_however_many_files_there_are() {
    // Their names overfill a pipe, so that a reader who stops early would fail the writer.
    let (project, folder) = (Project::of(JOB), vec!["x".repeat(250); 4].join("/"));
    for number in 0..200 {
        project.write(&format!("tests/{folder}/{number}.test.yml"), "[");
    }
    run_component(project.glcat(""), "bash", "check", &[])
        .exits(1)
        .says(".test.yml");
}

#[test]
fn publish_attaches_its_assets_and_fails_on_a_break() {
    let origin = Layout::Shallow.origin();
    for shell in SHELLS {
        let server = StandIn::hosting(Kind::NEWEST, &origin);
        server.release(&[RELEASED], true);
        let job = |tag, assets| {
            let checkout = origin.job_checkout(tag).with("a", "a").with("b", "b");
            run_component(server.job(&checkout, tag, ""), shell, "publish", &[assets])
        };
        job(BREAKING, "assets=").exits(1).says("breaking-change");
        job(GOOD, "assets=a#It's the `first`\nb\n").exits(0);
        let links = server.project(|it| it.releases[1].links.clone());
        assert_eq!(
            [&links[0]["name"], &links[1]["name"]],
            ["It's the `first`", "b"]
        );
    }
}

#[test]
fn each_pre_commit_hook_runs_once_for_a_commit() {
    let text = std::fs::read_to_string(in_repository(".pre-commit-hooks.yaml")).unwrap();
    let hooks: Vec<serde_json::Value> = serde_yaml::from_str(&text).unwrap();
    assert_eq!(hooks.len(), 6);
    for hook in hooks {
        let stages = serde_json::json!(["pre-commit", "pre-merge-commit", "manual"]);
        assert_eq!(hook["stages"], stages, "{hook}");
    }
}
