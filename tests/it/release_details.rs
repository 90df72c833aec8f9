//! The flags of release-cli and glab, and the default notes.

use serde_json::{Value, json};

use crate::publish::{TAG, released};
use crate::support::stand_in::{JOB_TOKEN, Kind, StandIn};
use crate::support::{Glcat, Project};

const DRY_RUN: &str = "publish --dry-run --format json";

fn notes(glcat: Glcat) -> Value {
    glcat.run().exits(0).json()["requests"][0]["body"]["description"].clone()
}

#[test]
fn each_flag_reaches_the_release_and_a_missing_tag_is_created() {
    let project = released();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    server.project(|it| it.milestones = vec!["a", "b", "c"]);
    let [one, two] = ["one", "two"]
        .map(|name| json!({"name": name, "url": format!("https://example.com/{name}")}));
    let flags = format!(
        "publish --tag-name 2.0.0 --ref main --name Two --description Notes --tag-message Tagged --milestone a,b --milestone c \
         --released-at 2026-03-14T09:00:00Z --assets-link {one} --assets-links [{two}] \
         --server-url {} --project-id 7 --job-token {JOB_TOKEN}",
        server.url
    );
    project.run(&flags).exits(0);
    let expected = json!({
        "tag_name": "2.0.0", "name": "Two", "description": "Notes", "tag_message": "Tagged", "milestones": ["a", "b", "c"],
        "released_at": "2026-03-14T09:00:00Z", "assets": {"links": [one, two]}, "ref": project.git(&["rev-parse", "main"]),
    });
    assert_eq!(
        server.project(|it| it.releases[0].details.clone()),
        expected
    );
    assert_eq!(server.counts("2.0.0"), (1, 1));
}

#[test]
fn a_bad_flag_is_refused_before_any_request() {
    let project = released();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    for (flags, message) in [
        ("--released-at yesterday", "ISO 8601"),
        ("--assets-link {name}", "is not JSON"),
        (
            r#"--assets-link {"name":"a","url":"file:///a"}"#,
            "not http, https or ftp",
        ),
        (
            r#"--assets-links [{"name":"a","url":"http://a"},{"name":"a","url":"http://b"}]"#,
            "the same name",
        ),
        ("--notes a --description b", "cannot be used with"),
    ] {
        server
            .job(&project, TAG, &format!("publish {flags}"))
            .run()
            .exits(2)
            .says(message);
    }
    assert_eq!(server.requests().len(), 0);
    server
        .job(&project, TAG, "publish --notes-file missing.md")
        .run()
        .exits(2)
        .says("missing.md");
    server
        .job(&project, TAG, "publish --milestone none")
        .run()
        .exits(1)
        .says("create the milestone");
    assert_eq!(server.counts(TAG), (0, 0));
}

#[test]
fn notes_come_from_text_a_file_or_standard_input() {
    let project = released().with("notes.md", "\u{feff}From a file\r\n");
    std::fs::write(project.home().join("private"), "secret").unwrap();
    for (flags, expected) in [
        ("--description notes.md", "From a file\n"),
        ("--description ../home/private", "../home/private"),
        ("--description .git/config", ".git/config"),
        ("--notes notes.md", "notes.md"),
        ("--notes-file notes.md", "From a file\n"),
        ("-F -", "Piped"),
    ] {
        assert_eq!(
            notes(project.glcat(&format!("{DRY_RUN} {flags}")).stdin("Piped")),
            expected
        );
    }
}

#[test]
fn default_notes_are_the_changelog_then_the_tags_message_then_the_components() {
    let project = released().with(".glcat.yml", "project-path: acme/ci\n");
    project.write(
        "CHANGELOG.md",
        "# Changes\n\n## [1.3.0] - 2026-03-14\n\n- Faster.\n\n## 1.2.0\n\n- Older.\n",
    );
    project.commit();
    project.git(&["tag", "-m", "Annotated", "1.3.0"]);
    project.git(&["tag", "-m", "Annotated", "1.4.0"]);
    project.git(&["tag", "1.5.0"]);
    assert_eq!(notes(project.glcat(DRY_RUN).arg("1.3.0")), "- Faster.");
    assert_eq!(notes(project.glcat(DRY_RUN).arg("1.4.0")), "Annotated");
    assert!(
        notes(project.glcat(DRY_RUN).arg("1.5.0"))
            .to_string()
            .contains("component: $CI_SERVER_FQDN/acme/ci/lint@1.5.0")
    );
}

#[test]
fn the_notes_example_has_the_stage_that_a_component_needs() {
    let project = Project::of("build: {stage: quality, script: make}\n");
    project.release("1.0.0");
    let plan = project
        .run("publish --dry-run --format json")
        .exits(0)
        .json();
    let notes = plan["requests"][0]["body"]["description"].as_str().unwrap();
    assert!(
        notes.contains("stages:") && notes.contains("quality"),
        "{notes}"
    );
}
