//! From a target to its file, and to what that file can see.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sha2::{Digest, Sha256};

use super::frame::Frame;
use super::miss::{Attempt, Miss};
use super::target::{FROM_ROOT, Named, Target};
use crate::config::budget::Budget;
use crate::config::{
    Evaluator, Fetched, Found, Identity, Include, Wanted, component_file, shown_url,
};
use crate::diagnostic::Span;
use crate::diagnostic::wording::{quoted, suggestion};
use crate::project::Library;
use crate::source::{self, Blob};
use crate::spec::Template;
use crate::version::Address;
use crate::yaml::Node;

pub struct Located {
    pub template: Arc<Template>,
    /// Set for a component. Any other file gets the `component` values of its includer.
    pub identity: Option<Identity>,
    /// For the includes in it.
    pub inner: Frame,
    pub on_disk: Option<PathBuf>,
    pub age: Option<Duration>,
}

pub struct Finder<'a> {
    pub evaluator: &'a Evaluator<'a>,
    /// That of the including file.
    pub frame: &'a Frame,
    pub include: &'a Include,
    pub budget: &'a mut Budget,
}

impl Located {
    pub fn origin(&self) -> &str {
        self.template
            .file
            .as_ref()
            .map_or("a file", |file| &file.path)
    }

    fn new(template: Arc<Template>, path: &str, inner: Frame) -> Self {
        Self {
            template,
            identity: None,
            on_disk: inner.places.as_ref().and_then(|place_of| place_of(path)),
            inner,
            age: None,
        }
    }
}

impl Finder<'_> {
    pub fn find(&mut self, Target { at, file }: &Target) -> Attempt<Located> {
        match file {
            Named::Local(path) | Named::Own(path) => self.file(path, at, self.frame.clone()),
            Named::Sibling(name) => {
                let own = self.frame.identity.clone();
                let identity = Identity {
                    name: name.as_str().into(),
                    ..own.unwrap_or_else(|| Identity::named(name))
                };
                let mut inner = self.frame.clone();
                if inner.is_pipelines_own() {
                    inner.entry_point = Some(at.span.clone());
                }
                self.component(identity, at, inner)
            }
            Named::Outside(wanted) => {
                let found = self.fetch(wanted, at)?;
                let located = self.outside(wanted, &found, at)?;
                Ok(Located {
                    age: found.age,
                    ..located
                })
            }
        }
    }

    fn fetch(&self, wanted: &Wanted, at: &Node) -> Attempt<Found> {
        let Some(remote) = self.evaluator.remote else {
            return Err(Miss::Unseen("it lies outside this project".to_owned()));
        };
        let reason = match remote.fetch(wanted)? {
            Fetched::Found(found) => return Ok(found),
            Fetched::Unreachable(reason) => return Err(Miss::Unseen(reason)),
            Fetched::Absent(reason) => reason,
        };
        let (at, what) = match wanted {
            Wanted::Project {
                project, reference, ..
            } => (
                &self.include.location,
                format!("the project {} at {}", quoted(project), quoted(reference)),
            ),
            Wanted::Component(_) => (at, format!("the component {}", quoted(at))),
            Wanted::Template(name) => (at, format!("the template {}", quoted(name))),
            Wanted::Url(url) => (at, format!("the remote file {}", quoted(shown_url(url)))),
        };
        Err(Miss::refused(
            at,
            format!("{what} cannot be included"),
            reason,
        ))
    }

    fn outside(&mut self, wanted: &Wanted, found: &Found, at: &Node) -> Attempt<Located> {
        let inner = Frame {
            library: Some(found.library.clone()),
            places: found.places.clone(),
            identity: None,
            is_anonymous: self.frame.is_anonymous,
            exit: Some(self.exit()),
            entry_point: None,
        };
        match wanted {
            Wanted::Project { file, .. } => {
                self.file(file.as_deref().unwrap_or_default(), at, inner)
            }
            Wanted::Component(address) => {
                let address = Address::parse(address).ok_or(Miss::Faulty)?;
                let identity = Identity {
                    name: address.name.into(),
                    sha: found.sha.clone(),
                    version: Some(found.version.clone()),
                    reference: Some(address.reference.into()),
                };
                self.component(identity, at, inner)
            }
            Wanted::Template(_) | Wanted::Url(_) => {
                if matches!(wanted, Wanted::Url(_)) {
                    check_integrity(self.include, &found.library)?;
                }
                let mut located = self.file(Found::ONLY_FILE, at, inner)?;
                located.inner.library = None;
                located.inner.is_anonymous = true;
                Ok(located)
            }
        }
    }

    fn exit(&self) -> Span {
        let own = &self.include.location.span;
        self.frame.exit.as_ref().unwrap_or(own).clone()
    }

    fn file(&mut self, path: &str, at: &Node, inner: Frame) -> Attempt<Located> {
        let library = inner.library.clone().ok_or(Miss::Faulty)?;
        let is_inside = source::normalize(path).is_some();
        if is_inside && let Some(template) = library.template(path)? {
            return Ok(Located::new(template, path, inner));
        }
        let help = if path.contains('*') {
            "GitLab expands no wildcard here; list the files".to_owned()
        } else if inner.is_own() {
            self.advice_for_missing_file(path, at, &library)?
        } else {
            "check the path, which starts at that project's root, and the reference".to_owned()
        };
        let message = format!("the included file {} does not exist", quoted(path));
        Err(Miss::refused(at, message, help))
    }

    fn advice_for_missing_file(
        &mut self,
        path: &str,
        at: &Node,
        library: &Library,
    ) -> Attempt<String> {
        let beside = source::join(folder_of(&at.span.file.path), path);
        if library.source.blob(&beside)?.is_some() {
            return Ok(format!("{FROM_ROOT}: write {}", quoted(beside)));
        }
        let neighbours = library.source.list(folder_of(path), 1)?;
        self.budget.spend(100 + neighbours.len(), &at.span)?;
        let kind = format!("{FROM_ROOT}; that folder holds");
        Ok(suggestion(
            path,
            &kind,
            neighbours.iter().map(String::as_str),
        ))
    }

    fn component(&self, identity: Identity, at: &Node, mut inner: Frame) -> Attempt<Located> {
        let library = inner.library.clone().ok_or(Miss::Faulty)?;
        let Some((template, path)) = component_file(&library, &identity.name)? else {
            let help = if inner.is_own() {
                let names = self.evaluator.project.component_names();
                suggestion(&identity.name, "this project's components are", names)
            } else {
                format!(
                    "the project has no component {} at that commit",
                    quoted(&identity.name)
                )
            };
            let message = format!("the component {} cannot be found", quoted(at));
            return Err(Miss::refused(at, message, help));
        };
        inner.identity = Some(identity.clone());
        Ok(Located {
            identity: Some(identity),
            ..Located::new(template, &path, inner)
        })
    }
}

fn folder_of(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

fn check_integrity(include: &Include, library: &Library) -> Attempt<()> {
    let written = include.entry.get("integrity");
    let written = written.filter(|it| it.as_bool() != Some(false) && !it.is_unknown());
    let (Some(written), Some(Blob::Bytes(body))) =
        (written, library.source.blob(Found::ONLY_FILE)?)
    else {
        return Ok(());
    };
    let actual = STANDARD.encode(Sha256::digest(body));
    let expected = written.as_str().unwrap_or_default();
    if expected.contains('$') || expected.trim_prefix("sha256-") == actual {
        return Ok(());
    }
    Err(Miss::refused(
        written,
        "the remote file does not match its `integrity`",
        format!("read what the file holds now, and only if you trust it, write `sha256-{actual}`"),
    ))
}
