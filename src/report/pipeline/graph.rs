//! What Mermaid and DOT both draw.

use std::collections::HashMap;

use super::words::{headline, traits};
use crate::action::pipeline::{NotCreated, Simulated};

pub struct Graph {
    pub title: String,
    pub stages: Vec<Stage>,
    /// From the job that is needed to the one that waits, by their numbers.
    pub needs: Vec<(usize, usize)>,
}

pub struct Stage {
    pub name: String,
    pub jobs: Vec<Vertex>,
}

pub struct Vertex {
    pub number: usize,
    /// The name, and what is to say of the job.
    pub lines: Vec<String>,
    pub look: Look,
    pub waits_for_stage: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Look {
    Plain,
    Manual,
    Undecided,
}

impl Graph {
    pub fn of(simulated: &Simulated) -> Self {
        let mut graph = Self {
            title: headline(simulated).replace('`', ""),
            stages: Vec::new(),
            needs: Vec::new(),
        };
        if simulated.reason == Some(NotCreated::Refused) {
            return graph;
        }
        let names = simulated.jobs.iter().map(|it| it.name.as_str());
        let names = names.chain(simulated.undecided.iter().map(|it| it.name.as_str()));
        let numbers: HashMap<&str, usize> = names.zip(0..).collect();
        let mut by_stage: HashMap<&str, Vec<Vertex>> = HashMap::new();
        for job in &simulated.jobs {
            let number = numbers[job.name.as_str()];
            let needed = job
                .needs
                .iter()
                .flatten()
                .filter_map(|name| numbers.get(name.as_str()));
            graph.needs.extend(needed.map(|from| (*from, number)));
            by_stage.entry(&job.stage).or_default().push(Vertex {
                number,
                lines: [job.name.clone()].into_iter().chain(traits(job)).collect(),
                look: if job.when == "manual" {
                    Look::Manual
                } else {
                    Look::Plain
                },
                waits_for_stage: !job.skips_stages,
            });
        }
        for job in &simulated.undecided {
            by_stage.entry(&job.stage).or_default().push(Vertex {
                number: numbers[job.name.as_str()],
                lines: vec![job.name.clone(), "undecided".to_owned()],
                look: Look::Undecided,
                waits_for_stage: false,
            });
        }
        let stage = |name: &String| Stage {
            name: name.clone(),
            jobs: by_stage.remove(name.as_str()).unwrap_or_default(),
        };
        graph.stages = simulated.stages.iter().map(stage).collect();
        graph
    }

    /// Each job without `needs`, with the position of the stage before its own.
    pub fn stage_waits(&self) -> impl Iterator<Item = (usize, &Vertex)> {
        self.stages
            .iter()
            .skip(1)
            .enumerate()
            .flat_map(|(before, stage)| {
                let waiting = stage.jobs.iter().filter(|job| job.waits_for_stage);
                waiting.map(move |job| (before, job))
            })
    }
}
