//! How the evaluator asks for what lies outside the project.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use crate::diagnostic::Result;
use crate::project::{Library, paths_of};
use crate::source::{Blob, Memory, Source};
use crate::spec::Template;

/// What an include names, with its variables expanded.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Wanted {
    Project {
        project: String,
        /// `HEAD` where the include has no `ref`.
        reference: String,
        /// `None` for the list of its files.
        file: Option<String>,
        /// Below a remote file or a template, GitLab reads a project as nobody.
        is_anonymous: bool,
    },
    /// An address, whose host may still be a variable.
    Component(String),
    Template(String),
    Url(String),
}

pub trait Remote: Sync {
    /// A hint that these will be asked for, so that they can be fetched together.
    fn prefetch(&self, _wanted: &[&Wanted]) {}

    /// The same, for the local includes of a file that it gave.
    fn prefetch_files(&self, _library: &Library, _paths: &[&str]) {}

    fn fetch(&self, wanted: &Wanted) -> Result<Fetched>;
}

#[derive(Clone)]
pub enum Fetched {
    Found(Found),
    /// GitLab would not find it either; with the reason.
    Absent(String),
    /// Whether GitLab would find it cannot be told; with the reason.
    Unreachable(String),
}

/// Gives the place on disk of a file of a library.
pub type Places = Arc<dyn Fn(&str) -> Option<PathBuf> + Send + Sync>;

#[derive(Clone)]
pub struct Found {
    /// A project at one commit. A template or a URL is a library of one file, at `Found::ONLY_FILE`.
    pub library: Arc<Library>,
    pub sha: Option<Arc<str>>,
    /// The catalog version that a component's reference means.
    pub version: Option<Arc<str>>,
    /// How long ago it was fetched, if it can have changed since.
    pub age: Option<Duration>,
    pub places: Option<Places>,
}

impl Found {
    pub const ONLY_FILE: &str = "";

    pub fn new(library: Arc<Library>) -> Self {
        Self {
            library,
            sha: None,
            version: None,
            age: None,
            places: None,
        }
    }

    pub fn of_template(name: &str, bytes: Vec<u8>) -> Self {
        Self::of_file(format!("template:{name}"), bytes)
    }

    pub fn of_url(url: &str, bytes: Vec<u8>) -> Self {
        Self::of_file(shown_url(url), bytes)
    }

    fn of_file(shown: String, bytes: Vec<u8>) -> Self {
        let tree = Memory([(Self::ONLY_FILE.to_owned(), Blob::Bytes(bytes))].into());
        Self::new(Arc::new(Library::new(Source::new(tree).with_prefix(shown))))
    }
}

/// A URL without its user and its query, either of which can hold a token.
pub fn shown_url(url: &str) -> String {
    let bare = url.split(['?', '#']).next().unwrap_or_default();
    let (scheme, rest) = bare.split_once("://").unwrap_or(("", bare));
    let authority = rest.split('/').next().unwrap_or_default();
    let host_starts = authority.rfind('@').map_or(0, |at| at + 1);
    format!("{scheme}://{}", &rest[host_starts..])
}

/// A component's file and its path, also in a library that knows only some of its files.
pub fn component_file(library: &Library, name: &str) -> Result<Option<(Arc<Template>, String)>> {
    let [single, in_folder] = paths_of(name);
    let template = match library.component(name) {
        Err(error) if error.is_unavailable => Some(library.template(&in_folder)?.ok_or(error)?),
        found => found?,
    };
    Ok(template.map(|template| {
        let file = template.file.as_ref();
        let is_in_folder = file.is_some_and(|it| it.path.ends_with(&in_folder));
        (template, if is_in_folder { in_folder } else { single })
    }))
}
