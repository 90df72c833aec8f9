//! Applies the repairs that findings carry, in memory, until none is left that makes nothing worse.

use std::collections::{HashMap, HashSet};

use schemars::JsonSchema;
use serde::Serialize;

use super::repairs::proof::{Keeps, Revisions};
use super::rules::{global_keyword, hard_coded_stage};
use super::{Findings, Review, Scope, review};
use crate::config::Remote;
use crate::diagnostic::{self, Diagnostic, Edit, File, Result, Rule, Span};
use crate::project::Project;

/// Each round applies at least one repair; this only stops repairs that would undo each other.
const MOST_ROUNDS: usize = 200;
const MOST_UNCOVERED: usize = 4;

pub struct Fixed {
    /// The files that changed, by path, as they now read.
    pub files: Vec<File>,
    pub applied: usize,
    pub withheld: Vec<Withheld>,
    /// What the repairs ask of consumers, for which the next release must be a major one.
    pub breaks: Vec<String>,
    pub remaining: Findings,
    /// How many findings the baseline hides, if there is one. They are not repaired.
    pub accepted: Option<usize>,
    pub accepted_credentials: Vec<Span>,
}

/// A repair that would add an error, or change what a consumer gets.
#[derive(Clone, Serialize, JsonSchema)]
pub struct Withheld {
    pub rule: &'static str,
    pub path: Option<String>,
    pub line: Option<usize>,
    pub reason: String,
}

struct Fixer<'a> {
    scope: &'a Scope,
    remote: Option<&'a dyn Remote>,
    is_wanted: &'a dyn Fn(&Diagnostic) -> bool,
    /// Why each repair that failed on its own did so.
    reasons: HashMap<Identity, String>,
}

/// A project after some repairs.
struct State {
    project: Project,
    review: Review,
    applied: usize,
}

enum Attempt {
    Stands(Box<State>),
    Fails(String),
}

/// What tells a finding from others while its file changes.
#[derive(PartialEq, Eq, Hash)]
struct Identity {
    rule: Rule,
    path: Option<String>,
    message: String,
}

pub fn fix(
    project: &Project,
    scope: &Scope,
    remote: Option<&dyn Remote>,
    is_wanted: impl Fn(&Diagnostic) -> bool,
) -> Result<Fixed> {
    let mut fixer = Fixer {
        scope,
        remote,
        is_wanted: &is_wanted,
        reasons: HashMap::new(),
    };
    let mut state = fixer.apply(project, &[], 0)?;
    let mut applied_at_last_retry = 0;
    for _ in 0..MOST_ROUNDS {
        match fixer.round(&state)? {
            Some(better) => state = better,
            None if state.applied == applied_at_last_retry || fixer.reasons.is_empty() => break,
            // What stood in a repair's way may have been repaired since.
            None => {
                applied_at_last_retry = state.applied;
                fixer.reasons.clear();
            }
        }
    }
    let mut files: Vec<File> = state.project.source().replaced().collect();
    files.sort_by(|a, b| a.path.cmp(&b.path));
    let breaks = match state.applied {
        0 => Vec::new(),
        _ => fixer.revisions(project, &state.project).breaks()?,
    };
    let mut remaining = state.review.found;
    let withheld = remaining.iter_mut().filter_map(|it| fixer.withhold(it));
    Ok(Fixed {
        files,
        applied: state.applied,
        withheld: withheld.collect(),
        breaks,
        remaining,
        accepted: state.review.accepted,
        accepted_credentials: state.review.accepted_credentials,
    })
}

impl Fixer<'_> {
    fn round(&mut self, state: &State) -> Result<Option<State>> {
        for keeps in [Keeps::Jobs, Keeps::JobsAndValues] {
            let is_untried = |it: &Diagnostic| !self.reasons.contains_key(&Identity::of(it));
            let batch = self.repairable(state, |it| must_keep(it) == keeps && is_untried(it));
            if let Some(better) = self.improve(state, &batch, keeps)? {
                return Ok(Some(better));
            }
        }
        Ok(None)
    }

    fn repairable<'s>(
        &self,
        state: &'s State,
        is_chosen: impl Fn(&Diagnostic) -> bool,
    ) -> Vec<&'s Diagnostic> {
        let is_own = |edit: &Edit| {
            let text = state.project.source().text(&edit.span.file.path);
            matches!(text, Ok(Some(Ok(file))) if file == edit.span.file)
        };
        let found = state.review.found.iter();
        found
            .filter(|it| it.fix.is_some() && (self.is_wanted)(it) && is_chosen(it))
            .filter(|it| edits_of(it).iter().all(is_own))
            .collect()
    }

    /// A repair that overlaps an earlier one waits for the next round.
    fn apply(&self, project: &Project, batch: &[&Diagnostic], mut applied: usize) -> Result<State> {
        let mut edits: Vec<&Edit> = Vec::new();
        for repair in batch.iter().map(|it| edits_of(it)) {
            let overlaps = |edit: &Edit| edits.iter().any(|taken| taken.overlaps(edit));
            if !repair.iter().any(overlaps) {
                edits.extend(repair);
                applied += 1;
            }
        }
        let files: HashSet<File> = edits.iter().map(|edit| edit.span.file.clone()).collect();
        let changed = files
            .into_iter()
            .map(|file| File::new(&file.path, diagnostic::edited(&file, edits.iter().copied())));
        let project = project.reopen(project.source().replacing(changed))?;
        Ok(State {
            review: review(&project, self.scope, self.remote)?,
            project,
            applied,
        })
    }

    /// Tries the repairs together and, if they fail, each half of them.
    fn improve(
        &mut self,
        state: &State,
        batch: &[&Diagnostic],
        keeps: Keeps,
    ) -> Result<Option<State>> {
        if batch.is_empty() {
            return Ok(None);
        }
        match (self.attempt(state, batch, keeps)?, batch) {
            (Attempt::Stands(better), _) => Ok(Some(*better)),
            (Attempt::Fails(reason), [only]) => {
                self.reasons.insert(Identity::of(only), reason);
                Ok(None)
            }
            (Attempt::Fails(_), _) => {
                let (first, second) = batch.split_at(batch.len() / 2);
                match self.improve(state, first, keeps)? {
                    Some(better) => Ok(Some(better)),
                    None => self.improve(state, second, keeps),
                }
            }
        }
    }

    fn attempt(&self, state: &State, batch: &[&Diagnostic], keeps: Keeps) -> Result<Attempt> {
        let before = errors(&state.review.found);
        let is_new = |it: &Diagnostic| it.is_error() && !before.contains_key(&Identity::of(it));
        let mut after = self.apply(&state.project, batch, state.applied)?;
        // A repair can uncover a fault that it was hiding; it stands if that one can be repaired too.
        for _ in 1..MOST_UNCOVERED {
            let uncovered = self.repairable(&after, is_new);
            if uncovered.is_empty() {
                break;
            }
            after = self.apply(&after.project, &uncovered, after.applied)?;
        }
        let counts = errors(&after.review.found);
        let added = after.review.found.iter().find(|it| {
            let identity = Identity::of(it);
            it.is_error() && counts.get(&identity) > before.get(&identity)
        });
        if let Some(error) = added {
            let place = error.path().map_or_default(|path| format!(" in {path}"));
            let reason = format!("it would add an error{place}: {}", error.message);
            return Ok(Attempt::Fails(reason));
        }
        let revisions = self.revisions(&state.project, &after.project);
        Ok(match revisions.difference(keeps)? {
            Some(reason) => Attempt::Fails(reason),
            None => Attempt::Stands(Box::new(after)),
        })
    }

    fn revisions<'r>(&'r self, before: &'r Project, after: &'r Project) -> Revisions<'r> {
        Revisions {
            before,
            after,
            remote: self.remote,
        }
    }

    /// Takes a repair that failed off its finding, which says why instead.
    fn withhold(&self, finding: &mut Diagnostic) -> Option<Withheld> {
        let reason = self.reasons.get(&Identity::of(finding))?;
        finding.fix.take()?;
        let advice = finding.help.take().map(|it| format!("\n{it}"));
        finding.help = Some(format!(
            "not repaired: {reason}{}",
            advice.unwrap_or_default()
        ));
        Some(Withheld {
            rule: finding.rule.id(),
            path: finding.path().map(str::to_owned),
            line: finding.span().map(Span::line),
            reason: reason.clone(),
        })
    }
}

fn must_keep(finding: &Diagnostic) -> Keeps {
    match [global_keyword::RULE, hard_coded_stage::RULE].contains(&finding.rule) {
        true => Keeps::JobsAndValues,
        false => Keeps::Jobs,
    }
}

fn edits_of(finding: &Diagnostic) -> &[Edit] {
    finding.fix.as_ref().map_or(&[], |fix| &fix.edits)
}

impl Identity {
    fn of(finding: &Diagnostic) -> Self {
        Self {
            rule: finding.rule,
            path: finding.path().map(str::to_owned),
            message: finding.message.clone(),
        }
    }
}

fn errors(found: &Findings) -> HashMap<Identity, usize> {
    let mut counts = HashMap::new();
    for error in found.iter().filter(|it| it.is_error()) {
        *counts.entry(Identity::of(error)).or_default() += 1;
    }
    counts
}
