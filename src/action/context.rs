//! What the actions share: the project's root, the environment, and the way to a server.

use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use crate::diagnostic::{self, Diagnostic, Error, File, Result};
use crate::gitlab::{Access, Choices, Environment, Event, Patience};
use crate::lint;
use crate::project::{Project, Surroundings};
use crate::source::{self, Disk, Repository, Source};
use crate::version::{GitlabVersion, RemoteUrl};

const USUAL_TIMEOUT: Duration = Duration::from_secs(30);
const USUAL_RETRIES: u32 = 4;
const INCLUDE_TIMEOUT: Duration = Duration::from_secs(9);
const INCLUDE_RETRIES: u32 = 2;

/// Hears what an action has to say while it works.
pub trait Listener: Send + Sync {
    /// Something that the user must see.
    fn tell(&self, text: &str);
    /// Progress, or a remark.
    fn say(&self, text: &str);
    /// Findings that are no part of the answer, or that must not wait for it.
    fn findings(&self, found: &[Diagnostic]);
    fn event(&self, event: &Event);

    fn warn(&self, text: &str) {
        self.event(&Event::Warning(text));
    }

    fn detail(&self, text: &str) {
        self.event(&Event::Detail(text));
    }
}

/// What a front end decides, and a request cannot.
#[derive(Clone)]
pub struct Context {
    pub here: PathBuf,
    pub root: PathBuf,
    pub environment: Environment,
    pub listener: Arc<dyn Listener>,
    /// Texts that stand in for the working tree's files of the same paths.
    pub unsaved: Vec<File>,
    /// No file and no server may be changed.
    pub is_read_only: bool,
    /// Requests may name nothing outside the project and its instance.
    pub is_confined: bool,
    server: Server,
    pub(super) chosen_version: Option<GitlabVersion>,
}

#[derive(Clone, clap::Args)]
pub struct Server {
    /// The instance [default: the job's, then $GITLAB_HOST, then the git remote's]
    #[arg(
        long,
        global = true,
        visible_alias = "hostname",
        value_name = "URL",
        help_heading = "Server"
    )]
    server_url: Option<String>,
    /// A job token [default: $CI_JOB_TOKEN, in a job]
    #[arg(
        long,
        global = true,
        value_name = "TOKEN",
        allow_hyphen_values = true,
        help_heading = "Server"
    )]
    job_token: Option<String>,
    /// An access token; $GLCAT_TOKEN keeps it out of the process list
    #[arg(
        long,
        global = true,
        value_name = "TOKEN",
        allow_hyphen_values = true,
        help_heading = "Server"
    )]
    private_token: Option<String>,
    /// The time allowed for one request
    #[arg(long, global = true, value_name = "SECONDS", default_value = "30", value_parser = seconds, help_heading = "Server")]
    timeout: Duration,
    /// How often to repeat a request after a connection fault, a 5xx or a 429
    #[arg(long, global = true, value_name = "N", default_value_t = USUAL_RETRIES, value_parser = clap::value_parser!(u32).range(..=20), help_heading = "Server")]
    retries: u32,
}

impl Default for Server {
    fn default() -> Self {
        Self {
            server_url: None,
            job_token: None,
            private_token: None,
            timeout: USUAL_TIMEOUT,
            retries: USUAL_RETRIES,
        }
    }
}

/// Takes release-cli's `30s` too.
fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let seconds = text
        .trim_end_matches('s')
        .parse()
        .ok()
        .filter(|it| (0.001..=3600.0).contains(it));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("give a number of seconds, up to 3600")
}

fn remote_of(root: &Path) -> Option<RemoteUrl> {
    let repository = Repository::around(root).ok()??;
    let written = repository.remote_url()?;
    RemoteUrl::of_rewriting(&written, &repository.rewritten_url(&written))
}

fn tags_of(root: &Path) -> Option<Vec<String>> {
    let tags = Repository::around(root).ok()??.tags().ok()?;
    Some(tags.into_iter().map(|tag| tag.name).collect())
}

/// Also for a path whose end does not exist yet.
fn with_links_resolved(path: &Path) -> PathBuf {
    let resolved = path.ancestors().find_map(|existing| {
        let rest = path.strip_prefix(existing).ok()?;
        Some(
            existing
                .canonicalize()
                .ok()?
                .join(rest)
                .components()
                .collect(),
        )
    });
    resolved.unwrap_or_else(|| path.to_owned())
}

impl Context {
    pub fn new(
        here: &Path,
        environment: Environment,
        listener: Arc<dyn Listener>,
        chosen_version: Option<GitlabVersion>,
    ) -> Result<Self> {
        let here = std::fs::canonicalize(here).map_err(|cause| Error::io("read", here, cause))?;
        Ok(Self {
            root: source::find_root(&here),
            here,
            environment,
            listener,
            unsaved: Vec::new(),
            is_read_only: false,
            is_confined: false,
            server: Server::default(),
            chosen_version,
        })
    }

    pub fn with_server(&self, server: Server) -> Self {
        Self {
            server,
            ..self.clone()
        }
    }

    pub fn surroundings(&self) -> Surroundings {
        let (of_job, root) = (
            self.environment.get("CI_PROJECT_PATH").map(str::to_owned),
            self.root.clone(),
        );
        let tagged = self.root.clone();
        Surroundings {
            tags: Arc::new(LazyLock::new(Box::new(move || {
                tags_of(&tagged).unwrap_or_default()
            }))),
            rules: lint::all_rules(),
            chosen_version: self.chosen_version,
            server_version: self
                .environment
                .get("CI_SERVER_VERSION")
                .and_then(|it| it.parse().ok()),
            path: Arc::new(LazyLock::new(Box::new(move || {
                of_job.or_else(|| Some(remote_of(&root)?.path))
            }))),
        }
    }

    /// The files at a revision, or in the working tree.
    pub fn source(&self, revision: Option<&str>) -> Result<Source> {
        let Some(revision) = revision else {
            return Ok(Source::new(Disk::new(&self.root)).replacing(self.unsaved.iter().cloned()));
        };
        let repository = Repository::required(&self.root)?;
        Ok(Source::new(
            repository.tree(&repository.required_commit(revision)?)?,
        ))
    }

    pub fn project(&self, revision: Option<&str>) -> Result<Project> {
        self.listener
            .detail(&format!("the project's root is {}", self.root.display()));
        Project::open(self.source(revision)?, self.surroundings())
    }

    /// Moves the root to the project that holds the paths, and gives them from there. A link is not followed.
    pub fn adopt(&mut self, paths: &[PathBuf], must_exist: bool) -> Result<Vec<String>> {
        let mut relative = Vec::new();
        for (index, path) in paths.iter().enumerate() {
            let full = self.here.join(path);
            let place = match full
                .parent()
                .zip(full.file_name())
                .filter(|_| !full.is_dir())
            {
                Some((folder, name)) => folder.canonicalize().map(|folder| folder.join(name)),
                None => full.canonicalize(),
            };
            self.require_inside(place.as_deref().unwrap_or(&full), path)?;
            let is_unsaved = self
                .unsaved
                .iter()
                .any(|file| self.root.join(&file.path) == full);
            let place = match place.and_then(|place| place.symlink_metadata().map(|_| place)) {
                Err(cause) if must_exist && !is_unsaved => {
                    return Err(Error::io("read", path, cause));
                }
                place => place.unwrap_or(full),
            };
            let folder = place.ancestors().find(|it| it.is_dir()).unwrap_or(&place);
            let own_root = source::find_root(folder);
            let has_own_root = source::is_root(&own_root) || !place.starts_with(&self.root);
            if index == 0 && has_own_root {
                self.root.clone_from(&own_root);
            }
            let inside = place
                .strip_prefix(&self.root)
                .ok()
                .filter(|_| !has_own_root || own_root == self.root);
            let inside = inside.ok_or_else(|| {
                Error::could_not_run(format!(
                    "{} belongs to another project than {}",
                    path.display(),
                    paths[0].display()
                ))
                .help("run glcat once for each project")
            })?;
            relative.push(
                inside
                    .to_string_lossy()
                    .replace(std::path::MAIN_SEPARATOR, "/"),
            );
        }
        Ok(relative)
    }

    fn require_inside(&self, place: &Path, written: &Path) -> Result<()> {
        // `.git/config` can hold a token, and reading a pipe can take for ever.
        let is_plain =
            |part| matches!(part, Component::Normal(name) if !name.eq_ignore_ascii_case(".git"));
        let is_inside = || {
            place
                .strip_prefix(&self.root)
                .is_ok_and(|it| it.components().all(is_plain))
        };
        let is_special = || {
            place
                .metadata()
                .is_ok_and(|it| !it.is_file() && !it.is_dir())
        };
        if self.is_confined && (!is_inside() || is_special()) {
            let error =
                Error::could_not_run(format!("{} is not inside the project", written.display()));
            return Err(
                error.help("give the path of a file or a folder of the project, from its root")
            );
        }
        Ok(())
    }

    /// A file or a folder that a request names.
    pub fn locate(&self, path: &Path) -> Result<PathBuf> {
        if !self.is_confined {
            return Ok(path.to_owned());
        }
        let full = self.here.join(path);
        let place = with_links_resolved(&full);
        self.require_inside(&place, path)?;
        Ok(place)
    }

    pub fn read_text(&self, path: &Path) -> Result<File> {
        source::read_text(&self.locate(path)?)
    }

    /// Every change to a file or a server asks here first.
    pub fn require_writes(&self, purpose: &str) -> Result<()> {
        if self.is_read_only {
            return Err(Error::could_not_run(format!(
                "cannot {purpose}: writes are not allowed here"
            )));
        }
        Ok(())
    }

    pub fn write(&self, file: &File) -> Result<()> {
        self.require_writes(&format!("write {}", file.path))?;
        let place = self.locate(&self.root.join(&file.path))?;
        source::write_atomically(&place, diagnostic::edited(file, []).as_bytes())
    }

    /// Fails rather than overwrite.
    pub fn create(&self, path: &str, text: &str) -> Result<()> {
        self.require_writes(&format!("create {path}"))?;
        source::create_new(&self.locate(&self.root.join(path))?, text.as_bytes())
    }

    pub fn access(&self) -> Access {
        let listener = self.listener.clone();
        let Server {
            server_url,
            job_token,
            private_token,
            timeout,
            retries,
        } = &self.server;
        Access {
            choices: Choices {
                server_url: server_url.clone().filter(|it| !it.trim().is_empty()),
                job_token: job_token.clone(),
                private_token: private_token.clone(),
                patience: Patience {
                    timeout: *timeout,
                    retries: *retries,
                },
            },
            environment: self.environment.clone(),
            remote: remote_of(&self.root),
            git_folder: self
                .root
                .ancestors()
                .map(|it| it.join(".git"))
                .find(|it| it.is_dir()),
            log: Arc::new(move |event| listener.event(&event)),
        }
    }

    /// Unless the flags say otherwise, a request for an include gives up about when GitLab itself does, after 30 s.
    pub fn for_includes(&self) -> Self {
        let mut server = self.server.clone();
        if (server.timeout, server.retries) == (USUAL_TIMEOUT, USUAL_RETRIES) {
            (server.timeout, server.retries) = (INCLUDE_TIMEOUT, INCLUDE_RETRIES);
        }
        self.with_server(server)
    }
}
