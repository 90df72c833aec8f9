//! Searches for pipelines that decide the rules of includes in each different way.
//!
//! Each occasion is a whole scenario with real values, so no set of includes is judged that could not occur.

use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};

use crate::config::conditions::{self, Cause, Conditions};
use crate::config::{Facts, Paths};
use crate::diagnostic::wording::quoted;
use crate::pipeline::{Kind, PREDEFINED, SOURCE, Scenario, Situation};
use crate::spec::expression::{Expression, Operand, Scope};
use crate::spec::re2;
use crate::yaml::Node;

pub const MOST_SETS: usize = 100;
const MOST_TRIED: usize = 2000;
/// The sources of the usual kinds.
const USUAL_SOURCES: [&str; 3] = ["push", "merge_request_event", "schedule"];
/// Stands for any value that no rule names.
const OTHER: &str = "other";

pub struct Occasion {
    pub facts: Facts,
    /// Such as "the tag `v1` with `A` set to `b`".
    pub label: String,
    /// The usual kinds of pipeline that can have the same includes, given some variables and changes.
    pub kinds: Vec<Kind>,
}

pub struct Search {
    pub occasions: Vec<Occasion>,
    pub is_complete: bool,
}

/// A way in which an occasion departs from the plainest one of its scenario.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Twist {
    Variable(String, String),
    Changed(String),
}

/// For each include, the rules that hold or cannot be told, up to the first that surely holds.
type Signature = Vec<Vec<usize>>;

/// What the rules compare things with.
#[derive(Default)]
struct Clues {
    values: BTreeMap<String, BTreeSet<String>>,
    paths: BTreeSet<String>,
}

/// The plainest occasions come first. `given` are the variables that are known.
pub fn search(rules: &[&Node], given: &Facts) -> Search {
    let clues = Clues::of(rules);
    let starts: Vec<Situation> = clues
        .scenarios(given)
        .into_iter()
        .map(|it| Situation::new(it, None))
        .collect();
    let mut waiting: VecDeque<(usize, BTreeSet<Twist>)> =
        (0..starts.len()).map(|at| (at, BTreeSet::new())).collect();
    let mut queued = HashSet::new();
    let (mut occasions, mut signatures) = (Vec::<Occasion>::new(), Vec::<Signature>::new());
    let mut is_complete = true;
    while let Some((start, twists)) = waiting.pop_front() {
        let mut trial = Trial::new(&starts[start], &twists, &clues);
        let signature: Signature = rules.iter().map(|it| trial.decide(it)).collect();
        for twist in std::mem::take(&mut trial.further) {
            let twisted = (
                start,
                twists
                    .iter()
                    .cloned()
                    .chain([twist])
                    .collect::<BTreeSet<_>>(),
            );
            is_complete &= queued.len() < MOST_TRIED;
            if queued.len() < MOST_TRIED && queued.insert(twisted.clone()) {
                waiting.push_back(twisted);
            }
        }
        let scenario = &starts[start].scenario;
        let usual = Kind::ALL.get(start).copied();
        match signatures.iter().position(|it| *it == signature) {
            Some(at) => occasions[at].kinds.extend(usual),
            None if occasions.len() == MOST_SETS => is_complete = false,
            None => {
                signatures.push(signature);
                occasions.push(Occasion {
                    facts: trial.facts,
                    label: label(scenario, &twists, given),
                    kinds: Vec::from_iter(usual),
                });
            }
        }
    }
    Search {
        occasions,
        is_complete,
    }
}

fn label(scenario: &Scenario, twists: &BTreeSet<Twist>, given: &Facts) -> String {
    let source = scenario
        .variables
        .get(SOURCE)
        .filter(|_| !given.variables.contains_key(SOURCE));
    let start = match source {
        Some(Some(source)) => format!("a pipeline from the source {}", quoted(source)),
        _ => scenario.label(),
    };
    let told = |twist: &Twist| match twist {
        Twist::Variable(name, value) => format!("{} set to {}", quoted(name), quoted(value)),
        Twist::Changed(path) => format!("a change to {}", quoted(path)),
    };
    let twists: Vec<String> = twists.iter().map(told).collect();
    if twists.is_empty() {
        start
    } else {
        format!("{start} with {}", twists.join(" and "))
    }
}

/// One scenario, whose open questions are settled as the rules ask them.
struct Trial<'a> {
    start: &'a Situation,
    twists: &'a BTreeSet<Twist>,
    clues: &'a Clues,
    facts: Facts,
    /// The other answers to those questions.
    further: Vec<Twist>,
}

impl<'a> Trial<'a> {
    fn new(start: &'a Situation, twists: &'a BTreeSet<Twist>, clues: &'a Clues) -> Self {
        let facts = Facts {
            unlisted: |_| Operand::Unknown,
            ..start.facts.clone()
        };
        Self {
            start,
            twists,
            clues,
            facts,
            further: Vec::new(),
        }
    }

    fn decide(&mut self, rules: &Node) -> Vec<usize> {
        let mut possible = Vec::new();
        for (at, rule) in rules.flattened().into_iter().enumerate() {
            let holds = self.holds(rule);
            possible.extend((holds != Some(false)).then_some(at));
            if holds == Some(true) {
                break;
            }
        }
        possible
    }

    /// `None` where it hangs on the repository's files, which are the same on every occasion.
    fn holds(&mut self, rule: &Node) -> Option<bool> {
        let clauses = rule.entries().iter();
        let decisions: Vec<Option<bool>> = clauses
            .map(|(key, value)| self.clause(&key.to_string(), value))
            .collect();
        if decisions.contains(&Some(false)) {
            return Some(false);
        }
        decisions.iter().all(Option::is_some).then_some(true)
    }

    fn clause(&mut self, keyword: &str, value: &Node) -> Option<bool> {
        loop {
            let conditions = Conditions {
                facts: &self.facts,
                files: &|| Paths::Unknown,
            };
            let open = match conditions.clause(keyword, value) {
                None => return Some(true),
                Some(Ok(holds)) => return Some(holds),
                Some(Err(open)) => open,
            };
            match open.cause {
                Cause::Variable(name) if !self.facts.variables.contains_key(&name) => {
                    self.settle_variable(name)
                }
                Cause::Changes if matches!(self.facts.compared, Paths::Unknown) => {
                    self.settle_changes()
                }
                _ => return None,
            }
        }
    }

    fn settle_variable(&mut self, name: String) {
        let chosen = self.twists.iter().find_map(|twist| match twist {
            Twist::Variable(twisted, value) if *twisted == name => Some(value.clone()),
            _ => None,
        });
        let is_always_set = self.start.facts.variable(&name).is_untold();
        let is_gitlabs = PREDEFINED.iter().any(|it| it.name == name);
        if chosen.is_none() && (is_always_set || !is_gitlabs) {
            let named = self.clues.values_of(&[&name]).into_iter();
            let values = named.chain((!is_always_set).then(|| OTHER.to_owned()));
            self.further
                .extend(values.map(|value| Twist::Variable(name.clone(), value)));
        }
        let plain = is_always_set.then(|| OTHER.to_owned());
        self.facts.variables.insert(name, chosen.or(plain));
    }

    fn settle_changes(&mut self) {
        let is_changed = |path: &&String| self.twists.contains(&Twist::Changed((*path).clone()));
        let (changed, others): (Vec<&String>, Vec<&String>) =
            self.clues.paths.iter().partition(is_changed);
        self.further
            .extend(others.into_iter().cloned().map(Twist::Changed));
        self.facts.compared = Paths::These(changed.into_iter().cloned().collect());
        if matches!(self.facts.changes, Paths::Unknown) {
            self.facts.changes = self.facts.compared.clone();
        }
    }
}

impl Clues {
    fn of(rules: &[&Node]) -> Self {
        let mut clues = Self::default();
        for rule in rules.iter().flat_map(|it| it.flattened()) {
            if let Some(Ok(condition)) = rule.get_str("if").map(Expression::parse) {
                condition.walk(&mut |it| clues.note_comparison(it));
            }
            let globs = rule.get("changes").map_or_default(conditions::globs_of);
            clues.paths.extend(
                globs
                    .iter()
                    .find_map(|it| conditions::example_path(it.as_str()?)),
            );
        }
        clues
    }

    fn note_comparison(&mut self, expression: &Expression) {
        let Expression::Binary(_, left, right) = expression else {
            return;
        };
        let ((Expression::Variable(name), Expression::Literal(literal))
        | (Expression::Literal(literal), Expression::Variable(name))) = (&**left, &**right)
        else {
            return;
        };
        let value = match literal {
            Operand::Text(text) => Some(text.to_string()),
            Operand::Pattern(regex) => re2::example(regex),
            _ => None,
        };
        self.values.entry(name.clone()).or_default().extend(value);
    }

    fn values_of(&self, names: &[&str]) -> BTreeSet<String> {
        let known = names.iter().filter_map(|name| self.values.get(*name));
        known.flatten().cloned().collect()
    }

    /// The usual kinds, and then each ref and source that a rule names.
    fn scenarios(&self, given: &Facts) -> Vec<Scenario> {
        let named = |names: &[&str]| {
            self.values_of(names)
                .into_iter()
                .filter(|it| !it.is_empty())
        };
        let any_ref = ["CI_COMMIT_REF_NAME", "CI_COMMIT_REF_SLUG"];
        let branches: Vec<String> =
            named(&[&any_ref[..], &["CI_COMMIT_BRANCH"]].concat()).collect();
        // Rules that name `master` and never `main` are from a project whose default branch it is.
        let likely_defaults = ["main", "master", "trunk", "develop"].map(str::to_owned);
        let default_branch = likely_defaults.into_iter().find(|it| branches.contains(it));
        let of = |kind, reference: Option<String>| Scenario {
            reference,
            default_branch: default_branch.clone(),
            variables: given.variables.clone(),
            ..Scenario::of(kind)
        };
        let mut scenarios = Vec::from(Kind::ALL.map(|kind| of(kind, None)));
        let other_branches = branches
            .iter()
            .filter(|it| Some(*it) != default_branch.as_ref());
        scenarios.extend(other_branches.map(|it| of(Kind::Branch, Some(it.clone()))));
        scenarios.extend(named(&["CI_COMMIT_TAG"]).map(|it| of(Kind::Tag, Some(it))));
        let sources = named(&["CI_MERGE_REQUEST_SOURCE_BRANCH_NAME"]);
        scenarios.extend(sources.map(|it| of(Kind::MergeRequest, Some(it))));
        for target in named(&["CI_MERGE_REQUEST_TARGET_BRANCH_NAME"]) {
            scenarios.push(Scenario {
                target: Some(target),
                ..of(Kind::MergeRequest, None)
            });
        }
        for source in named(&[SOURCE]).filter(|it| !USUAL_SOURCES.contains(&it.as_str())) {
            let mut scenario = of(Kind::DefaultBranch, None);
            scenario
                .variables
                .entry(SOURCE.to_owned())
                .or_insert(Some(source));
            scenarios.push(scenario);
        }
        scenarios
    }
}
