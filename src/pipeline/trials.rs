//! Searches the usual kinds of pipeline for one in which some jobs are present and others are not.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::choice::says_never;
use super::circles::{Circle, Circles};
use super::ground::Ground;
use super::job::Job;
use super::presence::{Presence, Reason};
use super::root::Root;
use super::scenario::{Kind, Scenario};
use super::scope::{Reader, Scope};
use super::seed::{self, Seed};
use super::settings;
use super::situation::Situation;
use super::workflow::{self, Workflow};
use crate::config::conditions::{self, Cause, Memory, UNRELATED_FILE, Undecidable};
use crate::config::{Outcome, Paths};
use crate::yaml::Node;

/// How many scenarios one search tries.
const MOST_STEPS: usize = 64;

pub struct Trials<'c> {
    config: &'c Node,
    pub seeds: Vec<Arc<Seed>>,
    outcome: &'c Outcome,
    ground: LazyCell<Ground, &'c dyn Fn() -> Ground>,
    tried: HashMap<Scenario, Trial>,
    /// For a job, the first one that was asked about and that comes and goes with it.
    stand_ins: HashMap<usize, usize>,
    /// The stand-ins, by the text of their conditions.
    by_conditions: HashMap<String, Vec<usize>>,
    /// Searches among stand-ins that found nothing.
    in_vain: HashSet<(Scenario, Vec<Wish>)>,
}

/// A job, by its position among the seeds, and what is wanted of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Wish {
    pub job: usize,
    pub is_there: bool,
}

impl Wish {
    pub fn there(job: usize) -> Self {
        Self {
            job,
            is_there: true,
        }
    }

    pub fn absent(job: usize) -> Self {
        Self {
            job,
            is_there: false,
        }
    }
}

pub struct Witness {
    pub scenario: Scenario,
    /// One for each wish.
    pub reasons: Vec<Reason>,
    /// The entry of `workflow:rules` that lets the pipeline in.
    pub workflow: Option<Reason>,
}

/// One scenario, whose jobs are decided as they are asked for.
struct Trial {
    situation: Situation,
    root: Arc<Root>,
    memory: Memory<'static>,
    workflow: Option<Reason>,
    /// It has no pipeline, or one with other includes.
    is_stopped: bool,
    open_in_workflow: Option<Undecidable>,
    jobs: HashMap<usize, Job>,
}

enum Standing {
    Granted,
    Denied,
    Open(Cause),
}

impl<'c> Trials<'c> {
    /// `config` is the outcome's.
    pub fn new(config: &'c Node, outcome: &'c Outcome, ground: &'c dyn Fn() -> Ground) -> Self {
        Self {
            config,
            seeds: seed::all(config),
            outcome,
            ground: LazyCell::new(ground),
            tried: HashMap::new(),
            stand_ins: HashMap::new(),
            by_conditions: HashMap::new(),
            in_vain: HashSet::new(),
        }
    }

    pub fn ground(&self) -> &Ground {
        &self.ground
    }

    /// Jobs with the same number here come and go together.
    pub fn stand_in(&mut self, job: usize) -> usize {
        *self.stand_ins.entry(job).or_insert_with(|| {
            let seed = &self.seeds[job];
            let alike = self
                .by_conditions
                .entry(seed.conditions_as_text())
                .or_default();
            let mut candidates = alike.iter().rev().take(MOST_STEPS).copied();
            let found = candidates.find(|other| seed.goes_with(&self.seeds[*other]));
            alike.extend(found.is_none().then_some(job));
            found.unwrap_or(job)
        })
    }

    /// A scenario that says more than `start`, and that grants all wishes.
    pub fn find(&mut self, start: Scenario, wishes: &[Wish]) -> Option<Witness> {
        let shared = |wish: &Wish| Wish {
            job: self.stand_in(wish.job),
            ..*wish
        };
        let search = (start, wishes.iter().map(shared).collect::<Vec<_>>());
        if self.in_vain.contains(&search) {
            return None;
        }
        let Some(scenario) = self.search(search.0.clone(), &search.1) else {
            self.in_vain.insert(search);
            return None;
        };
        let trial = self.tried.get_mut(&scenario)?;
        let reason = |wish: &Wish| trial.job(wish.job, &self.seeds).reason.clone();
        let reasons = wishes.iter().map(reason).collect();
        Some(Witness {
            scenario,
            reasons,
            workflow: trial.workflow.clone(),
        })
    }

    /// The unset variables of the settings that a job compares with another, in a witness's scenario.
    pub(super) fn compared_settings(&self, scenario: &Scenario, job: usize) -> Vec<String> {
        let of = |trial: &Trial| settings::unset_and_compared(&self.seeds[job], trial.scope());
        self.tried.get(scenario).map_or_default(of)
    }

    /// A circle among a job's variables, in a witness's scenario.
    pub(super) fn circle(&self, scenario: &Scenario, job: usize) -> Option<Circle> {
        Circles::new(self.tried.get(scenario)?.scope()).of(&self.seeds[job])
    }

    /// Settles one unknown at a time, in each way that may matter.
    fn search(&mut self, start: Scenario, wishes: &[Wish]) -> Option<Scenario> {
        let mut waiting = vec![start];
        for _ in 0..MOST_STEPS {
            let scenario = waiting.pop()?;

            if !self.tried.contains_key(&scenario) {
                self.tried.insert(
                    scenario.clone(),
                    Trial::of(
                        self.config,
                        self.outcome,
                        self.ground.situation(scenario.clone()),
                    ),
                );
            }
            let trial = self.tried.get_mut(&scenario)?;
            let paths =
                |trial: &Trial, keyword| trial.paths_worth_trying(keyword, wishes, &self.seeds);
            match trial.standing(wishes, &self.seeds) {
                Standing::Granted => return Some(scenario),
                Standing::Open(Cause::Changes) if scenario.changes.is_none() => {
                    waiting.extend(paths(trial, "changes").map(|path| Scenario {
                        changes: Some(vec![path]),
                        ..scenario.clone()
                    }));
                }
                // A component meets any repository, but a pipeline file has only its own.
                Standing::Open(Cause::Files) if !self.outcome.is_whole_pipeline => {
                    waiting.extend(paths(trial, "exists").map(|path| Scenario {
                        files: Some(vec![path]),
                        ..scenario.clone()
                    }));
                }
                Standing::Open(Cause::Variable(name)) => {
                    waiting.extend(with_ordinary(&name, scenario))
                }
                Standing::Open(_) | Standing::Denied => {}
            }
        }
        None
    }
}

/// The value that a variable has in most pipelines of a kind, if there is such a value.
fn ordinary(name: &str, kind: Kind) -> Option<&'static str> {
    if name.starts_with("CI_MERGE_REQUEST_") && kind != Kind::MergeRequest {
        return None;
    }
    Some(match (name, kind) {
        ("CI_COMMIT_MESSAGE" | "CI_COMMIT_TITLE" | "CI_MERGE_REQUEST_TITLE", _) => "Change",
        (
            "CI_COMMIT_DESCRIPTION" | "CI_MERGE_REQUEST_DESCRIPTION" | "CI_MERGE_REQUEST_LABELS",
            _,
        ) => "",
        ("CI_COMMIT_REF_PROTECTED", Kind::DefaultBranch | Kind::Schedule) => "true",
        ("CI_COMMIT_REF_PROTECTED", Kind::Branch | Kind::MergeRequest) => "false",
        ("CI_MERGE_REQUEST_DRAFT", _) => "false",
        ("GITLAB_USER_LOGIN" | "GITLAB_USER_NAME" | "CI_COMMIT_USER_LOGIN", _) => "someone",
        ("GITLAB_USER_EMAIL", _) => "someone@example.com",
        ("GITLAB_USER_ID", _) => "1000001",
        ("CI_COMMIT_AUTHOR", _) => "someone <someone@example.com>",
        _ => return None,
    })
}

/// The scenario with an ordinary value for a variable. `None` if there is none, or it has a value already.
pub fn with_ordinary(name: &str, mut scenario: Scenario) -> Option<Scenario> {
    let value = ordinary(name, scenario.kind())?;
    let earlier = scenario
        .variables
        .insert(name.to_owned(), Some(value.to_owned()));
    earlier.is_none().then_some(scenario)
}

impl Trial {
    fn of(config: &Node, outcome: &Outcome, mut situation: Situation) -> Self {
        // There `compare_to` mostly names the branch itself, and finds nothing whatever was pushed.
        if matches!(
            situation.scenario.kind(),
            Kind::DefaultBranch | Kind::Schedule
        ) {
            situation.facts.compared = Paths::Unknown;
        }

        let memory = Memory::new(None);
        let Workflow {
            decision,
            globals,
            open,
        } = Workflow::decide(config, &situation, &memory);
        Self {
            root: Root::new(config, globals),
            is_stopped: matches!(decision, Some((Presence::Absent, _)))
                || !outcome.can_occur(&situation.facts),
            situation,
            memory,
            workflow: decision.as_ref().map(|(_, reason)| reason.clone()),
            open_in_workflow: open.or_else(|| decision?.0.unknown().cloned()),
            jobs: HashMap::new(),
        }
    }

    fn scope(&self) -> Scope<'_> {
        self.root.scope(&self.situation, &self.memory)
    }

    fn job(&mut self, position: usize, seeds: &[Arc<Seed>]) -> &Job {
        self.jobs.entry(position).or_insert_with(|| {
            Job::decide(
                &seeds[position],
                &self.root,
                self.root.scope(&self.situation, &self.memory),
            )
        })
    }

    fn standing(&mut self, wishes: &[Wish], seeds: &[Arc<Seed>]) -> Standing {
        if self.is_stopped {
            return Standing::Denied;
        }
        let mut open = self.open_in_workflow.as_ref().map(|it| it.cause.clone());
        for wish in wishes {
            let presence = &self.job(wish.job, seeds).presence;
            match (presence, presence.is_there()) {
                // Its rule names a variable that only the project's settings can have.
                (Presence::Unreadable(_), _) => return Standing::Denied,
                (_, Some(is_there)) if is_there != wish.is_there => return Standing::Denied,
                (_, Some(_)) => {}
                (_, None) => open = open.or_else(|| Some(presence.unknown()?.cause.clone())),
            }
        }
        open.map_or(Standing::Granted, Standing::Open)
    }

    /// A path for each glob of `workflow` and of the jobs. The unrelated one comes last, to be tried first.
    fn paths_worth_trying(
        &self,
        keyword: &str,
        wishes: &[Wish],
        seeds: &[Arc<Seed>],
    ) -> impl Iterator<Item = String> + use<> {
        let scope = self.scope();
        let of_workflow = workflow::rules_of(&self.root.config).map(Node::flattened);
        let mut holders = vec![(Reader::Workflow, of_workflow.unwrap_or_default())];
        for wish in wishes.iter().rev() {
            let job = &seeds[wish.job].written;
            // A match helps only in a rule that does what is wished.
            let mut helping = job.items("rules");
            helping.retain(|rule| says_never(rule) != wish.is_there);
            helping.extend(job.get(if wish.is_there { "only" } else { "except" }));
            holders.push((Reader::Job(&seeds[wish.job]), helping));
        }
        let mut paths = Vec::new();
        for (reader, holders) in holders {
            let clauses = holders.into_iter().filter_map(|it| it.get(keyword));
            let globs = clauses.flat_map(conditions::globs_of);
            let example = |glob| {
                let glob = scope
                    .read_by(reader)
                    .with_conditions(|it| it.expanded(glob))
                    .ok()?;
                conditions::example_path(&glob)
                    .filter(|path| !path.contains('$') && !path.ends_with('/'))
            };
            paths.extend(globs.filter_map(example));
        }
        paths.into_iter().chain([UNRELATED_FILE.to_owned()])
    }
}
