//! The working tree as a commit of everything in it would be.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use gix::ObjectId;
use gix::index::entry::{Flags, Mode, Stat};
use gix::worktree::stack::state::ignore;
use walkdir::WalkDir;

use super::commit::{Commit, LeftOut};
use super::open::unreadable;
use crate::diagnostic::Result;
use crate::source;

pub struct WorkingTree<'r> {
    git: &'r gix::Repository,
    top: &'r Path,
    index: gix::worktree::Index,
}

impl<'r> WorkingTree<'r> {
    pub fn of(git: &'r gix::Repository) -> Result<Self> {
        Ok(Self {
            git,
            top: git.workdir().ok_or_else(|| unreadable("it is bare"))?,
            index: git.index_or_empty().map_err(unreadable)?,
        })
    }

    /// From the repository's top, each file that is tracked or not ignored, with its content's id if that is tracked.
    pub fn files(&self) -> Result<BTreeMap<String, Option<ObjectId>>> {
        let mut files = BTreeMap::new();
        for entry in self.index.entries() {
            let path = entry.path(&self.index).to_string();
            if entry.mode.is_sparse() {
                let folder = Commit::of_tree(self.git, entry.id, "", LeftOut::Refuse);
                for below in folder.entries_below("", usize::MAX)? {
                    files.insert(format!("{path}{}", below.path), Some(below.id));
                }
            } else if entry.mode.is_submodule() || entry.flags.contains(Flags::SKIP_WORKTREE) {
                files.insert(path, Some(entry.id));
            } else if let Some(id) = self.current_id(&self.top.join(&path), entry) {
                files.insert(path, Some(id));
            }
        }
        for path in self.not_ignored()? {
            files.entry(path).or_default();
        }
        Ok(files)
    }

    /// `None` if the file is gone.
    fn current_id(&self, place: &Path, entry: &gix::index::Entry) -> Option<ObjectId> {
        let metadata = gix::index::fs::Metadata::from_path_no_follow(place).ok()?;
        let options = gix::index::entry::stat::Options::default();
        let is_untouched = Stat::from_fs(&metadata).is_ok_and(|now| {
            now.matches(&entry.stat, options) && !now.is_racy(self.index.timestamp(), options)
        });
        if is_untouched && !entry.flags.contains(Flags::INTENT_TO_ADD) {
            return Some(entry.id);
        }
        let mut content = match fs::read_link(place) {
            Ok(target) => target.into_os_string().into_encoded_bytes(),
            Err(_) => fs::read(place).ok()?,
        };
        let id_of = |content: &[u8]| {
            gix::objs::compute_hash(self.git.object_hash(), gix::objs::Kind::Blob, content).ok()
        };
        let as_it_is = id_of(&content)?;
        // Git may have changed the line ends on checkout.
        content.retain(|byte| *byte != b'\r');
        let with_bare_line_ends = id_of(&content).filter(|id| *id == entry.id);
        Some(with_bare_line_ends.unwrap_or(as_it_is))
    }

    fn not_ignored(&self) -> Result<Vec<String>> {
        let from = ignore::Source::WorktreeThenIdMappingIfNotSkipped;
        let excludes = self.git.excludes(&self.index, None, from);
        let mut excludes = excludes.map_err(unreadable)?;
        let mut is_seen = |entry: &walkdir::DirEntry| {
            let is_folder = entry.file_type().is_dir();
            let is_other_repository = is_folder && entry.path().join(".git").exists();
            let relative = entry.path().trim_prefix(self.top);
            entry.file_name() != ".git"
                && !is_other_repository
                && !excludes
                    .at_path(relative, is_folder.then_some(Mode::DIR))
                    .is_ok_and(|it| it.is_excluded())
        };
        let walk = WalkDir::new(self.top).min_depth(1).into_iter();
        // Like git, this passes over a folder that it may not read.
        let entries = walk.filter_entry(&mut is_seen).flatten();
        Ok(entries
            .filter(|entry| !entry.file_type().is_dir())
            .filter_map(|entry| Some(source::slashed(entry.path().strip_prefix(self.top).ok()?)))
            .collect())
    }
}
