//! What the destination has already, and so what is left to push and to publish.

use super::repository::Refs;
use super::snapshot::Snapshot;
use super::{ProjectOutcome, Status};
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Error, Result};
use crate::gitlab::rest::{ProjectInfo, Visibility};
use crate::gitlab::{Client, is_project_path};
use crate::version::catalog_name;

const LEFT_ALONE: &str = "nothing was written to it, as a mirror never forces or deletes";

/// A project at the destination.
pub struct Existing {
    pub id: String,
    /// After any move.
    pub path: String,
    pub description: String,
    pub is_catalog_project: bool,
    pub has_commits: bool,
}

#[derive(Default)]
pub struct Difference {
    /// `None` if the project must be created.
    pub existing: Option<Existing>,
    pub pushes_branch: bool,
    pub missing_tags: Vec<String>,
}

impl Existing {
    pub fn new(info: ProjectInfo, asked_for: &str) -> Self {
        let path = info.path_with_namespace.filter(|it| is_project_path(it));
        Self {
            id: info.id.to_string(),
            path: path.unwrap_or_else(|| asked_for.to_owned()),
            description: info.description.unwrap_or_default(),
            is_catalog_project: false,
            has_commits: info.empty_repo == Some(false),
        }
    }
}

pub struct Comparison<'a> {
    pub client: &'a Client,
    pub snapshot: &'a Snapshot,
    pub path: &'a str,
}

impl Comparison<'_> {
    /// It settles the versions that need no work, and fails for a project that must be left alone.
    pub fn run(&self, outcome: &mut ProjectOutcome) -> Result<Difference> {
        let existing = self.existing(outcome)?;
        let theirs = match &existing {
            Some(project) => self.refs_of(project)?,
            None => Refs::default(),
        };
        let path = existing.as_ref().map_or(self.path, |it| &it.path);
        let pushes_branch = self.is_branch_behind(path, &theirs, outcome)?;
        if let Some(project) = &existing {
            self.settle_versions(project, &theirs, outcome)?;
        }
        let missing_tags = self.missing_tags(&theirs, outcome);
        Ok(Difference {
            existing,
            pushes_branch,
            missing_tags,
        })
    }

    fn url(&self) -> String {
        format!("{}/{}", self.client.instance, self.path)
    }

    fn existing(&self, outcome: &mut ProjectOutcome) -> Result<Option<Existing>> {
        let explain = |failure| {
            self.client
                .explain(failure, &format!("read {}", self.url()))
        };
        let Some(info) = self.client.project(self.path).find().map_err(explain)? else {
            return Ok(None);
        };
        let allowed = self.snapshot.upstream.visibility;
        let is_for_members = info.repository_access_level.as_deref() == Some("private");
        let visibility = info
            .visibility
            .filter(|_| !is_for_members)
            .unwrap_or(Visibility::Private);
        if visibility > allowed {
            let message = format!(
                "{} is {}, but its source is {}",
                self.url(),
                visibility.name(),
                allowed.name()
            );
            return Err(Error::refused(message).help(format!(
                "make it {} under Settings > General, or mirror to a new path; nothing was written to it",
                allowed.name()
            )));
        }
        let mut existing = Existing::new(info, self.path);
        if !existing.path.eq_ignore_ascii_case(self.path) {
            outcome.warnings.push(format!(
                "the destination has moved to {}",
                quoted(&existing.path)
            ));
        }
        existing.is_catalog_project = self
            .client
            .is_catalog_project(&existing.path)
            .map_err(explain)?;
        Ok(Some(existing))
    }

    fn refs_of(&self, project: &Existing) -> Result<Refs> {
        let refs = self.snapshot.scratch.refs_at(self.client, &project.path)?;
        // Git reads a sign-in page as a repository without refs.
        if project.has_commits && refs.branches.is_empty() {
            return Err(Error::could_not_run(format!(
                "{} has commits, but git was shown none",
                self.url()
            ))
            .help("a proxy or a sign-in page may stand before the instance; nothing was written"));
        }
        Ok(refs)
    }

    fn is_branch_behind(
        &self,
        path: &str,
        theirs: &Refs,
        outcome: &mut ProjectOutcome,
    ) -> Result<bool> {
        let Snapshot {
            upstream, scratch, ..
        } = self.snapshot;
        let (branch, ours) = (&upstream.default_branch, self.snapshot.head());
        let repository = scratch.open()?;
        let is_known = |commit: &String| repository.commit(commit).is_some();
        let other_history = |why: String| {
            Error::refused(format!(
                "{} has other history than its source: {why}",
                self.url()
            ))
            .help(format!(
                "{LEFT_ALONE}; bring the branch in line by hand, or mirror to a new path"
            ))
        };
        let Some(tip) = theirs.branches.get(branch) else {
            // The source may have renamed its branch.
            if theirs.branches.is_empty() || theirs.branches.values().any(is_known) {
                return Ok(true);
            }
            return Err(other_history(format!(
                "its branches are {}",
                listed(theirs.branches.keys())
            )));
        };
        if tip == ours {
            return Ok(false);
        }
        if !is_known(tip) {
            scratch.fetch_branch(self.client, path, branch)?;
        }
        if scratch.leads_to(tip, ours)? {
            return Ok(true);
        }
        if !scratch.leads_to(ours, tip)? {
            return Err(other_history(format!(
                "{} is at {tip:.8} there, and at {ours:.8} at the source",
                quoted(branch)
            )));
        }
        outcome.warnings.push(format!(
            "the destination's {} has other history, with commits that the source lacks, and is left alone",
            quoted(branch)
        ));
        Ok(false)
    }

    fn settle_versions(
        &self,
        project: &Existing,
        theirs: &Refs,
        outcome: &mut ProjectOutcome,
    ) -> Result<()> {
        let client = self.client;
        let explain =
            |failure| client.explain(failure, &format!("read the versions of {}", self.url()));
        let releases = client.project(&project.id).releases().map_err(explain)?;
        let published = match project.is_catalog_project {
            true => client
                .versions(&project.path)
                .map_err(explain)?
                .unwrap_or_default(),
            false => Vec::new(),
        };
        for version in outcome
            .versions
            .iter_mut()
            .filter(|it| it.status != Status::Conflict)
        {
            let release = releases.iter().find(|it| it.tag_name == version.tag);
            let commits = [
                release.and_then(|it| it.sha()),
                theirs.tags.get(&version.tag).map(String::as_str),
            ];
            let is_listed = published.iter().any(|it| {
                catalog_name(&it.name) == catalog_name(&version.tag)
                    && it.sha().is_none_or(|sha| sha == version.commit)
            });
            if let Some(other) = commits
                .into_iter()
                .flatten()
                .find(|it| *it != version.commit)
            {
                let reason = format!(
                    "the tag has moved: the destination has {other:.8}, and the source {:.8}",
                    version.commit
                );
                version.end(Status::Conflict, reason);
            } else if release.is_some() && is_listed {
                (version.status, version.reason) = (Status::Present, None);
            }
        }
        Ok(())
    }

    fn missing_tags(&self, theirs: &Refs, outcome: &mut ProjectOutcome) -> Vec<String> {
        let (mut missing, mut moved) = (Vec::new(), Vec::new());
        for (tag, commit) in &self.snapshot.refs.tags {
            let version = outcome.versions.iter().find(|it| it.tag == *tag);
            match theirs.tags.get(tag) {
                _ if version.is_some_and(|it| it.status == Status::Conflict) => {}
                None => missing.push(tag.clone()),
                Some(other) if other != commit => moved.push(tag),
                Some(_) => {}
            }
        }
        // A tag such as `latest` moves by design, and must not fail every later run.
        if !moved.is_empty() {
            outcome.warnings.push(format!(
                "tags that have moved at the source are left alone: {}",
                listed(moved)
            ));
        }
        missing
    }
}
