//! A list of stages in which every job has its stage, and none needs a later one.

use std::collections::{HashMap, HashSet};

use super::names::needed_by;
use crate::config::jobs::{self, Job};
use crate::yaml::Node;

/// Parts of the names of stages that people put before the default ones, and after them.
const EARLY_STAGES: [&str; 4] = ["lint", "validate", "prepare", "setup"];
const LATE_STAGES: [&str; 4] = ["cleanup", "destroy", "teardown", "notify"];

pub fn is_built_in(stage: &str) -> bool {
    matches!(stage, ".pre" | ".post")
}

/// The stages that jobs use and the configuration lacks, in the order of the jobs.
pub fn missing(config: &Node) -> Vec<&str> {
    let Some(declared) = jobs::stages(config) else {
        return Vec::new();
    };
    let mut seen: HashSet<&str> = declared.into_iter().collect();
    used(config)
        .filter(|stage| !stage.is_empty() && seen.insert(stage))
        .collect()
}

fn used(config: &Node) -> impl Iterator<Item = &str> {
    jobs::visible(config).filter_map(|job| job.stage())
}

/// The declared stages and the missing ones.
pub fn completed(config: &Node) -> Vec<String> {
    let mut waiting = as_written(config);
    let order = needed_order(config);
    let mut sorted = Vec::new();
    while !waiting.is_empty() {
        let is_ready = |stage: &&str| {
            let mut earlier = order.get(stage).into_iter().flatten();
            earlier.all(|it| it == stage || !waiting.contains(it))
        };
        // Stages that need each other have no right order, and the evaluator says so.
        let next = waiting.iter().position(is_ready).unwrap_or(0);
        sorted.push(waiting.remove(next).to_owned());
    }
    sorted
}

/// Stages that nobody declared most likely run in the order in which their jobs are written.
fn as_written(config: &Node) -> Vec<&str> {
    let mut stages = jobs::stages(config).unwrap_or_default();
    stages.retain(|stage| !is_built_in(stage));
    let position = |stages: &[&str], stage| stages.iter().position(|it| *it == stage);
    // A job that names no stage says nothing of their order.
    let is_telling = |job: &Job| job.config.has("stage") || !stages.contains(&"test");
    let telling = jobs::visible(config).filter(is_telling);
    let written: Vec<&str> = telling.filter_map(|job| job.stage()).collect();
    let mut place = written
        .iter()
        .find_map(|&stage| position(&stages, stage))
        .or_else(|| position(&stages, "deploy"))
        .unwrap_or(stages.len());
    let mut is_first = true;
    for stage in written
        .into_iter()
        .filter(|it| !is_built_in(it) && !it.is_empty())
    {
        if let Some(known) = position(&stages, stage) {
            place = known + 1;
        } else {
            let is_among = |words: &[&str]| words.iter().any(|it| stage.contains(it));
            if is_among(&LATE_STAGES) {
                place = stages.len();
            } else if is_first && is_among(&EARLY_STAGES) {
                place = 0;
            }
            stages.insert(place, stage);
            place += 1;
        }
        is_first = false;
    }
    stages
}

/// For each stage, those that cannot come after it.
fn needed_order(config: &Node) -> HashMap<&str, HashSet<&str>> {
    let mut stage_of: HashMap<String, &str> = HashMap::new();
    let staged = |job| Some((job, Job::stage(&job)?));
    for (job, stage) in jobs::visible(config).filter_map(staged) {
        let instances = job.instances().into_iter().flatten();
        stage_of.extend(instances.map(|it| (it.name, stage)));
        stage_of.insert(job.name.to_owned(), stage);
    }
    let mut order: HashMap<&str, HashSet<&str>> = HashMap::new();
    for (job, stage) in jobs::visible(config).filter_map(staged) {
        let needed = needed_by(&job);
        let earlier = needed.iter().filter_map(|it| stage_of.get(&it.name));
        order.entry(stage).or_default().extend(earlier);
    }
    order
}
