//! What people install, used outside the checkout.
//!
//! `scripts/test-install.sh` builds it into one folder, and then runs the tests that are ignored here.
#![cfg(target_os = "linux")]

mod empty_root;
mod files;
mod hooks;
mod image;
mod pages;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::publish::{TAG, released};
use crate::support::stand_in::{Kind, StandIn};
use crate::support::{Glcat, Output};

fn shipped(path: &str) -> PathBuf {
    let folder = std::env::var_os("GLCAT_SHIPPED").expect("scripts/test-install.sh runs this test");
    Path::new(&folder).join(path)
}

fn release_files() -> Vec<PathBuf> {
    let entries = shipped("dist").read_dir().unwrap();
    let mut files: Vec<_> = entries.map(|it| it.unwrap().path()).collect();
    files.sort();
    files
}

fn release_file(extension: &str) -> PathBuf {
    release_files()
        .into_iter()
        .find(|it| it.extension().is_some_and(|it| it == extension))
        .expect(extension)
}

/// Returns the archive's binary, once it is in this prefix.
fn unpack_archive(prefix: &Path) -> PathBuf {
    let mut tar = Command::new("tar");
    tar.arg("-xzf").arg(release_file("gz"));
    run(tar.args(["--strip-components=1", "-C"]).arg(prefix)).exits(0);
    prefix.join("bin/glcat")
}

/// Returns the wheel's binary, once it is in this prefix.
fn install_wheel(prefix: &Path, options: &[&str]) -> PathBuf {
    let mut pip = Command::new(shipped("tools/bin/pip"));
    pip.args(["install", "--isolated", "--no-index", "--no-deps"]);
    pip.args(options).arg("--target").arg(prefix);
    run(pip.arg(release_file("whl"))).exits(0);
    prefix.join("bin/glcat")
}

/// Another program, with the folder and the closed environment that glcat would have had.
fn instead_of(glcat: Glcat, program: impl AsRef<OsStr>) -> Command {
    let model = glcat.into_command();
    let mut command = Command::new(program);
    command
        .current_dir(model.get_current_dir().unwrap())
        .env_clear()
        .envs(variables(&model));
    command
}

fn variables(command: &Command) -> Vec<(String, String)> {
    let text = |it: &OsStr| it.to_str().unwrap().to_owned();
    command
        .get_envs()
        .filter_map(|(name, value)| Some((text(name), text(value?))))
        .collect()
}

#[track_caller]
fn run(command: &mut Command) -> Output {
    command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    Output::of(command.spawn().unwrap())
}

#[track_caller]
fn assert_publishes_the_example(binary: &Path) {
    let project = released();
    let (server, checkout) = (
        StandIn::hosting(Kind::WAITING, &project),
        project.job_checkout(TAG),
    );
    run(instead_of(server.job(&checkout, TAG, ""), binary).arg("publish")).exits(0);
    assert_eq!(server.counts(TAG), (1, 1));
}

#[test]
#[ignore = "run by scripts/test-install.sh"]
fn a_build_from_a_git_url_publishes() {
    assert_publishes_the_example(&shipped("from-git/bin/glcat"));
}

#[test]
#[ignore = "run by scripts/test-install.sh"]
fn a_build_from_the_crate_publishes() {
    assert_publishes_the_example(&shipped("from-crate/bin/glcat"));
}
