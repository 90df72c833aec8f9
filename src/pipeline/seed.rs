//! The jobs after `parallel` and before any rule, which are the same in every scenario.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::predefined::{Predefined, Reach};
use crate::config::conditions::{Cause, Undecidable};
use crate::config::parallel::{self, Instance};
use crate::config::{jobs, needs, variables_in};
use crate::diagnostic::wording::quoted;
use crate::yaml::Node;

const CONDITIONS: [&str; 3] = ["rules", "only", "except"];

pub struct Seed {
    pub name: String,
    /// The name before `parallel`.
    pub base: String,
    pub key: Node,
    pub stage: String,
    /// As it is written, after `extends` and `!reference`.
    pub written: Node,
    /// What `parallel` gives this job.
    pub(super) instance: Instance,
    /// From 1. `None` without `parallel`.
    pub(super) position: Option<usize>,
    pub(super) total: usize,
    pub(super) needs: Option<Vec<Need>>,
    /// Why nothing can be said of it.
    pub(super) doubt: Option<Undecidable>,
}

/// One job that another waits for.
#[derive(Clone)]
pub struct Need {
    pub name: String,
    pub is_optional: bool,
    /// Where it is written.
    pub at: Node,
}

impl Seed {
    /// The values that a matrix gives it. The position in a `parallel: N` is no variable of the YAML.
    pub(super) fn matrix(&self) -> &[(String, String)] {
        match self.written.get("parallel") {
            Some(parallel) if parallel.has("matrix") => &self.instance.variables,
            _ => &[],
        }
    }

    /// Those that GitLab checks, even when a rule replaces them.
    pub fn own_needs(&self) -> &[Need] {
        self.needs.as_deref().unwrap_or_default()
    }

    /// Its `rules`, `only` and `except`, in one line.
    pub fn conditions_as_text(&self) -> String {
        let conditions = CONDITIONS.iter().filter_map(|key| self.written.get(key));
        conditions.map(Node::to_string).collect()
    }

    /// Jobs that have the same conditions, and the same values for them, come and go together.
    pub fn goes_with(&self, other: &Self) -> bool {
        let is_same = |key: &str| match (self.written.entry(key), other.written.entry(key)) {
            (Some((_, a)), Some((_, b))) => a.same(b),
            (a, b) => a.is_none() && b.is_none(),
        };
        if self.doubt.is_some() || other.doubt.is_some() || !CONDITIONS.into_iter().all(is_same) {
            return false;
        }
        let (inherits_alike, mut reads_alike) = (is_same("inherit"), true);
        for conditions in CONDITIONS.iter().filter_map(|key| self.written.get(key)) {
            conditions.walk(&mut |node| {
                for (_, name) in variables_in(node.as_text().unwrap_or_default()) {
                    reads_alike &= inherits_alike && self.has_same_value(other, name);
                }
            });
        }
        reads_alike
    }

    fn has_same_value(&self, other: &Self, name: &str) -> bool {
        let own_value = |job: &Self| {
            let of_matrix = job.matrix().iter().find(|(key, _)| key == name);
            let written = || {
                job.written
                    .get("variables")?
                    .entry(name)
                    .map(|(_, it)| it.to_string())
            };
            of_matrix.map(|(_, value)| value.clone()).or_else(written)
        };
        let is_the_jobs = Predefined::find(name).is_some_and(|it| it.reach == Reach::Job);
        let value = own_value(self);
        // In a path, a variable inside the value is expanded too, and may be each job's own.
        let is_nested = value.as_ref().is_some_and(|it| it.contains('$'));
        !is_the_jobs && !is_nested && value == own_value(other)
    }

    pub fn is_at_an_edge(&self) -> bool {
        matches!(&*self.stage, ".pre" | ".post")
    }
}

/// In the order of their stages, and within one as they are written.
pub fn all(config: &Node) -> Vec<Arc<Seed>> {
    let mut seeds: Vec<Seed> = Vec::new();
    let mut positions: HashMap<String, usize> = HashMap::new();
    let mut parallel_jobs: HashMap<&str, Vec<String>> = HashMap::new();
    let mut bases = Bases {
        config,
        in_sight: HashSet::new(),
    };
    for job in jobs::visible(config) {
        let made = seeds_of(job, bases.doubt_about(job));
        if job.config.get("parallel").is_some() {
            parallel_jobs.insert(job.name, made.iter().map(|it| it.name.clone()).collect());
        }
        for seed in made {
            // Of two jobs with one name, the later takes the earlier's place.
            let position = *positions.entry(seed.name.clone()).or_insert(seeds.len());
            match seeds.get_mut(position) {
                Some(earlier) => *earlier = seed,
                None => seeds.push(seed),
            }
        }
    }
    for seed in &mut seeds {
        let filled = seed.written.get("needs").map(|it| seed.instance.fill(it));
        seed.needs = filled.map(|written| needs_of(&written, &parallel_jobs));
    }
    let mut order = HashMap::new();
    for (position, stage) in jobs::stages(config).into_iter().flatten().enumerate() {
        order.entry(stage).or_insert(position);
    }
    seeds.sort_by_cached_key(|seed| order.get(&*seed.stage).copied().unwrap_or(usize::MAX));
    seeds.into_iter().map(Arc::new).collect()
}

fn seeds_of(job: jobs::Job, mut doubt: Option<Undecidable>) -> Vec<Seed> {
    let parallel = job.config.get("parallel");
    let instances = job.instances().unwrap_or_else(|| {
        doubt = parallel.map(|it| Undecidable::at(it, "this job's `parallel`"));
        vec![Instance {
            name: job.name.to_owned(),
            variables: Vec::new(),
        }]
    });
    let total = instances.len();
    let stage = job.config.get("stage");
    let seed = |(instance, position): (Instance, usize)| Seed {
        name: instance.name.clone(),
        base: job.name.to_owned(),
        key: job.key.clone(),
        stage: stage.map_or_else(|| "test".to_owned(), Node::to_string),
        written: job.config.clone(),
        instance,
        position: parallel.map(|_| position),
        total,
        needs: None,
        doubt: doubt.clone(),
    };
    instances.into_iter().zip(1..).map(seed).collect()
}

/// A need on a job with `parallel` is one on each of its jobs, or on those that the need picks.
pub(super) fn needs_of(written: &Node, parallel_jobs: &HashMap<&str, Vec<String>>) -> Vec<Need> {
    let mut all = Vec::new();
    for need in needs::read(Some(written)) {
        let base = need.job.to_string();
        let picked = |parallel| {
            let instances = parallel::instances(&base, parallel).unwrap_or_default();
            instances.into_iter().map(|it| it.name).collect()
        };
        let names = match parallel_jobs.get(&*base) {
            Some(names) => need.parallel.map_or_else(|| names.clone(), picked),
            None => vec![base],
        };
        all.extend(names.into_iter().map(|name| Need {
            name,
            is_optional: need.is_optional,
            at: need.job.clone(),
        }));
    }
    all
}

/// Finds the jobs that are only partly in sight.
struct Bases<'c> {
    config: &'c Node,
    /// Names whose own bases have been looked at.
    in_sight: HashSet<&'c str>,
}

impl<'c> Bases<'c> {
    fn doubt_about(&mut self, job: jobs::Job<'c>) -> Option<Undecidable> {
        let (mut open, mut visited) = (job.config.items("extends"), HashSet::new());
        while let Some(base) = open.pop() {
            let found = base
                .as_str()
                .zip(base.as_str().and_then(|it| self.config.get(it)));
            let Some((name, body)) = found else {
                let what = format!("{}, which it extends", quoted(base));
                return Some(Undecidable::at(base, what).because(Cause::Include));
            };
            if !self.in_sight.contains(name) && visited.insert(name) {
                open.extend(body.items("extends"));
            }
        }
        self.in_sight.extend(visited);
        let mirrors_a_pipeline = job
            .config
            .items("needs")
            .iter()
            .any(|it| it.has("pipeline"));
        let is_whole = mirrors_a_pipeline
            || ["script", "run", "trigger"]
                .iter()
                .any(|key| job.config.get(key).is_some());
        (!is_whole)
            .then(|| Undecidable::at(job.key, "the rest of this job").because(Cause::Include))
    }
}
