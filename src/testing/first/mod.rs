//! Writes a component's first test: the least consumer that GitLab accepts, and the jobs that it gets.

mod probe;
mod stubs;
mod text;
mod values;
mod variables;

use std::collections::HashSet;

use super::file::{self, path_for};
use super::format::Case;
use super::run::{Snapshots, run};
use super::subject::Bed;
use crate::config::{explore, jobs};
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{File, Result};
use crate::pipeline::{Kind, Scenario};
use crate::usage::{self, Finder, Usage};
use probe::{Probe, Probed};

/// For jobs that no usual kind of pipeline holds.
const MOST_FURTHER_CASES: usize = 8;
const MOST_TRIED_SCENARIOS: usize = 60;
const MOST_TRIED_VALUES: usize = 30;
const SNAPSHOT: &str = "snapshot: true\n";

pub struct FirstTest {
    pub text: String,
    /// They all pass.
    pub cases: Vec<Case>,
    /// What it leaves out.
    pub notes: Vec<String>,
    plain: Scenario,
}

impl FirstTest {
    /// Its text with one more case, which holds the whole configuration to a snapshot.
    pub fn with_snapshot(&self) -> String {
        let case = text::case("keeps its configuration", &self.plain, SNAPSHOT);
        format!("{}\n{case}", self.text)
    }
}

/// Otherwise, why no test of the component can pass.
pub type Attempt = std::result::Result<FirstTest, String>;

/// The cases for one consumer.
struct Draft {
    head: String,
    cases: Vec<String>,
    notes: Vec<String>,
    /// Some case expects one of the component's jobs to be in the pipeline.
    holds_a_job: bool,
    /// For the cases on the configuration alone.
    plain: Scenario,
}

pub fn write<'p>(bed: Bed, finder: &Finder<'p>, usage: &Usage<'p>) -> Result<Attempt> {
    let mut best = draft(bed, finder, usage)?;
    // A fault can lie in an include that no usual pipeline takes.
    if let Some(fault) = usage.faults.first().filter(|_| best.cases.is_empty()) {
        let place = fault.span().filter(|it| !it.file.text.is_empty());
        let place = place.map_or_default(|span| format!(" ({span})"));
        return Ok(Err(format!("GitLab refuses it: {}{place}", fault.message)));
    }
    // The jobs may wait for an input that turns them on.
    let inputs = usage.component().template.inputs().iter();
    let values = inputs.flat_map(|input| {
        let is_unset = input
            .default
            .as_ref()
            .is_some_and(|it| it.as_str() == Some(""));
        let sample = usage::samples_for(input)
            .into_iter()
            .take(usize::from(is_unset));
        let values = explore::other_values(input).into_iter().chain(sample);
        values.map(move |value| (input, value))
    });
    for (input, value) in values.take(MOST_TRIED_VALUES) {
        if best.holds_a_job || best.cases.is_empty() {
            break;
        }
        let other = finder.with_input(usage, input, value)?;
        if other.faults.is_empty() {
            best = Some(draft(bed, finder, &other)?)
                .filter(|it| it.holds_a_job)
                .unwrap_or(best);
        }
    }
    best.verified(bed, path_for(&usage.component().name))
}

fn draft<'p>(bed: Bed, finder: &Finder<'p>, usage: &Usage<'p>) -> Result<Draft> {
    let stand_ins = stubs::for_unseen(usage);
    let mut draft = Draft {
        head: text::head(usage, &stand_ins),
        cases: Vec::new(),
        notes: Vec::new(),
        holds_a_job: false,
        plain: Scenario::default(),
    };
    let start = Scenario {
        variables: stand_ins.variables,
        ..Scenario::default()
    };
    let case = match draft.bare_case(bed, &path_for(&usage.component().name)) {
        Ok(case) => case,
        Err(why) => {
            draft.notes.push(why);
            return Ok(draft);
        }
    };
    let probe = Probe { bed, case: &case };
    let mut usual = Vec::new();
    for kind in Kind::ALL {
        let scenario = Scenario {
            kind: Some(kind),
            ..start.clone()
        };
        match probe.settle(scenario)? {
            Ok(probed) => usual.push(probed),
            Err(why) => draft.notes.push(format!("for {}, {why}", kind.label())),
        }
    }
    let Some(first) = usual.first() else {
        return Ok(draft);
    };

    let own = finder.own_names(usage)?;
    let own: Vec<&str> = own.iter().map(String::as_str).collect();
    let shown = shown_jobs(&usual, &own);
    let mut missing: HashSet<&str> = shown.iter().copied().collect();
    for probed in &usual {
        missing.retain(|name| !holds(probed, name));
        draft.add_jobs(probed.scenario.kind().label(), probed, &shown);
    }
    draft.add_further_cases(probe, &usual, &shown, &mut missing)?;
    draft.holds_a_job = missing.len() < shown.len();
    if !missing.is_empty() {
        let names = listed(shown.iter().filter(|it| missing.contains(*it)));
        draft.notes.push(format!("no case holds {names}"));
    }

    // A case that simulates nothing is free of the rules, but includes can need a scenario.
    if !start.variables.is_empty() || !usage.outcome.include_rules.is_empty() {
        draft.plain = first.scenario.clone();
    }
    let values = values::expected(
        usage,
        &first.config,
        if own.is_empty() { &shown } else { &own },
    );
    if !values.is_empty() {
        let case = text::case("its configuration", &draft.plain, &text::values(&values));
        draft.cases.push(case);
    }
    Ok(draft)
}

/// The component's own visible jobs; for one that has none, those that the consumer and the stubs make with it.
fn shown_jobs<'p>(usual: &'p [Probed], own: &[&str]) -> Vec<&'p str> {
    let mut seen = HashSet::new();
    let all = usual.iter().flat_map(|it| jobs::visible(&it.config));
    let mut names: Vec<&str> = all
        .map(|job| job.name)
        .filter(|it| seen.insert(*it))
        .collect();
    if names.iter().any(|name| own.contains(name)) {
        names.retain(|name| own.contains(name));
    }
    names
}

fn holds(probed: &Probed, name: &str) -> bool {
    probed.pipeline.named(name).any(|job| job.is_present())
}

/// The test of a very large component can be past the limits of a test file.
fn parse(bed: Bed, path: &str, text: &str) -> std::result::Result<Vec<Case>, String> {
    file::parse(bed.project, &File::new(path, text)).map_err(|error| {
        let cause = error
            .findings
            .first()
            .map_or(&error.message, |it| &it.message);
        format!("its test could not be read: {cause}")
    })
}

impl Draft {
    /// The consumer as a case, to try scenarios on.
    fn bare_case(&self, bed: Bed, path: &str) -> std::result::Result<Case, String> {
        let case = text::case("bare", &Scenario::default(), SNAPSHOT);
        Ok(parse(bed, path, &format!("{}{case}", self.head))?.remove(0))
    }

    fn add_jobs(&mut self, name: &str, probed: &Probed, jobs: &[&str]) {
        let expected = text::jobs(&probed.pipeline, jobs);
        if !expected.is_empty() {
            self.cases
                .push(text::case(name, &probed.scenario, &expected));
        }
    }

    /// Looks for the variables and refs that bring in the jobs which no usual pipeline holds.
    fn add_further_cases<'n>(
        &mut self,
        probe: Probe,
        usual: &[Probed],
        shown: &[&'n str],
        missing: &mut HashSet<&'n str>,
    ) -> Result<()> {
        let (mut tries, most_cases) = (
            0..MOST_TRIED_SCENARIOS,
            self.cases.len() + MOST_FURTHER_CASES,
        );
        for name in shown {
            if !missing.contains(name) || self.cases.len() == most_cases {
                continue;
            }
            let ways = usual.iter().flat_map(|from| {
                let job = from.pipeline.named(name).next();
                job.map_or_default(|job| probe::ways_to(job, from))
            });
            for (scenario, _) in ways.zip(&mut tries) {
                if let Some(probed) = probe.settle(scenario)?.ok().filter(|it| holds(it, name)) {
                    let is_gained = |it: &&str| missing.contains(it) && holds(&probed, it);
                    let gained: Vec<&str> = shown.iter().copied().filter(is_gained).collect();
                    self.add_jobs(&format!("what brings in {name}"), &probed, &gained);
                    missing.retain(|it| !gained.contains(it));
                    break;
                }
            }
        }
        Ok(())
    }

    /// Runs what is about to be written.
    fn verified(self, bed: Bed, path: String) -> Result<Attempt> {
        if self.cases.is_empty() {
            let why = self.notes.into_iter().next();
            return Ok(Err(
                why.unwrap_or("no job of it can be simulated".to_owned())
            ));
        }
        let text = self.head + &self.cases.join("\n");
        let cases = match parse(bed, &path, &text) {
            Ok(cases) => cases,
            Err(why) => return Ok(Err(why)),
        };
        for case in &cases {
            if let Some(failure) = run(bed, case, Snapshots::Compare)?.failures.first() {
                let name = quoted(case.name());
                return Ok(Err(format!(
                    "the case {name} would fail: {}",
                    failure.message
                )));
            }
        }
        Ok(Ok(FirstTest {
            text,
            cases,
            notes: self.notes,
            plain: self.plain,
        }))
    }
}
