//! All that is copied of a project, and reading it from its instance.

use serde::{Deserialize, Serialize};

use super::Selection;
use super::repository::{Refs, Scratch};
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Error, Result};
use crate::gitlab::rest::{ProjectInfo, Visibility};
use crate::gitlab::{Client, Environment, is_project_path};
use crate::version;

/// What git does not hold. An export stores it, so a change here is a change of that format.
#[derive(Clone, Serialize, Deserialize)]
pub struct Upstream {
    /// The URL of its instance.
    pub instance: String,
    /// The path by which it was asked for. Includes go by that, also after a move.
    pub path: String,
    pub name: Option<String>,
    pub description: String,
    pub visibility: Visibility,
    pub default_branch: String,
    /// Highest first. None, for a project that others merely include from.
    pub versions: Vec<Version>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Version {
    pub tag: String,
    /// The release's, which the catalog serves wherever the tag is now.
    pub commit: String,
    pub name: String,
    pub notes: String,
    pub released_at: Option<String>,
}

pub struct Snapshot {
    pub upstream: Upstream,
    pub scratch: Scratch,
    /// It has the default branch.
    pub refs: Refs,
}

/// An instance, or an export.
pub trait Origin {
    fn url_of(&self, path: &str) -> String;

    fn read(&self, path: &str) -> Result<Snapshot>;

    /// Whether to go on to this project, which another one includes.
    fn follows(&self, path: &str) -> bool;
}

impl Upstream {
    pub fn url(&self) -> String {
        format!("{}/{}", self.instance, self.path)
    }
}

impl Snapshot {
    pub fn new(upstream: Upstream, scratch: Scratch) -> Result<Self> {
        let refs = scratch.refs()?;
        if !refs.branches.contains_key(&upstream.default_branch) {
            return Err(Error::could_not_run(format!(
                "the repository of {} came without its default branch {}",
                upstream.url(),
                quoted(&upstream.default_branch)
            )));
        }
        Ok(Self {
            upstream,
            scratch,
            refs,
        })
    }

    pub fn head(&self) -> &str {
        &self.refs.branches[&self.upstream.default_branch]
    }

    pub fn branch_ref(&self) -> String {
        format!("refs/heads/{}", self.upstream.default_branch)
    }

    /// Drops the other versions, and their tags.
    pub fn narrow(&mut self, selection: &Selection) -> Result<()> {
        let tags = || self.upstream.versions.iter().map(|it| it.tag.as_str());
        let chosen: Vec<String> = selection
            .among(tags())
            .into_iter()
            .map(str::to_owned)
            .collect();
        if chosen.is_empty() {
            let message = format!(
                "{} has no version in {}",
                self.upstream.url(),
                quoted(&selection.written)
            );
            return Err(Error::refused(message).help(format!("versions: {}", listed(tags()))));
        }
        self.upstream.versions.retain(|it| chosen.contains(&it.tag));
        self.refs
            .tags
            .retain(|tag, _| chosen.contains(tag) || version::parse_tag(tag).is_err());
        Ok(())
    }
}

pub struct Live<'a> {
    pub client: &'a Client,
    pub environment: &'a Environment,
    pub is_recursive: bool,
}

impl Origin for Live<'_> {
    fn url_of(&self, path: &str) -> String {
        format!("{}/{path}", self.client.instance)
    }

    fn follows(&self, _: &str) -> bool {
        self.is_recursive
    }

    fn read(&self, path: &str) -> Result<Snapshot> {
        let (client, url) = (self.client, self.url_of(path));
        let scratch = Scratch::new(self.environment)?;
        let info = client
            .project(path)
            .find()
            .map_err(|failure| client.explain(failure, &format!("read {url}")))?;
        let info = info.ok_or_else(|| {
            Error::refused(format!("there is no project {url}, or it is hidden")).help(format!(
                "a private source needs GLCAT_SOURCE_TOKEN, or `glcat auth login --server-url {}`",
                client.instance
            ))
        })?;
        let current_path = info
            .path_with_namespace
            .as_deref()
            .filter(|it| is_project_path(it))
            .unwrap_or(path);
        let default_branch = info.default_branch.clone().ok_or_else(|| {
            Error::refused(format!("the repository of {url} is empty, or hidden"))
        })?;
        let upstream = Upstream {
            instance: client.instance.to_string(),
            path: path.to_owned(),
            visibility: self.visibility(&info),
            // Before the clone, so that it has the tag of every version.
            versions: self.versions(current_path, info.id)?,
            name: info.name.clone(),
            description: info.description.clone().unwrap_or_default(),
            default_branch,
        };
        scratch.clone_project(client, current_path)?;
        Snapshot::new(upstream, scratch)
    }
}

impl Live<'_> {
    /// Of the code, which may be less than the project's.
    fn visibility(&self, info: &ProjectInfo) -> Visibility {
        match (info.visibility, info.repository_access_level.as_deref()) {
            (_, Some("private")) => Visibility::Private,
            (Some(visibility), _) => visibility,
            (None, _) if self.client.token().is_none() => Visibility::Public,
            (None, _) => Visibility::Private,
        }
    }

    /// A release that the catalog does not list is none.
    fn versions(&self, path: &str, id: u64) -> Result<Vec<Version>> {
        let client = self.client;
        let explain = |failure| {
            client.explain(
                failure,
                &format!("read the versions of {}", self.url_of(path)),
            )
        };
        let published = client.versions(path).map_err(explain)?.unwrap_or_default();
        if published.is_empty() {
            return Ok(Vec::new());
        }
        let mut releases = client
            .project(&id.to_string())
            .releases()
            .map_err(explain)?;
        let mut versions = Vec::new();
        for entry in &published {
            let release = entry.release_among(&releases).cloned();
            // Two tags that differ in their build part alone have one name in the catalog.
            releases.retain(|it| {
                release
                    .as_ref()
                    .is_none_or(|taken| taken.tag_name != it.tag_name)
            });
            let commit = entry
                .sha()
                .or(release.as_ref().and_then(|it| it.sha()))
                .map(str::to_owned);
            let (Some(release), Some(commit)) = (release, commit) else {
                let message = format!(
                    "{} shows no release for its version {}",
                    self.url_of(path),
                    quoted(&entry.name)
                );
                return Err(Error::could_not_run(message)
                    .help("run this again, with a token that may read its releases and its code"));
            };
            versions.push(Version {
                commit,
                name: release.name.unwrap_or_else(|| release.tag_name.clone()),
                notes: release.description.unwrap_or_default(),
                released_at: release.released_at.or(entry.released_at.clone()),
                tag: release.tag_name,
            });
        }
        // The catalog's own order only comes close to this for pre-releases.
        versions.sort_by_cached_key(|it| std::cmp::Reverse(version::parse_tag(&it.tag).ok()));
        Ok(versions)
    }
}
