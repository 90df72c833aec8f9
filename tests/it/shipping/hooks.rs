//! The pre-commit hooks, with no compiler on the PATH.

use std::path::PathBuf;
use std::process::Command;

use super::{install_wheel, instead_of, release_file, run, shipped};
use crate::support::{Output, Project, git, in_repository};

/// The example project, on a machine whose PATH has only git and what its scripts need.
struct Laptop {
    project: Project,
    /// Where pre-commit keeps what it has installed.
    store: PathBuf,
}

impl Laptop {
    fn new(configuration: &str) -> Self {
        let project = Project::fixture("example").with(".pre-commit-config.yaml", configuration);
        project.commit();
        let programs = project.home().join("programs");
        std::fs::create_dir(&programs).unwrap();
        for name in ["basename", "bash", "dirname", "git", "sed", "uname"] {
            std::os::unix::fs::symlink(format!("/usr/bin/{name}"), programs.join(name)).unwrap();
        }
        Self {
            store: project.home().join("pre-commit"),
            project,
        }
    }

    fn command(&self, program: impl Into<PathBuf>) -> Command {
        let folders = ["programs", "wheel/bin"].map(|it| self.project.home().join(it));
        let mut command = instead_of(self.project.glcat(""), program.into());
        command
            .env("PATH", std::env::join_paths(folders).unwrap())
            .env("PRE_COMMIT_HOME", &self.store)
            .env("PIP_NO_INDEX", "1")
            .env("PIP_FIND_LINKS", shipped("python-packages"))
            .env("VIRTUALENV_NO_PERIODIC_UPDATE", "1");
        command
    }

    fn commit(&self) -> Output {
        run(self
            .command("git")
            .args([
                "-c",
                "user.name=glcat",
                "-c",
                "user.email=tests@example.com",
            ])
            .args(["commit", "--all", "--allow-empty", "--message=Change"]))
    }

    fn assert_hooks_guard_commits(&self) {
        run(self.command(shipped("tools/bin/pre-commit")).arg("install")).exits(0);
        self.commit().exits(0);
        let (lint, deploy) = ("templates/lint.yml", "templates/deploy/template.yml");
        for (hook, path, good, bad) in [
            ("glcat check", lint, "allow_failure", "allow-failure"),
            ("glcat docs", lint, "The stage to run in", "The stage"),
            ("glcat test", deploy, "when: manual", "when: always"),
        ] {
            let changed = self.project.read(path).replace(good, bad);
            self.project.write(path, changed);
            let refusal = self.commit().exits(1);
            let has_failed = |line: &str| line.starts_with(hook) && line.ends_with("Failed");
            assert!(refusal.stderr.lines().any(has_failed), "{hook}: {refusal}");
            self.project.git(&["reset", "--hard"]);
        }
    }
}

/// The repository's own three hooks, with this after their ids.
fn our_hooks(suffix: &str) -> String {
    let source = shipped("source");
    let commit = String::from_utf8(git(&source, &["rev-parse", "HEAD"]).unwrap()).unwrap();
    let hooks = ["check", "docs", "test"].map(|it| format!("{{id: glcat-{it}{suffix}}}"));
    format!(
        "repos: [{{repo: 'file://{}', rev: '{}', hooks: [{}]}}]\n",
        source.display(),
        commit.trim(),
        hooks.join(", ")
    )
}

#[test]
#[ignore = "run by scripts/test-install.sh"]
fn the_manuals_hooks_install_the_wheel() {
    let page = std::fs::read_to_string(in_repository("docs/installing.md")).unwrap();
    let (_, rest) = page.split_once("```yaml\n").unwrap();
    let (shown, _) = rest.split_once("```").unwrap();
    let wheel = format!("file://{}", release_file("whl").display());
    Laptop::new(&shown.replace("WHEEL_URL", &wheel)).assert_hooks_guard_commits();
}

#[test]
#[ignore = "run by scripts/test-install.sh"]
fn the_system_hooks_use_an_installed_wheel() {
    let laptop = Laptop::new(&our_hooks("-system"));
    install_wheel(&laptop.project.home().join("wheel"), &[]);
    laptop.assert_hooks_guard_commits();
}

#[test]
#[ignore = "run by scripts/test-install.sh"]
fn the_hooks_that_were_built_from_source_work() {
    let laptop = Laptop {
        store: shipped("built-hooks"),
        ..Laptop::new(&our_hooks(""))
    };
    // Without cargo, pre-commit would set out to download Rust and build again.
    let cargo = laptop.project.home().join("programs/cargo");
    std::os::unix::fs::symlink(env!("CARGO"), cargo).unwrap();
    laptop.assert_hooks_guard_commits();
}
