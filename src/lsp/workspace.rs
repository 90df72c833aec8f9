//! The open documents, by project.

use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap};
use std::io::Read;
use std::path::{Path, PathBuf};

use gen_lsp_types::{
    Location, TextDocumentContentChangeEvent as Change, TextEdit, Uri, WorkspaceEdit,
};

use super::handshake::Options;
use super::positions::{Encoding, Ruler};
use super::uri;
use crate::action::Context;
use crate::action::outside::Outside;
use crate::config::Remote;
use crate::diagnostic::{self, Edit, File, Result, Span};
use crate::project::{Component, PIPELINE_FILE, Project, SETTINGS_FILE, Settings};
use crate::symbols::{self, FileKind, Index};

#[derive(Clone)]
pub struct Document {
    pub uri: Uri,
    pub version: i32,
    /// As the client sent it.
    pub file: File,
    /// The client calls it a GitLab file, whatever its name.
    pub has_gitlab_language: bool,
    pub has_bom_on_disk: bool,
}

impl Document {
    /// As it would be saved: an editor puts back the byte order mark that it took off.
    fn as_saved(&self) -> File {
        if self.has_bom_on_disk && !self.file.has_bom {
            File::new(&self.file.path, format!("\u{feff}{}", self.file.text))
        } else {
            self.file.clone()
        }
    }

    pub fn is_pipeline_by_name(&self) -> bool {
        let path = &self.file.path;
        FileKind::of(path) == FileKind::Ci
            && (self.has_gitlab_language || symbols::is_named_as_pipeline(path))
    }
}

/// A project as the client has it at one moment. Clones are cheap, and go to the workers.
#[derive(Clone)]
pub struct Folder {
    /// With no unsaved text.
    pub context: Context,
    /// The root as the client spells it, which may lead through a link.
    pub spelt_root: PathBuf,
    /// By their paths from the root.
    pub documents: BTreeMap<String, Document>,
    pub encoding: Encoding,
    pub options: Options,
}

impl Folder {
    pub fn with_unsaved(&self) -> Context {
        let mut context = self.context.clone();
        context.unsaved = self.documents.values().map(Document::as_saved).collect();
        context
    }

    /// It is one of the cache's copies of another project.
    pub fn is_cached(&self) -> bool {
        let cache = self.context.environment.cache_directory.as_ref();
        let cache = cache.and_then(|directory| directory.canonicalize().ok());
        cache.is_some_and(|it| self.context.root.starts_with(it))
    }

    /// We ask for whole texts, but take a range from a client that sends one.
    pub fn change(&mut self, path: &str, version: i32, change: Change) {
        let ruler = self.ruler(path);
        let Some(document) = self.documents.get_mut(path) else {
            return;
        };
        let text = match change {
            Change::TextDocumentContentChangeWholeDocument(whole) => whole.text,
            Change::TextDocumentContentChangePartial(part) => {
                let [start, end] =
                    [part.range.start, part.range.end].map(|it| ruler.span(&document.file, it));
                let edit = Edit {
                    span: start.to(&end),
                    text: part.text,
                };
                diagnostic::edited(&document.file, [&edit])
            }
        };
        document.file = File::new(path, text);
        document.version = version;
    }

    /// Whether anything shows that its `templates/` and `tests/` are not another tool's.
    pub fn is_for_gitlab(&self) -> bool {
        let has_file = |path: &str| {
            self.documents.contains_key(path) || self.context.root.join(path).is_file()
        };
        let has_component = || {
            let project = self.with_unsaved().project(None);
            let looks_right = |it: &Component| {
                it.template
                    .file
                    .as_ref()
                    .is_some_and(|file| symbols::looks_like_ci(&symbols::mended(file)))
            };
            project.is_ok_and(|it| it.components.iter().any(looks_right))
        };
        has_file(PIPELINE_FILE)
            || has_file(SETTINGS_FILE)
            || self.documents.values().any(Document::is_pipeline_by_name)
            || has_component()
    }

    pub fn note_boms(&mut self) {
        for (path, document) in &mut self.documents {
            document.has_bom_on_disk = starts_with_bom(&self.context.root.join(path));
        }
    }

    /// Of the texts as they are, and of every pipeline file that can be found.
    pub fn exact_index(&self) -> Result<Index> {
        let context = self.with_unsaved();
        let others = symbols::pipeline_files(&context.source(None)?)?;
        self.index(&context, others)
    }

    /// Of the texts without the lines that do not parse.
    pub fn lenient_index(&self, others: Vec<String>) -> Result<Index> {
        let mut context = self.context.clone();
        let mended = self.documents.values().map(|it| symbols::mended(&it.file));
        context.unsaved = mended.filter_map(|it| it.file).collect();
        self.index(&context, others)
    }

    /// Faults in the settings and the stubs are reported by the checks, and stop nothing here.
    fn index(&self, context: &Context, mut others: Vec<String>) -> Result<Index> {
        let project = context.project(None).or_else(|_| {
            Project::with_settings(
                context.source(None)?,
                Settings::default(),
                context.surroundings(),
            )
        })?;
        let resolver = self.options.offline().outside.resolver(context, &project);
        let resolver = resolver.or_else(|_| Outside::default().resolver(context, &project));
        let outside = resolver.ok().map(|it| Box::new(it) as Box<dyn Remote>);
        let open = self
            .documents
            .keys()
            .filter(|path| FileKind::of(path) == FileKind::Ci);
        others.extend(open.cloned());
        Ok(Index::new(project, outside, others))
    }

    pub fn ruler(&self, path: &str) -> Ruler {
        Ruler {
            encoding: self.encoding,
            counts_bom: self.documents.get(path).is_some_and(|it| it.file.has_bom),
        }
    }

    /// `None` for a path that is no file of this project.
    pub fn uri(&self, path: &str) -> Option<Uri> {
        match self.documents.get(path) {
            Some(document) => Some(document.uri.clone()),
            None => uri::from_path(&self.spelt_root.join(path))
                .filter(|_| self.context.root.join(path).is_file()),
        }
    }

    pub fn location(&self, span: &Span) -> Option<Location> {
        let path = &span.file.path;
        Some(Location::new(self.uri(path)?, self.ruler(path).range(span)))
    }

    /// `None` if one of the edits is in no file of this project.
    pub fn edit(&self, edits: &[Edit]) -> Option<WorkspaceEdit> {
        let mut changes = HashMap::<Uri, Vec<TextEdit>>::new();
        for edit in edits {
            let Location { uri, range } = self.location(&edit.span)?;
            changes
                .entry(uri)
                .or_default()
                .push(TextEdit::new(range, edit.text.clone()));
        }
        Some(WorkspaceEdit {
            changes: Some(changes),
            ..WorkspaceEdit::default()
        })
    }
}

fn starts_with_bom(place: &Path) -> bool {
    let mut start = [0; 3];
    let read = |mut file: std::fs::File| file.read_exact(&mut start);
    place.is_file()
        && std::fs::File::open(place).and_then(read).is_ok()
        && start == [0xEF, 0xBB, 0xBF]
}

/// An index that outlives edits to one file, as completion reads that file anew anyway.
#[derive(Default)]
pub struct KeptIndex {
    index: OnceCell<Index>,
    /// The file that changed since it was made.
    edited: Option<String>,
}

impl KeptIndex {
    pub fn note_edit(&mut self, path: &str) {
        if self.edited.as_ref().is_some_and(|it| it != path) {
            *self = Self::default();
        } else if self.index.get().is_some() {
            self.edited = Some(path.to_owned());
        }
    }

    /// It may have an older text of `except`, and of no other file.
    pub fn current(&mut self, folder: &Folder, except: Option<&str>) -> Result<&Index> {
        if self.edited.is_some() && self.edited.as_deref() != except {
            *self = Self::default();
        }
        if let Some(index) = self.index.get() {
            return Ok(index);
        }
        let index = folder.lenient_index(Vec::new())?;
        Ok(self.index.get_or_init(|| index))
    }
}
