//! The repository's remote, and what the git program can get from it.

use std::collections::BTreeMap;
use std::time::Duration;

use gix::ObjectId;

use super::open::setting;
use super::program::{Git, GitFailure};

const TIME_LIMIT: Duration = Duration::from_secs(120);

#[derive(Clone)]
pub struct Remote {
    name: String,
    program: Git,
}

/// `origin`, or the only remote.
pub fn main_name(git: &gix::Repository) -> Option<String> {
    let names = git.remote_names().into_iter().map(|it| it.to_string());
    let names: Vec<String> = names.collect();
    let is_main = |name: &&String| *name == "origin" || names.len() == 1;
    names.iter().find(is_main).cloned()
}

/// The remote that has promised the objects which a partial clone left out.
pub fn promisor_name(git: &gix::Repository) -> Option<String> {
    let has_promised = |name: &String| {
        setting(git, &format!("remote.{name}.promisor")).is_some_and(|it| it == "true")
    };
    let mut names = git.remote_names().into_iter().map(|it| it.to_string());
    setting(git, "extensions.partialClone").or_else(|| names.find(has_promised))
}

impl Remote {
    pub fn new(git: &gix::Repository, name: String) -> Self {
        let folder = git.workdir().unwrap_or(git.git_dir());
        Self {
            name,
            program: Git::at(folder).within(TIME_LIMIT),
        }
    }

    /// As a partial clone fetches for itself: a tree brings the trees below it, but no file.
    pub fn fetch_objects(&self, ids: &[ObjectId]) -> Result<(), GitFailure> {
        let lines: String = ids.iter().map(|id| format!("{id}\n")).collect();
        self.fetch(&["--filter=blob:none"], lines)
    }

    /// A depth would make a complete clone shallow, so only a shallow one gets it.
    pub fn fetch_commit(&self, revision: &str, is_shallow: bool) -> Result<(), GitFailure> {
        let options: &[&str] = if is_shallow { &["--depth=1"] } else { &[] };
        self.fetch(options, format!("{revision}\n"))
    }

    /// Only objects are added: no ref changes.
    fn fetch(&self, options: &[&str], wanted: String) -> Result<(), GitFailure> {
        let usual = [
            // The remote would leave out what belongs to a commit that we claim to have.
            "-c",
            "fetch.negotiationAlgorithm=noop",
            "fetch",
            "--quiet",
            "--no-tags",
            "--no-write-fetch-head",
            "--no-auto-gc",
            "--recurse-submodules=no",
            "--refmap=",
            "--stdin",
        ];
        let arguments = [&usual, options, &["--", &self.name]].concat();
        self.program.run_with_input(&arguments, wanted.into())?;
        Ok(())
    }

    /// Each tag's name and commit.
    pub fn tags(&self) -> Result<BTreeMap<String, String>, GitFailure> {
        let listing = self
            .program
            .run(&["ls-remote", "--tags", "--", &self.name])?;
        let mut tags = BTreeMap::new();
        // An annotated tag's second line, with `^{}`, has its commit.
        for line in String::from_utf8_lossy(&listing).lines() {
            if let Some((id, name)) = line.split_once("\trefs/tags/") {
                tags.insert(name.trim_end_matches("^{}").to_owned(), id.to_owned());
            }
        }
        Ok(tags)
    }
}
