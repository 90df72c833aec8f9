//! `publish`: first a plan, made without a write, and then the requests.

mod assets;
mod attach;
mod carry_out;
mod copy;
mod gate;
mod notes;
mod options;
mod preflight;
mod tag;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use assets::Asset;
pub use attach::Attached;
pub use carry_out::Catalog;
pub use copy::Original;
pub use options::Options;
use serde_json::{Value as Json, json};

use crate::consumer::{Fetcher, Resolver};
use crate::diagnostic::wording::{counted, listed, quoted};
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::gitlab::{Body, Client, Environment, Instance, Request, rest};
use crate::lint::{self, Review, Scope, baseline};
use crate::project::{Project, README, SETTINGS_FILE, Surroundings};
use crate::source::{Blob, Disk, LeftOut, Repository, Source, Tree};
use crate::version::GitlabVersion;

/// Every server from here on has the publish endpoint.
const FIRST_WITH_ENDPOINT: GitlabVersion = GitlabVersion(17, 5);

/// The job log.
pub trait Progress {
    fn step(&self, number: usize, title: &str);
    fn done(&self, text: &str);
    fn warn(&self, text: &str);
    fn findings(&self, found: &[Diagnostic]);
    /// From now on, no output may show this.
    fn hide(&self, secret: &str);
}

/// Where a release goes.
pub struct Destination {
    pub instance: Instance,
    /// An ID or a path.
    pub project: String,
    /// For addresses in the release notes.
    pub path: Option<String>,
    /// This is the project whose job is running, so the `CI_*` variables describe it.
    pub is_jobs_project: bool,
    /// A job is running, and on another instance, whose version says nothing of this one's.
    pub is_beyond_job: bool,
    /// `None` in a dry run.
    pub client: Option<Arc<Client>>,
}

pub struct Publisher<'a> {
    pub root: &'a Path,
    /// The working folder.
    pub here: &'a Path,
    /// Where a file is that the options name, if it may be read.
    pub locate: &'a dyn Fn(&Path) -> Result<PathBuf>,
    /// What stands in for a project's includes from outside.
    pub resolver: &'a dyn Fn(&Project) -> Result<Resolver>,
    /// Reads outside includes from the instance, for the gate.
    pub fetcher: &'a dyn Fn() -> Fetcher,
    /// Whether git may fetch what the checkout lacks, which changes the repository.
    pub left_out: LeftOut,
    pub options: &'a Options,
    pub environment: &'a Environment,
    pub surroundings: Surroundings,
    pub progress: &'a dyn Progress,
}

pub struct Plan {
    pub tag: String,
    /// `None` only in a dry run on files that are not committed.
    pub commit: Option<String>,
    pub destination: Destination,
    assets: Vec<Asset>,
    release: Json,
    publication: Json,
    /// Flags set some of the release's fields.
    has_own_details: bool,
    /// The server has said that the project is a catalog project.
    is_in_catalog: bool,
}

impl Plan {
    /// What a first run sends, in its order.
    pub fn requests(&self) -> Vec<Request> {
        let uploads = self.assets.iter().map(|asset| self.upload_request(asset));
        uploads
            .chain([self.release_request(), self.publish_request()])
            .collect()
    }

    fn upload_request(&self, asset: &Asset) -> Request {
        let url = asset.url(&self.destination, &self.tag);
        Request::put(url, Body::File(asset.file.clone()))
    }

    fn release_request(&self) -> Request {
        let Destination {
            instance, project, ..
        } = &self.destination;
        rest::release_request(instance, project, &self.release)
    }

    fn publish_request(&self) -> Request {
        let Destination {
            instance, project, ..
        } = &self.destination;
        rest::publish_request(instance, project, &self.publication)
    }
}

impl Publisher<'_> {
    /// `destination` is called only once the tag is known to be sound, as it may need credentials.
    pub fn plan(&self, destination: impl FnOnce() -> Result<Destination>) -> Result<Plan> {
        self.options.require_no_conflict()?;
        let details = self.options.release_details()?;
        let mut links = self.options.links()?;
        let assets = assets::read(&self.options.assets, self.locate)?;
        self.progress.step(1, "Check the tag");
        let repository = if self.options.dry_run {
            Repository::around(self.root)?
        } else {
            Some(Repository::required(self.root)?)
        };
        let tagged = self.tagged(repository.as_ref())?;

        self.progress.step(2, "Check the project");
        let mut destination = destination()?;
        let server = self.preflight(&mut destination, &tagged)?;
        let source = match repository.as_ref().zip(tagged.commit.as_ref()) {
            Some((repository, commit)) => Source::new(repository.tree_with(commit, self.left_out)?),
            None => Source::new(Disk::new(self.root)),
        };
        let project = Project::open(
            source,
            Surroundings {
                server_version: server.version,
                ..self.surroundings.clone()
            },
        )?;
        lint::check_settings(&project)?;
        let resolver = (self.resolver)(&project)?;
        let Review {
            mut found,
            accepted,
            accepted_credentials,
        } = lint::review(&project, &Scope::default(), Some(&resolver))?;
        // Another finding's snippet may show the same line.
        for credential in &accepted_credentials {
            self.progress.hide(credential.text());
        }
        self.warn_of_uncommitted_changes(&project)?;
        let changes = self.gate(
            &project,
            repository.as_ref(),
            &destination,
            server.is_in_catalog,
            &tagged,
            &mut found,
        )?;
        self.progress.findings(&found);
        if let Some(refusal) = server
            .refusal
            .or(refusal_of(&tagged.name, &found, accepted))
        {
            return Err(after_no_write(refusal));
        }
        let hidden = accepted
            .filter(|count| *count > 0)
            .map(|count| format!("; the baseline hides {}", counted(count, "finding")));
        self.progress.done(&format!(
            "the README and {} pass{}",
            counted(project.components.len(), "component"),
            hidden.unwrap_or_default()
        ));

        self.progress.step(3, "Extract the metadata");
        let publication = json!({"version": tagged.name, "metadata": project.metadata()});
        self.progress.done(&listed(project.component_names()));

        let description = self.description(
            &project,
            repository.as_ref(),
            &destination,
            &tagged,
            changes.as_ref(),
        )?;
        let mut release =
            json!({"tag_name": tagged.name, "name": tagged.name, "description": description});
        let is_legacy = server
            .version
            .or(self.surroundings.chosen_version)
            .is_some_and(|it| it < FIRST_WITH_ENDPOINT);
        let reference = tagged
            .commit
            .as_ref()
            .filter(|_| tagged.may_be_created)
            .map(|commit| ("ref".to_owned(), json!(commit)));
        let has_own_details = !details.is_empty() || !links.is_empty() || self.options.has_notes();
        for (key, value) in details
            .into_iter()
            .chain(reference)
            .chain(is_legacy.then(|| ("legacy_catalog_publish".to_owned(), json!(true))))
        {
            release[key] = value;
        }
        links.extend(assets.iter().map(|it| it.link(&destination, &tagged.name)));
        options::check_links(&links)?;
        if !links.is_empty() {
            release["assets"] = json!({"links": links});
        }
        Ok(Plan {
            assets,
            tag: tagged.name,
            commit: tagged.commit,
            destination,
            release,
            publication,
            has_own_details,
            is_in_catalog: server.is_in_catalog,
        })
    }

    fn warn_of_uncommitted_changes(&self, committed: &Project) -> Result<()> {
        let disk = Disk::new(self.root);
        let mut paths = [
            committed.source().paths_read(),
            disk.list("templates", 2)?,
            vec![README.to_owned(), SETTINGS_FILE.to_owned()],
        ]
        .concat();
        paths.sort();
        paths.dedup();
        // Git may have changed the line ends on checkout.
        let content = |blob: Option<Blob>| match blob {
            Some(Blob::Bytes(bytes)) => Some(Blob::Bytes(
                bytes.into_iter().filter(|byte| *byte != b'\r').collect(),
            )),
            other => other,
        };
        let mut changed = Vec::new();
        for path in paths {
            if content(disk.blob(&path)?) != content(committed.source().blob(&path)?) {
                changed.push(path);
            }
        }
        if !changed.is_empty() {
            self.progress.warn(&format!(
                "uncommitted changes, or commits after the tag, are not part of the release: {}",
                listed(changed)
            ));
        }
        Ok(())
    }
}

/// `accepted` is `None` for a project without a baseline.
fn refusal_of(tag: &str, found: &[Diagnostic], accepted: Option<usize>) -> Option<Error> {
    let errors: Vec<&Diagnostic> = found.iter().filter(|it| it.is_error()).collect();
    if errors.is_empty() {
        return None;
    }
    let help = if accepted.is_none() && errors.iter().any(|it| baseline::can_accept(it.rule)) {
        "repair them, or accept today's with `glcat check --update-baseline`; then commit, and tag again"
    } else {
        "repair them, commit, and tag again"
    };
    let count = counted(errors.len(), "error");
    Some(Error::refused(format!("{} cannot be published: {count}", quoted(tag))).help(help))
}

/// Adds what exists now to an error.
fn with_state(error: Error, state: &str) -> Error {
    let help = error
        .help
        .iter()
        .map(String::as_str)
        .chain([state])
        .collect::<Vec<_>>()
        .join("\n");
    error.help(help)
}

fn after_no_write(error: Error) -> Error {
    with_state(error, "nothing was written to the server")
}
