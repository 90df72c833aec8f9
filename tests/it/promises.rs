//! What the first release promised: its stored files open whole, and its flags, rule ids and JSON keys stay.

use serde_json::Value as Json;

use crate::publish::{TAG, released};
use crate::remote::{SCAN, with_scanner};
use crate::support::stand_in::{Kind, StandIn, USER};
use crate::support::{JOB, Output, Project, component, for_each_case, in_repository};

/// Never contacted: the command lines that hold it end in `--help`.
const SERVER_FLAGS: &str =
    "--server-url 127.0.0.1:1 --job-token a --private-token a --timeout 30s --retries 1";
const DIAGNOSTIC: &str = "rule category severity message path line column end_line end_column \
    help fix related/0/path related/0/line related/0/column related/0/message";
const CHANGE: &str = "component bump kind message";

fn stored(path: &str) -> String {
    std::fs::read_to_string(in_repository("fixtures/stored").join(path)).unwrap()
}

/// `keys` are paths below the pointer, with spaces between them.
#[track_caller]
fn assert_keys(json: &Json, pointer: &str, keys: &str) {
    for key in keys.split_whitespace() {
        let path = format!("{pointer}/{key}");
        assert!(
            json.pointer(&path).is_some(),
            "{path} is gone from {json:#}"
        );
    }
}

#[track_caller]
fn versioned(output: Output) -> Json {
    let json = output.json();
    assert_eq!(json["version"], 1);
    json
}

#[test]
fn a_projects_settings_tests_and_readme_keep_their_meaning() {
    let project = Project::fixture("stored/project-1");
    project.run("test").exits(0).says("8 passed, 0 failed\n");
    project.run("docs").exits(0);
    project.run("docs --check").exits(0);
    // One rule is raised for one component, one is turned on, and two are turned off.
    assert_eq!(
        project.errors(""),
        ["templates/scan.yml:16:10 error hard-coded-stage"]
    );
    project
        .run("check")
        .says("note[hard-coded-job-name]")
        .omits("missing-description")
        .omits("consumer-must-define");
}

#[test]
fn a_saved_login_opens() {
    let (server, user) = (StandIn::start(Kind::NEWEST), Project::empty());
    let logins = stored("logins-1.json").replace("https://token.example.com", &server.url);
    let folder = user.home().join(".config/glcat");
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("logins.json"), logins).unwrap();
    user.run(&format!("auth status --server-url {}", server.url))
        .exits(0)
        .says(USER);
}

#[test]
fn every_command_takes_its_flags() {
    let project = Project::empty();
    let parses = |line: &str| {
        let output = project.run(&format!("{} --help", line.replace("SERVER", SERVER_FLAGS)));
        match output.code {
            0 => Ok(()),
            _ => Err(format!("{line}: {output}")),
        }
    };
    assert!(parses("check --formt json").is_err() && parses("check --format xml").is_err());
    // A line's last word can hold several choices.
    let with_each_choice = |line: &str| {
        let (start, choices) = line.rsplit_once(' ').unwrap();
        let lines = choices.split('|').map(|choice| format!("{start} {choice}"));
        lines.collect::<Vec<_>>()
    };
    let commands = stored("interface-1/commands.txt");
    let lines = commands.lines().flat_map(with_each_choice).collect();
    for_each_case(lines, 2, |line| parses(&line));
}

#[test]
fn every_rule_keeps_its_id_its_category_and_whether_it_fails_a_check() {
    let listing = Project::empty().run("rules").exits(0).stdout;
    let essence = |line: &str| {
        let words: Vec<&str> = line.split_whitespace().take(3).collect();
        words
            .join(" ")
            .replace(" warning", " advice")
            .replace(" note", " advice")
    };
    let current: Vec<String> = listing.lines().map(essence).collect();
    for rule in stored("interface-1/rules.txt").lines() {
        assert!(
            current.contains(&essence(rule)),
            "{rule} is not in\n{listing}"
        );
    }
}

#[test]
fn the_offline_commands_keep_their_keys() {
    let project = Project::of(component("old: {default: a}", JOB));
    project.release("1.0.0");
    project.write(
        "templates/build.yml",
        component("count: {type: number, default: a}", JOB),
    );
    let checked = versioned(project.run("check --format json").exits(1));
    let mut found = checked["diagnostics"].as_array().unwrap().iter();
    let error = found.find(|it| it["severity"] == "error").unwrap();
    assert_keys(error, "", DIAGNOSTIC);
    let quality = project.run("check --format codequality").json();
    let keys = "description check_name fingerprint severity location/path location/lines/begin";
    assert_keys(&quality, "/0", keys);

    project.write("templates/build.yml", JOB);
    let compared = versioned(project.run("diff --format json"));
    assert_keys(&compared, "", "old new required_bump next_version");
    assert_keys(&compared, "/changes/0", CHANGE);
    let metadata = project.run("metadata").exits(0).json();
    assert_keys(&metadata, "/components/0", "name spec component_type");
    assert_keys(
        &project.run("render build --format json").json(),
        "/build",
        "script",
    );
}

#[test]
fn publish_keeps_its_keys() {
    const KEYS: &str = "status tag commit release_created release_url catalog_url requests \
        warnings diagnostics error";
    let project = released();
    let server = StandIn::hosting(Kind::NEWEST, &project);
    let publish = |tag, flags| {
        let arguments = format!("publish --format json {flags}");
        let report = versioned(server.job(&project, tag, &arguments).run());
        assert_keys(&report, "", KEYS);
        report
    };
    assert_keys(&publish(TAG, "--dry-run"), "/requests/0", "method url body");
    assert_eq!(publish(TAG, "")["status"], "published");
    assert_keys(&publish("no-version", ""), "/error", "message help");
}

#[test]
fn catalog_and_deps_keep_their_keys() {
    const RESOURCE: &str = "name full_path description star_count latest_released_at";
    let server = with_scanner(Kind::NEWEST);
    let pipeline = format!("include:\n  - component: {SCAN}@1.0.0\n");
    let project = Project::empty().with(".gitlab-ci.yml", pipeline);
    let run = |command| {
        let glcat = server.laptop(&project, &format!("{command} --format json"));
        versioned(glcat.run().exits(0))
    };
    assert_keys(&run("catalog search"), "/projects/0", RESOURCE);

    let shown = run("catalog show tools/security");
    assert_keys(&shown, "", "shown_version");
    assert_keys(&shown, "/project", RESOURCE);
    assert_keys(&shown, "/versions/0", "name sha released_at");
    assert_keys(&shown, "/components/1", "name description include");
    let keys = "name required default type description regex options";
    assert_keys(&shown, "/components/1/inputs/0", keys);

    let listed = run("deps");
    let keys = "path line component reference resolved sha newest rewritten_to note \
        upgrade/version upgrade/refusals";
    assert_keys(&listed, "/dependencies/0", keys);
    assert_keys(
        &listed,
        "/dependencies/0/upgrade/breaking_changes/0",
        CHANGE,
    );
}
