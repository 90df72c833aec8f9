//! A project on the server. Its repository is read with the git program.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use tempfile::TempDir;

use super::Caller;
use super::packages::Registry;
use crate::support::{Project, git};

pub struct Hosted {
    pub id: usize,
    pub path: String,
    pub former_path: Option<String>,
    pub description: String,
    pub is_catalog_project: bool,
    pub is_public: bool,
    /// If it is not public.
    pub is_internal: bool,
    /// Pushes that would start a pipeline.
    pub pushes_with_ci: usize,
    /// Only an Owner may create tags.
    pub protects_tags: bool,
    /// The administrator's allowlist lets it publish.
    pub may_publish: bool,
    pub milestones: Vec<&'static str>,
    pub releases: Vec<Release>,
    /// Its allowlist lets a job token in. Without that, the token gets a 404.
    pub admits_job_tokens: bool,
    pub registry: Registry,
    repository: Repository,
}

/// A bare repository. Clones share it, for tests that start many servers and push to none.
#[derive(Clone)]
pub struct Repository {
    folder: Arc<TempDir>,
    /// What git has said of commits, which never change.
    contents: Arc<Mutex<Answers>>,
}

type Answers = HashMap<String, Option<Vec<u8>>>;

impl Repository {
    pub fn copy_of(project: &Project) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().to_str().unwrap();
        project.git(&["clone", "-q", "--bare", "--template=", ".", path]);
        Self::at(folder)
    }

    fn at(folder: TempDir) -> Self {
        Self {
            folder: Arc::new(folder),
            contents: Arc::default(),
        }
    }
}

pub struct Release {
    pub tag: String,
    pub commit: String,
    pub author: &'static str,
    /// The request that created it.
    pub details: Value,
    pub links: Vec<Value>,
    /// `Some` once it is a catalog version.
    pub components: Option<Vec<Value>>,
}

impl Hosted {
    /// As `POST /projects` makes one.
    pub(super) fn empty(id: usize, path: &str, object_format: &str) -> Self {
        let repository = tempfile::tempdir().unwrap();
        let init = [
            "init",
            "-q",
            "--bare",
            "--template=",
            "--initial-branch=main",
            "--object-format",
            object_format,
        ];
        git(repository.path(), &init).unwrap();
        Self {
            is_catalog_project: false,
            ..Self::new(id, path, Repository::at(repository))
        }
    }

    pub(super) fn new(id: usize, path: &str, repository: Repository) -> Self {
        Self {
            id,
            path: path.to_owned(),
            former_path: None,
            description: format!("The components of {path}"),
            is_catalog_project: true,
            is_public: false,
            is_internal: false,
            pushes_with_ci: 0,
            protects_tags: false,
            may_publish: true,
            milestones: Vec::new(),
            releases: Vec::new(),
            admits_job_tokens: true,
            registry: Registry::default(),
            repository,
        }
    }

    pub fn folder(&self) -> &Path {
        self.repository.folder.path()
    }

    pub fn visibility(&self) -> &'static str {
        match (self.is_public, self.is_internal) {
            (true, _) => "public",
            (false, true) => "internal",
            (false, false) => "private",
        }
    }

    /// `None` while the repository is empty.
    fn default_branch(&self) -> Option<String> {
        let head = std::fs::read_to_string(self.folder().join("HEAD")).unwrap();
        let name = head.trim().strip_prefix("ref: ")?;
        let packed = std::fs::read_to_string(self.folder().join("packed-refs")).unwrap_or_default();
        let exists = self.folder().join(name).exists() || packed.contains(&format!(" {name}\n"));
        exists.then(|| name["refs/heads/".len()..].to_owned())
    }

    pub(super) fn entity(&self) -> Value {
        json!({
            "id": self.id,
            "name": self.path.rsplit('/').next(),
            "path_with_namespace": self.path,
            "description": Some(&self.description).filter(|it| !it.is_empty()),
            "visibility": self.visibility(),
            "empty_repo": self.default_branch().is_none(),
            "default_branch": self.default_branch(),
        })
    }

    /// The first branch that is pushed becomes the default one.
    pub(super) fn settle_default_branch(&self) {
        if self.default_branch().is_none() {
            let branches = self
                .git(&["for-each-ref", "--format=%(refname)", "refs/heads"])
                .unwrap();
            if let Some(first) = String::from_utf8(branches).unwrap().lines().next() {
                self.git(&["symbolic-ref", "HEAD", first]).unwrap();
            }
        }
    }

    pub fn git(&self, arguments: &[&str]) -> Option<Vec<u8>> {
        git(self.folder(), arguments)
    }

    pub fn commit(&self, revision: &str) -> Option<String> {
        let sha = self.git(&[
            "rev-parse",
            "--verify",
            "--end-of-options",
            &format!("{revision}^{{commit}}"),
        ])?;
        Some(String::from_utf8(sha).unwrap().trim().to_owned())
    }

    pub fn tag(&self, name: &str) -> Option<String> {
        let name = format!("refs/tags/{name}");
        // Starting git is most of what a test costs, and many tags may share a commit.
        let id = std::fs::read_to_string(self.folder().join(&name))
            .ok()
            .or_else(|| {
                let packed = std::fs::read_to_string(self.folder().join("packed-refs")).ok()?;
                let id = packed
                    .lines()
                    .find_map(|line| line.strip_suffix(&format!(" {name}")));
                id.map(str::to_owned)
            })?;
        let commit = self.content(&[
            "rev-parse",
            "--verify",
            &format!("{}^{{commit}}", id.trim()),
        ])?;
        Some(String::from_utf8(commit).unwrap().trim().to_owned())
    }

    pub(super) fn content(&self, arguments: &[&str]) -> Option<Vec<u8>> {
        let mut contents = self.repository.contents.lock().unwrap();
        let known = contents.entry(arguments.join(" "));
        known.or_insert_with(|| self.git(arguments)).clone()
    }

    pub(super) fn paths(&self, commit: &str) -> Vec<String> {
        let listing = self
            .content(&["ls-tree", "-r", "-z", "--name-only", commit])
            .unwrap_or_default();
        String::from_utf8(listing)
            .unwrap()
            .split_terminator('\0')
            .map(str::to_owned)
            .collect()
    }

    pub(super) fn file(&self, commit: &str, path: &str) -> Option<Vec<u8>> {
        self.content(&["cat-file", "blob", &format!("{commit}:{path}")])
    }

    pub(super) fn is_visible_to(&self, caller: Option<&Caller>) -> bool {
        self.is_public || caller.is_some_and(|it| !it.is_job || self.admits_job_tokens)
    }

    /// GitLab ignores a path's case.
    pub(super) fn is_at(&self, path: &str) -> bool {
        self.path.eq_ignore_ascii_case(path)
    }

    pub(super) fn new_release(&self, tag: &str, author: &'static str, details: Value) -> Release {
        Release {
            tag: tag.to_owned(),
            commit: self.tag(tag).unwrap(),
            author,
            links: details["assets"]["links"]
                .as_array()
                .cloned()
                .unwrap_or_default(),
            details,
            components: None,
        }
    }
}
