mod consumers;

use schemars::JsonSchema;
use semver::Version;
use serde::{Deserialize, Serialize};

use super::outside::{Outside, Resolver};
use super::values::{self, Assignment};
use super::{Action, Context, JSON_VERSION};
use crate::compat::consumer::{Impact, Release, Status};
use crate::compat::{self, Bump, Change};
use crate::config::stubs::Stubs;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Error, Exit, Result};
use crate::project::{Project, SETTINGS_FILE};
use crate::source::{LeftOut, Memory, Repository, Source};
use crate::version::{self, Range, parse_tag};

#[derive(Default, clap::Args, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Request {
    /// A revision [default: the latest released tag; with --tag, the latest before that]
    pub old: Option<String>,
    /// A revision [default: the working tree]
    pub new: Option<String>,
    /// Exit 1 if this version promises more compatibility than the changes keep
    #[arg(long)]
    pub tag: Option<String>,
    /// Try both revisions in a consumer: its checkout, its pipeline file or, with --remote, PROJECT[@REF][:FILE]
    #[arg(long, value_name = "PATH")]
    pub consumer: Vec<String>,
    /// A CI/CD variable of the consumers' settings; all others are unset
    #[arg(long, value_name = "K=V", requires = "consumer")]
    pub var: Vec<Assignment>,
    #[command(flatten)]
    #[serde(flatten)]
    pub outside: Outside,
}

#[derive(Serialize, JsonSchema)]
pub struct Difference {
    pub version: u32,
    pub old: Option<String>,
    /// Null for the working tree.
    pub new: Option<String>,
    pub required_bump: Bump,
    pub next_version: Option<String>,
    pub changes: Vec<Change>,
    pub consumers: Vec<Impact>,
    /// Why the planned tag will not do.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refusal: Option<Error>,
}

/// What a revision is compared with.
struct Baseline {
    /// `None` before the first release.
    revision: Option<String>,
    /// The version that it has, by its name or by a tag on it; else the latest.
    tag: Option<String>,
}

impl Action for Request {
    type Answer = Difference;

    fn run(self, context: &Context) -> Result<Difference> {
        let repository = Repository::required(&context.root)?;
        let planned = self.tag.as_deref().map(planned_version).transpose()?;
        let baseline = self.baseline(&repository, planned.as_ref())?;
        let base = baseline.tag.as_deref();
        let new = match &self.new {
            Some(revision) => Project::open(
                self.source(context, &repository, revision)?,
                context.surroundings(),
            )?,
            None => context.project(None)?,
        };
        let old = new.reopen(match &baseline.revision {
            Some(revision) => self.source(context, &repository, revision)?,
            None => Source::new(Memory::default()),
        })?;
        let resolver = self.outside.resolver(context, &new)?;
        let changes = compat::compare(&old, &new, Some(&resolver))?;
        if changes.iter().any(|it| it.kind == compat::NOT_COMPARED) {
            context.listener.warn(
                "some components could not be compared in full, so the bump may be too low; `glcat check --rev` shows why",
            );
        }
        if let Some(planned) = planned.as_ref().filter(|_| self.new.is_none())
            && let Some(old) = &baseline.revision
            && let Some(tag) = self.tag_unlike(&new, planned, context, &repository)?
        {
            context.listener.warn(&format!(
                "the tag {tag} exists, but this compares the working tree, whose components are not the tag's; to check the tag, run {}",
                quoted(format!("glcat diff {old} {tag} --tag {tag}"))
            ));
        }
        let mut required_bump = Bump::required_by(&changes);
        let mut consumers = Vec::new();
        if !self.consumer.is_empty() {
            let next = base.and_then(|base| required_bump.next_tag(base));
            let path = path_of(&new)?;
            let old = Release {
                path,
                library: &old.library,
                version: base,
            };
            let new = Release {
                path,
                library: &new.library,
                version: self.tag.as_deref().or(next.as_deref()).or(base),
            };
            for name in &self.consumer {
                consumers.push(impact(name, &self.var, &old, &new, context, &resolver)?);
            }
        }
        if consumers.iter().any(|it| it.status == Status::NewlyRefused) {
            required_bump = Bump::Major;
        }
        Ok(Difference {
            version: JSON_VERSION,
            old: baseline.revision.clone(),
            new: self.new.clone(),
            required_bump,
            next_version: base.and_then(|base| required_bump.next_tag(base)),
            changes,
            consumers,
            refusal: base
                .zip(planned)
                .and_then(|(base, planned)| refusal(base, &planned, required_bump)),
        })
    }

    fn exit(difference: &Difference) -> Exit {
        difference.refusal.as_ref().map_or(Exit::Done, |it| it.exit)
    }
}

impl Request {
    fn baseline(&self, repository: &Repository, planned: Option<&Version>) -> Result<Baseline> {
        let tags = repository.tags()?;
        let names = || tags.iter().map(|tag| tag.name.as_str());
        let doubt = repository.why_tags_may_be_missing();
        let latest = match planned {
            Some(version) => version::predecessor(version, names())
                .filter(|tag| doubt.is_none() || !Bump::skips_own_line(tag, version)),
            None => Range::LATEST.highest(names()),
        };
        let old = self.old.as_deref().or(latest);
        let commit = match (old, doubt) {
            (Some(revision), _) => Some(repository.required_commit(revision)?),
            (None, None) if planned.is_some() => None,
            (None, doubt) => return Err(no_release(doubt)),
        };
        let on_old = tags.iter().filter(|it| Some(&it.commit) == commit.as_ref());
        let at_old = Range::LATEST.highest(on_old.map(|tag| tag.name.as_str()));
        let tag = old.filter(|it| parse_tag(it).is_ok()).or(at_old).or(latest);
        if tag.is_none() && planned.is_some() && doubt.is_some() {
            return Err(no_release(doubt));
        }
        Ok(Baseline {
            revision: old.map(str::to_owned),
            tag: tag.map(str::to_owned),
        })
    }

    /// The tag of the planned version, if there is one, unless it is known to have the working tree's components.
    fn tag_unlike(
        &self,
        working: &Project,
        planned: &Version,
        context: &Context,
        repository: &Repository,
    ) -> Result<Option<String>> {
        let is_alike = |tag: &str| -> Result<bool> {
            let tagged = working.reopen(self.source(context, repository, tag)?)?;
            Ok(compat::compare(&tagged, working, None)?.is_empty())
        };
        let mut names = repository.tags()?.into_iter().map(|it| it.name);
        let tag = names.find(|name| parse_tag(name).is_ok_and(|it| it == *planned));
        Ok(tag.filter(|it| !is_alike(it).unwrap_or(false)))
    }

    fn source(&self, context: &Context, repository: &Repository, revision: &str) -> Result<Source> {
        let left_out = match self.outside.remote && !context.is_read_only {
            true => LeftOut::Fetch,
            false => LeftOut::Refuse,
        };
        let commit = repository.required_commit(revision)?;
        Ok(Source::new(repository.tree_with(&commit, left_out)?))
    }
}

fn no_release(doubt: Option<&str>) -> Error {
    let error = Error::could_not_run("there is no released tag to compare with");
    match doubt {
        Some(why) => error.help(format!("{why}; run `git fetch --tags` first")),
        None => error.help("name a revision: `glcat diff HEAD`"),
    }
}

fn path_of(project: &Project) -> Result<&str> {
    project.path().ok_or_else(|| {
        Error::could_not_run("it is not known by which path consumers include this project").help(
            format!("add a git remote, or set `project-path` in {SETTINGS_FILE}"),
        )
    })
}

fn impact(
    name: &str,
    variables: &[Assignment],
    old: &Release,
    new: &Release,
    context: &Context,
    resolver: &Resolver,
) -> Result<Impact> {
    let mut consumer = consumers::open(name, context, resolver)?;
    consumer.ground = consumer
        .ground
        .with_variables(&values::variables(variables));
    let tried = || {
        let written = consumer.project.settings.stubs.as_ref();
        let stubs = written.map(|it| Stubs::in_project(it, &consumer.project));
        let stubs = stubs.transpose()?.unwrap_or_default();
        consumer.impact(old, new, &stubs.over(Some(resolver)))
    };
    let impact = tried().map_err(|error| consumers::in_consumer(name, error))?;
    if impact.status == Status::NotIncluded {
        context.listener.warn(&format!(
            "no include of {} was found in the consumer {}",
            quoted(new.path),
            quoted(name)
        ));
    }
    Ok(impact)
}

fn planned_version(tag: &str) -> Result<Version> {
    parse_tag(tag).map_err(|why| {
        Error::could_not_run(format!(
            "--tag {} is not a semantic version: {why}",
            quoted(tag)
        ))
    })
}

fn refusal(base: &str, planned: &Version, required: Bump) -> Option<Error> {
    if required <= Bump::allowed_by(&parse_tag(base).ok()?, planned) {
        return None;
    }
    let message = format!(
        "{planned} promises more compatibility with {base} than these changes keep: they need a {} bump",
        required.name()
    );
    Some(Error::refused(message).help(format!("tag it {}", required.next_tag(base)?)))
}
