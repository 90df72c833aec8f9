//! Includes with `rules` may exclude each other, so each set of them that can really occur is judged alone.

mod occasions;

use std::collections::{HashMap, HashSet};

use occasions::{MOST_SETS, Occasion};
use rayon::prelude::*;

use crate::config::{Evaluator, Outcome, Undecided, explore};
use crate::diagnostic::{Diagnostic, Place, Result, Rule, Severity};
use crate::pipeline::Kind;
use crate::project::Component;
use crate::yaml::{Map, Node};

/// These depend on what else is included.
const OF_THE_SET: [Rule; 8] = [
    Rule::INVALID_OPTION,
    Rule::UNDEFINED_NAME,
    Rule::CONSUMER_MUST_DEFINE,
    Rule::LIKELY_TYPO,
    Rule::INVALID_DEPENDENCY,
    Rule::INVALID_JOB,
    Rule::INVALID_REFERENCE,
    Rule::LIMIT_EXCEEDED,
];
/// These are found before anything is merged.
const OF_AN_INCLUDE: [Rule; 4] = [
    Rule::INVALID_INCLUDE,
    Rule::MISSING_INPUT,
    Rule::UNKNOWN_INPUT,
    Rule::INVALID_INPUT,
];

/// The outcomes of one pipeline or component.
pub struct Sets {
    /// With every include taken. It has a configuration only where no rule makes a difference.
    pub whole: Outcome,
    /// Each fault stands in one of these, or in the whole.
    pub occurring: Vec<Outcome>,
}

impl Sets {
    pub fn all(&self) -> impl Iterator<Item = &Outcome> + Clone {
        [&self.whole].into_iter().chain(&self.occurring)
    }

    pub fn into_all(self) -> impl Iterator<Item = Outcome> {
        [self.whole].into_iter().chain(self.occurring)
    }
}

pub fn judge(
    evaluator: &Evaluator,
    evaluate: impl Fn(&Evaluator) -> Result<Outcome> + Sync,
) -> Result<Sets> {
    let taking_all = Evaluator {
        undecided: Undecided::Include,
        ..*evaluator
    };
    let mut whole = evaluate(&taking_all)?;
    let rules: Vec<&Node> = whole.include_rules.iter().map(|it| &it.rules).collect();
    if !rules.iter().any(|it| depends_on_occasion(it)) {
        return Ok(Sets {
            whole,
            occurring: Vec::new(),
        });
    }
    let search = occasions::search(&rules, evaluator.facts);
    if !search.is_complete {
        let reason = format!(
            "the rules of the includes can be decided in too many ways; at most the {MOST_SETS} plainest were judged"
        );
        whole.unseen.push((rules[0].span.clone(), reason));
    }
    let on = |occasion: &Occasion| {
        evaluate(&Evaluator {
            rule_facts: Some(&occasion.facts),
            ..taking_all
        })
    };
    let mut occurring: Vec<Outcome> = search.occasions.par_iter().map(on).collect::<Result<_>>()?;
    share_out(&mut occurring, &search.occasions);
    keep_what_no_set_shows(&mut whole, &occurring);
    Ok(Sets { whole, occurring })
}

/// What other consumers' pipelines add to the `known` faults. A component may be meant for only some, so a
/// missing name is a warning.
pub fn of_component(
    evaluator: &Evaluator,
    component: &Component,
    known: &[Diagnostic],
) -> Result<Vec<Diagnostic>> {
    let sets = judge(evaluator, |it| {
        explore::with_values(it, component, Map::default())
    })?;
    let faults = sets.into_all().flat_map(|it| it.observed.faults);
    let new = faults.filter(|fault| known.iter().all(|it| it.place != fault.place));
    let softened = |fault: Diagnostic| match OF_THE_SET.contains(&fault.rule) {
        true => fault.at_most(Severity::Warning),
        false => fault,
    };
    Ok(new.map(softened).collect())
}

fn depends_on_occasion(rules: &Node) -> bool {
    rules
        .flattened()
        .iter()
        .any(|rule| rule.has("if") || rule.has("changes"))
}

/// Leaves each fault in the first set that shows it, and says when it shows.
fn share_out(sets: &mut [Outcome], occasions: &[Occasion]) {
    let identity = |fault: &Diagnostic| (fault.rule, fault.place.clone(), fault.message.clone());
    let mut shown_in: HashMap<(Rule, Place, String), HashSet<usize>> = HashMap::new();
    for (at, set) in sets.iter().enumerate() {
        for fault in &set.observed.faults {
            shown_in.entry(identity(fault)).or_default().insert(at);
        }
    }
    for at in 0..sets.len() {
        for fault in std::mem::take(&mut sets[at].observed.faults) {
            let Some(shown) = shown_in.remove(&identity(&fault)) else {
                continue;
            };
            if shown.len() == sets.len() || !OF_THE_SET.contains(&fault.rule) {
                sets[at].observed.faults.push(fault);
                continue;
            }
            let message = format!("for {}: {}", occasions[at].label, fault.message);
            let most = if is_sure(&fault, &shown, sets, occasions) {
                Severity::Error
            } else {
                Severity::Warning
            };
            sets[at]
                .observed
                .faults
                .push(Diagnostic { message, ..fault }.at_most(most));
        }
    }
}

/// A project may never make a tag or leave a variable unset. A fault is sure if its file never escapes it, or a push never does.
fn is_sure(
    fault: &Diagnostic,
    shown: &HashSet<usize>,
    sets: &[Outcome],
    occasions: &[Occasion],
) -> bool {
    let always_shows = |is_asked: &dyn Fn(usize) -> bool| {
        let mut asked = (0..sets.len()).filter(|&at| is_asked(at)).peekable();
        asked.peek().is_some() && asked.all(|at| shown.contains(&at))
    };
    let inside = fault.related.iter().map(|(span, _)| &*span.file.path);
    let paths: Vec<&str> = fault.path().into_iter().chain(inside).collect();
    always_shows(&|at| paths.iter().all(|path| sets[at].reads(path)))
        || [Kind::DefaultBranch, Kind::Branch]
            .iter()
            .any(|push| always_shows(&|at| occasions[at].kinds.contains(push)))
}

/// The search may have found no occasion for an include. What is wrong with its file is wrong all the same.
fn keep_what_no_set_shows(whole: &mut Outcome, occurring: &[Outcome]) {
    whole.config = None;
    whole.observed.faults.retain(|fault| {
        let is_read = |path| occurring.iter().any(|set| set.reads(path));
        let is_in_unread_file = fault.path().is_some_and(|path| !is_read(path));
        OF_AN_INCLUDE.contains(&fault.rule)
            || (is_in_unread_file && !OF_THE_SET.contains(&fault.rule))
    });
}
