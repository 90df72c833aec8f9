use std::cell::RefCell;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::outside::Outside;
use super::{Action, Context, JSON_VERSION, Listener};
use crate::consumer::{Fetcher, Reach, Server};
use crate::diagnostic::{Diagnostic, Error, Exit, Result};
use crate::gitlab::{self, Body, Event, Instance};
use crate::publish::{Attached, Catalog, Destination, Options, Progress, Publisher};
use crate::source::LeftOut;

const STEPS: usize = 5;

#[derive(clap::Args, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Request {
    #[command(flatten)]
    #[serde(flatten)]
    pub options: Options,
    /// The project's ID or path [default: the job's, then the git remote's]
    #[arg(long, value_name = "ID", help_heading = "Server")]
    pub project_id: Option<String>,
}

/// How far the release got, also after a failure.
#[derive(Default, Serialize, JsonSchema)]
pub struct Publication {
    pub version: u32,
    pub status: Status,
    pub tag: Option<String>,
    pub commit: Option<String>,
    pub release_created: Option<bool>,
    pub release_url: Option<String>,
    pub catalog_url: Option<String>,
    /// The files that the release links.
    pub assets: Vec<Attached>,
    /// In a dry run, what would be sent.
    pub requests: Option<Vec<Planned>>,
    pub warnings: Vec<String>,
    pub diagnostics: Vec<Diagnostic>,
    pub error: Option<Error>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    #[default]
    Failed,
    DryRun,
    Published,
    /// There is a release, but the catalog could not be asked.
    Unconfirmed,
}

#[derive(Serialize, JsonSchema)]
pub struct Planned {
    pub method: String,
    pub url: String,
    pub body: Option<Json>,
    /// For an upload, in place of a body.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<PlannedFile>,
}

#[derive(Serialize, JsonSchema)]
pub struct PlannedFile {
    pub path: String,
    /// In bytes.
    pub size: u64,
}

impl From<gitlab::Request> for Planned {
    fn from(request: gitlab::Request) -> Self {
        let mut planned = Self {
            method: request.method.to_string(),
            url: request.url,
            body: None,
            file: None,
        };
        match request.body {
            Some(Body::Json(json)) => planned.body = Some(json),
            Some(Body::File(upload)) => {
                planned.file = Some(PlannedFile {
                    path: upload.path.display().to_string(),
                    size: upload.size,
                });
            }
            Some(Body::Form(_)) | None => {}
        }
        planned
    }
}

/// Passes the log on, and keeps what the answer repeats of it.
struct Log<'a> {
    listener: &'a dyn Listener,
    publication: RefCell<Publication>,
}

impl Progress for Log<'_> {
    fn step(&self, number: usize, title: &str) {
        self.listener.say(&format!("[{number}/{STEPS}] {title}"));
    }

    fn done(&self, text: &str) {
        self.listener.say(&format!("      {text}"));
    }

    fn warn(&self, text: &str) {
        self.listener.warn(text);
        self.publication.borrow_mut().warnings.push(text.to_owned());
    }

    fn hide(&self, secret: &str) {
        self.listener.event(&Event::Secret(secret));
    }

    fn findings(&self, found: &[Diagnostic]) {
        self.listener.findings(found);
        self.publication.borrow_mut().diagnostics = found.to_vec();
    }
}

impl Action for Request {
    type Answer = Publication;

    fn run(self, context: &Context) -> Result<Publication> {
        if !self.options.dry_run {
            context.require_writes("publish")?;
        }
        let log = Log {
            listener: &*context.listener,
            publication: RefCell::default(),
        };
        let outcome = self.publish(context, &log);
        let status = *outcome.as_ref().unwrap_or(&Status::Failed);
        Ok(Publication {
            version: JSON_VERSION,
            status,
            error: outcome.err(),
            ..log.publication.into_inner()
        })
    }

    fn exit(publication: &Publication) -> Exit {
        publication
            .error
            .as_ref()
            .map_or(Exit::Done, |error| error.exit)
    }
}

impl Request {
    fn publish(&self, context: &Context, log: &Log) -> Result<Status> {
        let publisher = Publisher {
            root: &context.root,
            here: &context.here,
            locate: &|path| context.locate(path),
            resolver: &|project| Outside::STUBS_ONLY.resolver(context, project),
            fetcher: &|| {
                let context = context.for_includes();
                Fetcher::new(Server::new(move || context.access()), Reach::Instance, None)
            },
            left_out: if context.is_read_only {
                LeftOut::Refuse
            } else {
                LeftOut::Fetch
            },
            options: &self.options,
            environment: &context.environment,
            surroundings: context.surroundings(),
            progress: log,
        };
        let plan = publisher.plan(|| self.destination(context))?;
        let record = || log.publication.borrow_mut();
        record().tag = Some(plan.tag.clone());
        record().commit.clone_from(&plan.commit);
        let Some(client) = &plan.destination.client else {
            log.step(4, "Create the release: not in a dry run");
            log.step(
                5,
                "Publish it to the catalog: not in a dry run, which sends nothing",
            );
            record().requests = Some(plan.requests().into_iter().map(Planned::from).collect());
            return Ok(Status::DryRun);
        };
        log.step(4, "Create the release");
        let uploaded = plan.upload_assets(client, log)?;
        let (release, is_new) = plan.create_release(client, log)?;
        record().release_created = Some(is_new);
        record().release_url = release.page().map(|url| url.to_string());
        if !is_new {
            plan.link_assets(client, log)?;
        }
        record().assets = uploaded;
        match plan.publish(client, &release, log)? {
            Catalog::Published(url) => {
                record().catalog_url = url;
                Ok(Status::Published)
            }
            Catalog::Unconfirmed => Ok(Status::Unconfirmed),
        }
    }

    fn destination(&self, context: &Context) -> Result<Destination> {
        let (access, environment) = (context.access(), &context.environment);
        let stand_in = |name: &str| self.options.dry_run.then(|| name.to_owned());
        let stated = match access.stated_instance() {
            Err(_) if self.options.dry_run && access.has_unplaced_remote() => None,
            stated => stated?,
        };
        let instance = match stated {
            Some(instance) => instance,
            None => stand_in("https://gitlab.example.com")
                .map(|url| Instance::parse(&url, "the example"))
                .unwrap_or_else(|| {
                    Err(
                        Error::could_not_run("it is not known which GitLab instance to publish to")
                            .help("pass `--server-url`, set GITLAB_HOST, or add a git remote"),
                    )
                })?,
        };
        let of_job = [
            environment.get("CI_PROJECT_ID"),
            environment.get("CI_PROJECT_PATH"),
        ]
        .map(|it| it.filter(|_| access.is_jobs_instance(&instance)));
        let named = self
            .project_id
            .as_deref()
            .filter(|it| !it.trim().is_empty())
            .map(|it| {
                percent_encoding::percent_decode_str(it)
                    .decode_utf8_lossy()
                    .into_owned()
            });
        let is_jobs_project = named.as_deref().is_none_or(|it| of_job.contains(&Some(it)))
            && (self.options.dry_run || of_job != [None, None]);
        let path = match &named {
            Some(named) if !is_jobs_project => named.contains('/').then(|| named.clone()),
            _ => access.project_path(&instance),
        };
        let project = named
            .or(of_job[0].map(str::to_owned))
            .or(path.clone())
            .or(stand_in("PROJECT_ID"));
        let project = project.ok_or_else(|| {
            Error::could_not_run("it is not known which project to publish to")
                .help("pass `--project-id`, or add a git remote")
        })?;
        let client = (!self.options.dry_run)
            .then(|| access.connect_with_token(&instance))
            .transpose()?
            .map(Arc::new);
        let is_beyond_job =
            environment.get("CI_SERVER_URL").is_some() && !access.is_jobs_instance(&instance);
        Ok(Destination {
            instance,
            project,
            path,
            is_jobs_project,
            is_beyond_job,
            client,
        })
    }
}
