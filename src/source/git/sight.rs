//! Files of the working tree that a push would not show to GitLab.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use gix::index::entry::Mode;
use gix::worktree::stack::state::ignore;
use gix_attributes::StateRef;

use super::open;
use crate::source::attributes::{self, ATTRIBUTES_FILE};
use crate::source::{join, slashed};

pub enum Invisible {
    /// With the place of the pattern.
    Ignored(String),
    /// With the folder of the submodule, or of a repository that was cloned there.
    InOtherRepository(String),
    /// With the file of the attribute.
    InLfs(String),
}

pub struct Sight {
    git: gix::Repository,
    top: PathBuf,
    subfolder: String,
    excludes: gix::worktree::Stack,
    /// It is slow to read in a large repository, and needed only for a file that matches a pattern.
    index: OnceCell<Option<gix::worktree::Index>>,
    /// By their paths from the top.
    attributes: HashMap<String, String>,
    /// Whether each of the project's folders is the top of another repository.
    repositories: HashMap<String, bool>,
}

impl Sight {
    /// `None` outside a repository, and in a folder that the one around it ignores as a whole: that is another project.
    pub fn of(root: &Path) -> Option<Self> {
        let top = open::top_of(root)?;
        let git = open::open(top).ok()?;
        let no_index = gix::index::State::new(git.object_hash());
        let from = ignore::Source::WorktreeThenIdMappingIfNotSkipped;
        let mut sight = Self {
            excludes: git.excludes(&no_index, None, from).ok()?.detach(),
            git,
            top: top.to_owned(),
            subfolder: open::subfolder(root),
            index: OnceCell::new(),
            attributes: HashMap::new(),
            repositories: HashMap::new(),
        };
        let subfolder = sight.subfolder.clone();
        let is_foreign =
            !subfolder.is_empty() && sight.pattern_for(&subfolder, Mode::DIR).is_some();
        (!is_foreign).then_some(sight)
    }

    /// The path starts at the project's root.
    pub fn why_invisible(&mut self, path: &str) -> Option<Invisible> {
        let from_top = join(&self.subfolder, path);
        if let Some(folder) = folders_of(path).find(|it| self.has_repository(it)) {
            return Some(Invisible::InOtherRepository(folder.to_owned()));
        }
        match self.pattern_for(&from_top, Mode::FILE) {
            Some(place) if !self.is_tracked(&from_top) => Some(Invisible::Ignored(place)),
            _ => self.lfs_attribute(&from_top).map(Invisible::InLfs),
        }
    }

    fn has_repository(&mut self, folder: &str) -> bool {
        let project = self.top.join(&self.subfolder);
        let look = || project.join(folder).join(".git").exists();
        *self
            .repositories
            .entry(folder.to_owned())
            .or_insert_with(look)
    }

    /// The place of the pattern that ignores a path.
    fn pattern_for(&mut self, path: &str, mode: Mode) -> Option<String> {
        let at_path = self.excludes.at_path(path, Some(mode), &self.git.objects);
        let at_path = at_path.ok()?;
        let found = at_path.matching_exclude_pattern();
        let found = found.filter(|it| !it.pattern.is_negative())?;
        let file = found.source?;
        let file = slashed(file.trim_prefix(&self.top));
        Some(format!("{file}:{}", found.sequence_number))
    }

    fn is_tracked(&self, path: &str) -> bool {
        let index = self.index.get_or_init(|| self.git.index().ok()).as_ref();
        index.is_some_and(|it| it.entry_by_path(path.into()).is_some())
    }

    /// The last line of the nearest file decides.
    fn lfs_attribute(&mut self, path: &str) -> Option<String> {
        for folder in folders_of(path).rev().chain([""]) {
            let file = join(folder, ATTRIBUTES_FILE);
            let text = self.attributes.entry(file.clone()).or_insert_with(|| {
                let bytes = fs::read(self.top.join(&file)).unwrap_or_default();
                String::from_utf8_lossy_owned(bytes)
            });
            let below = path[folder.len()..].trim_start_matches('/');
            if let Some(state) = attributes::find_state(text, "filter", below) {
                return (state == StateRef::from_bytes(b"lfs")).then_some(file);
            }
        }
        None
    }
}

/// The outermost first.
fn folders_of(path: &str) -> impl DoubleEndedIterator<Item = &str> {
    path.match_indices('/').map(|(at, _)| &path[..at])
}
