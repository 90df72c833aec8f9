//! Times `glcat pipeline` and `glcat render` on a generated pipeline, best run against best run. It needs git and GNU time.

mod support;

use std::fmt::Write;
use std::process::ExitCode;

use support::projects::Project;
use support::{Targets, peak_memory, race, rounds, run};

const JOBS_IN_A_FILE: usize = 10;
const FILES: usize = 100;

const ROOT: &str = "\
stages: [build, test, deploy]
variables: {REGISTRY: registry.example.com, IMAGE: $REGISTRY/tool:1}
default: {retry: 1, interruptible: true}
workflow:
  rules:
    - if: $CI_PIPELINE_SOURCE == \"merge_request_event\"
    - if: $CI_COMMIT_TAG || $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
.base:
  image: $IMAGE
  before_script: [tool prepare]
  artifacts: {paths: [reports/], expire_in: 1 week}
.usual:
  rules:
    - if: $CI_COMMIT_BRANCH =~ /^(main|release-.*)$/ && $SKIP != \"true\"
include:
";

/// Each job needs the one before it in its file.
fn part(file: usize) -> String {
    let mut text = String::new();
    for job in 0..JOBS_IN_A_FILE {
        let stage = ["build", "test", "deploy"][3 * job / JOBS_IN_A_FILE];
        let needed = job.checked_sub(1).map(|it| format!("part-{file}-{it}"));
        let _ = writeln!(
            text,
            "part-{file}-{job}:
  extends: .base
  stage: {stage}
  needs: [{}]
  variables: {{PART: \"{file}\", TARGET: $REGISTRY/$PART/{job}}}
  script: tool run $TARGET
  rules:
    - if: $CI_PIPELINE_SOURCE == \"merge_request_event\"
      changes: [src/part-{file}/**/*]
    - !reference [.usual, rules]",
            needed.unwrap_or_default()
        );
    }
    text
}

fn generate(files: usize) -> Project {
    let mut project = Project::new(&format!("pipeline-{files}"));
    let mut root = ROOT.to_owned();
    for file in 0..files {
        let path = format!("ci/part-{file}.yml");
        project.write(&path, &part(file));
        let _ = writeln!(root, "  - local: {path}");
    }
    project.write(".gitlab-ci.yml", &root);
    let project = project.committed();
    let json = run(&mut project.glcat("pipeline --format json --quiet"));
    let pipeline: serde_json::Value = serde_json::from_str(&json).unwrap();
    let jobs = pipeline["jobs"].as_array().unwrap().len();
    assert_eq!(jobs, files * JOBS_IN_A_FILE, "every job must be created");
    project
}

fn main() -> ExitCode {
    let (small, large) = (generate(FILES / 10), generate(FILES));
    println!(
        "{} jobs in {FILES} files, {} KB",
        FILES * JOBS_IN_A_FILE,
        large.bytes / 1000
    );
    let commands = [
        small.glcat("pipeline"),
        large.glcat("pipeline"),
        large.glcat("render .gitlab-ci.yml"),
        large.glcat("check"),
    ];
    let [tenth, pipeline, render, check] = race(commands, rounds(31));
    tenth.print("glcat pipeline, of a tenth of the jobs");
    pipeline.print("glcat pipeline");
    render.print("glcat render");
    check.print("glcat check");

    let mut targets = Targets::default();
    targets.at_most(
        "cost of pipeline against render",
        pipeline.best() / render.best(),
        2.0,
    );
    targets.at_most("cost of 10x the jobs", pipeline.best() / tenth.best(), 12.0);
    targets.at_most(
        "peak memory of pipeline, MiB",
        peak_memory(&large, "pipeline"),
        64.0,
    );
    targets.at_most(
        "peak memory of check, MiB",
        peak_memory(&large, "check"),
        64.0,
    );
    targets.exit()
}
