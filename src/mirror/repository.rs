//! A bare repository in a temporary folder, through which a project's history passes.

use std::collections::BTreeMap;
use std::path::Path;

use tempfile::TempDir;

use crate::diagnostic::{Error, Result};
use crate::gitlab::{Client, Environment};
use crate::source::{Git, GitFailure, Repository};

const CLONE: [&str; 5] = ["clone", "--quiet", "--bare", "--template=", "--"];
/// Keeps a command line short enough for every system.
const MOST_REFS_A_PUSH: usize = 250;

/// Names, each with its commit.
#[derive(Default)]
pub struct Refs {
    pub branches: BTreeMap<String, String>,
    pub tags: BTreeMap<String, String>,
}

pub struct Scratch {
    folder: TempDir,
    git: Git,
    environment: Environment,
}

impl Refs {
    /// From `git ls-remote`, in which an annotated tag's commit follows the tag.
    fn parse(listing: &[u8]) -> Self {
        let mut refs = Self::default();
        let lines = listing.split(|byte| *byte == b'\n');
        for (id, name) in lines.filter_map(|line| str::from_utf8(line).ok()?.split_once('\t')) {
            if let Some(branch) = name.strip_prefix("refs/heads/") {
                refs.branches.insert(branch.to_owned(), id.to_owned());
            } else if let Some(tag) = name.strip_prefix("refs/tags/") {
                refs.tags
                    .insert(tag.trim_end_matches("^{}").to_owned(), id.to_owned());
            }
        }
        refs
    }
}

impl Scratch {
    /// It holds no repository until one is cloned into it. Fails without a git that is new enough.
    pub fn new(environment: &Environment) -> Result<Self> {
        let folder = tempfile::Builder::new().prefix("glcat-mirror-").tempdir();
        let folder = folder.map_err(|cause| {
            Error::could_not_run(format!("cannot make a temporary folder: {cause}"))
        })?;
        // Nothing may be left running in a folder that is about to go.
        let git = environment
            .git_at(folder.path())
            .with_setting("gc.auto", "0")
            .with_setting("maintenance.auto", "false");
        git.run(&["version"]).map_err(|failure| {
            let message = match failure {
                GitFailure::Failed(said) if said.contains("--config-env") => {
                    "this git is too old".to_owned()
                }
                other => other.to_string(),
            };
            Error::could_not_run(message).help("`mirror` needs git 2.31 or later on the PATH")
        })?;
        Ok(Self {
            folder,
            git,
            environment: environment.clone(),
        })
    }

    pub fn clone_project(&self, client: &Client, path: &str) -> Result<()> {
        let url = client.clone_url(path);
        self.remote(
            client,
            &[&CLONE[..], &[&url, ".git"]].concat(),
            &format!("clone {url}"),
        )?;
        Ok(())
    }

    /// Git checks that every object is there, and is what its name says.
    pub fn clone_bundle(&self, bundle: &Path) -> std::result::Result<(), GitFailure> {
        let bundle = bundle.to_string_lossy();
        self.git
            .run(&[&CLONE[..], &[&bundle, ".git"]].concat())
            .map(drop)
    }

    /// The file goes when this does.
    pub fn bundle(&self, refs: &[String]) -> Result<std::path::PathBuf> {
        let path = self.folder.path().join("export.bundle");
        let arguments = ["bundle", "create", "--quiet", "export.bundle", "--stdin"];
        let input = (refs.join("\n") + "\n").into_bytes();
        self.git.run_with_input(&arguments, input).map_err(failed)?;
        Ok(path)
    }

    pub fn open(&self) -> Result<Repository> {
        Repository::required(self.folder.path())
    }

    pub fn refs(&self) -> Result<Refs> {
        let listing = self
            .git
            .run(&["ls-remote", "--heads", "--tags", "."])
            .map_err(failed)?;
        Ok(Refs::parse(&listing))
    }

    pub fn refs_at(&self, client: &Client, path: &str) -> Result<Refs> {
        let url = client.clone_url(path);
        let arguments = ["ls-remote", "--heads", "--tags", &url];
        Ok(Refs::parse(&self.remote(
            client,
            &arguments,
            &format!("list the refs of {url}"),
        )?))
    }

    /// Only its commits; no ref changes.
    pub fn fetch_branch(&self, client: &Client, path: &str, branch: &str) -> Result<()> {
        let (url, name) = (client.clone_url(path), format!("refs/heads/{branch}"));
        self.remote(
            client,
            &["fetch", "--quiet", "--no-tags", &url, &name],
            &format!("fetch from {url}"),
        )?;
        Ok(())
    }

    /// Whether the history of `tip` holds `commit`. Both must be here.
    pub fn leads_to(&self, commit: &str, tip: &str) -> Result<bool> {
        let arguments = ["rev-list", "--max-count=1", commit, "--not", tip, "--"];
        Ok(self.git.run(&arguments).map_err(failed)?.is_empty())
    }

    /// Never by force, and with no pipeline: the source's jobs must not run on the destination's runners.
    pub fn push(&self, client: &Client, path: &str, refs: &[String]) -> Result<()> {
        let url = client.clone_url(path);
        for some in refs.chunks(MOST_REFS_A_PUSH) {
            let mut arguments = vec!["push", "--quiet", "--atomic", "--push-option=ci.skip", &url];
            let refspecs: Vec<String> = some.iter().map(|it| format!("{it}:{it}")).collect();
            arguments.extend(refspecs.iter().map(String::as_str));
            self.remote(client, &arguments, &format!("push to {url}"))?;
        }
        Ok(())
    }

    fn remote(&self, client: &Client, arguments: &[&str], action: &str) -> Result<Vec<u8>> {
        client.run_git(&self.git, &self.environment, arguments, action)
    }
}

fn failed(failure: GitFailure) -> Error {
    Error::could_not_run(failure.to_string())
}
