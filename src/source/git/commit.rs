//! The files of a commit, of which a partial clone may lack some.

use std::sync::{Mutex, MutexGuard, PoisonError};

use gix::ObjectId;
use gix::object::tree::{EntryKind, EntryMode};

use super::open::{lost, unreadable};
use super::remote::{self, Remote};
use crate::diagnostic::{Error, Result};
use crate::source::{self, Blob, LARGEST_FILE, Tree};

/// What a tree holds at a path.
#[derive(Clone)]
pub struct Entry {
    pub path: String,
    pub mode: EntryMode,
    pub id: ObjectId,
}

/// What to do about an object that a partial clone left out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LeftOut {
    Refuse,
    /// Through the git program, which goes to the network.
    Fetch,
}

pub struct Commit {
    state: Mutex<State>,
    top: ObjectId,
    subfolder: String,
    left_out: LeftOut,
}

struct State {
    git: gix::Repository,
    /// A fetch that failed is not tried again for each file.
    failed_fetch: Option<Error>,
}

impl Commit {
    pub fn of_tree(
        git: &gix::Repository,
        top: ObjectId,
        subfolder: &str,
        left_out: LeftOut,
    ) -> Self {
        Self {
            state: Mutex::new(State {
                git: git.clone(),
                failed_fetch: None,
            }),
            top,
            subfolder: subfolder.to_owned(),
            left_out,
        }
    }

    /// Every file, link and submodule at most `depth` levels below a folder.
    pub fn entries_below(&self, folder: &str, depth: usize) -> Result<Vec<Entry>> {
        let mut found = Vec::new();
        let mut level: Vec<Entry> = self.entry(folder)?.into_iter().collect();
        for _ in 0..depth {
            let mut folders = Vec::new();
            for parent in &level {
                let children = self.children(parent)?.into_iter();
                let (trees, others): (Vec<_>, Vec<_>) = children.partition(|it| it.mode.is_tree());
                folders.extend(trees);
                found.extend(others);
            }
            if folders.is_empty() {
                break;
            }
            level = folders;
        }
        Ok(found)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn entry(&self, path: &str) -> Result<Option<Entry>> {
        let mut found = Entry {
            path: String::new(),
            mode: EntryKind::Tree.into(),
            id: self.top,
        };
        let names = self.subfolder.split('/').chain(path.split('/'));
        for name in names.filter(|name| !name.is_empty()) {
            let wanted = source::join(&found.path, name);
            let children = self.children(&found)?;
            match children.into_iter().find(|it| it.path == wanted) {
                Some(child) => found = child,
                None => return Ok(None),
            }
        }
        Ok(Some(Entry {
            path: path.to_owned(),
            ..found
        }))
    }

    fn children(&self, parent: &Entry) -> Result<Vec<Entry>> {
        if !parent.mode.is_tree() {
            return Ok(Vec::new());
        }
        self.require(parent, || Ok(Vec::new()))?;
        let state = self.state();
        let tree = state.git.find_tree(parent.id).map_err(unreadable)?;
        let mut children = Vec::new();
        for child in tree.iter() {
            let child = child.map_err(unreadable)?;
            children.push(Entry {
                path: source::join(&parent.path, &child.filename().to_string()),
                mode: child.mode(),
                id: child.object_id(),
            });
        }
        Ok(children)
    }

    /// The YAML files that are likely to be read next, so that one fetch gets them all.
    fn neighbours(&self, path: &str) -> Result<Vec<Entry>> {
        let mut entries = match path.split_once('/') {
            Some((folder, _)) => self.entries_below(folder, usize::MAX)?,
            None => self.entries_below("", 1)?,
        };
        entries.retain(|it| it.mode.is_blob() && source::is_yaml(&it.path));
        Ok(entries)
    }

    fn require(&self, entry: &Entry, others: impl FnOnce() -> Result<Vec<Entry>>) -> Result<()> {
        let promisor = {
            let git = &self.state().git;
            if git.has_object(entry.id).map_err(unreadable)? {
                return Ok(());
            }
            remote::promisor_name(git).ok_or_else(|| lost(&described(entry)))?
        };
        if self.left_out == LeftOut::Refuse {
            return Err(never_fetched(entry, &promisor));
        }
        let others = others()?;
        let mut state = self.state();
        // Another thread may have fetched it meanwhile.
        if state.failed_fetch.is_none() && !state.git.has_object(entry.id).map_err(unreadable)? {
            let mut ids: Vec<_> = others.iter().chain([entry]).map(|it| it.id).collect();
            ids.retain(|id| !matches!(state.git.has_object(id), Ok(true)));
            let fetched = Remote::new(&state.git, promisor.clone()).fetch_objects(&ids);
            state.failed_fetch = fetched.err().map(|failure| {
                let error = never_fetched(entry, &promisor);
                Error {
                    message: format!("{}, and {failure}", error.message),
                    ..error
                }
            });
        }
        state.failed_fetch.clone().map_or(Ok(()), Err)
    }
}

fn described(entry: &Entry) -> String {
    match entry.path.as_str() {
        "" => "the files of that commit".to_owned(),
        path => format!("`{path}` of that commit"),
    }
}

fn never_fetched(entry: &Entry, promisor: &str) -> Error {
    Error::could_not_run(format!(
        "this partial clone lacks {}",
        described(entry)
    ))
    .help(format!(
        "run `git fetch --refetch --no-filter {promisor}`, or clone without `--filter`; `glcat diff --remote` fetches what it needs"
    ))
}

impl Tree for Commit {
    fn blob(&self, path: &str) -> Result<Option<Blob>> {
        let entry = match self.entry(path)? {
            Some(entry) if entry.mode.is_link() => return Ok(Some(Blob::Link)),
            Some(entry) if entry.mode.is_blob() => entry,
            _ => return Ok(None),
        };
        self.require(&entry, || self.neighbours(path))?;
        let git = &self.state().git;
        if git.find_header(entry.id).map_err(unreadable)?.size() > LARGEST_FILE {
            return Ok(Some(Blob::TooLarge));
        }
        let mut blob = git.find_blob(entry.id).map_err(unreadable)?;
        Ok(Some(Blob::Bytes(blob.take_data())))
    }

    fn list(&self, folder: &str, depth: usize) -> Result<Vec<String>> {
        let entries = self.entries_below(folder, depth)?.into_iter();
        let files = entries.filter(|it| it.mode.is_blob_or_symlink());
        Ok(files.map(|it| it.path).collect())
    }
}
