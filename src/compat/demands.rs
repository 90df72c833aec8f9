//! What a component leaves for its consumers to define.

use std::collections::HashSet;

use crate::config::jobs::{self, Job};
use crate::config::{Include, needs, parallel};
use crate::diagnostic::wording::quoted;
use crate::source::normalize;
use crate::spec::block;
use crate::yaml::{Node, Value};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Wanted {
    Stage(String),
    Job(String),
    /// The name that `extends` gives, or the path of a `!reference`.
    Base(Vec<String>),
    /// For the job of this name.
    Script(String),
    /// Of a child pipeline, which GitLab looks for in the consumer's repository.
    File(String),
}

pub struct Demand<'c> {
    pub wanted: Wanted,
    pub by: Job<'c>,
}

/// The jobs that consumers can name. Hidden ones count only where there are no others.
pub fn public(config: &Node) -> Vec<Job<'_>> {
    let has_visible = jobs::visible(config).next().is_some();
    jobs::all(config)
        .filter(|job| !has_visible || !job.is_hidden())
        .collect()
}

pub fn of(config: &Node) -> Vec<Demand<'_>> {
    let (stages, names) = (jobs::stages(config), Names::of(config));
    let mut demands = Vec::new();
    for job in public(config) {
        let stage = stage_of(job, &names)
            .filter(|stage| stages.as_ref().is_some_and(|it| !it.contains(stage)))
            .map(|stage| Wanted::Stage(stage.to_owned()));
        let needed = needed_by(job)
            .into_iter()
            .filter_map(|it| names.missing(it));
        let script = lacks_work(job, &names).then(|| Wanted::Script(job.name.to_owned()));
        let wanted = stage
            .into_iter()
            .chain(script)
            .chain(needed.chain(needed_instances(job, &names)).map(Wanted::Job))
            .chain(files_of_child(job).map(Wanted::File));
        demands.extend(wanted.map(|wanted| Demand { wanted, by: job }));
    }
    // GitLab resolves these in hidden jobs and in the global keywords too.
    for (key, value) in config.entries() {
        let by = Job {
            name: key.as_text().unwrap_or_default(),
            key,
            config: value,
        };
        let extended = value.items("extends").into_iter();
        let extended = extended.filter_map(|it| Some(vec![names.missing(it)?]));
        let bases = extended.chain(open_references(value)).map(Wanted::Base);
        demands.extend(bases.map(|wanted| Demand { wanted, by }));
    }
    demands
}

/// What the new configuration asks for, and a consumer of the old one need not have.
pub fn added<'c>(before: &Node, after: &'c Node) -> Vec<Demand<'c>> {
    let mut settled: HashSet<Wanted> = HashSet::new();
    for Demand { wanted, .. } in of(before) {
        match &wanted {
            Wanted::Stage(_) | Wanted::Script(_) | Wanted::File(_) => {}
            Wanted::Job(name) => drop(settled.insert(Wanted::Base(vec![name.clone()]))),
            Wanted::Base(path) => {
                settled.extend((1..path.len()).map(|end| Wanted::Base(path[..end].to_vec())));
            }
        }
        settled.insert(wanted);
    }
    let mut demands = of(after);
    demands.extend(lost_work(before, after));
    demands.retain(|it| settled.insert(it.wanted.clone()));
    demands
}

/// A base that consumers extend, or a job that extends theirs, may always lack a script, unless it had one.
fn lost_work<'c>(before: &Node, after: &'c Node) -> Vec<Demand<'c>> {
    let had_work = |job: &Job| before.get(job.name).is_some_and(has_work);
    let lacks_it = |job: &Job| job.config.as_map().is_some() && !has_work(job.config);
    let jobs = public(after).into_iter().filter(had_work).filter(lacks_it);
    jobs.map(|by| Demand {
        wanted: Wanted::Script(by.name.to_owned()),
        by,
    })
    .collect()
}

/// A job that waits for one of the consumer's, which therefore cannot be in a later stage.
pub struct Wait<'c> {
    pub by: Job<'c>,
    pub needed: String,
    /// `None` if it is not known.
    pub stage: Option<&'c str>,
}

/// The waits that leave a consumer's job fewer stages than it had.
pub fn hastened<'c>(before: &Node, after: &'c Node) -> Vec<Wait<'c>> {
    let (earlier, stages) = (waits(before), jobs::stages(after).unwrap_or_default());
    let position = |wait: &Wait| stages.iter().position(|it| Some(*it) == wait.stage);
    let comes_before = |new: &Wait, old: &Wait| match (position(new), position(old)) {
        (Some(new), Some(old)) => new < old,
        // Only `.pre` surely comes before a stage that the consumer declares.
        (new, _) => new == Some(0) && old.stage.is_some(),
    };
    let mut waits = waits(after);
    waits.retain(|new| {
        let mut alike = earlier
            .iter()
            .filter(|old| old.needed == new.needed)
            .peekable();
        alike.peek().is_some() && alike.all(|old| comes_before(new, old))
    });
    waits
}

/// GitLab checks the stage of an optional need too, but not that of a rule's.
fn waits(config: &Node) -> Vec<Wait<'_>> {
    let names = Names::of(config);
    let mut waits = Vec::new();
    for by in public(config) {
        let needs = needs::read(by.config.get("needs")).into_iter();
        let needed = needs
            .map(|it| it.job)
            .chain(by.config.items("dependencies"));
        let stage = stage_of(by, &names);
        let missing = needed.filter_map(|it| names.missing(it));
        waits.extend(missing.map(|needed| Wait { by, needed, stage }));
    }
    waits
}

impl Wanted {
    /// The rest of a sentence about the job that wants it.
    pub fn described(&self) -> String {
        match self {
            Self::Stage(stage) => format!("runs in the stage {}", quoted(stage)),
            Self::Job(name) => format!("needs the job {}", quoted(name)),
            Self::Script(_) => "lacks a `script`".to_owned(),
            Self::File(path) => format!("starts a pipeline from the file {}", quoted(path)),
            Self::Base(path) => format!("builds on {}", quoted(path.join(":"))),
        }
    }
}

/// Its keys may come from a consumer's base, or from the job that extends it.
fn is_open(job: Job, names: &Names) -> bool {
    let bases = job.config.items("extends");
    job.is_hidden()
        || bases
            .iter()
            .any(|it| it.is_unknown() || names.missing(it).is_some())
}

fn stage_of<'c>(job: Job<'c>, names: &Names) -> Option<&'c str> {
    job.stage()
        .filter(|_| job.config.has("stage") || !is_open(job, names))
}

pub fn has_work(job: &Node) -> bool {
    let mirrors_a_pipeline = job
        .items("needs")
        .iter()
        .any(|it| it.has("pipeline") && !it.has("job"));
    mirrors_a_pipeline || ["script", "run", "trigger"].iter().any(|key| job.has(key))
}

/// A name that a consumer chooses may start with a dot.
fn lacks_work(job: Job, names: &Names) -> bool {
    let is_known = job.config.as_map().is_some() && !job.name.starts_with(block::OPENER);
    is_known && !has_work(job.config) && !is_open(job, names)
}

fn required_needs(job: Job<'_>) -> impl Iterator<Item = needs::Need<'_>> {
    let holders = [job.config].into_iter().chain(job.config.items("rules"));
    let needs = holders.flat_map(|it| needs::read(it.get("needs")));
    needs.filter(|it| !it.is_optional)
}

/// The rows of a consumer's matrix that `needs:parallel` names.
fn needed_instances(job: Job, names: &Names) -> Vec<String> {
    let instances = required_needs(job)
        .filter_map(|need| parallel::instances(&names.missing(need.job)?, need.parallel?));
    instances.flatten().map(|it| it.name).collect()
}

fn needed_by(job: Job<'_>) -> Vec<&Node> {
    let mut names: Vec<&Node> = required_needs(job).map(|it| it.job).collect();
    names.extend(job.config.items("dependencies"));
    if let Some(trigger) = job.config.get("trigger") {
        let includes = trigger.items("include").into_iter();
        names.extend(includes.filter_map(|it| it.get("job")));
    }
    names.extend(
        job.config
            .get("environment")
            .and_then(|it| it.get("on_stop")),
    );
    names
}

/// A job that asks whether files exist may do without, and a path with a variable or an input in it is the consumer's choice.
fn files_of_child(job: Job<'_>) -> impl Iterator<Item = String> {
    let is_optional = job.config.items("rules").iter().any(|it| it.has("exists"));
    let trigger = job.config.get("trigger").filter(|_| !is_optional);
    let entries = trigger.into_iter().flat_map(|it| it.items("include"));
    entries
        .filter(|entry| !entry.has("rules"))
        .filter_map(Include::read)
        .filter(|include| include.kind == "local")
        .filter_map(|include| normalize(include.location.as_str()?.trim_start_matches('/')))
        .filter(|path| !path.contains(['$', '*']))
}

/// The evaluator has replaced those that it could follow.
fn open_references(node: &Node) -> Vec<Vec<String>> {
    let mut paths = Vec::new();
    node.walk(&mut |it| {
        if let Value::Reference(steps) = &it.value {
            paths.push(steps.flattened().into_iter().map(Node::to_string).collect());
        }
    });
    paths
}

/// The names that a configuration defines.
struct Names {
    whole: HashSet<String>,
    /// Those with a part that only a consumer, or a matrix, fills in.
    partial: Vec<Ends>,
}

/// What stands before and after the unknown part of a name.
struct Ends {
    start: String,
    end: String,
}

impl Ends {
    fn of(name: &str) -> Option<Self> {
        let (start, rest) = name.split_once(block::OPENER)?;
        Some(Self {
            start: start.to_owned(),
            end: rest.rsplit("]]").next()?.to_owned(),
        })
    }

    fn fit(&self, name: &str) -> bool {
        name.starts_with(&self.start) && name.ends_with(&self.end)
    }
}

impl Names {
    fn of(config: &Node) -> Self {
        let (mut whole, mut partial) = (HashSet::new(), Vec::new());
        for (key, _) in config.entries() {
            let name = key.as_text().unwrap_or_default();
            whole.insert(name.to_owned());
            partial.extend(Ends::of(name));
        }
        for job in jobs::all(config).filter(|it| it.config.has("parallel")) {
            match job.instances() {
                Some(instances) => whole.extend(instances.into_iter().map(|it| it.name)),
                None => partial.push(Ends {
                    start: job.name.to_owned(),
                    end: String::new(),
                }),
            }
        }
        Self { whole, partial }
    }

    /// The name, if it surely is none of these. One that is all a consumer's input is their own choice.
    fn missing(&self, node: &Node) -> Option<String> {
        let name = node.as_text()?;
        let could_be_own =
            Ends::of(name).is_some_and(|ends| self.whole.iter().any(|it| ends.fit(it)));
        let is_defined = self.whole.contains(name) || self.partial.iter().any(|it| it.fit(name));
        (!is_defined && !could_be_own).then(|| name.to_owned())
    }
}
