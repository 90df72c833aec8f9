//! Generated projects.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{SCRATCH, run};

pub const USUAL: Size = Size {
    components: 30,
    jobs: 4,
    inputs: 12,
    options: 5,
};

/// The jobs, inputs and options are those of each component.
#[derive(Clone, Copy)]
pub struct Size {
    pub components: usize,
    pub jobs: usize,
    pub inputs: usize,
    pub options: usize,
}

pub struct Project {
    pub root: PathBuf,
    /// Of its YAML files.
    pub bytes: usize,
}

impl Project {
    /// An empty one, with the files that keep the project-wide rules quiet.
    pub fn new(label: &str) -> Self {
        let root = Path::new(SCRATCH).join("bench").join(label);
        let _ = fs::remove_dir_all(&root);
        let mut project = Self { root, bytes: 0 };
        project.write("LICENSE", "");
        project
    }

    pub fn write(&mut self, path: &str, text: &str) {
        let place = self.root.join(path);
        fs::create_dir_all(place.parent().unwrap()).unwrap();
        fs::write(place, text).unwrap();
        if path.ends_with(".yml") {
            self.bytes += text.len();
        }
    }

    pub fn committed(self) -> Self {
        for arguments in [
            "init --initial-branch=main",
            "add -A",
            "-c user.name=bench -c user.email=bench@example.com commit -m Generate",
        ] {
            run(&mut self.command("git", arguments));
        }
        self
    }

    /// The arguments are split at spaces.
    pub fn command(&self, program: impl AsRef<Path>, arguments: &str) -> Command {
        let mut command = Command::new(program.as_ref());
        command
            .args(arguments.split_whitespace())
            .current_dir(&self.root)
            .env("HOME", SCRATCH);
        command
    }

    pub fn glcat(&self, arguments: &str) -> Command {
        self.command(super::binary(), arguments)
    }

    /// Components named `tool-1` and so on, and a pipeline that includes them all.
    pub fn of_components(label: &str, size: Size) -> Self {
        Self::of_texts(label, size.components, |name| component(name, size))
    }

    pub fn of_texts(label: &str, count: usize, text_of: impl Fn(&str) -> String) -> Self {
        let mut project = Self::new(label);
        let (mut pipeline, mut readme) = ("include:\n".to_owned(), String::new());
        for name in (1..=count).map(|number| format!("tool-{number}")) {
            project.write(&format!("templates/{name}.yml"), &text_of(&name));
            // A local include keeps gitlab-ci-local from asking a server.
            let _ = writeln!(
                pipeline,
                "  - local: templates/{name}.yml\n    inputs:\n      stage: build"
            );
            let _ = writeln!(readme, "- `{name}`");
        }
        project.write(".gitlab-ci.yml", &pipeline);
        project.write("README.md", &readme);
        project.committed()
    }
}

/// Six inputs steer the jobs. Each further one is a variable of the job that they all extend.
pub fn component(name: &str, size: Size) -> String {
    let options: Vec<String> = (1..=size.options)
        .map(|number| format!("\"3.{number}\""))
        .collect();
    let mut text = format!(
        "spec:
  inputs:
    stage:
      description: The stage in which the jobs of this component run.
      default: test
    prefix:
      description: What the name of each job starts with.
      default: {name}
      regex: ^[a-z][a-z0-9-]*$
    version:
      description: The version of the tool, which is the tag of its image.
      default: \"3.1\"
      options: [{}]
    soft:
      description: Whether the pipeline passes even if a job fails.
      type: boolean
      default: false
    retries:
      description: How often to run a failed job again.
      type: number
      default: 1
    tags:
      description: The tags that choose a runner.
      type: array
      default: [docker, linux]
",
        options.join(", ")
    );
    let mut variables = String::new();
    for number in 7..=size.inputs {
        let _ = writeln!(
            text,
            "    setting-{number}:\n      description: Setting {number} of the tool.\n      default: value-{number}"
        );
        let _ = writeln!(
            variables,
            "    SETTING_{number}: $[[ inputs.setting-{number} ]]"
        );
    }
    let _ = writeln!(
        text,
        "---\n.{name}-base:\n  image: registry.example.com/tool:$[[ inputs.version ]]\n  variables:\n{variables}"
    );
    for number in 1..=size.jobs {
        let _ = writeln!(
            text,
            "\"$[[ inputs.prefix ]]-{number}\":
  extends: .{name}-base
  stage: $[[ inputs.stage ]]
  tags: $[[ inputs.tags ]]
  retry: $[[ inputs.retries ]]
  allow_failure: $[[ inputs.soft ]]
  script:
    - tool run --step {number} --report reports/{number}.xml
  artifacts:
    paths: [reports/]
    expire_in: 1 week
  rules:
    - if: $CI_PIPELINE_SOURCE == \"merge_request_event\"
    - if: $CI_COMMIT_BRANCH =~ /^(main|release-.*)$/
"
        );
    }
    text
}
