//! One job in one scenario.

use std::collections::HashMap;
use std::ops::Deref;
use std::sync::Arc;

use super::choice::Choice;
use super::policy;
use super::presence::{Presence, Reason};
use super::root::{self, Root, Variable};
use super::scenario::Kind;
use super::scope::{Reader, Scope};
use super::seed::{self, Need, Seed};
use crate::config::conditions;

use crate::config::inherit;

use crate::yaml::{Map, Node};

/// What a rule can replace in a job, besides variables.
const RULE_EFFECTS: [&str; 5] = [
    "when",
    "allow_failure",
    "needs",
    "start_in",
    "interruptible",
];

/// It derefs to what no scenario changes: `name`, `base`, `key`, `stage` and `written`.
pub struct Job {
    seed: Arc<Seed>,
    pub presence: Presence,
    pub reason: Reason,
    /// The entry of `rules` that lets it in.
    rule: Option<Node>,
    pub(super) root: Arc<Root>,
}

impl Deref for Job {
    type Target = Seed;

    fn deref(&self) -> &Seed {
        &self.seed
    }
}

impl Job {
    pub(super) fn decide(seed: &Arc<Seed>, root: &Arc<Root>, scope: Scope) -> Self {
        let scope = scope.read_by(Reader::Job(seed));
        let mut rule = None;
        let decision = match (&seed.doubt, seed.written.get("rules")) {
            (Some(unknown), _) => Presence::undecided(unknown.clone(), false),
            (None, Some(rules)) => {
                let choice = scope.with_conditions(|conditions| Choice::among(rules, conditions));
                rule = choice.outcomes().next().flatten();
                let is_alike = |a: &Node, b: &Node| have_same_effect(a, b, &seed.written);
                Presence::by_rules(&choice, rules, "`rules`", is_alike)
            }
            (None, None) => by_policies(seed, root, &scope),
        };
        let mut job = Self::new(seed, root, decision);
        job.rule = rule.filter(|_| job.is_present()).cloned();
        job
    }

    pub(super) fn new(
        seed: &Arc<Seed>,
        root: &Arc<Root>,
        (presence, reason): (Presence, Reason),
    ) -> Self {
        Self {
            seed: seed.clone(),
            presence,
            reason,
            rule: None,
            root: root.clone(),
        }
    }

    pub fn is_present(&self) -> bool {
        matches!(self.presence, Presence::Present)
    }

    /// The value of a keyword that a rule can replace.
    pub fn setting(&self, keyword: &str) -> Option<&Node> {
        setting(self.rule.as_ref(), &self.written, keyword)
    }

    pub fn when(&self) -> String {
        self.setting("when")
            .map_or_else(|| "on_success".to_owned(), Node::to_string)
    }

    /// A manual job may fail by default, but not one that only a rule makes manual.
    pub fn allows_failure(&self) -> bool {
        match self.setting("allow_failure") {
            Some(allowed) => allowed.as_bool() == Some(true),
            None => self.written.get_str("when") == Some("manual"),
        }
    }

    /// `None` if it waits for the stages before it. Optional needs are listed even if their job is absent.
    pub fn needs(&self) -> Option<Vec<Need>> {
        // GitLab does not expand `parallel` in a rule's needs, and ignores them if they name no job.
        let of_rule = self.rule.as_ref().and_then(|rule| rule.get("needs"));
        of_rule
            .map(|written| seed::needs_of(written, &HashMap::new()))
            .filter(|needs| !needs.is_empty())
            .or_else(|| self.seed.needs.clone())
    }

    /// Those of the YAML: global, of `workflow`, of the job, of its matrix and of its rule.
    pub fn variables(&self) -> Vec<Variable> {
        let own = self.own_variables(self.matrix());
        let is_picky = self.written.get("inherit").is_some();
        let is_taken = |name: &Node| {
            own.entry_like(name).is_none()
                && (!is_picky || inherit::takes_variable(&self.written, name))
        };
        let globals = self
            .root
            .global_entries()
            .iter()
            .zip(self.root.global_texts());
        let inherited = globals
            .filter(|((name, _), _)| is_taken(name))
            .map(|(_, text)| text.clone());
        inherited
            .chain(own.entries().iter().map(root::as_text))
            .collect()
    }

    fn own_variables(&self, of_instance: &[(String, String)]) -> Map {
        let text = |text: &str| Node::string(text, &self.key.span);
        let of_rule = self.rule.iter().flat_map(|it| it.pairs("variables"));
        let written = self.written.pairs("variables").iter().cloned();
        written
            .chain(
                of_instance
                    .iter()
                    .map(|(name, value)| (text(name), text(value))),
            )
            .chain(of_rule.cloned())
            .collect()
    }

    /// With what it inherits, what `parallel` gives it, and the effects of its rule.
    pub fn config(&self) -> Node {
        let key = |name: &str| Node::string(name, &self.key.span);
        let effective = inherit::effective(&self.root.config, &self.written);
        let mut config = effective.as_map().cloned().unwrap_or_default();
        config.extend(
            self.written
                .get("needs")
                .map(|it| (key("needs"), self.instance.fill(it))),
        );
        if let Some(rule) = &self.rule {
            let effects = RULE_EFFECTS
                .into_iter()
                .filter(|keyword| sets(rule, keyword));
            config.extend(effects.filter_map(|keyword| rule.entry(keyword)).cloned());
        }
        let mut variables: Map = self
            .root
            .global_entries()
            .iter()
            .filter(|(name, _)| inherit::takes_variable(&self.written, name))
            .map(|(name, value)| (name.clone(), inherit::for_a_job(value)))
            .collect();
        variables.extend(
            self.own_variables(&self.instance.variables)
                .entries()
                .iter()
                .cloned(),
        );
        if !variables.entries().is_empty() {
            config.insert(key("variables"), self.written.with_map(variables));
        }
        self.written.with_map(config)
    }
}

/// An empty `needs` in a rule leaves the job's own in place.
fn sets(rule: &Node, keyword: &str) -> bool {
    rule.get(keyword)
        .is_some_and(|it| it.as_list().is_none_or(|items| !items.is_empty()))
}

fn setting<'n>(rule: Option<&'n Node>, job: &'n Node, keyword: &str) -> Option<&'n Node> {
    rule.filter(|it| sets(it, keyword))
        .unwrap_or(job)
        .get(keyword)
}

fn have_same_effect(a: &Node, b: &Node, job: &Node) -> bool {
    let is_same = |a: Option<&Node>, b: Option<&Node>| match (a, b) {
        (Some(a), Some(b)) => a.same(b),
        (Some(it), None) | (None, Some(it)) => it.as_str() == Some("on_success"),
        (None, None) => true,
    };
    is_same(a.get("variables"), b.get("variables"))
        && RULE_EFFECTS.iter().all(|keyword| {
            is_same(
                setting(Some(a), job, keyword),
                setting(Some(b), job, keyword),
            )
        })
}

fn by_policies(seed: &Seed, root: &Root, scope: &Scope) -> (Presence, Reason) {
    let (only, except) = (seed.written.get("only"), seed.written.get("except"));
    if policy::has_default_refs(&seed.written, root.has_workflow_rules)
        && scope.situation.scenario.kind() == Kind::MergeRequest
    {
        let why =
            "without `rules` or `only: [merge_requests]`, a job runs only for branches and tags";
        return (Presence::Absent, Reason::at(only.unwrap_or(&seed.key), why));
    }
    let decisions = |policy| {
        let clauses = policy::clauses(policy).into_iter();
        clauses.map(|(keyword, value)| policy::clause(keyword, value, scope))
    };
    let is_wanted = only.map_or(Ok(true), |it| conditions::all(decisions(it)));
    let is_excluded = except.map_or(Ok(false), |it| conditions::any(decisions(it)));
    let at_only = only.unwrap_or(&seed.key);
    match (is_wanted, is_excluded) {
        (Ok(false), _) => (
            Presence::Absent,
            Reason::at(at_only, "`only` does not hold"),
        ),
        (_, Ok(true)) => (
            Presence::Absent,
            Reason::at(except.unwrap_or(at_only), "`except` holds"),
        ),
        (Err(unknown), _) | (_, Err(unknown)) => Presence::undecided(unknown, false),
        _ => (
            Presence::Present,
            Reason::at(at_only, "nothing excludes it"),
        ),
    }
}
