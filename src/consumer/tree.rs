//! Another project's files at one commit, from the cache or the server.

use std::path::PathBuf;
use std::sync::Arc;

use super::once::Once;
use super::refusal;
use super::store::Store;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, Result};
use crate::gitlab::Client;
use crate::source::{self, Blob, Tree};

pub struct RemoteTree {
    /// `None` leaves only the cache.
    client: Option<Arc<Client>>,
    /// A commit never changes, so nothing in here ever expires.
    store: Option<Arc<Store>>,
    commit: Commit,
    /// A request that failed is not made again in the same run.
    files: Once<String, Result<Option<Vec<u8>>>>,
    folders: Once<String, Result<Vec<String>>>,
}

#[derive(Clone)]
pub struct Commit {
    /// The instance's URL.
    pub instance: String,
    /// In lower case, as GitLab ignores the case.
    pub project: String,
    pub sha: String,
}

impl Commit {
    fn key<'k>(&'k self, kind: &'k str, path: &'k str) -> [&'k str; 5] {
        [kind, &self.instance, &self.project, &self.sha, path]
    }

    pub fn place_in(&self, store: &Store, path: &str) -> Option<PathBuf> {
        store.place_of_file(&self.key("file", path))
    }
}

impl RemoteTree {
    pub fn new(commit: Commit, client: Option<Arc<Client>>, store: Option<Arc<Store>>) -> Self {
        Self {
            client,
            store,
            commit,
            files: Once::default(),
            folders: Once::default(),
        }
    }

    fn client(&self, wanted: &str) -> Result<&Client> {
        let reason = || {
            format!(
                "the cache lacks {wanted} of {}; `--remote` fetches it",
                quoted(&self.commit.project)
            )
        };
        self.client
            .as_deref()
            .ok_or_else(|| Error::unavailable(reason()))
    }

    fn read(&self, path: &str) -> Result<Option<Vec<u8>>> {
        let Commit { project, sha, .. } = &self.commit;
        let key = self.commit.key("file", path);
        if let Some(kept) = self.store.as_ref().and_then(|store| store.file(&key)) {
            return Ok(kept.value);
        }
        let client = self.client(&quoted(path))?;
        let action = format!("fetch {} from {}", quoted(path), quoted(project));
        let fetched = client.project(project).file(path, sha);
        let bytes = fetched.map_err(|failure| refusal::explain(client, failure, &action))?;
        self.store
            .iter()
            .for_each(|store| store.put_file(&key, path, bytes.as_deref()));
        Ok(bytes)
    }

    fn files_below(&self, folder: &str) -> Result<Vec<String>> {
        let Commit { project, sha, .. } = &self.commit;
        let key = self.commit.key("folder", folder);
        if let Some(kept) = self.store.as_ref().and_then(|store| store.get(&key)) {
            return Ok(kept.value);
        }
        let client = self.client("the list of files")?;
        let action = format!("list the files of {}", quoted(project));
        let listed = client.project(project).files_below(folder, sha);
        let paths = listed.map_err(|failure| refusal::explain(client, failure, &action))?;
        self.store.iter().for_each(|store| store.put(&key, &paths));
        Ok(paths)
    }
}

impl Tree for RemoteTree {
    fn blob(&self, path: &str) -> Result<Option<Blob>> {
        let bytes = self.files.get(path.to_owned(), || self.read(path))?;
        Ok(bytes.map(|bytes| match bytes.len() as u64 {
            ..=source::LARGEST_FILE => Blob::Bytes(bytes),
            _ => Blob::TooLarge,
        }))
    }

    fn list(&self, folder: &str, depth: usize) -> Result<Vec<String>> {
        let mut paths = self
            .folders
            .get(folder.to_owned(), || self.files_below(folder))?;
        paths.retain(|path| source::is_below(path, folder, depth));
        Ok(paths)
    }
}
