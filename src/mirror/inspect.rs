//! What the destination would make of each version: whether it takes it, and what would not work there.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, LazyLock};

use serde_json::Value as Json;

use super::refusal::{is_invalid, line_of, place_of, refusal};
use super::snapshot::{Snapshot, Version};
use crate::config::{Evaluator, Facts, Include, Outcome, Undecided, explore, jobs};
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::gitlab::{Instance, is_project_path};
use crate::lint::rules::{hard_coded_instance, overlooked_file};
use crate::lint::{self, Scope};
use crate::project::{Component, Project, Settings, Surroundings, paths_of};
use crate::source::{Repository, Source, normalize};
use crate::version::{self, GitlabVersion};
use crate::yaml::Node;

/// The destination, where there is one.
#[derive(Clone, Copy, Default)]
pub struct Target<'a> {
    pub instance: Option<&'a Instance>,
    /// `None` is the newest.
    pub version: Option<GitlabVersion>,
}

pub enum Verdict {
    /// With the metadata to publish.
    Takes(Json),
    Refuses(String),
    /// The tag is no longer where the release is.
    Moved(String),
}

/// Another project that an include expects on the same instance.
pub struct Need {
    pub path: String,
    /// The first include that names it.
    pub place: String,
    pub parts: BTreeSet<Part>,
    pub versions: Vec<String>,
}

/// What an include takes from another project.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Part {
    /// `None` is the default branch.
    pub reference: Option<String>,
    /// It is the first of these that exists.
    paths: Vec<String>,
}

/// Something that will not work at the destination.
struct Snag {
    place: String,
    versions: Vec<String>,
}

#[derive(Default)]
pub struct Inspection {
    /// One for each version, in their order.
    pub verdicts: Vec<Verdict>,
    /// By their paths in lower case.
    pub needs: BTreeMap<String, Need>,
    snags: BTreeMap<String, Snag>,
    parts_read: BTreeSet<Part>,
}

struct Inspector<'a> {
    snapshot: &'a Snapshot,
    repository: Repository,
    target: Target<'a>,
    source: Instance,
    found: &'a mut Inspection,
}

pub fn inspect(snapshot: &Snapshot, target: Target) -> Result<Inspection> {
    let (upstream, mut inspection) = (&snapshot.upstream, Inspection::default());
    let mut inspector = Inspector::new(snapshot, target, &mut inspection)?;
    for version in &upstream.versions {
        let verdict = inspector.judge(version)?;
        inspector.found.verdicts.push(verdict);
    }
    if upstream.versions.is_empty() {
        let project = inspector.project_at(snapshot.head())?;
        inspector.note(&project, &check(&project)?, &upstream.default_branch)?;
    }
    Ok(inspection)
}

impl Inspection {
    pub fn has_read(&self, part: &Part) -> bool {
        self.parts_read.contains(part)
    }

    /// Adds what a file needs that another project includes: it may be no component, or be in no version.
    pub fn read(&mut self, part: Part, snapshot: &Snapshot, target: Target) -> Result<()> {
        Inspector::new(snapshot, target, self)?.note_part(&part)?;
        self.parts_read.insert(part);
        Ok(())
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let snags = self.snags.iter();
        snags.map(|(what, snag)| format!("{}: {what}; in {}", snag.place, listed(&snag.versions)))
    }
}

fn check(project: &Project) -> Result<Vec<Diagnostic>> {
    lint::check(project, &Scope::default(), None)
}

impl<'a> Inspector<'a> {
    fn new(snapshot: &'a Snapshot, target: Target<'a>, found: &'a mut Inspection) -> Result<Self> {
        Ok(Self {
            snapshot,
            repository: snapshot.scratch.open()?,
            target,
            source: Instance::parse(&snapshot.upstream.instance, "the source")?,
            found,
        })
    }

    fn judge(&mut self, version: &Version) -> Result<Verdict> {
        if let Err(why) = version::parse_tag(&version.tag) {
            return Ok(Verdict::Refuses(format!(
                "the tag is not a semantic version: {why}"
            )));
        }
        match self.snapshot.refs.tags.get(&version.tag) {
            Some(commit) if *commit == version.commit => {}
            Some(commit) => {
                let released = &version.commit;
                return Ok(Verdict::Moved(format!(
                    "at the source the tag has moved from {released:.8} to {commit:.8} since its release"
                )));
            }
            None => {
                return Ok(Verdict::Moved(
                    "the source no longer has the tag".to_owned(),
                ));
            }
        }
        let project = self.project_at(&version.commit)?;
        let found = check(&project)?;
        if let Some(reason) = refusal(&project, &found) {
            return Ok(Verdict::Refuses(reason));
        }
        self.note(&project, &found, &version.tag)?;
        Ok(Verdict::Takes(project.metadata()))
    }

    /// Without its own settings and baseline: those are its authors' word, and GitLab reads neither.
    fn project_at(&self, commit: &str) -> Result<Project> {
        let path = self.snapshot.upstream.path.clone();
        let surroundings = Surroundings {
            chosen_version: self.target.version,
            path: Arc::new(LazyLock::new(Box::new(move || Some(path)))),
            rules: lint::all_rules(),
            ..Surroundings::default()
        };
        let mut settings = Settings::default();
        settings.ignores_baseline = true;
        Project::with_settings(
            Source::new(self.repository.tree(commit)?),
            settings,
            surroundings,
        )
    }

    fn note(&mut self, project: &Project, found: &[Diagnostic], version: &str) -> Result<()> {
        for finding in found {
            let is_tied = finding.rule == hard_coded_instance::RULE
                && !finding.span().is_some_and(|it| self.is_destination(it));
            // An older server passes over a component with a period in its name.
            let is_lost = finding.rule == overlooked_file::RULE && finding.component.is_some();
            if is_tied || is_lost {
                self.snag(finding.message.clone(), place_of(finding), version);
            } else if is_invalid(finding) {
                let what = format!(
                    "a pipeline will refuse this, as at the source: {}",
                    finding.message
                );
                self.snag(what, place_of(finding), version);
            }
        }
        for component in &project.components {
            self.note_component(project, component, version)?;
        }
        Ok(())
    }

    fn is_destination(&self, span: &Span) -> bool {
        let destination = self.target.instance;
        destination.is_some_and(|it| span.text().contains(&it.fqdn))
    }

    /// What is missing here is missing at the source too.
    fn note_part(&mut self, part: &Part) -> Result<()> {
        let Snapshot { upstream, refs, .. } = self.snapshot;
        let name = match part.reference.as_deref() {
            None | Some("HEAD") => &upstream.default_branch,
            Some(name) => name,
        };
        let named = refs.tags.get(name).or(refs.branches.get(name)).cloned();
        let is_sha = version::is_sha(name);
        let Some(commit) = named.or_else(|| self.repository.commit(name).filter(|_| is_sha)) else {
            return Ok(());
        };
        let project = self.project_at(&commit)?;
        for path in &part.paths {
            if let Some(template) = project.library.template(path)? {
                let file = Component {
                    name: path.as_str().into(),
                    path: path.clone(),
                    template,
                };
                return self.note_component(&project, &file, name);
            }
        }
        Ok(())
    }

    fn note_component(
        &mut self,
        project: &Project,
        component: &Component,
        version: &str,
    ) -> Result<()> {
        let facts = Facts::unknown();
        let evaluator = Evaluator {
            undecided: Undecided::Include,
            ..Evaluator::new(project, &facts, None)
        };
        let outcome = explore::explore(&evaluator, component)?;
        let jobs = outcome.config.iter().flat_map(jobs::all);
        let triggers = jobs.filter_map(|job| job.config.get("trigger"));
        let of_children = triggers.flat_map(|it| it.items("include"));
        let own = outcome.includes.iter().cloned();
        for include in own.chain(of_children.filter_map(Include::read)) {
            self.note_include(&include, version);
        }
        self.note_images(&outcome, version);
        Ok(())
    }

    fn note_include(&mut self, include: &Include, version: &str) {
        let (text, place) = (
            include.location.as_text().unwrap_or_default(),
            line_of(&include.location.span),
        );
        let (path, parts) = match (include.kind, include.address()) {
            ("component", Some(address)) if address.is_on_own_instance() => {
                let part = Part {
                    reference: Some(address.reference.to_owned()),
                    paths: paths_of(address.name).into(),
                };
                (address.project(), vec![part])
            }
            ("component", Some(address))
                if !address.host().contains('$')
                    && !self.is_destination(&include.location.span) =>
            {
                let what = format!("this include works only on {}", quoted(address.host()));
                return self.snag(what, place, version);
            }
            ("project", _) => (text.trim_matches('/'), files_of(include)),
            ("remote", _) if text.starts_with(&format!("{}/", self.source)) => {
                return self.snag(
                    format!("the include {} stays at the source", quoted(text)),
                    place,
                    version,
                );
            }
            _ => return,
        };
        // A path with a variable in it is the consumer's to decide.
        if is_project_path(path) {
            let need = self
                .found
                .needs
                .entry(path.to_lowercase())
                .or_insert_with(|| Need {
                    path: path.to_owned(),
                    place,
                    parts: BTreeSet::new(),
                    versions: Vec::new(),
                });
            need.parts.extend(parts);
            add(&mut need.versions, version);
        }
    }

    fn note_images(&mut self, outcome: &Outcome, version: &str) {
        let registry = format!("registry.{}/", self.source.host());
        let jobs = outcome
            .config
            .iter()
            .filter_map(|it| it.as_map())
            .flat_map(|it| it.entries());
        for image in jobs.filter_map(|(_, job)| job.get("image")) {
            let name = image.get("name").unwrap_or(image);
            if let Some(text) = name.as_text().filter(|it| it.starts_with(&registry)) {
                let repository = text.split([':', '@']).next().unwrap_or(text);
                self.snag(
                    format!("the image {} stays at the source", quoted(repository)),
                    line_of(&name.span),
                    version,
                );
            }
        }
    }

    fn snag(&mut self, what: String, place: String, version: &str) {
        let snag = self.found.snags.entry(what).or_insert(Snag {
            place,
            versions: Vec::new(),
        });
        add(&mut snag.versions, version);
    }
}

fn files_of(include: &Include) -> Vec<Part> {
    let reference = include.entry.get("ref").and_then(|it| it.as_text());
    let part = |file: &Node| Part {
        reference: reference.map(str::to_owned),
        paths: Vec::from_iter(
            file.as_text()
                .and_then(|it| normalize(it.trim_start_matches('/'))),
        ),
    };
    include.files().map(part).collect()
}

fn add(versions: &mut Vec<String>, version: &str) {
    if !versions.iter().any(|it| it == version) {
        versions.push(version.to_owned());
    }
}
