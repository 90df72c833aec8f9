//! The files of a stubbed project.

use std::sync::Arc;

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, Result};
use crate::project::Library;
use crate::source::{self, Blob, Memory, Tree};

/// Files that are written out in the stubs.
pub struct Listed {
    pub files: Memory,
    pub is_complete: bool,
}

impl Tree for Listed {
    fn blob(&self, path: &str) -> Result<Option<Blob>> {
        match self.files.blob(path)? {
            None if !self.is_complete => Err(Error::unavailable(format!(
                "the stubs do not list {}",
                quoted(path)
            ))),
            known => Ok(known),
        }
    }

    fn list(&self, folder: &str, depth: usize) -> Result<Vec<String>> {
        self.files.list(folder, depth)
    }
}

/// A folder of the user's project. Read through the project, it is at the same commit, and no link leads out of it.
pub struct Subfolder {
    pub library: Arc<Library>,
    pub folder: String,
}

impl Tree for Subfolder {
    fn blob(&self, path: &str) -> Result<Option<Blob>> {
        self.library.source.blob(&source::join(&self.folder, path))
    }

    fn list(&self, folder: &str, depth: usize) -> Result<Vec<String>> {
        let prefix = source::join(&self.folder, "");
        let below = format!("{prefix}{folder}");
        let paths = self
            .library
            .source
            .list(below.trim_end_matches('/'), depth)?;
        let inside = paths.iter().filter_map(|path| path.strip_prefix(&prefix));
        Ok(inside.map(str::to_owned).collect())
    }
}
