//! What a consumer must supply in order to include a component: inputs, stages, jobs and other components.
//!
//! The answer is a pipeline that the evaluator has accepted. The README shows it, and first tests start from it.

mod attempt;
mod fitted;
mod merge_requests;
mod names;
mod samples;
mod stages;
mod supplied;
mod text;

use std::cell::OnceCell;
use std::collections::HashSet;

pub use attempt::{Included, SHA, Usage, VERSION};
pub use samples::for_input as samples_for;
pub use supplied::{Requirement, Role, nested};
pub use text::{PLACEHOLDER, Values};

use crate::config::Remote;
use crate::config::jobs::{self, Job};
use crate::diagnostic::{Diagnostic, Result};
use crate::project::{Component, Project};
use crate::spec::Input;
use crate::yaml::{Map, Node};
use attempt::Bench;

/// For one component. It bounds the search where nothing helps.
const MOST_TRIED_VALUES: usize = 100;
const MOST_SIBLINGS: usize = 8;
const MOST_TRIED_BASES: usize = 5;
const OWN_JOB: &str = "my-job";

/// Works out the usage of a project's components.
pub struct Finder<'p> {
    bench: Bench<'p>,
    /// Each component's configuration when it stands alone, in the project's order.
    alone: Vec<OnceCell<Option<Node>>>,
}

impl<'p> Finder<'p> {
    pub fn new(project: &'p Project, remote: Option<&'p dyn Remote>) -> Self {
        Self {
            bench: Bench::new(project, remote),
            alone: vec![OnceCell::new(); project.components.len()],
        }
    }

    /// For a consumer who has these stages in place of the default ones.
    pub fn with_stages(mut self, stages: Vec<String>) -> Self {
        self.bench.stages = stages;
        self
    }

    /// The best that was found. It has faults if GitLab refuses the component whatever a consumer adds.
    pub fn usage(&self, component: &'p Component) -> Result<Usage<'p>> {
        self.around(Included::with_samples(component))
    }

    /// The usage of the same component with one more value.
    pub fn with_input(&self, usage: &Usage<'p>, input: &Input, value: Node) -> Result<Usage<'p>> {
        let mut included = usage.own_include().clone();
        included.inputs.insert(input.key.clone(), value);
        self.around(included)
    }

    fn around(&self, included: Included<'p>) -> Result<Usage<'p>> {
        let usage = self.with_siblings(self.with_inputs(vec![included])?)?;
        let mut usage = self.with_a_job(usage)?;
        if let Some(config) = &usage.outcome.config {
            usage.supplied.follow_into_merge_requests(config);
        }
        Ok(usage)
    }

    /// The names of the visible and hidden jobs of the component itself.
    pub fn own_names(&self, usage: &Usage<'p>) -> Result<Vec<String>> {
        let outcome = self.bench.released_alone(usage.own_include())?;
        let all = outcome.config.iter().flat_map(jobs::all);
        Ok(all.map(|job| job.name.to_owned()).collect())
    }

    /// The visible and hidden jobs of the component itself, with blocks for the values that are the reader's to choose.
    pub fn own_jobs(&self, usage: &Usage<'p>) -> Result<Vec<(Node, Node)>> {
        self.bench.own_jobs(usage)
    }

    /// Tries other values for the inputs that have a part in a fault.
    fn with_inputs(&self, includes: Vec<Included<'p>>) -> Result<Usage<'p>> {
        let mut best = self.bench.complete(includes, Map::default())?;
        let mut tries = 0..MOST_TRIED_VALUES;
        for at in 0..best.includes.len() {
            for input in best.includes[at].component.template.inputs() {
                if best.takes_as_a_stage(at, input) {
                    best = self.with_value(&best, at, input, samples::stage_for(input))?;
                }
                let is_blamed = |usage: &Usage| usage.faults.iter().any(|it| blames(it, input));
                if !is_blamed(&best) {
                    continue;
                }
                let mut values = match &best.includes[at].component.template.body {
                    Some(body) => fitted::values(input, body, self.bench.project)?,
                    None => Vec::new(),
                };
                values.extend(samples::for_input(input));
                values.push(samples::stage_for(input));
                for (value, _) in values.into_iter().zip(&mut tries) {
                    let mut other = self.with_value(&best, at, input, value)?;
                    if other.takes_as_a_stage(at, input) {
                        other = self.with_value(&best, at, input, samples::stage_for(input))?;
                    }
                    if other.faults.len() < best.faults.len() && other.has_config() {
                        best = other;
                    }
                    if !is_blamed(&best) {
                        break;
                    }
                }
            }
        }
        Ok(best)
    }

    fn with_value(
        &self,
        usage: &Usage<'p>,
        at: usize,
        input: &Input,
        value: Node,
    ) -> Result<Usage<'p>> {
        let mut includes = usage.includes.clone();
        includes[at].inputs.insert(input.key.clone(), value);
        self.bench.complete(includes, Map::default())
    }

    /// Where another component of the project defines a missing name, a consumer is meant to include that.
    fn with_siblings(&self, mut best: Usage<'p>) -> Result<Usage<'p>> {
        let (mut tried, mut met) = (HashSet::new(), Vec::new());
        while tried.len() < MOST_SIBLINGS && best.is_fully_seen() {
            let Some(sibling) = self.next_supplier(&best, &tried)? else {
                break;
            };
            tried.insert(&*sibling.name);
            let includes = [vec![Included::with_samples(sibling)], best.includes.clone()];
            let other = self.with_inputs(includes.concat())?;
            if other.faults.len() > best.faults.len() || !other.has_config() {
                continue;
            }
            for requirement in &best.supplied.requirements {
                if self.defines(sibling, requirement)? {
                    met.push(Requirement {
                        supplier: Some(sibling.name.clone()),
                        ..requirement.clone()
                    });
                }
            }
            best = other;
        }
        best.supplied.requirements.extend(met);
        Ok(best)
    }

    fn next_supplier(&self, usage: &Usage, tried: &HashSet<&str>) -> Result<Option<&'p Component>> {
        let is_free = |it: &&Component| {
            !tried.contains(&*it.name) && !it.is_github_workflow() && !usage.outcome.reads(&it.path)
        };
        for requirement in &usage.supplied.requirements {
            let mut suppliers = Vec::new();
            for sibling in self.bench.project.components.iter().filter(is_free) {
                if self.defines(sibling, requirement)? {
                    suppliers.push(sibling);
                }
            }
            // With several to choose from, the choice is the consumer's.
            if let [only] = suppliers[..] {
                return Ok(Some(only));
            }
        }
        Ok(None)
    }

    /// Not counting what it has from another component.
    fn defines(&self, component: &Component, requirement: &Requirement) -> Result<bool> {
        if matches!(
            requirement.role,
            Role::Stage | Role::Script | Role::InnerJob
        ) {
            return Ok(false);
        }
        let components = &self.bench.project.components;
        let Some(at) = components.iter().position(|it| it.name == component.name) else {
            return Ok(false);
        };
        let config = match self.alone[at].get() {
            Some(known) => known,
            None => {
                let config = self.bench.alone(component, Map::default())?;
                self.alone[at].get_or_init(|| config)
            }
        };
        let entry = config.as_ref().and_then(|it| it.entry(&requirement.name));
        Ok(entry.is_some_and(|(key, _)| {
            let path = &key.span.file.path;
            *path == component.path || components.iter().all(|it| it.path != *path)
        }))
    }

    /// A pipeline needs a visible job outside `.pre` and `.post`. For a component of hidden jobs, that is one
    /// which extends the likeliest.
    fn with_a_job(&self, usage: Usage<'p>) -> Result<Usage<'p>> {
        let Some(config) = usage.outcome.config.clone() else {
            return Ok(usage);
        };
        if has_inner_job(&config) || !usage.is_fully_seen() {
            return Ok(usage);
        }
        let has_only_hidden_jobs = jobs::visible(&config).next().is_none();
        let (at, component) = (&config.span, usage.component());
        let extended: HashSet<&str> = jobs::all(&config)
            .flat_map(|job| names::bases_of(job.config))
            .collect();
        let mut bases: Vec<Job> = jobs::all(&config)
            .filter(|job| job.config.as_map().is_some() && job.key.as_str().is_some())
            .filter(|job| usage.supplied.definitions.entry(job.name).is_none())
            .collect();
        bases.sort_by_key(|job| {
            let is_foreign = job.key.span.file.path != component.path;
            let lacks_script = supplied::lacks_script(job.config);
            (is_foreign, lacks_script, extended.contains(job.name))
        });
        let attempt = |base: Option<&Job>| -> Result<Usage<'p>> {
            let mut job = Map::default();
            job.extend(base.map(|it| (Node::string("extends", at), it.key.clone())));
            if base.is_none_or(|it| supplied::lacks_script(it.config)) {
                job.insert(Node::string("script", at), samples::script(at));
            }
            let own_job = Map::from_iter([(Node::string(OWN_JOB, at), Node::map(job, at))]);
            let mut other = self.bench.complete(usage.includes.clone(), own_job)?;
            let met = usage
                .requirements()
                .iter()
                .filter(|it| it.supplier.is_some());
            other.supplied.requirements.extend(met.cloned());
            Ok(other)
        };
        bases.truncate(if has_only_hidden_jobs {
            MOST_TRIED_BASES
        } else {
            0
        });
        for base in &bases {
            let other = attempt(Some(base))?;
            if other.faults.is_empty() && other.outcome.config.as_ref().is_some_and(has_inner_job) {
                return Ok(other);
            }
        }
        let mut other = attempt(None)?;
        if !has_only_hidden_jobs {
            other.supplied.require(Role::InnerJob, OWN_JOB);
        }
        Ok(other)
    }
}

fn has_inner_job(config: &Node) -> bool {
    jobs::visible(config).any(|job| !job.stage().is_some_and(stages::is_built_in))
}

/// The evaluator names the inputs that went into a value, but not those that were passed on to another file.
fn blames(fault: &Diagnostic, input: &Input) -> bool {
    let block = format!("inputs.{}", input.name);
    let related = fault.related.iter().map(|(span, _)| span);
    let mut places = fault.span().into_iter().chain(related);
    places.any(|span| *span == input.key.span || span.text().contains(&block))
}
