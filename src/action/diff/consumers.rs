//! From what `--consumer` names to a project and its pipeline file.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use crate::action::Context;
use crate::compat::consumer::Consumer;
use crate::config::{Fetched, Remote, Wanted};
use crate::consumer::Resolver;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, Result};
use crate::pipeline::Ground;
use crate::project::{PIPELINE_FILE, Project, Surroundings};
use crate::source::{self, Disk, Repository, Source};
use crate::spec::Template;
use crate::version::RemoteUrl;

/// What exists on disk beats a project of the same path.
pub fn open(name: &str, context: &Context, resolver: &Resolver) -> Result<Consumer> {
    let place = context.here.join(context.locate(Path::new(name))?);
    match place.canonicalize() {
        Ok(place) => on_disk(name, &place, context),
        Err(_) if is_like_a_project(name) => on_server(name, context, resolver),
        Err(cause) => Err(Error::io("read", Path::new(name), cause)),
    }
}

fn is_like_a_project(name: &str) -> bool {
    let path = name.split(['@', ':']).next().unwrap_or_default();
    let is_file = path.ends_with(".yml") || path.ends_with(".yaml");
    path.contains('/') && !path.starts_with(['.', '/']) && !is_file
}

fn on_disk(name: &str, place: &Path, context: &Context) -> Result<Consumer> {
    let file = match place.is_dir() {
        true => place.join(PIPELINE_FILE),
        false => place.to_owned(),
    };
    let folder = file.parent().unwrap_or(place);
    let root = match file.ends_with(PIPELINE_FILE) {
        true => folder.to_owned(),
        false => source::find_root(folder),
    };
    // A folder inside a repository is not the project that its remote names.
    let repository = Repository::around(&root)?.filter(|it| it.subfolder.is_empty());
    let origin = repository.as_ref().and_then(|repository| {
        let written = repository.remote_url()?;
        RemoteUrl::of_rewriting(&written, &repository.rewritten_url(&written))
    });
    let path = origin.as_ref().map(|it| it.path.clone());
    let project = Project::open(Source::new(Disk::new(&root)), surroundings(context, path));
    let project = project.map_err(|error| in_consumer(name, error))?;
    let file = source::slashed(file.trim_prefix(&root));
    Ok(Consumer {
        name: name.to_owned(),
        pipeline: pipeline_of(name, &project, &file)?,
        ground: Ground {
            origin,
            default_branch: repository.as_ref().and_then(default_branch),
            files: Some(project.library.clone()),
            ..Ground::default()
        },
        project,
    })
}

/// Where git does not know the remote's, a checkout of `main` or `master` is taken to be on it.
fn default_branch(repository: &Repository) -> Option<String> {
    let is_usual = |name: &String| name == "main" || name == "master";
    let checked_out = || repository.current_branch().filter(is_usual);
    repository.default_branch().or_else(checked_out)
}

/// `PROJECT[@REF][:FILE]`.
fn on_server(name: &str, context: &Context, resolver: &Resolver) -> Result<Consumer> {
    let (pin, file) = name.split_once(':').unwrap_or((name, PIPELINE_FILE));
    let (path, reference) = pin.split_once('@').unwrap_or((pin, "HEAD"));
    let wanted = Wanted::Project {
        project: path.to_owned(),
        reference: reference.to_owned(),
        file: Some(file.to_owned()),
        is_anonymous: false,
    };
    let found = match resolver.fetch(&wanted)? {
        Fetched::Found(found) => found,
        Fetched::Absent(why) | Fetched::Unreachable(why) => {
            let message = format!(
                "the consumer {} is neither on disk nor a project that can be read",
                quoted(name)
            );
            return Err(Error::could_not_run(message).help(why));
        }
    };
    let project = Project {
        surroundings: surroundings(context, Some(path.to_owned())),
        ..Project::of_components(found.library, [])?
    };
    let instance = resolver.fetcher.server.instance().ok();
    Ok(Consumer {
        name: name.to_owned(),
        pipeline: pipeline_of(name, &project, file)?,
        ground: Ground {
            origin: instance.map(|it| RemoteUrl {
                origin: it.url.clone(),
                path: path.to_owned(),
                ssh_host: None,
            }),
            files: Some(project.library.clone()),
            ..Ground::default()
        },
        project,
    })
}

fn surroundings(context: &Context, path: Option<String>) -> Surroundings {
    Surroundings {
        path: Arc::new(LazyLock::new(Box::new(move || path))),
        ..context.surroundings()
    }
}

fn pipeline_of(name: &str, project: &Project, file: &str) -> Result<Arc<Template>> {
    project.library.template(file)?.ok_or_else(|| {
        let message = format!("the consumer {} has no {}", quoted(name), quoted(file));
        Error::could_not_run(message)
            .help("name its pipeline file: `FOLDER/FILE`, or for a project `PATH:FILE`")
    })
}

pub fn in_consumer(name: &str, error: Error) -> Error {
    Error {
        message: format!("in the consumer {}: {}", quoted(name), error.message),
        ..error
    }
}
