//! Files held in memory.

use std::collections::BTreeMap;
use std::io::Read;

use super::{Blob, LARGEST_FILE, Tree};
use crate::diagnostic::Result;

const LARGEST_UNPACKED_ARCHIVE: u64 = 1 << 30;
const MOST_KEPT_BYTES: u64 = 300 << 20;

#[derive(Clone, Default)]
pub struct Memory(pub BTreeMap<String, Blob>);

/// A repository's archive, whose paths all start with one folder. `export-ignore` can keep files out of it.
#[derive(Default)]
pub struct Archive {
    /// Only the YAML files.
    pub files: Memory,
    pub folders: Vec<String>,
}

impl Archive {
    pub fn read(tar_gz: &[u8]) -> std::io::Result<Self> {
        let mut archive = Self::default();
        let mut kept = 0;
        let unpacked = flate2::read::GzDecoder::new(tar_gz).take(LARGEST_UNPACKED_ARCHIVE);
        let mut tar = tar::Archive::new(unpacked);
        for entry in tar.entries()? {
            let mut entry = entry?;
            let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            let Some((_, path)) = name.trim_end_matches('/').split_once('/') else {
                continue;
            };
            let kind = entry.header().entry_type();
            let blob = if kind.is_dir() {
                archive.folders.push(path.to_owned());
                continue;
            } else if !super::is_yaml(path) {
                continue;
            } else if kind.is_symlink() {
                Blob::Link
            } else if entry.size() > LARGEST_FILE || kept > MOST_KEPT_BYTES {
                Blob::TooLarge
            } else {
                let mut bytes = Vec::new();
                kept += entry.read_to_end(&mut bytes)? as u64;
                Blob::Bytes(bytes)
            };
            archive.files.0.insert(path.to_owned(), blob);
        }
        // An archive that ends between two files would pass for a whole one.
        if tar.into_inner().limit() == 0 {
            return Err(std::io::Error::other("the archive is too large"));
        }
        Ok(archive)
    }
}

impl Tree for Memory {
    fn blob(&self, path: &str) -> Result<Option<Blob>> {
        Ok(self.0.get(path).cloned())
    }

    fn list(&self, folder: &str, depth: usize) -> Result<Vec<String>> {
        Ok(self
            .0
            .keys()
            .filter(|path| super::is_below(path, folder, depth))
            .cloned()
            .collect())
    }
}
