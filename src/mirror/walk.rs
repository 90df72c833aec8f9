//! Reads and inspects a project, and those that its components include. Nothing is written.

use std::collections::{BTreeSet, VecDeque};

use super::inspect::{Inspection, Need, Part, Target, Verdict, inspect};
use super::snapshot::Snapshot;
use super::{Origin, ProjectOutcome, Selection, Status, VersionOutcome};
use crate::diagnostic::wording::{counted, listed, quoted};
use crate::diagnostic::{Error, Exit, Result};
use crate::gitlab::Instance;
use crate::version::{self, GitlabVersion, Range};

/// The includes are a stranger's, and each project that they name is created at the destination.
const MOST_PROJECTS: usize = 100;

pub struct Walk<'a> {
    pub origin: &'a dyn Origin,
    /// For the first project alone: the others' versions are whatever the includes ask for.
    pub selection: Option<&'a Selection>,
    pub destination: Option<&'a Instance>,
    pub gitlab_version: Option<GitlabVersion>,
    pub say: &'a dyn Fn(&str),
}

pub struct Gathered {
    /// The project's URL at its source.
    source: String,
    /// Where it goes.
    pub(super) path: String,
    /// An included project may be missing or hidden, which stops no other.
    pub(super) found: Result<Found>,
}

pub(super) struct Found {
    pub snapshot: Snapshot,
    pub inspection: Inspection,
}

impl Walk<'_> {
    /// The first project goes to `destination_path`. The others keep their paths, as the includes name those.
    pub fn gather(&self, source_path: &str, destination_path: &str) -> Result<Vec<Gathered>> {
        let first = self.read_first(source_path)?;
        let mut seen = BTreeSet::from([destination_path.to_lowercase()]);
        let mut queue = VecDeque::new();
        let mut gathered = vec![Gathered {
            source: self.origin.url_of(source_path),
            path: destination_path.to_owned(),
            found: Ok(first),
        }];
        loop {
            self.read_included_parts(&mut gathered)?;
            for found in gathered.iter().flat_map(|it| &it.found) {
                queue.extend(self.unseen_needs(found, &mut seen));
            }
            let Some(path) = queue.pop_front() else {
                return Ok(gathered);
            };
            if seen.len() > MOST_PROJECTS {
                return Err(Error::refused(format!(
                    "the includes lead to more than {MOST_PROJECTS} projects"
                ))
                .help("mirror fewer versions with `--versions`, or the projects one by one"));
            }
            let found = match self
                .read(&path)
                .and_then(|snapshot| self.inspected(snapshot))
            {
                Err(error) if error.exit == Exit::CouldNotRun => return Err(error),
                found => found,
            };
            gathered.push(Gathered {
                source: self.origin.url_of(&path),
                path,
                found,
            });
        }
    }

    /// Each may include further ones, in any of the projects.
    fn read_included_parts(&self, all: &mut [Gathered]) -> Result<()> {
        while let Some((at, part)) = next_unread_part(all) {
            if let Ok(found) = &mut all[at].found {
                found
                    .inspection
                    .read(part, &found.snapshot, self.target())?;
            }
        }
        Ok(())
    }

    fn target(&self) -> Target<'_> {
        Target {
            instance: self.destination,
            version: self.gitlab_version,
        }
    }

    fn read_first(&self, path: &str) -> Result<Found> {
        let mut snapshot = self.read(path)?;
        if snapshot.upstream.versions.is_empty() {
            let message = format!(
                "the catalog lists no version of {}",
                snapshot.upstream.url()
            );
            return Err(Error::refused(message)
                .help("only a catalog project with a published version can be mirrored"));
        }
        if let Some(selection) = self.selection {
            snapshot.narrow(selection)?;
        }
        self.inspected(snapshot)
    }

    fn read(&self, path: &str) -> Result<Snapshot> {
        (self.say)(&format!("Reading {}", self.origin.url_of(path)));
        self.origin.read(path)
    }

    fn inspected(&self, snapshot: Snapshot) -> Result<Found> {
        let judge = self
            .gitlab_version
            .map_or("the newest GitLab".to_owned(), |it| format!("GitLab {it}"));
        (self.say)(&format!(
            "  checking {} against {judge}",
            counted(snapshot.upstream.versions.len(), "version")
        ));
        let inspection = inspect(&snapshot, self.target())?;
        Ok(Found {
            snapshot,
            inspection,
        })
    }

    fn unseen_needs(&self, found: &Found, seen: &mut BTreeSet<String>) -> Vec<String> {
        let paths = found.inspection.needs.values().map(|need| &need.path);
        paths
            .filter(|path| self.origin.follows(path) && seen.insert(path.to_lowercase()))
            .cloned()
            .collect()
    }
}

impl Gathered {
    /// As things stand before the destination is asked: what it would take is pending.
    pub(super) fn outcome(&self, all: &[Gathered]) -> ProjectOutcome {
        let mut outcome = ProjectOutcome {
            source: self.source.clone(),
            ..ProjectOutcome::default()
        };
        let Found {
            snapshot,
            inspection,
        } = match &self.found {
            Ok(found) => found,
            Err(error) => {
                return ProjectOutcome {
                    error: Some(error.clone()),
                    ..outcome
                };
            }
        };
        for (version, verdict) in snapshot.upstream.versions.iter().zip(&inspection.verdicts) {
            let (status, reason) = match verdict {
                Verdict::Takes(_) => (Status::Pending, None),
                Verdict::Refuses(reason) => (Status::Skipped, Some(reason.clone())),
                Verdict::Moved(reason) => (Status::Conflict, Some(reason.clone())),
            };
            outcome.versions.push(VersionOutcome {
                tag: version.tag.clone(),
                commit: version.commit.clone(),
                released_at: version.released_at.clone(),
                status,
                reason,
            });
        }
        outcome.warnings.extend(inspection.warnings());
        outcome.warnings.extend(
            inspection
                .needs
                .values()
                .flat_map(|need| references_left_behind(need, all)),
        );
        outcome
    }

    pub(super) fn supplies(&self, need: &Need) -> bool {
        self.path.eq_ignore_ascii_case(&need.path)
    }

    /// The projects that it includes, and that this run does not copy.
    pub(super) fn unmet_needs<'a>(&'a self, all: &'a [Gathered]) -> impl Iterator<Item = &'a Need> {
        let needs = self
            .found
            .iter()
            .flat_map(|it| it.inspection.needs.values());
        needs.filter(|need| supplier(need, all).is_none())
    }

    /// For an export. It holds the versions that no GitLab takes too, so that the import can say why they are missing.
    pub fn exported(&self, all: &[Gathered], status: Status) -> ProjectOutcome {
        let mut outcome = self.outcome(all);
        for version in outcome
            .versions
            .iter_mut()
            .filter(|it| it.status == Status::Pending)
        {
            version.status = status;
        }
        let unmet = self
            .unmet_needs(all)
            .map(|need| need.warning("is not in the export; `--recursive` adds it"));
        outcome.warnings.extend(unmet);
        outcome
    }
}

impl Need {
    /// `problem` completes "which".
    pub(super) fn warning(&self, problem: &str) -> String {
        let Self {
            place,
            path,
            versions,
            ..
        } = self;
        format!(
            "{place} includes from {}, which {problem}; in {}",
            quoted(path),
            listed(versions)
        )
    }
}

/// With the position of the project that has it.
fn next_unread_part(all: &[Gathered]) -> Option<(usize, Part)> {
    let found = all.iter().flat_map(|it| &it.found);
    let mut needs = found.flat_map(|it| it.inspection.needs.values());
    needs.find_map(|need| {
        let at = all.iter().position(|it| it.supplies(need))?;
        let inspection = &all[at].found.as_ref().ok()?.inspection;
        let part = need.parts.iter().find(|it| !inspection.has_read(it))?;
        Some((at, part.clone()))
    })
}

fn supplier<'a>(need: &Need, all: &'a [Gathered]) -> Option<&'a Found> {
    let gathered = all.iter().find(|it| it.supplies(need))?;
    gathered.found.as_ref().ok()
}

fn references_left_behind(need: &Need, all: &[Gathered]) -> Vec<String> {
    let Some(found) = supplier(need, all) else {
        return Vec::new();
    };
    let references: BTreeSet<&String> = need.parts.iter().flat_map(|it| &it.reference).collect();
    let lacking = references.into_iter().filter_map(|it| found.lacks(it));
    lacking
        .map(|what| need.warning(&format!("is copied without {what}")))
        .collect()
}

impl Found {
    /// What this run does not bring, and an include with this reference needs.
    fn lacks(&self, reference: &str) -> Option<String> {
        let Snapshot { upstream, refs, .. } = &self.snapshot;
        if refs.tags.contains_key(reference) || reference == upstream.default_branch {
            return None;
        }
        let versions = upstream.versions.iter().zip(&self.inspection.verdicts);
        let taken = versions.filter(|(_, verdict)| matches!(verdict, Verdict::Takes(_)));
        if version::select(reference, taken.map(|(it, _)| it.tag.as_str())).is_some() {
            return None;
        }
        if refs.branches.contains_key(reference) {
            return Some(format!("its branch {}", quoted(reference)));
        }
        let is_version = Range::parse(reference).is_some() || version::parse_tag(reference).is_ok();
        is_version.then(|| format!("a version for {}", quoted(reference)))
    }
}
