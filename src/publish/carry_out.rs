//! Steps 4 and 5. Each can be repeated, so a second run finishes what a first began; nothing is ever deleted.

use super::preflight::{ADD_A_DESCRIPTION, TURN_ON_THE_CATALOG};
use super::tag::short;
use super::{Destination, Plan, Progress, with_state};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, Result};
use crate::gitlab::rest::{self, Release};
use crate::gitlab::{Client, Failure};
use crate::project::SPLIT_THE_PROJECT;
use crate::version;

/// A part of GitLab's message, and the remedy.
const REMEDIES: [(&str, &str); 16] = [
    ("not a catalog resource", TURN_ON_THE_CATALOG),
    ("must have a description", ADD_A_DESCRIPTION),
    (
        "must have a README",
        "commit `README.md` at the repository's root, and tag again",
    ),
    (
        "must contain components",
        "commit the components as `templates/NAME.yml`, and tag again",
    ),
    (
        "it is protected",
        "the tag is protected; run this as a user who may create it, under Settings > Repository > Protected tags",
    ),
    (
        "same as the release author",
        "only the release's author can publish it; have that user run this job",
    ),
    (
        "project is not authorized to publish",
        "an administrator must add the project to the catalog's allowlist, `ci_cd_catalog_projects_allowlist`",
    ),
    ("not authorized to publish a version", ROLE),
    ("403 Forbidden", ROLE),
    ("cannot contain more than", SPLIT_THE_PROJECT),
    (
        "valid json schema",
        "`glcat check`, with `--gitlab-version` set to the server's, names the component",
    ),
    ("must follow semantic version", "tag it like `1.2.3`"),
    (
        "Milestone",
        "create the milestone, or correct `--milestone`",
    ),
    (
        "Ref is not specified",
        "the server has no such tag; push it, or pass `--ref`",
    ),
    (
        "is invalid",
        "push the commit first; for a link, check its URL and path",
    ),
    (
        "Validation failed",
        "correct the release's notes, links or date",
    ),
];

const ROLE: &str = "the user needs the Developer role or higher and, for a protected tag, the right to create it; a job token acts as the user who started the job";

pub enum Catalog {
    /// With the catalog's page for the project, if that is known.
    Published(Option<String>),
    /// The server has no publish endpoint, and a job token cannot ask whether the release was listed.
    Unconfirmed,
}

impl Plan {
    /// The release, and whether it was created rather than found.
    pub fn create_release(
        &self,
        client: &Client,
        progress: &dyn Progress,
    ) -> Result<(Release, bool)> {
        let (release, created_release) = self.create(client)?;
        if let Err(error) = self.require_same_commit(&release) {
            let state = match created_release {
                true => {
                    "the server's tag has moved, so this run created that release, and the server may have published it unchecked"
                }
                false => "that release was left as it is, and glcat did not publish it",
            };
            return Err(with_state(error, state));
        }
        progress.done(&format!(
            "{} {}",
            if created_release {
                "created"
            } else {
                "already exists:"
            },
            release.page().unwrap_or(&self.tag)
        ));
        if !created_release && self.has_own_details {
            progress.warn("an existing release keeps its own title, notes, links and milestones");
        }

        Ok((release, created_release))
    }

    pub(super) fn require_same_commit(&self, release: &Release) -> Result<()> {
        let ours = self.commit.as_deref().unwrap_or_default();
        let Some(theirs) = release.commit.as_ref().filter(|it| it.id != ours) else {
            return Ok(());
        };
        let message = format!(
            "the release {} is at commit {}, but the checked one is {}",
            quoted(&self.tag),
            short(&theirs.id),
            short(ours)
        );
        Err(Error::refused(message).help(
            "a release's commit never changes, even if its tag moves; release this commit under a new version",
        ))
    }

    fn create(&self, client: &Client) -> Result<(Release, bool)> {
        let request = self.release_request();
        let mut outcome = client.json::<Release>(&request);
        // Another job made the tag at the same moment.
        if outcome
            .as_ref()
            .is_err_and(|it| it.status() == Some(409) && it.mentions("Tag "))
        {
            outcome = client.json(&request);
        }
        let failure = match outcome {
            Ok(release) if release.tag_name == self.tag => return Ok((release, true)),
            Ok(_) => Failure::Unexpected("a release of another tag".to_owned()),
            Err(failure) => failure,
        };
        // Whatever went wrong, an earlier try or another job may have got through.
        let api = client.project(&self.destination.project);
        let exists = failure.status() == Some(409);
        let is_about_access = matches!(failure.status(), Some(401 | 403 | 404 | 405))
            || matches!(failure, Failure::Certificate(_));
        let found = if is_about_access {
            Ok(None)
        } else if exists {
            api.release(&self.tag)
        } else {
            api.optional().release(&self.tag)
        };
        let state = match found {
            Ok(Some(release)) => return Ok((release, false)),
            Err(failure) if exists => {
                let error =
                    client.explain(failure, &format!("read the release {}", quoted(&self.tag)));
                return Err(with_state(
                    error,
                    "the release exists, but may not be in the catalog; run this again to finish",
                ));
            }
            _ if failure.is_final()
                && self.release.get("ref").is_some()
                && failure.status() == Some(422) =>
            {
                "no release was created, though the tag exists; after the repair, run this again"
            }
            _ if failure.is_final() => {
                "this run created no release; after the repair, run this again"
            }
            Ok(None) if !is_about_access => "no release exists yet; it is safe to run this again",
            _ => {
                "the release may or may not exist now; it is safe to run this again, which finishes the job"
            }
        };
        Err(with_state(
            explain(
                client,
                failure,
                &format!("create the release {}", quoted(&self.tag)),
            ),
            state,
        ))
    }

    pub fn publish(
        &self,
        client: &Client,
        release: &Release,
        progress: &dyn Progress,
    ) -> Result<Catalog> {
        progress.step(5, "Publish it to the catalog");
        let request = self.publish_request();

        let failure = match client.json::<rest::Published>(&request) {
            Ok(published) => {
                progress.done(&format!("{} is in the catalog", self.tag));
                return Ok(Catalog::Published(Some(published.catalog_url)));
            }
            Err(failure) => failure,
        };
        if failure.status() == Some(422) && failure.mentions("Release has already been published") {
            progress.done(&format!(
                "{} is in the catalog; the server had already published it",
                self.tag
            ));
            return Ok(Catalog::Published(self.catalog_page()));
        }
        if matches!(&failure, Failure::Refused(refusal) if refusal.lacks_route) {
            return self.confirm_without_endpoint(client, progress);
        }
        let author = release
            .author()
            .filter(|_| failure.mentions("release author"))
            .map_or_default(|name| format!(", by {}", quoted(name)));
        // Any other refusal comes before the catalog is looked at, and the server may have published by itself.
        let standing = if failure.is_final() && failure.status() == Some(422) {
            "is not"
        } else {
            "may not be"
        };
        let state = format!(
            "the release {} exists{author}, but {standing} in the catalog; run this again to finish",
            quoted(&self.tag)
        );
        Err(with_state(
            explain(
                client,
                failure,
                &format!("publish {} to the catalog", quoted(&self.tag)),
            ),
            &state,
        ))
    }

    fn catalog_page(&self) -> Option<String> {
        let Destination { instance, path, .. } = &self.destination;
        path.as_ref()
            .map(|path| format!("{instance}/explore/catalog/{path}"))
    }

    /// Such a server publishes a release as it creates it, or never.
    fn confirm_without_endpoint(
        &self,
        client: &Client,
        progress: &dyn Progress,
    ) -> Result<Catalog> {
        let name = version::catalog_name(&self.tag);
        let versions = self
            .destination
            .path
            .as_ref()
            .filter(|_| self.is_in_catalog)
            .and_then(|path| client.versions(path).ok());
        match versions.map(|all| all.iter().flatten().any(|it| it.name == name)) {
            Some(true) => {
                progress.done(&format!(
                    "{} is in the catalog; this server publishes a release as it creates it",
                    self.tag
                ));
                Ok(Catalog::Published(self.catalog_page()))
            }
            Some(false) => {
                let error = Error::refused(
                    "this server has no publish endpoint, and did not publish the release as it was created",
                )
                .help("release a new version, or delete this release by hand and run this again");
                Err(with_state(
                    error,
                    &format!(
                        "the release {} exists, but is not in the catalog",
                        quoted(&self.tag)
                    ),
                ))
            }
            None => {
                let look = self
                    .catalog_page()
                    .map_or_default(|page| format!(", so look at {page}"));
                progress.warn(&format!("this server has no publish endpoint. It publishes a catalog project's release as that is created; glcat cannot confirm that it did{look}"));
                Ok(Catalog::Unconfirmed)
            }
        }
    }
}

fn explain(client: &Client, failure: Failure, action: &str) -> Error {
    let remedies: Vec<&str> = REMEDIES
        .iter()
        .filter(|(part, _)| failure.is_final() && failure.mentions(part))
        .map(|(_, remedy)| *remedy)
        .collect();
    let error = client.explain(failure, action);
    if error.help.is_some() || remedies.is_empty() {
        error
    } else {
        error.help(remedies.join("\n"))
    }
}
