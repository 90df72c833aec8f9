//! Stubs: files that stand in for includes from outside the project.

mod read;
mod shape;
mod trees;

use std::collections::HashMap;
use std::sync::Arc;

pub use read::Folders;
pub use shape::Shape;

use super::outside::{Fetched, Found, Remote, Wanted, component_file};
use crate::diagnostic::Result;
use crate::diagnostic::wording::{listed, quoted, suggestion};
use crate::project::Library;
use crate::version::{self, Address};

/// Where GitLab looks for a template after the top folder.
const TEMPLATE_FOLDERS: [&str; 5] = ["", "Pages/", "Verify/", "autodeploy/", "Security/"];

#[derive(Default)]
pub struct Stubs {
    projects: Vec<StubbedProject>,
    templates: HashMap<String, Found>,
    remotes: HashMap<String, Found>,
    /// What is not listed does not exist.
    is_complete: bool,
}

struct StubbedProject {
    path: String,
    /// `None` answers every reference.
    reference: Option<String>,
    found: Found,
}

/// Stubs, and behind them whatever else answers.
pub struct Layered<'a> {
    stubs: &'a Stubs,
    rest: Option<&'a dyn Remote>,
}

impl Stubs {
    /// These files in the place of a project, at every reference. `version` is their `component.version`.
    pub fn of_project(path: &str, library: Arc<Library>, version: Option<&str>) -> Self {
        let project = StubbedProject {
            path: path.to_owned(),
            reference: None,
            found: Found {
                version: version.map(Arc::from),
                ..Found::new(library)
            },
        };
        Self {
            projects: vec![project],
            ..Self::default()
        }
    }

    /// Adds stubs that answer what these do not.
    pub fn then(mut self, later: Self) -> Self {
        self.projects.extend(later.projects);
        self.templates = later.templates.into_iter().chain(self.templates).collect();
        self.remotes = later.remotes.into_iter().chain(self.remotes).collect();
        self.is_complete |= later.is_complete;
        self
    }

    pub fn over<'a>(&'a self, rest: Option<&'a dyn Remote>) -> Layered<'a> {
        Layered { stubs: self, rest }
    }

    /// `None` leaves the question to the next source.
    fn answer(&self, wanted: &Wanted) -> Option<Fetched> {
        let found = match wanted {
            Wanted::Project {
                project,
                reference,
                file,
                ..
            } => {
                let name = ["refs/heads/", "refs/tags/"]
                    .iter()
                    .find_map(|it| reference.strip_prefix(it));
                let found = self
                    .at(project, reference)
                    .or_else(|| self.at(project, name?));
                found.filter(|it| {
                    file.iter()
                        .all(|path| is_known(it.library.source.blob(path)))
                })
            }
            Wanted::Component(address) => {
                Address::parse(address).and_then(|it| self.component(&it))
            }
            Wanted::Template(name) => {
                let in_folder = |folder| self.templates.get(&format!("{folder}{name}"));
                TEMPLATE_FOLDERS.into_iter().find_map(in_folder).cloned()
            }
            Wanted::Url(url) => self.remotes.get(url).cloned(),
        };
        let absent = || {
            self.is_complete
                .then(|| Fetched::Absent(self.what_is_listed(wanted)))
        };
        found.map(Fetched::Found).or_else(absent)
    }

    fn of_path(&self, path: &str) -> impl Iterator<Item = &StubbedProject> + Clone {
        self.projects
            .iter()
            .filter(move |it| it.path.eq_ignore_ascii_case(path))
    }

    fn references(&self, path: &str) -> impl Iterator<Item = &str> + Clone {
        self.of_path(path).filter_map(|it| it.reference.as_deref())
    }

    fn at(&self, path: &str, reference: &str) -> Option<Found> {
        let exact = self
            .of_path(path)
            .find(|it| it.reference.as_deref() == Some(reference));
        let stub = exact.or_else(|| self.of_path(path).find(|it| it.reference.is_none()))?;
        Some(stub.found.clone())
    }

    fn component(&self, address: &Address) -> Option<Found> {
        let path = address.project();
        let reference =
            version::select(address.reference, self.references(path)).unwrap_or(address.reference);
        let found = self.at(path, reference)?;
        let of_reference = version::parse_tag(reference)
            .is_ok()
            .then(|| reference.into());
        is_known(component_file(&found.library, address.name)).then(|| Found {
            version: found.version.clone().or(of_reference),
            sha: version::is_full_sha(reference).then(|| reference.into()),
            ..found
        })
    }

    fn what_is_listed(&self, wanted: &Wanted) -> String {
        let of_project = |path: &str| match self.references(path).next() {
            Some(_) => format!(
                "they have {} at {}",
                quoted(path),
                listed(self.references(path))
            ),
            None => suggestion(
                path,
                "their projects are",
                self.projects.iter().map(|it| &*it.path),
            ),
        };
        let of_names = |name: &str, kind: &str, known: &HashMap<String, Found>| {
            let mut names: Vec<&str> = known.keys().map(String::as_str).collect();
            names.sort_unstable();
            suggestion(name, kind, names)
        };
        let listing = match wanted {
            Wanted::Project { project, .. } => of_project(project),
            Wanted::Component(address) => {
                of_project(Address::parse(address).map_or("", |it| it.project()))
            }
            Wanted::Template(name) => of_names(name, "their templates are", &self.templates),
            Wanted::Url(url) => of_names(url, "their URLs are", &self.remotes),
        };
        format!("the stubs are `complete`, and do not list it; {listing}")
    }
}

fn is_known<T>(read: Result<T>) -> bool {
    !read.is_err_and(|error| error.is_unavailable)
}

impl Remote for Layered<'_> {
    fn prefetch(&self, wanted: &[&Wanted]) {
        let is_open = |it: &&Wanted| self.stubs.answer(it).is_none();
        let open: Vec<&Wanted> = wanted.iter().copied().filter(is_open).collect();
        self.rest.inspect(|rest| rest.prefetch(&open));
    }

    fn prefetch_files(&self, library: &Library, paths: &[&str]) {
        self.rest
            .inspect(|rest| rest.prefetch_files(library, paths));
    }

    fn fetch(&self, wanted: &Wanted) -> Result<Fetched> {
        match (self.stubs.answer(wanted), self.rest) {
            (Some(answer), _) => Ok(answer),
            (None, Some(rest)) => rest.fetch(wanted),
            (None, None) => Ok(Fetched::Unreachable("no stub stands in for it".to_owned())),
        }
    }
}
