//! The values to try: each alone, then together those of inputs that meet in one job or one include.

use std::collections::{HashMap, HashSet};

use super::reach::Reach;
use super::values::other_values;
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Diagnostic, Rule};
use crate::spec::{Input, Template};
use crate::yaml::{self, Node};

/// Up to this many combinations of the inputs that meet, all are tried; beyond it, every pair.
const MOST_COMBINATIONS: usize = 64;
/// For one file.
const MOST_COMBINED_TRIALS: usize = 2500;

/// One other value for one input.
#[derive(Clone)]
struct Choice<'c> {
    input: &'c Input,
    value: Node,
    /// Inputs that decide whether a consumer can choose the value. They become unknowns.
    loosened: Vec<&'c Input>,
}

#[derive(Clone)]
pub struct Trial<'c>(Vec<Choice<'c>>);

pub struct Plan<'c> {
    /// The trials of a batch touch no job in common, nor anything that joins jobs.
    pub batches: Vec<Vec<Trial<'c>>>,
    /// A note, if the budget did not reach.
    pub left_out: Option<Diagnostic>,
}

impl Trial<'_> {
    pub fn is_combination(&self) -> bool {
        self.0.len() > 1
    }

    pub fn values(&self) -> impl Iterator<Item = (Node, Node)> {
        let loosened = self.0.iter().flat_map(|it| &it.loosened);
        let unknowns = loosened.map(|it| (it.key.clone(), it.unknown()));
        unknowns.chain(
            self.0
                .iter()
                .map(|it| (it.input.key.clone(), it.value.clone())),
        )
    }

    pub fn blame(&self, fault: Diagnostic) -> Diagnostic {
        let setting = |it: &Choice| {
            format!(
                "{} set to {}",
                quoted(&it.input.name),
                quoted(yaml::to_flow(&it.value))
            )
        };
        let settings: Vec<String> = self.0.iter().map(setting).collect();
        let message = format!("with {}: {}", settings.join(" and "), fault.message);
        let shown = |fault: Diagnostic, it: &Choice| {
            fault.also(&it.value.span, "a consumer can choose this")
        };
        self.0.iter().fold(Diagnostic { message, ..fault }, shown)
    }

    /// Where rules tie two inputs, a consumer may not be able to choose both values.
    fn is_free(&self) -> bool {
        let named = self.0.iter().flat_map(|it| {
            let names = it
                .loosened
                .iter()
                .chain([&it.input])
                .map(|input| &input.name);
            names.collect::<HashSet<_>>()
        });
        let mut seen = HashSet::new();
        named.into_iter().all(|name| seen.insert(name))
    }
}

/// Without a `reach`, every value is tried, and each alone.
pub fn plan<'c>(template: &'c Template, reach: Option<&Reach>) -> Plan<'c> {
    let inputs = template.inputs().iter();
    let choices: Vec<Vec<Choice>> = inputs.map(|it| choices(it, template, reach)).collect();
    let singles = choices.iter().flatten().map(|it| Trial(vec![it.clone()]));
    let mut batches = in_batches(singles, reach);
    let Some(reach) = reach else {
        return Plan {
            batches,
            left_out: None,
        };
    };
    let (mut combined, mut left_out) = (Vec::new(), None);
    for group in groups(&choices, reach) {
        let members: Vec<&[Choice]> = group.iter().map(|&at| &choices[at][..]).collect();
        let count: usize = members.iter().map(|it| it.len()).product();
        if combined.len() + count > MOST_COMBINED_TRIALS {
            left_out = left_out.or_else(|| Some(not_combined(&members)));
            continue;
        }
        combined.extend(product(&members).into_iter().filter(Trial::is_free));
    }
    batches.extend(in_batches(combined.into_iter(), Some(reach)));
    Plan { batches, left_out }
}

fn choices<'c>(input: &'c Input, template: &'c Template, reach: Option<&Reach>) -> Vec<Choice<'c>> {
    let in_conditions = input.inputs_in_conditions();
    let loosened: Vec<&Input> = in_conditions
        .filter_map(|name| template.input(name))
        .collect();
    let is_sensitive = reach.is_none_or(|it| it.is_sensitive(&input.name));
    let could_matter = |value: &Node| {
        // A comma parts one tag into several.
        let is_plain =
            || value.as_bool().is_some() || !(value.is_blank() || value.to_string().contains(','));
        is_sensitive || !is_plain() || !input.accepts(value)
    };
    let values = other_values(input).into_iter().filter(could_matter);
    values
        .map(|value| Choice {
            input,
            value,
            loosened: loosened.clone(),
        })
        .collect()
}

/// The sets of inputs, by position, that leave their defaults together. Smaller sets come first, to get the blame.
fn groups(choices: &[Vec<Choice>], reach: &Reach) -> Vec<Vec<usize>> {
    let positions: HashMap<&str, usize> = (choices.iter().enumerate())
        .filter_map(|(at, it)| Some((&*it.first()?.input.name, at)))
        .collect();
    let (mut groups, mut seen) = (HashSet::new(), HashSet::new());
    for meeting in &reach.meetings {
        let mut met: Vec<usize> = meeting
            .iter()
            .filter_map(|name| positions.get(&**name).copied())
            .collect();
        met.sort_unstable();
        if !seen.insert(met.clone()) {
            continue;
        }
        let combinations = met.iter().fold(1_usize, |all, &at| {
            all.saturating_mul(choices[at].len() + 1)
        });
        let largest = if combinations <= MOST_COMBINATIONS {
            met.len()
        } else {
            2
        };
        groups.extend(subsets(&met, largest).into_iter().filter(|it| it.len() > 1));
    }
    let mut groups = Vec::from_iter(groups);
    groups.sort_by(|a, b| a.len().cmp(&b.len()).then(a.cmp(b)));
    groups
}

fn subsets(items: &[usize], largest: usize) -> Vec<Vec<usize>> {
    let mut subsets = vec![Vec::new()];
    for &item in items {
        let open = subsets.iter().filter(|it| it.len() < largest);
        let grown: Vec<Vec<usize>> = open.map(|it| [it, &[item][..]].concat()).collect();
        subsets.extend(grown);
    }
    subsets
}

fn product<'c>(members: &[&[Choice<'c>]]) -> Vec<Trial<'c>> {
    let mut trials = vec![Trial(Vec::new())];
    for &choices in members {
        let with_each = |trial: &Trial<'c>| {
            let earlier = trial.0.clone();
            choices
                .iter()
                .map(move |it| Trial([&earlier[..], std::slice::from_ref(it)].concat()))
        };
        trials = trials.iter().flat_map(with_each).collect();
    }
    trials
}

fn in_batches<'c>(
    trials: impl Iterator<Item = Trial<'c>>,
    reach: Option<&Reach>,
) -> Vec<Vec<Trial<'c>>> {
    let (mut alone, mut shared) = (Vec::new(), Vec::<Vec<Trial>>::new());
    // For each job, the first shared batch that does not touch it yet.
    let mut free_from: HashMap<usize, usize> = HashMap::new();
    for trial in trials {
        let touched: Option<Vec<&[usize]>> = trial
            .0
            .iter()
            .map(|it| reach?.jobs_of(&it.input.name))
            .collect();
        let Some(jobs) = touched.map(|it| it.concat()) else {
            alone.push(vec![trial]);
            continue;
        };
        let at = jobs
            .iter()
            .filter_map(|job| free_from.get(job))
            .max()
            .copied()
            .unwrap_or(0);
        free_from.extend(jobs.into_iter().map(|job| (job, at + 1)));
        match shared.get_mut(at) {
            Some(batch) => batch.push(trial),
            None => shared.push(vec![trial]),
        }
    }
    alone.into_iter().chain(shared).collect()
}

fn not_combined(members: &[&[Choice]]) -> Diagnostic {
    let inputs = || members.iter().map(|it| it[0].input);
    let message = format!(
        "the values of {} were tried one input at a time, as glcat tries at most {MOST_COMBINED_TRIALS} combinations for a file",
        listed(inputs().map(|it| &it.name))
    );
    Diagnostic::at(Rule::NOT_CHECKED, &members[0][0].input.key.span, message)
        .help("test the combinations that matter with `glcat test`")
}
