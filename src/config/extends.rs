//! `extends`.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::budget::{Budget, Step};
use super::merge::merge;
use super::sight::{Sight, Undefined};
use crate::diagnostic::Rule;
use crate::diagnostic::wording::quoted;
use crate::spec::Observed;
use crate::yaml::{Map, Node};

const MOST_ANCESTORS: usize = 11;

pub struct Resolved {
    pub config: Node,
    /// Jobs that extend something out of sight.
    pub open_jobs: HashSet<String>,
    /// The inputs that name a base.
    pub steering: Vec<Arc<str>>,
}

/// A job with its bases merged in.
#[derive(Clone)]
struct Extended {
    config: Node,
    /// The length of its longest line of ancestors.
    ancestors: usize,
}

struct Resolver<'a> {
    config: &'a Node,
    sight: &'a Sight,
    budget: &'a mut Budget,
    observed: &'a mut Observed,
    done: HashMap<&'a str, Extended>,
    chain: Vec<&'a str>,
    open_jobs: HashSet<String>,
    steering: Vec<Arc<str>>,
}

pub fn resolve(
    config: &Node,
    sight: &Sight,
    budget: &mut Budget,
    observed: &mut Observed,
) -> Step<Resolved> {
    let mut resolver = Resolver {
        config,
        sight,
        budget,
        observed,
        done: HashMap::new(),
        chain: Vec::new(),
        open_jobs: HashSet::new(),
        steering: Vec::new(),
    };
    let mut changed: Option<Map> = None;
    for (at, (key, job)) in config.entries().iter().enumerate() {
        if let Some(name) = key.as_text().filter(|_| job.has("extends")) {
            let extended = resolver.extend(name, job)?;
            let map = changed.get_or_insert_with(|| config.as_map().cloned().unwrap_or_default());
            map.set_value(at, extended.config);
        }
    }
    Ok(Resolved {
        config: changed.map_or_else(|| config.clone(), |map| config.with_map(map)),
        open_jobs: resolver.open_jobs,
        steering: resolver.steering,
    })
}

impl<'a> Resolver<'a> {
    fn extend(&mut self, name: &'a str, job: &'a Node) -> Step<Extended> {
        let Some((_, written)) = job.entry("extends") else {
            return Ok(Extended {
                config: job.clone(),
                ancestors: 0,
            });
        };
        if let Some(done) = self.done.get(name) {
            return Ok(done.clone());
        }
        self.steering.extend(written.inputs_used());
        self.chain.push(name);
        let (mut merged, mut ancestors) = (job.with_map(Map::default()), 1);
        for written in bases(written) {
            let base = self.base(written)?;
            let is_open = |name: &str| self.open_jobs.contains(name);
            if base.is_none() || written.as_text().is_some_and(is_open) {
                self.open_jobs.insert(name.to_owned());
            }
            if let Some(base) = base {
                ancestors = ancestors.max(base.ancestors + 1);
                merged = merge(&merged, &base.config, self.budget)?;
            }
        }
        self.chain.pop();
        let config = merge(&merged, job, self.budget)?;
        let extended = Extended { config, ancestors };
        self.done.insert(name, extended.clone());
        Ok(extended)
    }

    /// `None` if the base is out of sight or at fault.
    fn base(&mut self, written: &'a Node) -> Step<Option<Extended>> {
        self.budget.spend(1, &written.span)?;
        let Some(name) = written.as_text() else {
            if !written.is_unknown() {
                let message = format!(
                    "`extends` takes the names of jobs, but this is {}",
                    written.describe()
                );
                self.refuse(written, message, "write a name, or a flat list of names");
            }
            return Ok(None);
        };
        let Some((_, base)) = self.config.entry(name) else {
            self.undefined(written, name);
            return Ok(None);
        };
        if base.is_unknown() {
            return Ok(None);
        }
        if base.as_map().is_none() {
            let message = format!(
                "{} is {}, and only a map can be extended",
                quoted(name),
                base.describe()
            );
            self.refuse(
                written,
                message,
                "to reuse a list, use `!reference` or an alias",
            );
            return Ok(None);
        }
        if self.chain.contains(&name) {
            let message = format!(
                "`extends` goes round in a circle: {} → {name}",
                self.chain.join(" → ")
            );
            self.refuse(written, message, "remove one of the links");
            return Ok(None);
        }
        if self.chain.len() <= MOST_ANCESTORS {
            let extended = self.extend(name, base)?;
            if extended.ancestors < MOST_ANCESTORS {
                return Ok(Some(extended));
            }
        }
        let message = format!("`extends` goes through more than {MOST_ANCESTORS} ancestors");
        self.refuse(written, message, "fold some of the bases into one");
        Ok(None)
    }

    fn undefined(&mut self, at: &Node, name: &str) {
        if name.is_empty() {
            let message = "`extends` names no job".to_owned();
            return self.refuse(at, message, "write a name, or remove `extends`");
        }
        let undefined = Undefined {
            at,
            name,
            what: format!("the base {}", quoted(name)),
            repair: "define it, or include the file that does",
        };
        let names = self
            .config
            .entries()
            .iter()
            .filter_map(|(key, _)| key.as_str());
        let others = names.filter(|it| !self.chain.contains(it));
        if let Some(fault) = self.sight.undefined(undefined, others) {
            self.observed.report(fault);
        }
    }

    fn refuse(&mut self, at: &Node, message: String, help: &str) {
        self.observed
            .report(at.fault(Rule::INVALID_EXTENDS, message).help(help));
    }
}

fn bases(written: &Node) -> &[Node] {
    let is_empty = written.is_null() || written.as_map().is_some_and(|it| it.entries().is_empty());
    match written.as_list() {
        Some(names) => names,
        None if is_empty => &[],
        None => std::slice::from_ref(written),
    }
}
