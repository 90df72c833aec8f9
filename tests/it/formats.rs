//! The reports that scripts and GitLab read. A change to one of these snapshots breaks their users.

use crate::support::Project;

const FAULTY: &str = "build:\n  image: gcc\n  script: make\n  \"<a href=\\\"x\\\">&\\u0007\": 1\n";

fn project() -> Project {
    let project = Project::of(FAULTY)
        .with("templates/sound.yml", "sound: {script: make}\n")
        .with("README.md", "build sound");
    project.remove("LICENSE");
    project
}

#[test]
fn each_format_is_stable() {
    for format in ["short", "json", "codequality", "sarif", "junit"] {
        let report = project()
            .run(&format!("check --format {format}"))
            .exits(1)
            .stdout;
        insta::assert_snapshot!(format, report.replace(env!("CARGO_PKG_VERSION"), "VERSION"));
    }
}

#[test]
fn junit_is_well_formed_and_keeps_users_text() {
    let report = project().run("check --format junit").stdout;
    let document = roxmltree::Document::parse(&report).unwrap();
    let failures: Vec<_> = document
        .descendants()
        .filter(|it| it.has_tag_name("failure"))
        .collect();
    assert_eq!(failures.len(), 1);
    assert!(
        failures[0]
            .attribute("message")
            .unwrap()
            .contains("<a href=\"x\">&")
    );
}

#[test]
fn fingerprints_are_distinct_and_survive_moved_lines() {
    let fingerprints = |template: &str| {
        let report = Project::of(template)
            .run("check --format codequality")
            .json();
        report
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["fingerprint"].to_string())
            .collect::<Vec<_>>()
    };
    let twins = "a: {script: make, retry: 5}\nb: {script: make, retry: 5}\n";
    let before = fingerprints(twins);
    assert_ne!(before[0], before[1]);
    assert_eq!(fingerprints(&format!("# A comment.\n\n{twins}")), before);
}

#[test]
fn code_quality_paths_start_at_the_repositorys_top() {
    let project = Project::empty()
        .with("ci/templates/build.yml", FAULTY)
        .with("ci/README.md", "build")
        .with("ci/LICENSE", "");
    project.commit();
    assert_eq!(
        project.run("-C ci check --format codequality").json()[0]["location"]["path"],
        "ci/templates/build.yml"
    );
}

#[cfg(unix)]
#[test]
fn a_report_to_dev_stdout_does_not_replace_the_log() {
    let project = project().with("log", "earlier\n");
    let command = format!(
        "'{}' check --format short --output /dev/stdout >> log",
        env!("CARGO_BIN_EXE_glcat")
    );
    std::process::Command::new("/bin/sh")
        .args(["-c", &command])
        .env_clear()
        .current_dir(project.root())
        .status()
        .unwrap();
    assert!(
        project
            .read("log")
            .starts_with("earlier\n.: note[missing-license]")
    );
}

#[test]
fn a_report_goes_to_a_file_while_the_log_shows_text() {
    let project = project();
    project
        .run("check --format json --output out/report.json")
        .exits(1)
        .says("error[unknown-keyword]")
        .says("Checked 2");
    assert_eq!(
        project.read("out/report.json"),
        project.run("check --format json").stdout
    );
}

#[test]
fn sarif_takes_no_users_text_for_a_placeholder_or_a_link() {
    let report = Project::of("build: {script: make, '{0} [a](1)': b}\n")
        .run("check --format sarif")
        .json();
    let text = report["runs"][0]["results"][0]["message"]["text"].to_string();
    assert!(text.contains("`{{0}} [a] (1)`"), "{text}");
}
