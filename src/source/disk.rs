//! The working tree.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use walkdir::WalkDir;

use super::{Blob, Cache, LARGEST_FILE, Tree};
use crate::diagnostic::{Error, Result};

pub struct Disk {
    root: PathBuf,
    /// The folders that have proved to be real ones, as many files share each.
    folders: Cache<PathBuf, fs::Metadata>,
}

impl Disk {
    pub fn new(root: impl Into<PathBuf>) -> Self {
        Self {
            root: root.into(),
            folders: Cache::default(),
        }
    }

    /// The place of a path, unless the way there leads through a link or out of the project.
    fn locate(&self, path: &str) -> Result<Option<(PathBuf, fs::Metadata)>> {
        let mut place = self.root.clone();
        let mut found = self
            .metadata(&place)
            .map_err(|cause| Error::io("read", &place, cause))?;
        for part in Path::new(path).components() {
            if !found.is_dir() || !matches!(part, Component::Normal(name) if name != ".git") {
                return Ok(None);
            }
            place.push(part);
            found = match self.metadata(&place) {
                Ok(found) => found,
                Err(cause) if is_absence(cause.kind()) => return Ok(None),
                Err(cause) => return Err(Error::io("read", &place, cause)),
            };
        }
        Ok(Some((place, found)))
    }

    /// Only the root may be a link.
    fn metadata(&self, place: &Path) -> io::Result<fs::Metadata> {
        if let Some(known) = self.folders.get(place) {
            return Ok(known);
        }
        let found = if place == self.root {
            fs::metadata(place)?
        } else {
            fs::symlink_metadata(place)?
        };
        if found.is_dir() {
            self.folders.keep(place.to_owned(), found.clone());
        }
        Ok(found)
    }
}

fn is_absence(kind: ErrorKind) -> bool {
    matches!(
        kind,
        ErrorKind::NotFound | ErrorKind::InvalidFilename | ErrorKind::InvalidInput
    )
}

impl Tree for Disk {
    fn on_disk(&self) -> Option<&Path> {
        Some(&self.root)
    }

    fn blob(&self, path: &str) -> Result<Option<Blob>> {
        Ok(match self.locate(path)? {
            Some((_, found)) if found.is_symlink() => Some(Blob::Link),
            Some((_, found)) if found.is_file() && found.len() > LARGEST_FILE => {
                Some(Blob::TooLarge)
            }
            Some((place, found)) if found.is_file() => Some(Blob::Bytes(
                fs::read(&place).map_err(|cause| Error::io("read", &place, cause))?,
            )),
            _ => None,
        })
    }

    fn list(&self, folder: &str, depth: usize) -> Result<Vec<String>> {
        let Some((place, _)) = self.locate(folder)?.filter(|(_, found)| found.is_dir()) else {
            return Ok(Vec::new());
        };
        let mut paths = Vec::new();
        let walk = WalkDir::new(&place)
            .min_depth(1)
            .max_depth(depth)
            .into_iter();
        for entry in walk.filter_entry(|entry| entry.file_name() != ".git") {
            let entry = entry.map_err(|cause| Error::io("list", &place, cause))?;
            if let (false, Ok(relative)) = (
                entry.file_type().is_dir(),
                entry.path().strip_prefix(&self.root),
            ) {
                paths.push(super::slashed(relative));
            }
        }
        Ok(paths)
    }
}

/// The nearest folder upwards that holds `templates/`, within the repository; else the repository's top; else `start`.
pub fn find_root(start: &Path) -> PathBuf {
    start
        .ancestors()
        .find(|folder| is_root(folder))
        .unwrap_or(start)
        .to_owned()
}

pub fn is_root(folder: &Path) -> bool {
    folder.join("templates").is_dir() || folder.join(".git").exists()
}
