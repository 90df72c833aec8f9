//! A project's files, from the working tree, a commit or elsewhere.

pub mod attributes;
mod cache;
mod decode;
mod disk;
mod git;
mod memory;
mod write;

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub use cache::Cache;
pub use decode::read_text;
pub use disk::{Disk, find_root, is_root};
use git::Sight;
pub use git::{Git, GitFailure, Invisible, LeftOut, Repository, subfolder};
pub use memory::{Archive, Memory};
pub use write::{create_new, write_atomically, write_private};

use crate::diagnostic::{self, Diagnostic, File, Place, Result, Rule};

/// Three documents of GitLab's 2 MiB each, with room to spare; nothing larger is read.
pub const LARGEST_FILE: u64 = 8 << 20;

const LFS_POINTER: &[u8] = b"version https://git-lfs.github.com/spec/v1";
pub const OUT_OF_LFS: &str =
    "give it `-filter` in `.gitattributes`, then add its real content with `git add --renormalize`";

/// What stands at a path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Blob {
    Bytes(Vec<u8>),
    /// Git stores a link as its target's name, so GitLab never follows one, and neither do we.
    Link,
    TooLarge,
}

/// A tree of files. Paths are relative, use `/`, and hold no `.` or `..`.
pub trait Tree: Send + Sync {
    fn blob(&self, path: &str) -> Result<Option<Blob>>;

    /// Every file at most `depth` levels below a folder; `""` is the root.
    fn list(&self, folder: &str, depth: usize) -> Result<Vec<String>>;

    /// Where the files are, if they are a working tree's.
    fn on_disk(&self) -> Option<&Path> {
        None
    }
}

/// A file's text, or the reason that GitLab could not read it.
pub type Text = std::result::Result<File, Arc<Diagnostic>>;

/// A tree whose files are decoded once.
pub struct Source {
    tree: Arc<dyn Tree>,
    /// Put before the paths in findings, for a source that is not the user's project.
    prefix: String,
    replaced: HashMap<String, File>,
    texts: Arc<Cache<String, Option<Text>>>,
    sight: Arc<OnceLock<Option<Mutex<Sight>>>>,
}

impl Source {
    pub fn new(tree: impl Tree + 'static) -> Self {
        Self {
            tree: Arc::new(tree),
            prefix: String::new(),
            replaced: HashMap::new(),
            texts: Arc::default(),
            sight: Arc::default(),
        }
    }

    pub fn with_prefix(self, prefix: String) -> Self {
        Self { prefix, ..self }
    }

    /// The same tree with some files' texts replaced, to try edits without writing them.
    pub fn replacing(&self, files: impl IntoIterator<Item = File>) -> Self {
        let mut replaced = self.replaced.clone();
        replaced.extend(files.into_iter().map(|file| (file.path.clone(), file)));
        Self {
            tree: self.tree.clone(),
            prefix: self.prefix.clone(),
            replaced,
            texts: self.texts.clone(),
            sight: self.sight.clone(),
        }
    }

    pub fn replaced(&self) -> impl Iterator<Item = File> {
        self.replaced.values().cloned()
    }

    pub fn blob(&self, path: &str) -> Result<Option<Blob>> {
        match self.replaced.get(path) {
            Some(file) => Ok(Some(Blob::Bytes(diagnostic::edited(file, []).into_bytes()))),
            None => self.tree.blob(path),
        }
    }

    pub fn text(&self, path: &str) -> Result<Option<Text>> {
        if let Some(file) = self.replaced.get(path) {
            return Ok(Some(Ok(file.clone())));
        }
        if let Some(known) = self.texts.get(path) {
            return Ok(known);
        }
        let shown = format!("{}{path}", self.prefix);
        let text = self.tree.blob(path)?.map(|blob| text_of(shown, blob));
        Ok(self.texts.keep(path.to_owned(), text))
    }

    /// Why a push would not show a file of the working tree to GitLab.
    pub fn why_invisible(&self, path: &str) -> Option<Invisible> {
        let open = || Sight::of(self.tree.on_disk()?).map(Mutex::new);
        let sight = self.sight.get_or_init(open).as_ref()?.lock();
        sight
            .unwrap_or_else(PoisonError::into_inner)
            .why_invisible(path)
    }

    /// The git repository around the files, if they are a working tree's.
    pub fn repository(&self) -> Option<Repository> {
        Repository::around(self.tree.on_disk()?).ok()?
    }

    /// Every file but those that git ignores. A project that is ignored as a whole keeps all.
    pub fn pushed_files(&self) -> Option<Vec<String>> {
        let unignored = self.repository().and_then(|it| it.working_files().ok());
        let unignored = unignored.filter(|it| !it.is_empty());
        unignored.or_else(|| self.list("", usize::MAX).ok())
    }

    /// The files whose text has been asked for.
    pub fn paths_read(&self) -> Vec<String> {
        self.texts.keys()
    }

    pub fn list(&self, folder: &str, depth: usize) -> Result<Vec<String>> {
        let mut paths = self.tree.list(folder, depth)?;
        paths.extend(
            self.replaced
                .keys()
                .filter(|path| is_below(path, folder, depth))
                .cloned(),
        );
        paths.sort();
        paths.dedup();
        Ok(paths)
    }
}

fn text_of(path: String, blob: Blob) -> Text {
    let refuse = |rule, message: String, help| {
        Err(Arc::new(
            Diagnostic::new(rule, Place::Path(path.clone()), message).help(help),
        ))
    };
    match blob {
        Blob::Bytes(bytes) if is_yaml(&path) && bytes.starts_with(LFS_POINTER) => refuse(
            Rule::INVALID_DOCUMENT,
            format!("`{path}` is a Git LFS pointer, which GitLab does not follow"),
            OUT_OF_LFS,
        ),
        Blob::Bytes(bytes) => decode::decode(&path, bytes),
        Blob::Link => refuse(
            Rule::INVALID_DOCUMENT,
            format!("`{path}` is a symbolic link, which GitLab does not follow"),
            "replace the link with the file, or with a file that includes it through `include:local`",
        ),
        Blob::TooLarge => refuse(
            Rule::LIMIT_EXCEEDED,
            format!("`{path}` is larger than {} MiB", LARGEST_FILE >> 20),
            "GitLab reads at most 2 MiB per YAML document; split the file",
        ),
    }
}

/// A path as a user wrote it, from the root and without `.` or `..`; `None` if it leaves the project.
pub fn normalize(path: &str) -> Option<String> {
    let mut parts = Vec::new();
    for part in path.split('/') {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()?),
            _ => parts.push(part),
        }
    }
    Some(parts.join("/"))
}

/// A relative path of this system, as a tree spells it.
pub fn slashed(path: &Path) -> String {
    path.to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
}

fn is_yaml(path: &str) -> bool {
    path.ends_with(".yml") || path.ends_with(".yaml")
}

pub fn is_below(path: &str, folder: &str, depth: usize) -> bool {
    path.strip_prefix(&join(folder, ""))
        .is_some_and(|rest| rest.split('/').count() <= depth)
}

pub fn join(folder: &str, name: &str) -> String {
    if folder.is_empty() {
        name.to_owned()
    } else {
        format!("{folder}/{name}")
    }
}
