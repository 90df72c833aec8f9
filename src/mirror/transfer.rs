//! The writes. Each can be repeated, so a second run finishes what a first began.

use std::sync::Arc;

use serde_json::Value as Json;

use super::compare::{Comparison, Difference, Existing};
use super::inspect::Verdict;
use super::place::{self, Place, PlannedGroups};
use super::snapshot::{Snapshot, Version};
use super::walk::Found;
use super::{Gathered, ProjectOutcome, Status};
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Diagnostic, Error, Exit, Result};
use crate::gitlab::{Client, Failure};
use crate::publish::{Catalog, Destination, Original, Plan, Progress};
use crate::version::GitlabVersion;

pub struct Transfer<'a> {
    pub client: Arc<Client>,
    pub server_version: GitlabVersion,
    pub is_dry_run: bool,
    pub is_import: bool,
    pub say: &'a dyn Fn(&str),
}

/// A mirror's log has one line for a version, not the steps of its release.
struct Silent;

impl Progress for Silent {
    fn step(&self, _: usize, _: &str) {}
    fn done(&self, _: &str) {}
    fn warn(&self, _: &str) {}
    fn findings(&self, _: &[Diagnostic]) {}
    fn hide(&self, _: &str) {}
}

impl Transfer<'_> {
    pub fn run(&self, all: &[Gathered]) -> Vec<ProjectOutcome> {
        let mut outcomes = Vec::new();
        let mut planned_groups = PlannedGroups::new();
        let mut has_stopped = false;
        for gathered in all {
            let url = format!("{}/{}", self.client.instance, gathered.path);
            let mut outcome = gathered.outcome(all);
            if let Some(found) = gathered.found.as_ref().ok().filter(|_| !has_stopped) {
                let doing = if self.is_dry_run {
                    "Planning for"
                } else {
                    "Mirroring to"
                };
                (self.say)(&format!("{doing} {url}"));
                outcome.error = self
                    .warn_of_unmet_needs(gathered, all, &mut outcome)
                    .and_then(|()| {
                        self.project(found, &gathered.path, &mut planned_groups, &mut outcome)
                    })
                    .err();
                // The others are there only for the first.
                let is_first = outcomes.is_empty();
                has_stopped = outcome
                    .error
                    .as_ref()
                    .is_some_and(|it| is_first || it.exit == Exit::CouldNotRun);
            }
            outcome.destination = Some(url);
            outcomes.push(outcome);
        }
        outcomes
    }

    fn warn_of_unmet_needs(
        &self,
        gathered: &Gathered,
        all: &[Gathered],
        outcome: &mut ProjectOutcome,
    ) -> Result<()> {
        let client = &self.client;
        for need in gathered.unmet_needs(all) {
            let found = client.project(&need.path).find();
            let found = found.map_err(|failure| {
                client.explain(
                    failure,
                    &format!("look for {}/{}", client.instance, need.path),
                )
            })?;
            if found.is_none() {
                let cause = if all.iter().any(|it| it.supplies(need)) {
                    "it could not be read at the source"
                } else if self.is_import {
                    "the file lacks it; export with `--recursive`"
                } else {
                    "`--recursive` does that"
                };
                let warning = need.warning(&format!("is not mirrored ({cause})"));
                outcome.warnings.push(warning);
            }
        }
        Ok(())
    }

    fn project(
        &self,
        found: &Found,
        path: &str,
        planned_groups: &mut PlannedGroups,
        outcome: &mut ProjectOutcome,
    ) -> Result<()> {
        let (client, snapshot) = (&*self.client, &found.snapshot);
        let mut difference = Comparison {
            client,
            snapshot,
            path,
        }
        .run(outcome)?;
        if outcome.is_wholly_skipped() {
            return Ok(());
        }
        let mut changed = |change: String| {
            if !self.is_dry_run {
                (self.say)(&format!("  {change}"));
            }
            outcome.changes.push(change);
        };
        let place = Place {
            client,
            snapshot,
            path,
        };
        let project = match difference.existing.take() {
            Some(existing) => existing,
            None if self.is_dry_run => {
                place.plan(planned_groups, &mut changed)?;
                Existing {
                    id: path.to_owned(),
                    path: path.to_owned(),
                    description: place::description(snapshot),
                    is_catalog_project: false,
                    has_commits: false,
                }
            }
            None => place.create(&mut changed)?,
        };
        self.push(snapshot, &project, &difference, &mut changed)?;
        self.describe(snapshot, &project, &mut changed)?;
        self.put_in_catalog(snapshot, &project, &mut changed)?;
        if self.is_dry_run {
            return Ok(());
        }
        self.publish_pending(found, &project, outcome)
    }

    fn push(
        &self,
        snapshot: &Snapshot,
        project: &Existing,
        difference: &Difference,
        changed: &mut dyn FnMut(String),
    ) -> Result<()> {
        let (mut refs, mut names) = (Vec::new(), Vec::new());
        if difference.pushes_branch {
            refs.push(snapshot.branch_ref());
            names.push(format!("the branch {}", snapshot.upstream.default_branch));
        }
        if !difference.missing_tags.is_empty() {
            refs.extend(
                difference
                    .missing_tags
                    .iter()
                    .map(|tag| format!("refs/tags/{tag}")),
            );
            names.push(counted(difference.missing_tags.len(), "tag"));
        }
        if refs.is_empty() {
            return Ok(());
        }
        if !self.is_dry_run {
            snapshot.scratch.push(&self.client, &project.path, &refs)?;
        }
        changed(format!("push {}, with CI skipped", names.join(" and ")));
        Ok(())
    }

    fn describe(
        &self,
        snapshot: &Snapshot,
        project: &Existing,
        changed: &mut dyn FnMut(String),
    ) -> Result<()> {
        let (theirs, ours) = (
            project.description.trim(),
            snapshot.upstream.description.trim(),
        );
        if !theirs.is_empty() && (ours.is_empty() || ours == theirs) {
            return Ok(());
        }
        if !self.is_dry_run {
            let described = self
                .client
                .project(&project.id)
                .describe(&place::description(snapshot));
            described
                .map_err(|failure| self.explain(failure, "copy the description", "Maintainer"))?;
        }
        changed("copy the description".to_owned());
        Ok(())
    }

    fn put_in_catalog(
        &self,
        snapshot: &Snapshot,
        project: &Existing,
        changed: &mut dyn FnMut(String),
    ) -> Result<()> {
        const CHANGE: &str = "turn the catalog setting on";
        if project.is_catalog_project || snapshot.upstream.versions.is_empty() {
            return Ok(());
        }
        if !self.is_dry_run {
            let setting = self.client.set_catalog_project(&project.path, true);
            setting.map_err(|failure| self.explain(failure, CHANGE, "Owner"))?;
        }
        changed(CHANGE.to_owned());
        Ok(())
    }

    fn explain(&self, failure: Failure, action: &str, role: &str) -> Error {
        let error = self.client.explain(failure, action);
        match error.help {
            Some(_) => error,
            None => error.help(format!(
                "this needs the {role} role, and a token with the `api` scope"
            )),
        }
    }

    /// Highest first, so that `~latest` is right from the first one on. A refusal of one stops no other.
    fn publish_pending(
        &self,
        found: &Found,
        project: &Existing,
        outcome: &mut ProjectOutcome,
    ) -> Result<()> {
        let total = outcome
            .versions
            .iter()
            .filter(|it| it.status == Status::Pending)
            .count();
        let originals = found
            .snapshot
            .upstream
            .versions
            .iter()
            .zip(&found.inspection.verdicts);
        let pending = originals
            .zip(&mut outcome.versions)
            .filter(|(_, it)| it.status == Status::Pending);
        for (index, ((version, verdict), outcome)) in pending.enumerate() {
            let Verdict::Takes(metadata) = verdict else {
                continue;
            };
            match self.publish(version, metadata, project) {
                Ok(()) => outcome.status = Status::Published,
                Err(error) if error.exit == Exit::CouldNotRun => return Err(error),
                Err(Error { message, help, .. }) => {
                    let parts: Vec<&str> = [&*message]
                        .into_iter()
                        .chain(help.iter().flat_map(|it| it.lines()))
                        .collect();
                    outcome.end(Status::Failed, parts.join("; "));
                }
            }
            (self.say)(&format!(
                "  [{}/{total}] {} {}",
                index + 1,
                version.tag,
                outcome.status.name()
            ));
        }
        Ok(())
    }

    fn publish(&self, version: &Version, metadata: &Json, project: &Existing) -> Result<()> {
        let original = Original {
            tag: &version.tag,
            commit: &version.commit,
            name: &version.name,
            notes: &version.notes,
            released_at: version.released_at.as_deref(),
            metadata,
        };
        let destination = Destination {
            instance: self.client.instance.clone(),
            project: project.id.clone(),
            path: Some(project.path.clone()),
            is_jobs_project: false,
            is_beyond_job: true,
            client: Some(self.client.clone()),
        };
        let plan = Plan::of_copy(&original, destination, self.server_version);
        let (release, _) = plan.create_release(&self.client, &Silent)?;
        match plan.publish(&self.client, &release, &Silent)? {
            Catalog::Published(_) => Ok(()),
            Catalog::Unconfirmed => Err(Error::could_not_run(format!(
                "the release {} exists, but the catalog could not be asked for it",
                version.tag
            ))
            .help("run this again to finish")),
        }
    }
}
