//! What a consumer writes beside the includes, gathered from what the configuration lacks.

use std::collections::HashSet;
use std::sync::Arc;

use super::names::{self, Dangling};
use super::{merge_requests, samples, stages};
use crate::config::jobs::{self, Job};
use crate::diagnostic::{File, Span};
use crate::yaml::{Map, Node};

/// GitLab's limit on a line of `extends`.
const MOST_ANCESTORS: usize = 11;

#[derive(Clone)]
pub struct Requirement {
    pub role: Role,
    pub name: String,
    /// The component of the same project that defines it.
    pub supplier: Option<Arc<str>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Stage,
    /// Under `needs`, `dependencies` or `on_stop`.
    Job,
    /// Under `extends`.
    Base,
    /// The start of a `!reference`.
    Referenced,
    /// A job that has everything but a script.
    Script,
    /// Any job outside `.pre` and `.post`, without which GitLab makes no pipeline.
    InnerJob,
}

#[derive(Clone)]
pub struct Supplied {
    /// Empty if the pipeline's stages do as they are.
    pub stages: Vec<String>,
    /// Jobs and hidden keys, in place of what the consumer really has.
    pub definitions: Map,
    /// A job of the consumer's, for a component that brings none.
    pub own_job: Map,
    pub requirements: Vec<Requirement>,
    /// Where the made-up nodes stand.
    at: Span,
}

impl Default for Supplied {
    fn default() -> Self {
        Self {
            stages: Vec::new(),
            definitions: Map::default(),
            own_job: Map::default(),
            requirements: Vec::new(),
            at: File::new("the example", "").span(0..0),
        }
    }
}

impl Supplied {
    /// All of it, as the top of a pipeline file.
    pub fn whole(&self) -> Node {
        self.with(&self.definitions)
    }

    /// For a pipeline in which an include that we cannot read most likely brings the definitions.
    pub fn without_definitions(&self) -> Node {
        self.with(&Map::default())
    }

    fn with(&self, definitions: &Map) -> Node {
        let mut top = Map::default();
        if !self.stages.is_empty() {
            let stages = self.stages.iter().map(|it| self.text(it)).collect();
            top.insert(self.text("stages"), Node::list(stages, &self.at));
        }
        top.extend(definitions.entries().iter().cloned());
        top.extend(self.own_job.entries().iter().cloned());
        Node::map(top, &self.at)
    }

    /// Adds the next kind of thing that the configuration lacks; false if it lacks nothing. What is added can
    /// change the rest, so the configuration must then be evaluated again.
    pub fn extend(&mut self, config: &Node) -> bool {
        let before = self.whole();
        let steps = [
            Self::add_bases,
            Self::add_referenced,
            Self::add_scripts,
            Self::add_stages,
            Self::add_needed_jobs,
            Self::add_stopping_jobs,
        ];
        steps.into_iter().any(|step| {
            step(self, config);
            !self.whole().same(&before)
        })
    }

    fn add_bases(&mut self, config: &Node) {
        let bases = jobs::all(config).flat_map(|job| names::bases_of(job.config));
        for base in bases.filter(|base| !config.has(base)) {
            self.require(Role::Base, base);
            // It must be a map, and this one changes no job.
            self.define(&[base, "variables"], Node::map(Map::default(), &self.at));
        }
    }

    fn add_referenced(&mut self, config: &Node) {
        for reference in names::dangling_references(config) {
            let Some(&name) = reference.path.first() else {
                continue;
            };
            // A key that a job lacks can come from the job's base.
            let holder = self.supplied_base(config, name).unwrap_or(name);
            if holder == name {
                self.require(Role::Referenced, name);
            }
            let path = [&[holder], &reference.path[1..]].concat();
            self.define(&path, self.value_behind(&reference));
        }
    }

    fn value_behind(&self, reference: &Dangling) -> Node {
        let Some(keyword) = reference.keyword else {
            return nested(&["script"], self.script(), None);
        };
        let sample = samples::for_keyword(keyword, &self.at);
        // Only scripts and rules are flattened.
        let takes_lists = keyword.ends_with("script") || keyword == "rules";
        let item = |sample: Node| match sample.as_list() {
            Some(items) if reference.is_item && !takes_lists => items.first().cloned(),
            _ => Some(sample),
        };
        sample
            .and_then(item)
            .unwrap_or_else(|| self.text("example"))
    }

    fn add_scripts(&mut self, config: &Node) {
        for job in jobs::visible(config).filter(|job| lacks_script(job.config)) {
            let holder = self.supplied_base(config, job.name).unwrap_or(job.name);
            if self.definitions.entry(holder).is_none() {
                self.require(Role::Script, holder);
            }
            self.define(&[holder, "script"], self.script());
        }
    }

    fn add_stages(&mut self, config: &Node) {
        let missing = stages::missing(config);
        if !missing.is_empty() {
            self.stages = stages::completed(config);
        }
        missing.iter().for_each(|it| self.require(Role::Stage, it));
    }

    fn add_needed_jobs(&mut self, config: &Node) {
        let instances = jobs::visible(config).filter_map(|job| job.instances());
        let defined: HashSet<String> = instances.flatten().map(|it| it.name).collect();
        let is_missing = |name: &str| {
            let can_be_a_job = !name.trim().is_empty() && !name.starts_with('.');
            can_be_a_job && !config.has(name) && !defined.contains(name)
        };
        let first_stage = jobs::stages(config).and_then(|stages| stages.get(1).copied());
        // A job in `.pre` comes last, so that it has the last word on the stage of what it needs.
        let mut all: Vec<Job> = jobs::visible(config).collect();
        all.sort_by_key(|job| job.stage() == Some(".pre"));
        for job in all {
            let stage = job.stage().filter(|it| *it == ".pre").or(first_stage);
            for needed in names::needed_by(&job) {
                let name = needed.name.as_str();
                if needed.is_optional || !is_missing(name) {
                    continue;
                }
                self.require(Role::Job, name);
                self.define(&[name, "stage"], self.text(stage.unwrap_or(".pre")));
                self.define(&[name, "script"], self.script());
                if let Some(parallel) = &needed.parallel {
                    self.add_rows(name, parallel);
                }
            }
        }
    }

    fn add_stopping_jobs(&mut self, config: &Node) {
        for job in jobs::visible(config) {
            let environment = job.config.get("environment");
            let stopper = environment.and_then(|it| it.get_str("on_stop").zip(it.get("name")));
            let Some((name, environment)) = stopper.filter(|(name, _)| !config.has(name)) else {
                continue;
            };
            self.require(Role::Job, name);
            self.define(&[name, "stage"], self.text(job.stage().unwrap_or("test")));
            self.define(&[name, "script"], self.script());
            self.define(&[name, "when"], self.text("manual"));
            self.define(&[name, "environment", "name"], environment.clone());
            self.define(&[name, "environment", "action"], self.text("stop"));
        }
    }

    fn add_rows(&mut self, job: &str, parallel: &Node) {
        let known = self
            .definitions
            .entry(job)
            .and_then(|(_, it)| it.get("parallel"));
        let mut rows: Vec<Node> = Vec::new();
        for row in known
            .into_iter()
            .chain([parallel])
            .flat_map(|it| it.items("matrix"))
        {
            if !rows.iter().any(|it| it.same(row)) {
                rows.push(row.clone());
            }
        }
        self.define(&[job, "parallel", "matrix"], Node::list(rows, &self.at));
    }

    /// A job without `rules` is in no merge request's pipeline, and GitLab refuses one in which another job needs it.
    pub fn follow_into_merge_requests(&mut self, config: &Node) {
        if self.requirements.iter().all(|it| it.role != Role::Job) {
            return;
        }
        for name in merge_requests::left_out_needs(config) {
            let is_ours = self.definitions.entry(&name).is_some();
            if let Some(rules) = samples::for_keyword("rules", &self.at).filter(|_| is_ours) {
                self.define(&[&name, "rules"], rules);
            }
        }
    }

    /// The same, with a job that is only there to make a pipeline put into every kind of pipeline.
    pub fn with_inner_job_everywhere(&self) -> Self {
        let mut changed = self.clone();
        let is_needed = self.requirements.iter().any(|it| it.role == Role::InnerJob);
        let rules = samples::for_keyword("rules", &self.at).filter(|_| is_needed);
        for ((name, job), rules) in self.own_job.entries().iter().zip(rules) {
            changed
                .own_job
                .insert(name.clone(), nested(&["rules"], rules, Some(job)));
        }
        changed
    }

    /// The nearest of a job's ancestors that the consumer defines.
    fn supplied_base<'c>(&self, config: &'c Node, job: &'c str) -> Option<&'c str> {
        let mut generation = vec![job];
        for _ in 0..MOST_ANCESTORS {
            generation = generation
                .iter()
                .filter_map(|name| config.get(name))
                .flat_map(names::bases_of)
                .collect();
            generation.sort_unstable();
            generation.dedup();
            let is_supplied = |name: &&&str| self.definitions.entry(name).is_some();
            if let Some(base) = generation.iter().find(is_supplied) {
                return Some(base);
            }
        }
        None
    }

    pub fn require(&mut self, role: Role, name: &str) {
        let is_known = |it: &Requirement| it.role == role && it.name == name;
        if !self.requirements.iter().any(is_known) {
            self.requirements.push(Requirement {
                role,
                name: name.to_owned(),
                supplier: None,
            });
        }
    }

    fn define(&mut self, path: &[&str], value: Node) {
        if let Some((name, below)) = path.split_first() {
            let old = self.definitions.entry(name).map(|(_, it)| it);
            let new = nested(below, value, old);
            self.definitions.insert(self.text(name), new);
        }
    }

    fn script(&self) -> Node {
        samples::script(&self.at)
    }

    fn text(&self, text: &str) -> Node {
        Node::string(text, &self.at)
    }
}

pub fn lacks_script(job: &Node) -> bool {
    let mirrors_a_pipeline = job
        .items("needs")
        .iter()
        .any(|it| it.has("pipeline") && !it.has("job"));
    let has_work = ["script", "run", "trigger"].iter().any(|key| job.has(key));
    job.as_map().is_some() && !has_work && !mirrors_a_pipeline
}

/// `old` with a value at a path.
pub fn nested(path: &[&str], value: Node, old: Option<&Node>) -> Node {
    let Some((key, rest)) = path.split_first() else {
        return value;
    };
    let at = value.span.clone();
    let mut map = old.and_then(Node::as_map).cloned().unwrap_or_default();
    let inner = nested(rest, value, old.and_then(|it| it.get(key)));
    map.insert(Node::string(*key, &at), inner);
    Node::map(map, &at)
}
