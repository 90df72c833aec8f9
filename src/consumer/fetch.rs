//! Answers includes from the server or, without `--remote`, from what earlier runs kept of its answers.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::once::Once;
use super::server::{Pinned, Server};
use super::store::Store;
use super::together;
use super::tree::{Commit, RemoteTree};
use crate::config::{Fetched, Found, Remote, Wanted, component_file};
use crate::diagnostic::{Error, Exit, Result};
use crate::project::Library;
use crate::source::Source;
use crate::version::{self, Address};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Cache,
    /// The instance, but no URL that a file names.
    Instance,
    Anywhere,
}

pub struct Fetcher {
    pub server: Server,
    reach: Reach,
    store: Option<Arc<Store>>,
    /// By their keys in the store.
    answers: Once<Vec<String>, Result<Found>>,
    trees: Once<[String; 2], Arc<Library>>,
    /// After one failure no more is asked, so that a server that stalls costs one wait.
    failure: OnceLock<Error>,
}

fn not_fetched() -> Error {
    Error::unavailable("it lies outside this project; `--remote` fetches it")
}

impl Fetcher {
    pub fn new(server: Server, reach: Reach, store: Option<Store>) -> Self {
        Self {
            server,
            reach,
            store: store.map(Arc::new),
            answers: Once::default(),
            trees: Once::default(),
            failure: OnceLock::new(),
        }
    }

    /// The project that an address names on this instance.
    pub fn project_of<'a>(&self, address: &Address<'a>) -> Result<&'a str> {
        let instance = self.server.instance()?;
        let project = match address.is_on_own_instance() {
            true => Some(address.project()),
            false => instance.project_in(address.location),
        };
        let has_variable = |parts: &[&str]| parts.iter().any(|it| it.contains('$'));
        match project {
            Some(project) if !has_variable(&[project, address.name, address.reference]) => {
                Ok(project)
            }
            None if !has_variable(&[address.location]) => Err(Error::unavailable(format!(
                "it is not on {}, and an instance includes only its own components",
                instance.fqdn
            ))),
            _ => Err(Error::unavailable("its address holds a variable")),
        }
    }

    /// A project's files at a commit.
    pub fn at_commit(
        &self,
        project: &str,
        Pinned {
            sha,
            name,
            is_version,
        }: &Pinned,
    ) -> Result<Found> {
        let commit = Commit {
            instance: self.server.instance()?.url.clone(),
            project: project.to_lowercase(),
            sha: sha.clone(),
        };
        let client = (self.reach != Reach::Cache)
            .then(|| self.server.client())
            .transpose()?;
        let library = self.trees.get([commit.project.clone(), sha.clone()], || {
            let tree = RemoteTree::new(commit.clone(), client, self.store.clone());
            Arc::new(Library::new(
                Source::new(tree).with_prefix(format!("{project}@{name}/")),
            ))
        });
        let store = self.store.clone();
        Ok(Found {
            sha: Some(sha.as_str().into()),
            version: is_version.then(|| name.as_str().into()),
            places: Some(Arc::new(move |path| commit.place_in(store.as_ref()?, path))),
            ..Found::new(library)
        })
    }

    fn find(&self, wanted: &Wanted) -> Result<Found> {
        if self.reach == Reach::Cache && self.store.as_ref().is_none_or(|it| it.is_empty()) {
            return Err(not_fetched());
        }
        let server = &self.server;
        match wanted {
            Wanted::Project {
                project,
                reference,
                is_anonymous,
                ..
            } => {
                let kind = if *is_anonymous {
                    "public revision"
                } else {
                    "revision"
                };
                self.reference(kind, project, reference, || {
                    server.pin_revision(project, reference, *is_anonymous)
                })
            }
            Wanted::Component(text) => {
                let address = Address::parse(text).ok_or_else(not_fetched)?;
                let (project, reference) = (self.project_of(&address)?, address.reference);
                self.reference("component", project, reference, || {
                    server.pin_component(project, reference)
                })
            }
            Wanted::Template(name) => {
                let key = ["template", &server.instance()?.url, name];
                let ask = (self.reach != Reach::Cache).then_some(|| server.template(name));
                self.single_file(&key, ask, Found::of_template)
            }
            Wanted::Url(url) => {
                let ask = (self.reach == Reach::Anywhere).then_some(|| server.url(url));
                self.single_file(&["url", url], ask, Found::of_url)
            }
        }
    }

    fn once(&self, key: &[&str], find: impl FnOnce() -> Result<Found>) -> Result<Found> {
        self.answers
            .get(key.iter().map(|&it| it.to_owned()).collect(), find)
    }

    /// Asks the server. What it no longer has leaves the cache.
    fn ask<T>(&self, key: &[&str], ask: impl FnOnce() -> Result<T>) -> Result<T> {
        if let Some(earlier) = self.failure.get() {
            return Err(earlier.clone());
        }
        ask().inspect_err(|error| match error.exit {
            _ if error.is_unavailable => {}
            Exit::Refused => self.store.iter().for_each(|store| store.forget(key)),
            _ => drop(self.failure.set(error.clone())),
        })
    }

    fn reference(
        &self,
        kind: &str,
        project: &str,
        reference: &str,
        ask: impl FnOnce() -> Result<Pinned>,
    ) -> Result<Found> {
        let key = [
            kind,
            &self.server.instance()?.url,
            &project.to_lowercase(),
            reference,
        ];
        self.once(&key, || {
            let is_commit = version::is_full_sha(reference);
            let store = self
                .store
                .as_ref()
                .filter(|_| is_commit || self.reach == Reach::Cache);
            if let Some(kept) = store.and_then(|store| store.get::<Pinned>(&key)) {
                let is_fixed = is_commit || (kept.value.is_version && kept.value.name == reference);
                let age = (!is_fixed).then_some(kept.age);
                return Ok(Found {
                    age,
                    ..self.at_commit(project, &kept.value)?
                });
            }
            if self.reach == Reach::Cache {
                return Err(not_fetched());
            }
            let pinned = self.ask(&key, ask)?;
            self.store.iter().for_each(|store| store.put(&key, &pinned));
            self.at_commit(project, &pinned)
        })
    }

    /// The key ends with the file's name or URL. Without `ask`, only the cache can answer.
    fn single_file(
        &self,
        key: &[&str],
        ask: Option<impl FnOnce() -> Result<Vec<u8>>>,
        found: fn(&str, Vec<u8>) -> Found,
    ) -> Result<Found> {
        let name = key.last().copied().unwrap_or_default();
        self.once(key, || {
            let (bytes, age): (_, Option<Duration>) = match ask {
                Some(ask) => {
                    let bytes = self.ask(key, ask)?;
                    self.store
                        .iter()
                        .for_each(|store| store.put_file(key, name, Some(&bytes)));
                    (bytes, None)
                }
                None => {
                    let kept = self.store.as_ref().and_then(|store| store.file(key));
                    let kept = kept.and_then(|it| Some((it.value?, Some(it.age))));
                    kept.ok_or_else(|| {
                        Error::unavailable(
                            "it lies outside this project; `glcat check --remote` fetches it",
                        )
                    })?
                }
            };
            let place = self
                .store
                .as_ref()
                .and_then(|store| store.place_of_file(key));
            Ok(Found {
                age,
                places: Some(Arc::new(move |_| place.clone())),
                ..found(name, bytes)
            })
        })
    }

    /// Reads the file too, as that is a second request.
    fn load(&self, wanted: &Wanted) -> Result<()> {
        let library = self.find(wanted)?.library;
        match wanted {
            Wanted::Project {
                file: Some(path), ..
            } => library.template(path).map(drop),
            Wanted::Component(text) => {
                let name = Address::parse(text).map_or("", |it| it.name);
                component_file(&library, name).map(drop)
            }
            _ => Ok(()),
        }
    }

    /// An error is kept, and comes again when the file's turn comes.
    fn together<T: Sync>(&self, items: &[T], load: impl Fn(&T) -> Result<()> + Send + Sync) {
        if self.reach != Reach::Cache {
            together::map(items, |item| self.ask(&[], || load(item)).is_ok());
        }
    }
}

impl Remote for Fetcher {
    fn prefetch(&self, wanted: &[&Wanted]) {
        self.together(wanted, |it| self.load(it));
    }

    fn prefetch_files(&self, library: &Library, paths: &[&str]) {
        self.together(paths, |path| library.template(path).map(drop));
    }

    fn fetch(&self, wanted: &Wanted) -> Result<Fetched> {
        match self.find(wanted) {
            Ok(found) => Ok(Fetched::Found(found)),
            // Offline, an instance that cannot be told only means that the cache cannot be asked.
            Err(error) if error.is_unavailable || self.reach == Reach::Cache => {
                Ok(Fetched::Unreachable(error.message))
            }
            Err(Error {
                exit: Exit::Refused,
                message,
                help,
                ..
            }) => {
                let lines: Vec<String> = [message].into_iter().chain(help).collect();
                Ok(Fetched::Absent(lines.join("\n")))
            }
            Err(error) => Err(error),
        }
    }
}
