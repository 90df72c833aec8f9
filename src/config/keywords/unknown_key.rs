//! The finding for a key that a map does not take: what replaced it, where it belongs, or what was meant.

use super::outline::{self, Document, FREE, Placed};
use super::reporter::Reporter;
use super::shape::{Key, MANUAL, Table};
use crate::diagnostic::wording::{nearest, normal};
use crate::diagnostic::{Diagnostic, Rule};
use crate::spec::keys::unknown_key;
use crate::yaml::Node;

/// Past this many, a list of keys helps less than a link.
const MOST_LISTED: usize = 12;
const MOST_HOMES: usize = 3;

pub struct Unknown<'n> {
    pub table: &'n Table,
    pub map: &'n Node,
    pub key: &'n Node,
    pub value: &'n Node,
    /// The keyword that holds the map. A job has none.
    pub parent: Option<&'static Key>,
    pub is_in_job: bool,
}

impl Unknown<'_> {
    pub fn finding(&self, reporter: &Reporter) -> Diagnostic {
        let is_trigger_job = self.map.has("trigger") && !self.map.has("script");
        let owner = if self.parent.is_none() && is_trigger_job {
            "a trigger job".to_owned()
        } else {
            reporter.subject()
        };
        let allowed: Vec<&str> = self.table.keys().map(|key| key.name).collect();
        let fault = unknown_key(Rule::UNKNOWN_KEYWORD, self.map, self.key, &owner, &allowed);
        let name = self.key.to_string();
        if let Some(stray) = self.table.stray(&name) {
            let repair = stray.repair(self.map, self.key, self.value);
            return fault.help(stray.advice()).safe_fix(repair);
        }
        let unused = allowed.iter().copied().filter(|it| !self.map.has(it));
        let near = nearest(&name, unused).and_then(|near| self.table.key(near));
        let is_slip = near.is_some_and(|near| {
            strsim::osa_distance(&normal(&name), near.name) <= 1
                && near.shape.fits(&self.value.value)
        });
        if is_slip || name == "<<" {
            return fault;
        }
        if let Some(help) = self.where_it_belongs(&name, reporter) {
            return Diagnostic { fix: None, ..fault }.help(help);
        }
        if near.is_some() {
            fault
        } else if self.value.has("script") || self.value.has("trigger") {
            fault.help("if this is a job, move it to the top level, with no indent")
        } else if allowed.len() > MOST_LISTED {
            let page = self.parent.map(Key::link);
            let page = page.unwrap_or_else(|| format!("{MANUAL}#job-keywords"));
            fault.help(format!(
                "check its indent; the keys allowed here are listed at {page}"
            ))
        } else {
            fault
        }
    }

    /// The nearest places straight above or below this one that take the key.
    fn where_it_belongs(&self, name: &str, reporter: &Reporter) -> Option<String> {
        let written = reporter.names();
        let job = self.is_in_job.then_some(FREE);
        let keys = written.iter().flat_map(|name| name.split(':'));
        let here: Vec<&str> = job.into_iter().chain(keys).collect();
        let namesakes = || {
            outline::everything(Document::Body)
                .iter()
                .filter(|it| it.key.name == name && !it.is_under_superseded)
        };
        let distance = |placed: &Placed| {
            let there = without_free_names(&placed.parents);
            let is_in_line = there.starts_with(&here) || here.starts_with(&there);
            is_in_line.then(|| there.len().abs_diff(here.len()))
        };
        let Some(least) = namesakes().filter_map(distance).min() else {
            let of_job = namesakes().find(|it| it.parents == [FREE])?;
            return (here == ["default"]).then(|| {
                format!(
                    "`default` cannot supply `{name}`; put it in each job, or in a hidden job \
                     that they extend. See {}",
                    of_job.key.link()
                )
            });
        };
        let homes: Vec<&Placed> = namesakes()
            .filter(|it| distance(it) == Some(least))
            .collect();
        let mut places: Vec<String> = Vec::new();
        for home in &homes {
            let place = place_of(home, &here);
            if !places.contains(&place) && places.len() < MOST_HOMES {
                places.push(place);
            }
        }
        let link = homes.first()?.key.link();
        let places = places.join(" or ");
        Some(format!("`{name}` belongs {places}; see {link}"))
    }
}

/// The reporter's paths leave out the names of variables and the like, but a job still counts as a step.
fn without_free_names(path: &[&'static str]) -> Vec<&'static str> {
    let steps = path.iter().enumerate();
    let kept = steps.filter(|(at, name)| *at == 0 || **name != FREE);
    kept.map(|(_, name)| *name).collect()
}

fn place_of(home: &Placed, here: &[&str]) -> String {
    if without_free_names(&home.parents) == here {
        return format!("in {}", home.form);
    }
    match &home.parents[..] {
        [] => "at the top level".to_owned(),
        [FREE] => "on the job itself".to_owned(),
        [FREE, keys @ ..] | keys => format!("under `{}`", keys.join(":").replace(FREE, "NAME")),
    }
}
