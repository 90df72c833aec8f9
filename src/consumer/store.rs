//! The cache on disk. Whatever goes wrong with it only costs a fetch, so nothing here fails.
//!
//! An entry is a small JSON file, named by the hash of its key. A fetched file lies apart, under the hash of its bytes,
//! where an editor can open it. Each is written whole or not at all, so two runs at once do no harm.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use walkdir::WalkDir;

use crate::source;

/// The folder of this version of the format. Those of others are never read, and are the first to go.
const FORMAT: &str = "v1";
const MOST_BYTES: u64 = 64 << 20;
/// What even the smallest file takes on disk.
const BLOCK: u64 = 4096;

pub struct Store {
    root: PathBuf,
    is_writable: bool,
    has_grown: AtomicBool,
}

pub struct Kept<T> {
    pub value: T,
    pub age: Duration,
}

#[derive(Serialize, Deserialize)]
struct Entry<T> {
    /// Seconds since 1970.
    fetched_at: u64,
    value: T,
}

#[derive(Serialize, Deserialize)]
enum StoredFile {
    Absent,
    Present { sha256: String, name: String },
}

fn hash(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

fn now() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

impl Store {
    pub fn new(root: PathBuf, is_writable: bool) -> Self {
        Self {
            root,
            is_writable,
            has_grown: AtomicBool::new(false),
        }
    }

    pub fn is_empty(&self) -> bool {
        !self.root.join(FORMAT).is_dir()
    }

    fn entry_place(&self, key: &[&str]) -> PathBuf {
        let name = hash(key.join("\0").as_bytes());
        self.root.join(FORMAT).join("entries").join(name)
    }

    fn file_place(&self, sha256: &str, name: &str) -> PathBuf {
        self.root
            .join(FORMAT)
            .join("files")
            .join(plain(&format!("{sha256:.32}-{name}")))
    }

    pub fn get<T: DeserializeOwned>(&self, key: &[&str]) -> Option<Kept<T>> {
        let entry: Entry<T> =
            serde_json::from_slice(&fs::read(self.entry_place(key)).ok()?).ok()?;
        let age = now().saturating_sub(Duration::from_secs(entry.fetched_at));
        Some(Kept {
            value: entry.value,
            age,
        })
    }

    pub fn put(&self, key: &[&str], value: &impl Serialize) {
        let entry = Entry {
            fetched_at: now().as_secs(),
            value,
        };
        if let Ok(json) = serde_json::to_vec(&entry) {
            self.write(&self.entry_place(key), &json);
        }
    }

    pub fn forget(&self, key: &[&str]) {
        if self.is_writable {
            let _ = fs::remove_file(self.entry_place(key));
        }
    }

    /// The inner `None` is a file that is known not to exist.
    pub fn file(&self, key: &[&str]) -> Option<Kept<Option<Vec<u8>>>> {
        let Kept { value, age } = self.get(key)?;
        let StoredFile::Present { sha256, name } = value else {
            return Some(Kept { value: None, age });
        };
        let bytes = fs::read(self.file_place(&sha256, &name)).ok()?;
        (hash(&bytes) == sha256).then_some(Kept {
            value: Some(bytes),
            age,
        })
    }

    pub fn place_of_file(&self, key: &[&str]) -> Option<PathBuf> {
        match self.get(key)?.value {
            StoredFile::Present { sha256, name } => Some(self.file_place(&sha256, &name)),
            StoredFile::Absent => None,
        }
    }

    /// The file is named after the end of `path`.
    pub fn put_file(&self, key: &[&str], path: &str, bytes: Option<&[u8]>) {
        const LONGEST_NAME: usize = 80;
        let Some(bytes) = bytes else {
            return self.put(key, &StoredFile::Absent);
        };
        let name = plain(path.rsplit(['/', '=']).next().unwrap_or_default());
        let name = name[name.len().saturating_sub(LONGEST_NAME)..].to_owned();
        let sha256 = hash(bytes);
        self.write(&self.file_place(&sha256, &name), bytes);
        self.put(key, &StoredFile::Present { sha256, name });
    }

    fn write(&self, place: &Path, bytes: &[u8]) {
        if self.is_writable && make_private(&self.root).is_ok() {
            self.has_grown.store(true, Ordering::Relaxed);
            let _ = source::write_private(place, bytes);
        }
    }

    /// Removes the oldest files until a quarter of the room is free again.
    fn prune(&self, most_bytes: u64) {
        let mut files = Vec::new();
        for entry in WalkDir::new(&self.root).into_iter().flatten() {
            if let Some(found) = entry.metadata().ok().filter(walkdir::Metadata::is_file) {
                let size = found.len().next_multiple_of(BLOCK);
                files.push((found.modified().ok(), size, entry.into_path()));
            }
        }
        let mut total: u64 = files.iter().map(|(_, size, _)| size).sum();
        if total <= most_bytes {
            return;
        }
        files.sort();
        for (_, size, place) in files {
            if total > most_bytes / 4 * 3 && fs::remove_file(place).is_ok() {
                total -= size;
            }
        }
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        if *self.has_grown.get_mut() {
            self.prune(MOST_BYTES);
        }
    }
}

/// A name that is safe on every file system, and in ASCII.
fn plain(name: &str) -> String {
    name.replace(
        |c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c),
        "_",
    )
}

/// The cache holds private projects' files.
fn make_private(folder: &Path) -> std::io::Result<()> {
    fs::create_dir_all(folder)?;
    #[cfg(unix)]
    fs::set_permissions(folder, std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_files_go_when_the_cache_is_full() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::new(folder.path().join("glcat"), true);
        let keys: Vec<String> = (0..10).map(|it| it.to_string()).collect();
        for (age, key) in keys.iter().enumerate() {
            store.put(&[key], &age);
            let file = fs::File::open(store.entry_place(&[key])).unwrap();
            let time = SystemTime::now() - Duration::from_secs(60 * age as u64);
            file.set_modified(time).unwrap();
        }
        let kept = || {
            keys.iter()
                .filter_map(|key| Some(store.get(&[key])?.value))
                .collect::<Vec<usize>>()
        };
        store.prune(10 * BLOCK);
        assert_eq!(kept().len(), 10);
        store.prune(8 * BLOCK);
        assert_eq!(kept(), [0, 1, 2, 3, 4, 5]);
    }
}
