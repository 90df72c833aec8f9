//! Asks the server what each include's reference means, and what is newer.

use std::sync::Arc;

use super::{Dependency, Resolved, State, Upgrade};
use crate::compat::{self, Bump};
use crate::config::{Include, component_file, shown_url};
use crate::consumer::fetch::Fetcher;
use crate::consumer::resolve::{self, Resolution, Versions};
use crate::consumer::server::Pinned;
use crate::consumer::together;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, Exit, Result};
use crate::project::{Library, Project};
use crate::spec::Missing;
use crate::version::{self, Address};
use crate::yaml::Node;

pub fn resolve_all(fetcher: &Fetcher, includes: &[Include]) -> Result<Vec<Dependency>> {
    together::map(includes, |include| dependency(fetcher, include))
        .into_iter()
        .collect()
}

fn dependency(fetcher: &Fetcher, include: &Include) -> Result<Dependency> {
    let location = include.location.to_string();
    let text_of = |key| include.entry.get(key).map(Node::to_string);
    let (component, reference, resolved) = match include.address() {
        Some(address) => {
            let project = fetcher.project_of(&address);
            let name = format!(
                "{}/{}",
                project.as_ref().unwrap_or(&address.location),
                address.name
            );
            let resolved = project.and_then(|it| of_component(fetcher, it, &address, include));
            (name, address.reference.to_owned(), resolved)
        }
        None if include.kind == "project" => {
            let files: Vec<String> = include.files().map(Node::to_string).collect();
            let reference = text_of("ref").unwrap_or_else(|| "HEAD".to_owned());
            let resolved = of_project(fetcher, &location, &reference, &files);
            (
                format!("{location}: {}", files.join(", ")),
                reference,
                resolved,
            )
        }
        None => {
            let reason = match text_of("integrity") {
                Some(_) => "a URL has no versions; `check --remote` verifies its `integrity`",
                None => "a URL has no versions; `integrity` pins what it holds",
            };
            (
                shown_url(&location),
                text_of("integrity").unwrap_or_default(),
                Err(Error::unavailable(reason)),
            )
        }
    };
    let state = match resolved {
        Ok(resolved) => State::Resolved(resolved),
        Err(error) if error.is_unavailable => State::NotChecked(error.message),
        Err(error) if error.exit == Exit::Refused => State::NotFound(error.message),
        Err(error) => return Err(error),
    };
    Ok(Dependency {
        include: include.clone(),
        component,
        reference,
        state,
    })
}

impl Resolved {
    fn new(current: Resolution, versions: Versions) -> Self {
        let at_commit = resolve::highest_first(versions.names())
            .into_iter()
            .find(|it| versions.sha_of(it) == Some(&current.sha));
        let version = match current.is_version {
            true => Some(current.name.as_str()),
            false => at_commit.filter(|_| version::is_sha(&current.name)),
        };
        Self {
            version: version.map(str::to_owned),
            current,
            versions,
            upgrade: None,
        }
    }

    /// Whether a file is there. One that the token may not read leaves a caveat, and counts as there.
    fn has<T>(&mut self, read: Result<Option<T>>) -> Result<bool> {
        match read {
            Err(error) if error.is_unavailable => {
                self.current.caveat.get_or_insert(error.message);
                Ok(true)
            }
            read => Ok(read?.is_some()),
        }
    }
}

fn library_at(fetcher: &Fetcher, project: &str, at: &Resolution) -> Result<Arc<Library>> {
    let pinned = Pinned {
        sha: at.sha.clone(),
        name: at.name.clone(),
        is_version: at.is_version,
    };
    Ok(fetcher.at_commit(project, &pinned)?.library)
}

fn of_component(
    fetcher: &Fetcher,
    project: &str,
    address: &Address,
    include: &Include,
) -> Result<Resolved> {
    let (client, versions) = (fetcher.server.client()?, fetcher.server.versions(project)?);
    let current = resolve::on_server(client.project(project), &versions, address.reference)?;
    let library = library_at(fetcher, project, &current)?;
    let mut resolved = Resolved::new(current, versions);
    let read = component_file(&library, address.name);
    let is_readable = read.is_ok();
    if !resolved.has(read)? {
        let (name, at) = (quoted(address.name), &resolved.current.name);
        return Err(Error::refused(format!(
            "there is no component {name} at {at}"
        )));
    }
    if let Some(newest) = newer_major(&resolved).filter(|_| is_readable) {
        let at_newest = resolve::on_server(client.project(project), &resolved.versions, "~latest")?;
        let old = Project::of_components(library, [address.name])?;
        let new =
            Project::of_components(library_at(fetcher, project, &at_newest)?, [address.name])?;
        resolved.upgrade = Some(upgrade(fetcher, newest, &old, &new, include)?);
    }
    Ok(resolved)
}

/// Such a project needs no catalog, so its version tags stand for its versions.
fn of_project(
    fetcher: &Fetcher,
    project: &str,
    reference: &str,
    files: &[String],
) -> Result<Resolved> {
    if project.contains('$') || reference.contains('$') {
        return Err(Error::unavailable("it holds a variable"));
    }
    let Pinned { sha, name, .. } = fetcher.server.pin_revision(project, reference, false)?;
    let tags = fetcher.server.tags(project)?;
    let is_tag = tags.names().any(|it| it == reference);
    let is_version = is_tag && version::parse_tag(reference).is_ok();
    let current = Resolution {
        name,
        sha,
        is_version,
        is_tag,
        caveat: None,
    };
    let library = library_at(fetcher, project, &current)?;
    let mut resolved = Resolved::new(current, tags);
    for file in files.iter().filter(|it| !it.contains('$')) {
        if !resolved.has(library.source.blob(file.trim_start_matches('/')))? {
            return Err(Error::refused(format!(
                "there is no file {} at {reference}",
                quoted(file)
            )));
        }
    }
    Ok(resolved)
}

fn newer_major(resolved: &Resolved) -> Option<&str> {
    let newest = resolved.newest()?;
    let old = version::parse_tag(resolved.version.as_deref()?).ok()?;
    let new = version::parse_tag(newest).ok()?;
    (new > old && Bump::allowed_by(&old, &new) == Bump::Major).then_some(newest)
}

fn upgrade(
    fetcher: &Fetcher,
    version: &str,
    old: &Project,
    new: &Project,
    include: &Include,
) -> Result<Upgrade> {
    let mut faults = Vec::new();
    for component in &new.components {
        let missing = Missing::Refused(Some(&include.location.span));
        component
            .template
            .bind(include.entry.get("inputs"), missing, &mut faults);
    }
    let gone = new
        .components
        .is_empty()
        .then(|| "the component is gone".to_owned());
    let mut breaking_changes = compat::compare(old, new, Some(fetcher))?;
    breaking_changes.retain(|it| it.bump == Bump::Major);
    Ok(Upgrade {
        version: version.to_owned(),
        refusals: faults
            .into_iter()
            .map(|it| it.message)
            .chain(gone)
            .collect(),
        breaking_changes,
    })
}
