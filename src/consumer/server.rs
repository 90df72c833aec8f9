//! Asks the instance, or a URL, for what an include names. `Exit::Refused` means that GitLab would not find it either.

use std::sync::{Arc, LazyLock, OnceLock};

use serde::{Deserialize, Serialize};

use super::once::Once;
use super::refusal;
use super::resolve::{self, Versions};
use crate::config::shown_url;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, Result};
use crate::gitlab::outside::TemplateText;
use crate::gitlab::{Access, Client, Failure, Instance};
use crate::source::LARGEST_FILE;

/// Nothing is read of the git remote, the logins or the certificates until an include needs it.
pub struct Server {
    access: LazyLock<Access, Box<dyn FnOnce() -> Access + Send>>,
    instance: OnceLock<Result<Instance>>,
    client: OnceLock<Result<Arc<Client>>>,
    anonymous: OnceLock<Result<Arc<Client>>>,
    versions: Once<String, Result<Versions>>,
    tags: Once<String, Result<Versions>>,
}

/// The commit that a reference means.
#[derive(Clone, Serialize, Deserialize)]
pub struct Pinned {
    pub sha: String,
    /// The version, tag, branch or SHA.
    pub name: String,
    pub is_version: bool,
}

impl Server {
    pub fn new(access: impl FnOnce() -> Access + Send + 'static) -> Self {
        Self {
            access: LazyLock::new(Box::new(access)),
            instance: OnceLock::new(),
            client: OnceLock::new(),
            anonymous: OnceLock::new(),
            versions: Once::default(),
            tags: Once::default(),
        }
    }

    pub fn instance(&self) -> Result<&Instance> {
        let found = self.instance.get_or_init(|| self.access.instance());
        found.as_ref().map_err(Error::clone)
    }

    pub fn client(&self) -> Result<Arc<Client>> {
        let connect = || Ok(Arc::new(self.access.connect(self.instance()?)?));
        self.client.get_or_init(connect).clone()
    }

    fn anonymous(&self) -> Result<Arc<Client>> {
        let connect = || Ok(Arc::new(self.access.connect_as(self.instance()?, None)?));
        self.anonymous.get_or_init(connect).clone()
    }

    /// This checkout's project on the instance.
    pub fn own_project(&self) -> Result<Option<String>> {
        Ok(self.access.project_path(self.instance()?))
    }

    pub fn versions(&self, project: &str) -> Result<Versions> {
        self.versions.get(project.to_owned(), || {
            Versions::of(&*self.client()?, project)
        })
    }

    /// None, if the token may not list them.
    pub fn tags(&self, project: &str) -> Result<Versions> {
        self.tags.get(project.to_owned(), || {
            let client = self.client()?;
            let action = format!("list the tags of {}", quoted(project));
            let tags = match client.project(project).tagged_commits() {
                Err(failure) if client.has_job_token() && failure.is_final() => Vec::new(),
                listed => listed.map_err(|failure| client.explain(failure, &action))?,
            };
            let known = tags.into_iter().map(|it| (it.name, Some(it.commit.id)));
            Ok(Versions {
                known: known.collect(),
                is_confirmed: true,
            })
        })
    }

    /// For a component: a catalog version, then a release, then any revision.
    pub fn pin_component(&self, project: &str, reference: &str) -> Result<Pinned> {
        let client = self.client()?;
        let found =
            resolve::on_server(client.project(project), &self.versions(project)?, reference)?;
        Ok(Pinned {
            sha: found.sha,
            name: found.name,
            is_version: found.is_version,
        })
    }

    /// For `include:project`, which knows no ranges.
    pub fn pin_revision(
        &self,
        project: &str,
        reference: &str,
        is_anonymous: bool,
    ) -> Result<Pinned> {
        let client = if is_anonymous {
            self.anonymous()?
        } else {
            self.client()?
        };
        let sha = match client.project(project).commit(reference) {
            Ok(Some(sha)) => sha,
            Ok(None) => {
                let error = Error::refused(format!(
                    "it has no branch, tag or commit {}",
                    quoted(reference)
                ));
                return Err(error.help("`ref` takes no range; only a component's address does"));
            }
            Err(failure) if is_anonymous && failure.status() == Some(404) => {
                return Err(Error::refused(
                    "below a remote file or a template, GitLab can read only public projects",
                ));
            }
            Err(failure) => {
                let action = format!("resolve {} in {}", quoted(reference), quoted(project));
                return Err(refusal::explain(&client, failure, &action));
            }
        };
        Ok(Pinned {
            sha,
            name: reference.to_owned(),
            is_version: false,
        })
    }

    pub fn template(&self, name: &str) -> Result<Vec<u8>> {
        let client = self.client()?;
        let text = client.template(name, self.own_project()?.as_deref());
        match text.map_err(|failure| {
            client.explain(failure, &format!("fetch the template {}", quoted(name)))
        })? {
            TemplateText::Found(text) => Ok(text.into_bytes()),
            TemplateText::Absent => Err(Error::refused(format!(
                "{} has no such template",
                client.instance
            ))),
            TemplateText::NotServed => Err(Error::unavailable(format!(
                "{} serves this template only through a project, which the git remote must name and the token must see",
                client.instance
            ))),
        }
    }

    pub fn url(&self, url: &str) -> Result<Vec<u8>> {
        let patience = self.access.choices.patience;
        match self
            .anonymous()?
            .remote_file(url, patience, LARGEST_FILE as usize)
        {
            Ok(bytes) => Ok(bytes),
            Err(failure @ (Failure::Withheld(_) | Failure::TooLarge(_))) => {
                Err(Error::refused(failure.to_string()))
            }
            Err(failure) => match failure.status() {
                Some(status @ 400..500) if !matches!(status, 408 | 429) => Err(Error::refused(
                    format!("the server answers {status}; GitLab sends no token with this request"),
                )),
                _ => {
                    let shown = shown_url(url);
                    let error = Error::could_not_run(format!("cannot fetch {shown}: {failure}"));
                    Err(error.help("try again, or give a stub for this URL"))
                }
            },
        }
    }
}
