//! The projects that have an open document, and keeping their diagnostics current.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use gen_lsp_types::{self as lsp, PublishDiagnosticsNotification, PublishDiagnosticsParams, Uri};

use super::checks::{self, Report};
use super::diagnostics::{self, ByFile};
use super::handshake::Options;
use super::positions::Encoding;
use super::transport::Client;
use super::uri;
use super::workspace::{Document, Folder, KeptIndex};
use crate::action::Context;
use crate::diagnostic::{Diagnostic, File};

pub struct OpenProject {
    pub folder: Folder,
    pub index: KeptIndex,
    /// It changes with anything that a check reads.
    revision: u64,
    checked: Option<Checked>,
    published: ByFile,
    /// Since it was last opened or saved, no check has gone to the network.
    wants_fetching: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Offline,
    Network,
}

pub struct Job {
    folder: Folder,
    revision: u64,
    reach: Reach,
}

pub struct Checked {
    root: PathBuf,
    revision: u64,
    reach: Reach,
    report: Report,
}

impl Job {
    pub fn run(self) -> Checked {
        let options = match self.reach {
            Reach::Offline => self.folder.options.offline(),
            Reach::Network => self.folder.options.clone(),
        };
        Checked {
            report: checks::run(&self.folder, &options),
            root: self.folder.context.root,
            revision: self.revision,
            reach: self.reach,
        }
    }
}

impl OpenProject {
    fn job(&self, reach: Reach) -> Job {
        Job {
            folder: self.folder.clone(),
            revision: self.revision,
            reach,
        }
    }

    fn current(&self) -> Option<&Checked> {
        self.checked
            .as_ref()
            .filter(|it| it.revision == self.revision)
    }

    /// `None` until the text as it now reads has been checked.
    pub fn findings(&self) -> Option<&[Diagnostic]> {
        Some(&self.current()?.report.findings)
    }

    /// An open document always gets its diagnostics, so that the client knows which version they are for.
    fn publish(&mut self, client: &Client, mut files: ByFile) {
        let open = self.folder.documents.values().map(|it| &it.uri);
        for uri in open.chain(self.published.keys()) {
            files.entry(uri.clone()).or_default();
        }
        for (uri, diagnostics) in &files {
            let document = self.folder.documents.values().find(|it| it.uri == *uri);
            if document.is_some() || self.published.get(uri) != Some(diagnostics) {
                client.notify::<PublishDiagnosticsNotification>(PublishDiagnosticsParams {
                    uri: uri.clone(),
                    version: document.map(|it| it.version),
                    diagnostics: diagnostics.clone(),
                });
            }
        }
        files.retain(|_, diagnostics| !diagnostics.is_empty());
        self.published = files;
    }
}

pub struct Projects {
    /// At the client's workspace.
    pub context: Context,
    pub encoding: Encoding,
    options: Options,
    client: Client,
    by_root: BTreeMap<PathBuf, OpenProject>,
    /// The newest that any project has, so that none is used twice.
    revision: u64,
}

impl Projects {
    pub fn new(context: Context, client: Client) -> Self {
        Self {
            context,
            encoding: Encoding::default(),
            options: Options::default(),
            client,
            by_root: BTreeMap::new(),
            revision: 0,
        }
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// The project of an open document, and the document's path in it.
    pub fn find(&mut self, uri: &Uri) -> Option<(&mut OpenProject, String)> {
        self.by_root.values_mut().find_map(|project| {
            let mut documents = project.folder.documents.values();
            let path = documents.find(|it| it.uri == *uri)?.file.path.clone();
            Some((project, path))
        })
    }

    pub fn open(&mut self, item: lsp::TextDocumentItem) {
        let Some(place) = uri::to_path(&item.uri) else {
            return;
        };
        let mut context = self.context.clone();
        let adopted = context.adopt(&[resolved(&place)], false);
        let Some(path) = adopted.ok().and_then(|mut paths| paths.pop()) else {
            return;
        };
        context.here.clone_from(&context.root);
        let spelt_root = place.ancestors().nth(path.split('/').count());
        let spelt_root =
            spelt_root.filter(|it| it.canonicalize().is_ok_and(|it| it == context.root));
        let folder = Folder {
            spelt_root: spelt_root.unwrap_or(&context.root).to_owned(),
            context,
            documents: BTreeMap::new(),
            encoding: self.encoding,
            options: self.options.clone(),
        };
        let entry = self.by_root.entry(folder.context.root.clone());
        let project = entry.or_insert_with(|| OpenProject {
            folder,
            index: KeptIndex::default(),
            revision: 0,
            checked: None,
            published: ByFile::new(),
            wants_fetching: false,
        });
        let document = Document {
            uri: item.uri,
            version: item.version,
            file: File::new(&path, item.text),
            has_gitlab_language: item.language_id.as_str().contains("gitlab"),
            has_bom_on_disk: false,
        };
        project.folder.documents.insert(path, document);
        self.reread(Reach::Network);
    }

    pub fn change(&mut self, params: lsp::DidChangeTextDocumentParams) {
        self.revision += 1;
        let revision = self.revision;
        let identifier = params.text_document;
        let Some((project, path)) = self.find(&identifier.text_document_identifier.uri) else {
            return;
        };
        project.revision = revision;
        project.index.note_edit(&path);
        for change in params.content_changes {
            project.folder.change(&path, identifier.version, change);
        }
    }

    pub fn close(&mut self, uri: &Uri) {
        let client = self.client.clone();
        if let Some((project, path)) = self.find(uri) {
            project.folder.documents.remove(&path);
            if project.folder.documents.is_empty() {
                project.publish(&client, ByFile::new());
            }
        }
        self.by_root.retain(|_, it| !it.folder.documents.is_empty());
        self.reread(Reach::Offline);
    }

    pub fn configure(&mut self, options: Options) {
        for project in self.by_root.values_mut() {
            project.folder.options = options.clone();
        }
        self.options = options;
        self.reread(Reach::Network);
    }

    /// Something may have changed on the disk. One project's stubs can be another's files, so all are reread.
    pub fn reread(&mut self, reach: Reach) {
        self.revision += 1;
        for project in self.by_root.values_mut() {
            project.revision = self.revision;
            project.index = KeptIndex::default();
            project.folder.note_boms();
            project.wants_fetching |= reach == Reach::Network && self.options.outside.remote;
        }
    }

    /// For every project that is behind, as new jobs take the place of those that wait.
    pub fn offline_jobs(&self) -> Vec<Job> {
        let behind = self.by_root.values().filter(|it| it.current().is_none());
        behind.map(|it| it.job(Reach::Offline)).collect()
    }

    pub fn take_network_jobs(&mut self) -> Vec<Job> {
        let take = |it: &mut OpenProject| {
            std::mem::take(&mut it.wants_fetching).then(|| it.job(Reach::Network))
        };
        self.by_root.values_mut().filter_map(take).collect()
    }

    /// Drops a result that is for an older text.
    pub fn accept(&mut self, checked: Checked) {
        let Some(project) = self.by_root.get_mut(&checked.root) else {
            return;
        };
        let is_current = checked.revision == project.revision;
        if checked.reach == Reach::Network {
            project.index = KeptIndex::default();
            // It may have filled the cache, which the offline checks read.
            if !is_current {
                return self.reread(Reach::Offline);
            }
            // A server that is down must not hide what can be told without it.
            if let Some(stop) = checked.report.stopped_checks.first() {
                return self.client.warn(&stop.error);
            }
        } else if !is_current || project.current().is_some() {
            return;
        }
        project.publish(
            &self.client,
            diagnostics::by_file(&project.folder, &checked.report),
        );
        project.checked = Some(checked);
    }
}

/// With the links in its folders resolved, even if the last of those do not exist yet.
fn resolved(place: &Path) -> PathBuf {
    let real = |folder: &Path| {
        Some(
            folder
                .canonicalize()
                .ok()?
                .join(place.strip_prefix(folder).ok()?),
        )
    };
    let found = place.ancestors().skip(1).find_map(real);
    found.unwrap_or_else(|| place.to_owned())
}
