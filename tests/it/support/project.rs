//! A project in a scratch folder, with a home folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use tempfile::TempDir;

use super::{Glcat, Output, in_repository};

pub struct Project {
    scratch: TempDir,
}

pub fn git(folder: &Path, arguments: &[&str]) -> Option<Vec<u8>> {
    // By its full path it is spawned; a search on a new PATH would fork this large process.
    static GIT: LazyLock<PathBuf> = LazyLock::new(|| {
        let folders = std::env::var_os("PATH").unwrap();
        let mut programs = std::env::split_paths(&folders).map(|it| it.join("git"));
        programs
            .find(|it| it.is_file())
            .expect("the tests need git")
    });
    let mut command = Command::new(&*GIT);
    command
        .env_clear()
        .env("PATH", std::env::var_os("PATH").unwrap())
        .env("GIT_CONFIG_NOSYSTEM", "1");
    command
        .args([
            "-c",
            "user.name=glcat tests",
            "-c",
            "user.email=tests@example.com",
            "-C",
        ])
        .arg(folder);
    let output = command.args(arguments).output().unwrap();
    output.status.success().then_some(output.stdout)
}

impl Project {
    pub fn empty() -> Self {
        let project = Self {
            scratch: tempfile::tempdir().unwrap(),
        };
        fs::create_dir(project.root()).unwrap();
        fs::create_dir(project.home()).unwrap();
        project
    }

    /// With the files that keep the project-wide rules quiet, and one component, `build`.
    pub fn of(template: impl AsRef<[u8]>) -> Self {
        let project = Self::empty()
            .with("README.md", "build\n")
            .with("LICENSE", "MIT\n");
        project.with("templates/build.yml", template)
    }

    pub fn fixture(name: &str) -> Self {
        let (project, fixture) = (Self::empty(), in_repository("fixtures").join(name));
        for entry in walkdir::WalkDir::new(&fixture)
            .into_iter()
            .map(Result::unwrap)
            .filter(|it| it.path().is_file())
        {
            let path = entry.path().strip_prefix(&fixture).unwrap();
            project.write(path.to_str().unwrap(), fs::read(entry.path()).unwrap());
        }
        project
    }

    /// As a runner makes it: one commit, detached, with no tags.
    pub fn job_checkout(&self, revision: &str) -> Self {
        let checkout = Self::empty();
        checkout.git(&["init", "-q"]);
        let origin = format!("file://{}", self.root().display());
        checkout.git(&["fetch", "-q", "--depth=1", "--no-tags", &origin, revision]);
        checkout.git(&["checkout", "-q", "--detach", "FETCH_HEAD"]);
        checkout
    }

    pub fn root(&self) -> PathBuf {
        self.scratch.path().join("project")
    }

    pub fn home(&self) -> PathBuf {
        self.scratch.path().join("home")
    }

    pub fn with(self, path: &str, content: impl AsRef<[u8]>) -> Self {
        self.write(path, content);
        self
    }

    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        let path = self.root().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.root().join(path)).unwrap()
    }

    pub fn remove(&self, path: &str) {
        fs::remove_file(self.root().join(path)).unwrap();
    }

    #[track_caller]
    pub fn git(&self, arguments: &[&str]) -> String {
        let output =
            git(&self.root(), arguments).unwrap_or_else(|| panic!("git {arguments:?} failed"));
        String::from_utf8(output).unwrap().trim().to_owned()
    }

    /// Commits every file, and returns the SHA.
    pub fn commit(&self) -> String {
        if !self.root().join(".git").exists() {
            self.git(&["init", "-q", "--initial-branch=main", "--template="]);
        }
        self.git(&["add", "-A"]);
        self.git(&["commit", "-q", "--allow-empty", "-m", "Change"]);
        self.git(&["rev-parse", "HEAD"])
    }

    pub fn release(&self, tag: &str) -> String {
        let sha = self.commit();
        self.git(&["tag", tag]);
        sha
    }

    /// The arguments are split at spaces; `arg` adds one that holds any.
    pub fn glcat(&self, arguments: &str) -> Glcat {
        Glcat::new(self, arguments)
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> Output {
        self.glcat(arguments).run()
    }

    /// Each finding of `check` as `path:line:column severity rule`.
    #[track_caller]
    pub fn findings(&self, arguments: &str) -> Vec<String> {
        let describe = |it: &serde_json::Value| {
            let [path, severity, rule] =
                ["path", "severity", "rule"].map(|key| it[key].as_str().unwrap_or("."));
            let position = it["line"]
                .as_u64()
                .map_or_default(|line| format!(":{line}:{}", it["column"]));
            format!("{path}{position} {severity} {rule}")
        };
        self.diagnostics(arguments).iter().map(describe).collect()
    }

    #[track_caller]
    pub fn errors(&self, arguments: &str) -> Vec<String> {
        self.findings(arguments)
            .into_iter()
            .filter(|it| it.contains(" error "))
            .collect()
    }

    #[track_caller]
    pub fn diagnostics(&self, arguments: &str) -> Vec<serde_json::Value> {
        self.run(&format!("check --format json {arguments}")).json()["diagnostics"]
            .as_array()
            .unwrap()
            .clone()
    }
}
