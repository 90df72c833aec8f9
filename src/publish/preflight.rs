//! What can be learnt of the server before a write. A personal token can ask far more than a job token.

use super::tag::{Tagged, short};
use super::{Destination, Publisher, after_no_write};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, Result};
use crate::gitlab::Client;
use crate::version::GitlabVersion;

const FIRST_TO_SHOW_A_JOB_ITS_TAG: GitlabVersion = GitlabVersion(18, 8);

pub const ADD_A_DESCRIPTION: &str = "add one under Settings > General > Naming, description, topics; a job sees it from its next run on";
pub const TURN_ON_THE_CATALOG: &str = "an Owner turns on `CI/CD Catalog project` under Settings > General > Visibility, project features, permissions, or runs `glcat catalog enable`";

#[derive(Default)]
pub struct Server {
    pub version: Option<GitlabVersion>,
    pub is_in_catalog: bool,
    /// Why the server would refuse the release. It is told after the files' findings, so that one run shows all.
    pub refusal: Option<Error>,
}

impl Publisher<'_> {
    pub(super) fn preflight(
        &self,
        destination: &mut Destination,
        tagged: &Tagged,
    ) -> Result<Server> {
        let mut server = Server {
            version: self
                .surroundings
                .server_version
                .filter(|_| !destination.is_beyond_job),
            ..Server::default()
        };
        let mut description = self
            .environment
            .variables
            .get("CI_PROJECT_DESCRIPTION")
            .filter(|_| destination.is_jobs_project)
            .cloned();
        let client = destination.client.clone();
        if let Some(client) = client.as_deref().filter(|it| !it.has_job_token()) {
            let info = client.project(&destination.project).info();
            let info = info.map_err(|failure| {
                after_no_write(client.explain(
                    failure,
                    &format!("read the project {}", quoted(&destination.project)),
                ))
            })?;
            // A moved project takes writes only by its ID.
            (destination.project, description) = (
                info.id.to_string(),
                Some(info.description.unwrap_or_default()),
            );
            destination.path = info.path_with_namespace.or(destination.path.take());
            if server.version.is_none() {
                server.version = self.ask_version(client)?;
            }
            match destination
                .path
                .as_deref()
                .map(|path| client.is_catalog_project(path))
            {
                Some(Ok(true)) => server.is_in_catalog = true,
                Some(Ok(false)) => {
                    server.refusal = Some(
                        Error::refused("the project is not a catalog project")
                            .help(TURN_ON_THE_CATALOG),
                    )
                }
                _ => self
                    .progress
                    .warn("the server did not say whether this is a catalog project"),
            }
        }
        match description {
            Some(text) if text.trim().is_empty() => {
                let error = Error::refused(
                    "the project has no description, and the catalog refuses a release without one",
                );
                server.refusal =
                    Some(error.help(server.refusal.and_then(|it| it.help).map_or(
                        ADD_A_DESCRIPTION.to_owned(),
                        |it| {
                            format!("{ADD_A_DESCRIPTION}\nit is not a catalog project either: {it}")
                        },
                    )));
            }
            Some(_) => self.progress.done("the project has a description"),
            None => self
                .progress
                .warn("the project's description was not checked; the catalog needs one"),
        }
        if let Some(client) = client.as_deref().filter(|it| {
            !it.has_job_token()
                || server
                    .version
                    .is_none_or(|it| it >= FIRST_TO_SHOW_A_JOB_ITS_TAG)
        }) {
            check_servers_tag(client, &destination.project, tagged).map_err(after_no_write)?;
        }
        Ok(server)
    }

    /// An old server must be told to publish as it creates the release, and that cannot be made up for later.
    fn ask_version(&self, client: &Client) -> Result<Option<GitlabVersion>> {
        match client.version() {
            Ok(text) => Ok(text.parse().ok()),
            Err(failure) if failure.is_final() && matches!(failure.status(), Some(403 | 404)) => {
                Ok(None)
            }
            Err(_) if self.surroundings.chosen_version.is_some() => Ok(None),
            Err(failure) => Err(after_no_write(
                client.explain(failure, "read the server's version"),
            )),
        }
    }
}

/// The server releases its own tag's commit, whatever `ref` says.
fn check_servers_tag(client: &Client, project: &str, tagged: &Tagged) -> Result<()> {
    let (api, name, ours) = (
        client.project(project),
        quoted(&tagged.name),
        tagged.commit.as_deref().unwrap_or_default(),
    );
    match if client.has_job_token() {
        api.optional()
    } else {
        api
    }
    .tag(&tagged.name)
    {
        Ok(Some(theirs)) if theirs != ours => Err(Error::refused(format!(
            "on the server the tag {name} is at commit {}, but here it is at {}",
            short(&theirs),
            short(ours)
        ))
        .help("fetch the server's tag, or choose a new version")),
        Ok(None) if !tagged.may_be_created && !client.has_job_token() => Err(Error::refused(
            format!("the server has no tag {name}"),
        )
        .help("push the tag with `git push --tags`, or let the server create it with `--ref`")),
        Err(failure) if !client.has_job_token() => {
            Err(client.explain(failure, &format!("read the tag {name}")))
        }
        _ => Ok(()),
    }
}
