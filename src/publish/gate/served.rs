//! An earlier release's files from the server: its archive, and singly whatever that lacks.

use std::sync::Arc;

use super::export_ignore;
use crate::diagnostic::{Error, Exit, Result};
use crate::gitlab::{Client, Failure};
use crate::project::paths_of;
use crate::source::attributes::ATTRIBUTES_FILE;
use crate::source::{self, Archive, Blob, Cache, LARGEST_FILE, Tree};

const TEMPLATES: &str = "templates";

pub struct Served {
    client: Arc<Client>,
    project: String,
    commit: String,
    archive: Option<Archive>,
    /// Why no single file can be had.
    barred: Option<Error>,
    files: Cache<String, Result<Option<Blob>>>,
    /// The paths under `templates/` that exist, or may.
    templates: Vec<String>,
    /// No component is missing from that list.
    pub is_complete: bool,
}

impl Served {
    /// A job token can list no folder, and an archive may leave files out. So the list comes
    /// from the checkout if that has it, and as a last resort from the names that the new release has.
    pub fn open<'n>(
        client: &Arc<Client>,
        project: &str,
        commit: &str,
        listed_here: Option<Vec<String>>,
        new_names: impl Iterator<Item = &'n str>,
    ) -> Result<Self> {
        let archive = client.project(project).archive(commit).ok();
        let mut served = Self {
            client: client.clone(),
            project: project.to_owned(),
            commit: commit.to_owned(),
            archive: archive.and_then(|bytes| Archive::read(&bytes).ok()),
            barred: None,
            files: Cache::default(),
            templates: Vec::new(),
            is_complete: false,
        };
        served.barred = served.single_file(ATTRIBUTES_FILE).err();
        if let (None, Some(error)) = (&served.archive, &served.barred) {
            return Err(error.clone());
        }
        let listed = listed_here
            .or_else(|| served.listed_by_archive())
            .or_else(|| served.listed_by_server(TEMPLATES).ok());
        served.is_complete = listed.is_some();
        served.templates = listed.unwrap_or_else(|| {
            let guessed = new_names
                .flat_map(paths_of)
                .filter(|_| served.barred.is_none());
            guessed.chain(served.archived(TEMPLATES)).collect()
        });
        Ok(served)
    }

    fn archived(&self, folder: &str) -> Vec<String> {
        let listed = self
            .archive
            .as_ref()
            .map(|it| it.files.list(folder, usize::MAX));
        listed.and_then(Result::ok).unwrap_or_default()
    }

    /// The attributes are fetched singly, as they often hide their own file.
    fn listed_by_archive(&self) -> Option<Vec<String>> {
        let archive = self.archive.as_ref()?;
        let mut paths = self.archived(TEMPLATES);
        for folder in ["", TEMPLATES] {
            let path = source::join(folder, ATTRIBUTES_FILE);
            if let Some(Blob::Bytes(bytes)) = self.single_file(&path).ok()? {
                let names = export_ignore::hidden_names(folder, &String::from_utf8_lossy(&bytes))?;
                paths.extend(names.iter().flat_map(|name| paths_of(name)));
            }
        }
        // A folder whose own attributes hide its files is still in the archive.
        let folders = archive.folders.iter();
        let components = folders.filter(|it| source::is_below(it, TEMPLATES, 1));
        paths.extend(components.map(|folder| format!("{folder}/template.yml")));
        Some(paths)
    }

    fn listed_by_server(&self, folder: &str) -> Result<Vec<String>> {
        let api = self.client.project(&self.project);
        api.files_below(folder, &self.commit)
            .map_err(|failure| self.explain(failure))
    }

    fn single_file(&self, path: &str) -> Result<Option<Blob>> {
        if let Some(error) = &self.barred {
            return Err(error.clone());
        }
        let as_blob = |bytes: Vec<u8>| match bytes.len() as u64 {
            0..=LARGEST_FILE => Blob::Bytes(bytes),
            _ => Blob::TooLarge,
        };
        self.files.get(path).unwrap_or_else(|| {
            let fetched = self.client.project(&self.project).file(path, &self.commit);
            let blob = fetched.map_err(|failure| self.explain(failure));
            self.files
                .keep(path.to_owned(), blob.map(|it| it.map(as_blob)))
        })
    }

    fn explain(&self, failure: Failure) -> Error {
        let error = self.client.explain(failure, "fetch its files");
        if error.exit == Exit::Refused && self.client.has_job_token() {
            return Error::refused("this server lets no job token read its files");
        }
        error
    }
}

impl Tree for Served {
    fn blob(&self, path: &str) -> Result<Option<Blob>> {
        if let Some(blob) = self.archive.as_ref().and_then(|it| it.files.0.get(path)) {
            return Ok(Some(blob.clone()));
        }
        let is_unlisted =
            source::is_below(path, TEMPLATES, 1) && !self.templates.iter().any(|it| it == path);
        if is_unlisted && (self.is_complete || self.barred.is_some()) {
            return Ok(None);
        }
        self.single_file(path)
    }

    fn list(&self, folder: &str, depth: usize) -> Result<Vec<String>> {
        let mut paths = if folder.split('/').next() == Some(TEMPLATES) {
            self.templates.clone()
        } else {
            self.listed_by_server(folder)
                .or_else(|error| match self.archive {
                    Some(_) => Ok(self.archived(folder)),
                    None => Err(error),
                })?
        };
        paths.retain(|path| source::is_below(path, folder, depth));
        Ok(paths)
    }
}
