use std::path::{Path, PathBuf};
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Action, Context, JSON_VERSION};
use crate::diagnostic::wording::listed;
use crate::diagnostic::{Error, Exit, Result};
use crate::gitlab::{Access, Client, End, ProjectUrl};
use crate::mirror::{
    self, Archive, Live, Origin, ProjectOutcome, Selection, Status, Transfer, Walk,
};
use crate::version::GitlabVersion;

#[derive(clap::Args, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Request {
    /// The catalog project's URL; with --import, the destination takes this place
    #[arg(required = true)]
    pub source: Option<String>,
    /// The URL that the copy has, or will have
    pub destination: Option<String>,
    /// Only these versions: 2, 2.1, 2.1.3, ~latest, or comparisons such as ">=1.4, <3"
    #[arg(long, value_name = "RANGE")]
    pub versions: Option<String>,
    /// Also mirror the projects that the components include, each to its own path
    #[arg(long)]
    #[serde(default)]
    pub recursive: bool,
    /// Print the plan, and write nothing
    #[arg(long)]
    #[serde(default)]
    pub dry_run: bool,
    /// Write the source into this file, for an instance with no route to it
    #[arg(long, value_name = "FILE", conflicts_with = "import")]
    pub export: Option<PathBuf>,
    /// Take the source from this file
    #[arg(long, value_name = "FILE")]
    pub import: Option<PathBuf>,
}

/// How far the mirror got, also after a failure.
#[derive(Default, Serialize, JsonSchema)]
pub struct Mirrored {
    pub version: u32,
    pub dry_run: bool,
    /// The one that was asked for, and then those that it includes.
    pub projects: Vec<ProjectOutcome>,
    /// Of the file that was exported or imported.
    pub sha256: Option<String>,
    /// The gravest of what went wrong.
    pub error: Option<Error>,
}

impl Action for Request {
    type Answer = Mirrored;

    fn run(self, context: &Context) -> Result<Mirrored> {
        if !self.dry_run {
            context.require_writes("mirror")?;
        }
        if context.is_confined {
            return Err(Error::could_not_run(
                "cannot mirror: a request may name no other instance here",
            ));
        }
        let mut mirrored = Mirrored {
            version: JSON_VERSION,
            dry_run: self.dry_run,
            ..Mirrored::default()
        };
        let outcome = self.mirror(context, &mut mirrored);
        mirrored.error = outcome.err().or_else(|| gravest(&mirrored.projects));
        Ok(mirrored)
    }

    fn exit(mirrored: &Mirrored) -> Exit {
        mirrored
            .error
            .as_ref()
            .map_or(Exit::Done, |error| error.exit)
    }
}

/// What the three forms of the command share.
struct Run<'a> {
    request: &'a Request,
    context: &'a Context,
    access: Access,
    selection: Option<Selection>,
    say: &'a dyn Fn(&str),
}

impl Request {
    fn mirror(&self, context: &Context, mirrored: &mut Mirrored) -> Result<()> {
        // A script passes an unset variable as an empty value.
        let range = self.versions.as_deref().filter(|it| !it.trim().is_empty());
        let run = Run {
            request: self,
            context,
            access: context.access(),
            selection: range.map(Selection::parse).transpose()?,
            say: &|text| context.listener.say(text),
        };
        let urls: Vec<&String> = self.source.iter().chain(&self.destination).collect();
        match (&self.export, &self.import, &urls[..]) {
            (None, None, [source, destination]) => run.directly(source, destination, mirrored),
            (Some(file), None, [source]) => run.export(source, file, mirrored),
            (None, Some(file), [destination]) => run.import(file, destination, mirrored),
            _ => Err(Error::could_not_run("a mirror needs one source and one destination").help(
                "give `SOURCE DESTINATION`, `--export FILE SOURCE` or `--import FILE DESTINATION`",
            )),
        }
    }
}

impl Run<'_> {
    fn directly(&self, source: &str, destination: &str, mirrored: &mut Mirrored) -> Result<()> {
        let source = self.access.project_at(source, End::Source)?;
        let destination = self.access.project_at(destination, End::Destination)?;
        let shares_instance = source.instance == destination.instance;
        if shares_instance && source.path.eq_ignore_ascii_case(&destination.path) {
            return Err(Error::could_not_run(
                "the source and the destination are the same project",
            ));
        }
        let client = self.access.connect_to_destination(&destination.instance)?;
        let origin = Live {
            client: &self
                .access
                .connect_to_source(&source.instance, Some(&client))?,
            environment: &self.context.environment,
            // On one instance, whatever is included is there already.
            is_recursive: self.request.recursive && !shares_instance,
        };
        mirrored.projects = self.transfer(&origin, &source.path, client, &destination)?;
        Ok(())
    }

    fn import(&self, file: &Path, destination: &str, mirrored: &mut Mirrored) -> Result<()> {
        let mut archive = Archive::open(&self.context.locate(file)?, &self.context.environment)?;
        archive.is_recursive = self.request.recursive;
        mirrored.sha256 = Some(archive.sha256.clone());
        let destination = self.access.project_at(destination, End::Destination)?;
        let client = self.access.connect_to_destination(&destination.instance)?;
        mirrored.projects = self.transfer(&archive, archive.first_path(), client, &destination)?;
        Ok(())
    }

    fn transfer(
        &self,
        origin: &dyn Origin,
        source_path: &str,
        client: Client,
        destination: &ProjectUrl,
    ) -> Result<Vec<ProjectOutcome>> {
        let server_version = server_version(&client)?;
        let walk = Walk {
            origin,
            selection: self.selection.as_ref(),
            destination: Some(&destination.instance),
            gitlab_version: self
                .context
                .surroundings()
                .chosen_version
                .or(Some(server_version)),
            say: self.say,
        };
        let gathered = walk.gather(source_path, &destination.path)?;
        let transfer = Transfer {
            client: Arc::new(client),
            server_version,
            is_dry_run: self.request.dry_run,
            is_import: self.request.import.is_some(),
            say: self.say,
        };
        Ok(transfer.run(&gathered))
    }

    fn export(&self, source: &str, file: &Path, mirrored: &mut Mirrored) -> Result<()> {
        let file = self.context.locate(file)?;
        let source = self.access.project_at(source, End::Source)?;
        let origin = Live {
            client: &self.access.connect_to_source(&source.instance, None)?,
            environment: &self.context.environment,
            is_recursive: self.request.recursive,
        };
        let walk = Walk {
            origin: &origin,
            selection: self.selection.as_ref(),
            destination: None,
            gitlab_version: self.context.surroundings().chosen_version,
            say: self.say,
        };
        let gathered = walk.gather(&source.path, &source.path)?;
        let status = if self.request.dry_run {
            Status::Pending
        } else {
            mirrored.sha256 = Some(mirror::export(&gathered, &file)?);
            Status::Exported
        };
        mirrored.projects = gathered
            .iter()
            .map(|it| it.exported(&gathered, status))
            .collect();
        Ok(())
    }
}

fn server_version(client: &Client) -> Result<GitlabVersion> {
    let action = format!("read the version of {}", client.instance);
    let text = client
        .version()
        .map_err(|failure| client.explain(failure, &action))?;
    text.parse()
        .map_err(|why| Error::could_not_run(format!("cannot {action}: {why}")))
}

/// A skipped version fails no run, as it would fail every one; but a mirror without any version is none.
fn gravest(projects: &[ProjectOutcome]) -> Option<Error> {
    let errors = || projects.iter().filter_map(|it| it.error.as_ref());
    if let Some(error) = errors()
        .find(|it| it.exit == Exit::CouldNotRun)
        .or(errors().next())
    {
        return Some(error.clone());
    }
    for project in projects {
        let is_unsettled = |status| matches!(status, Status::Conflict | Status::Failed);
        let unsettled: Vec<_> = project
            .versions
            .iter()
            .filter(|it| is_unsettled(it.status))
            .collect();
        if !unsettled.is_empty() {
            let tags = listed(unsettled.iter().map(|it| &it.tag));
            let error = Error::refused(format!(
                "{} could not be mirrored at {tags}",
                project.source
            ));
            return Some(error.help("nothing was forced or deleted; settle each by hand, or leave it out with `--versions`"));
        }
    }
    let first = projects.first().filter(|it| it.is_wholly_skipped())?;
    let message = format!(
        "the destination would refuse every version of {}",
        first.source
    );
    Some(Error::refused(message))
}
