//! Which job needs which, and the circles in that.

use std::collections::HashMap;

use super::Target;
use crate::config::jobs::Job;
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Diagnostic, Rule, Span};

/// Going through `Needs` and a whole job's `Target` keeps the graph linear in size.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Vertex {
    Job(Target),
    /// What every instance of a job needs alike.
    Needs(usize),
}

pub struct Edge {
    pub to: Vertex,
    pub written: Span,
}

#[derive(Default)]
pub struct Graph(HashMap<Vertex, Vec<Edge>>);

pub struct Circle {
    /// Their positions.
    jobs: Vec<usize>,
    closed_at: Span,
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Open,
    Finished,
}

impl Vertex {
    pub fn of(job: usize, instance: Option<usize>) -> Self {
        Self::Job(Target { job, instance })
    }

    fn job(self) -> usize {
        let (Self::Job(Target { job, .. }) | Self::Needs(job)) = self;
        job
    }
}

impl Graph {
    pub fn add(&mut self, from: Vertex, edges: impl IntoIterator<Item = Edge>) {
        self.0.entry(from).or_default().extend(edges);
    }

    pub fn circles(&self, jobs: usize) -> Vec<Circle> {
        let mut visits = HashMap::new();
        let starts = (0..jobs).map(|job| Vertex::of(job, None));
        let with_needs = starts.filter(|it| self.0.contains_key(it));
        with_needs
            .filter_map(|start| self.first_circle(start, &mut visits))
            .collect()
    }

    /// A depth-first search with its own stack, as a chain of needs can be long.
    fn first_circle(&self, start: Vertex, visits: &mut HashMap<Vertex, Visit>) -> Option<Circle> {
        let edges_of = |vertex| self.0.get(&vertex).map_or(&[][..], Vec::as_slice).iter();
        let mut path = vec![(start, edges_of(start))];
        while let Some((vertex, edges)) = path.last_mut() {
            let visit = visits.entry(*vertex).or_insert(Visit::Open);
            let Some(edge) = edges.next().filter(|_| *visit == Visit::Open) else {
                *visit = Visit::Finished;
                path.pop();
                continue;
            };
            if visits.get(&edge.to) != Some(&Visit::Open) {
                path.push((edge.to, edges_of(edge.to)));
                continue;
            }
            let on_path = path.iter().map(|(vertex, _)| *vertex);
            visits.extend(on_path.clone().map(|vertex| (vertex, Visit::Finished)));
            let in_circle = on_path.skip_while(|it| *it != edge.to);
            let mut jobs: Vec<usize> = in_circle.map(Vertex::job).collect();
            jobs.dedup();
            return Some(Circle {
                jobs,
                closed_at: edge.written.clone(),
            });
        }
        None
    }
}

impl Circle {
    pub fn fault(&self, jobs: &[Job]) -> Diagnostic {
        let message = match self.jobs[..] {
            [only] => format!("{} needs itself", quoted(jobs[only].name)),
            _ => {
                let names = self.jobs.iter().map(|&at| jobs[at].name);
                format!("these jobs need each other in a circle: {}", listed(names))
            }
        };
        Diagnostic::at(Rule::INVALID_DEPENDENCY, &self.closed_at, message)
            .help("remove one of the needs")
    }
}
