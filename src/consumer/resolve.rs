//! What a reference points at, by the server's rules: a catalog version, then a release, then any revision.

use super::refusal;
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Error, Exit, Result};
use crate::gitlab::rest::Api;
use crate::gitlab::{Client, Failure};
use crate::source::Repository;
use crate::version::{self, Range};

#[derive(Clone)]
pub struct Resolution {
    pub name: String,
    pub sha: String,
    /// It is in the catalog, as far as could be told.
    pub is_version: bool,
    /// It was found as a version, a release or a tag, not as just any revision.
    pub is_tag: bool,
    /// What the answer does not prove.
    pub caveat: Option<String>,
}

/// A project's versions, each with its commit if that is known.
#[derive(Clone)]
pub struct Versions {
    pub known: Vec<(String, Option<String>)>,
    /// They come from the catalog itself, not from the list of releases.
    pub is_confirmed: bool,
}

impl Versions {
    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.known.iter().map(|(name, _)| name.as_str())
    }

    pub fn sha_of(&self, name: &str) -> Option<&str> {
        self.known.iter().find(|(it, _)| it == name)?.1.as_deref()
    }

    /// A job token cannot ask the catalog about a private project, so there the releases stand in.
    pub fn of(client: &Client, project: &str) -> Result<Self> {
        let explain = |failure| {
            refusal::explain(
                client,
                failure,
                &format!("list the versions of {}", quoted(project)),
            )
        };
        // Includes follow a moved project's old path, and so does REST, but GraphQL does not.
        let new_path = || {
            client
                .project(project)
                .optional()
                .info()
                .ok()?
                .path_with_namespace
                .filter(|it| it != project)
        };
        let listed = match client.versions(project) {
            Ok(None) if !client.has_job_token() => {
                new_path().map_or(Ok(None), |path| client.versions(&path))
            }
            listed => listed,
        };
        match listed {
            Ok(Some(versions)) => {
                let known = versions
                    .iter()
                    .map(|it| (it.name.clone(), it.sha().map(str::to_owned)))
                    .collect();
                Ok(Self {
                    known,
                    is_confirmed: true,
                })
            }
            Ok(None) | Err(Failure::Query(_) | Failure::Refused(_)) if client.has_job_token() => {
                let releases = client
                    .project(project)
                    .releases()
                    .map_err(explain)?
                    .into_iter();
                let known = releases
                    .filter(|it| version::parse_tag(&it.tag_name).is_ok())
                    .map(|it| (it.tag_name, it.commit.map(|commit| commit.id)));
                Ok(Self {
                    known: known.collect(),
                    is_confirmed: false,
                })
            }
            Ok(None) => Ok(Self {
                known: Vec::new(),
                is_confirmed: true,
            }),
            Err(failure) => Err(Error {
                exit: Exit::CouldNotRun,
                ..explain(failure)
            }),
        }
    }
}

pub fn on_server(api: Api, versions: &Versions, reference: &str) -> Result<Resolution> {
    let explain = |failure| {
        refusal::explain(
            api.client,
            failure,
            &format!("resolve {} in {}", quoted(reference), quoted(api.project)),
        )
    };
    let range = Range::parse(reference);
    let version = version::select(reference, versions.names());
    let name = version.unwrap_or(reference);
    let found = |sha: String, is_version, caveat: Option<String>| {
        Ok(Resolution {
            name: name.to_owned(),
            sha,
            is_version,
            is_tag: true,
            caveat,
        })
    };
    let unconfirmed = (!versions.is_confirmed).then(|| {
        "this is a release; a job token cannot confirm that the catalog has it".to_owned()
    });

    // The catalog drops a tag's build part from the version's name, so an exact name still needs its release.
    if let Some(sha) = version
        .filter(|_| range.is_some())
        .and_then(|name| versions.sha_of(name))
    {
        return found(sha.to_owned(), true, unconfirmed);
    }
    if name != "~latest" {
        if let Some(sha) = api
            .release(name)
            .map_err(explain)?
            .and_then(|release| release.commit)
            .map(|commit| commit.id)
        {
            let is_version = version.is_some()
                || versions.known.iter().any(|(it, known)| {
                    known.as_ref() == Some(&sha) && name.starts_with(&format!("{it}+"))
                });
            let unpublished = || {
                format!(
                    "the tag {} has a release, but that is not published in the catalog",
                    quoted(name)
                )
            };
            return found(
                sha,
                is_version,
                unconfirmed.or((!is_version).then(unpublished)),
            );
        }
        // Older servers take no job token on this route; the next one answers for tags too.
        let tag = if version::is_sha(name) {
            None
        } else {
            api.tag(name).or_else(|it| {
                if api.client.has_job_token() {
                    Ok(None)
                } else {
                    Err(explain(it))
                }
            })?
        };
        if let Some(sha) = tag {
            return found(
                sha,
                false,
                Some(format!(
                    "{} is a tag, but not a version that is published in the catalog",
                    quoted(name)
                )),
            );
        }
        match api.commit(name) {
            Ok(Some(sha)) => {
                return Ok(Resolution {
                    name: name.to_owned(),
                    sha,
                    is_version: false,
                    is_tag: false,
                    caveat: None,
                });
            }
            Ok(None) => {}
            Err(failure) if api.client.has_job_token() && failure.is_final() => {
                let message = format!(
                    "{} is no release of {}, and this server lets no job token look up other revisions",
                    quoted(name),
                    quoted(api.project)
                );
                return Err(
                    Error::unavailable(message).help("use a released version, or set GLCAT_TOKEN")
                );
            }
            Err(failure) => return Err(explain(failure)),
        }
    }
    let why = match range {
        Some(_) if versions.known.is_empty() => Some(
            "a range needs a catalog project with a published version, which this token can see"
                .to_owned(),
        ),
        _ => version::explain_miss(reference, versions.names()),
    };
    Err(miss(
        &format!("{} in {}", quoted(reference), quoted(api.project)),
        why,
        &[("versions", highest_first(versions.names()))],
    ))
}

/// The same, with the repository's version tags in the place of the catalog.
pub fn in_repository(repository: &Repository, reference: &str) -> Result<Resolution> {
    let tags = repository.tags()?;
    let names = || tags.iter().map(|tag| tag.name.as_str());
    let name = version::select(reference, names()).unwrap_or(reference);
    let by_sha = || {
        version::is_sha(name)
            .then(|| repository.commit(name))
            .flatten()
            .filter(|sha| sha.starts_with(&name.to_lowercase()))
    };
    let tagged = repository.tag(name);
    let is_version = version::parse_tag(name).is_ok() && tagged.is_some();
    match by_sha()
        .filter(|_| !is_version)
        .or(tagged.clone())
        .or_else(|| repository.branch(name))
    {
        Some(sha) => {
            let caveat = "a local tag is not proof of a catalog version; resolve the full address to ask the catalog";
            let is_tag = tagged.as_ref() == Some(&sha);
            Ok(Resolution {
                name: name.to_owned(),
                sha,
                is_version,
                is_tag,
                caveat: is_version.then(|| caveat.to_owned()),
            })
        }
        None => {
            let (others, branches) = (
                names()
                    .filter(|it| version::parse_tag(it).is_err())
                    .collect(),
                repository.branches()?,
            );
            let existing = [
                ("versions", highest_first(names())),
                ("other tags", others),
                ("branches", branches.iter().map(String::as_str).collect()),
            ];
            let shallow = repository
                .is_shallow()
                .then(|| "this clone is shallow; `git fetch --tags` may bring more".to_owned());
            Err(miss(
                &quoted(reference),
                version::explain_miss(reference, names()).or(shallow),
                &existing,
            ))
        }
    }
}

pub(super) fn highest_first<'t>(names: impl Iterator<Item = &'t str>) -> Vec<&'t str> {
    version::descending(names)
        .into_iter()
        .map(|(_, name)| name)
        .collect()
}

fn miss(what: &str, why: Option<String>, existing: &[(&str, Vec<&str>)]) -> Error {
    let lists = existing
        .iter()
        .map(|(kind, names)| format!("{kind}: {}", listed(names)));
    Error::refused(format!("nothing matches {what}"))
        .help(why.into_iter().chain(lists).collect::<Vec<_>>().join("\n"))
}
