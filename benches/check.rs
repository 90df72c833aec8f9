//! Times `glcat check` and `gitlab-ci-local --list` as whole processes, best run against best run.
//!
//! It needs git, Node.js 26, npm and GNU time, and installs gitlab-ci-local under `target/`.

mod support;

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};

use serde::Deserialize;
use serde::de::IgnoredAny;
use support::projects::{Project, Size, USUAL};
use support::{SCRATCH, Targets, peak_memory, race, rounds, run};

const NPM_PACKAGE: &str = "gitlab-ci-local@4.75";
const NODE_MAJOR_VERSION: &str = "v26.";
const LARGE: Size = Size {
    components: 1,
    jobs: 100,
    inputs: 100,
    options: 50,
};

/// Every input has all the options, and each but the stage goes into one job's name, tags and script.
fn large_component() -> String {
    let options: Vec<String> = (1..=LARGE.options).map(|it| format!("v{it}")).collect();
    let options = options.join(", ");
    let mut header =
        "spec:\n  inputs:\n    stage: {description: The stage., default: test}\n".to_owned();
    for number in 1..LARGE.inputs {
        let _ = writeln!(
            header,
            "    in-{number}: {{description: A choice., default: v1, options: [{options}]}}"
        );
    }
    let mut body = String::new();
    for number in 1..=LARGE.jobs {
        let block = format!("$[[ inputs.in-{} ]]", 1 + number % (LARGE.inputs - 1));
        let _ = writeln!(
            body,
            "job-{number}-{block}:
  stage: $[[ inputs.stage ]]
  tags: [\"{block}\"]
  script: tool run {block}"
        );
    }
    format!("{header}---\n{body}")
}

/// A long alternation, and a Unicode class repeated as often as RE2 allows.
fn huge_regex_component() -> String {
    let names: Vec<String> = (1..=2000).map(|it| format!("name-{it}")).collect();
    format!(
        "spec:
  inputs:
    stage: {{description: The stage., default: test}}
    name: {{description: A name., default: name-1999, regex: '^({})$'}}
    title: {{description: A title., default: Title, regex: '^[\\pL\\pN ]{{1,1000}}$'}}
---
job:
  stage: $[[ inputs.stage ]]
  script: tool run $[[ inputs.name ]] $[[ inputs.title | posix_escape ]]
",
        names.join("|")
    )
}

fn gitlab_ci_local(project: &Project) -> Command {
    let script = Path::new(SCRATCH).join("node_modules/.bin/gitlab-ci-local");
    if !script.exists() {
        run(Command::new("npm").args(["install", "--prefix", SCRATCH, NPM_PACKAGE]));
    }
    let version = run(Command::new("node").arg("--version"));
    assert!(
        version.starts_with(NODE_MAJOR_VERSION),
        "expected Node.js {NODE_MAJOR_VERSION}x on PATH, found {version}"
    );
    let mut command = project.command("node", "");
    command.arg(script).arg("--list");
    command
}

/// The floor: read and parse the same files with libyaml, and keep nothing.
fn parse_only() {
    let templates = fs::read_dir("templates")
        .unwrap()
        .map(|entry| entry.unwrap().path());
    for path in templates.chain([".gitlab-ci.yml".into()]) {
        for document in serde_yaml::Deserializer::from_str(&fs::read_to_string(path).unwrap()) {
            IgnoredAny::deserialize(document).unwrap();
        }
    }
}

fn main() -> ExitCode {
    if std::env::args().any(|it| it == "--parse-only") {
        parse_only();
        return ExitCode::SUCCESS;
    }
    let usual = Project::of_components("usual", USUAL);
    let listed = run(&mut gitlab_ci_local(&usual));
    let listed = listed.lines().filter(|line| line.starts_with("tool-"));
    assert_eq!(
        listed.count(),
        USUAL.components * USUAL.jobs,
        "gitlab-ci-local must list every job"
    );
    let summary = run(&mut usual.glcat("check"));
    println!(
        "{} KB. {}",
        usual.bytes / 1000,
        summary.lines().last().unwrap_or_default()
    );

    let check = |label, size| Project::of_components(label, size).glcat("check");
    let commands = [
        usual.command(std::env::current_exe().unwrap(), "--parse-only"),
        usual.glcat("check"),
        check(
            "jobs",
            Size {
                jobs: 10 * USUAL.jobs,
                ..USUAL
            },
        ),
        check(
            "inputs",
            Size {
                inputs: 10 * USUAL.inputs,
                ..USUAL
            },
        ),
        check(
            "options",
            Size {
                options: 10 * USUAL.options,
                ..USUAL
            },
        ),
        Project::of_texts("large", LARGE.components, |_| large_component()).glcat("check"),
        Project::of_texts("regex", 1, |_| huge_regex_component()).glcat("check"),
        gitlab_ci_local(&usual),
    ];
    let [floor, ours, jobs, inputs, options, large, regex, theirs] = race(commands, rounds(31));
    floor.print("floor (start and parse)");
    ours.print("glcat check");
    large.print("the same, of the large component");
    theirs.print("gitlab-ci-local --list");

    let mut targets = Targets::default();
    targets.at_least("times faster", theirs.best() / ours.best(), 75.0);
    targets.at_most("peak memory, MiB", peak_memory(&usual, "check"), 25.0);
    targets.at_most("cost of 10x the jobs", jobs.best() / ours.best(), 12.0);
    targets.at_most("cost of 10x the inputs", inputs.best() / ours.best(), 12.0);
    targets.at_most(
        "cost of 10x the options",
        options.best() / ours.best(),
        12.0,
    );
    targets.at_most(
        "cost of 100 inputs, 50 options and 100 jobs",
        large.best() / ours.best(),
        10.0,
    );
    targets.at_most("cost of a huge regex", regex.best() / ours.best(), 10.0);
    targets.exit()
}
