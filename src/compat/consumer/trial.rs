//! One consumer with both releases, in one scenario after another.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::children::{Descent, Family};
use super::effect::{Effect, Run};
use super::leads::{Lead, Leads};
use super::{Consumer, Release, Touched};
use crate::config::stubs::Stubs;
use crate::config::{Evaluator, Facts, Fetched, Paths, Remote, Undecided, Wanted, children};
use crate::diagnostic::Result;
use crate::pipeline::trials::with_ordinary;
use crate::pipeline::{Kind, Scenario, Situation};
use crate::project::Library;

pub struct Trial<'a> {
    consumer: &'a Consumer,
    old: &'a Release<'a>,
    new: &'a Release<'a>,
    remote: &'a dyn Remote,
    /// What `exists` looks at.
    files: Option<Vec<String>>,
    is_included: AtomicBool,
    leads: RefCell<Leads>,
    pub not_checked: BTreeSet<String>,
}

impl<'a> Trial<'a> {
    pub fn new(
        consumer: &'a Consumer,
        old: &'a Release,
        new: &'a Release,
        remote: &'a dyn Remote,
    ) -> Self {
        let source = consumer.project.source();
        Self {
            consumer,
            old,
            new,
            remote,
            files: source.repository().and_then(|_| source.pushed_files()),
            is_included: AtomicBool::new(false),
            leads: RefCell::default(),
            not_checked: BTreeSet::new(),
        }
    }

    /// Where a refusal hangs on a variable such as the commit's title, its ordinary value decides.
    pub fn effect(&mut self, scenario: &Scenario, changes: Touched) -> Result<Effect> {
        let mut scenario = scenario.clone();
        let (effect, mut hangs_on) = self.compare(&scenario, changes)?;
        while let Some(name) = hangs_on.filter(|_| !effect.undecided.is_empty())
            && let Some(settled) = with_ordinary(&name, scenario)
        {
            scenario = settled;
            let ordinary;
            (ordinary, hangs_on) = self.compare(&scenario, changes)?;
            if !ordinary.newly_refused.is_empty() {
                return Ok(ordinary);
            }
        }
        Ok(effect)
    }

    pub fn next_lead(&mut self) -> Option<Lead> {
        self.leads.get_mut().all.pop_front()
    }

    pub fn is_included(&self) -> bool {
        self.is_included.load(Ordering::Relaxed)
    }

    /// With every include taken that some variables would let in.
    pub fn is_included_by_any_rules(&self) -> Result<bool> {
        let situation = self.situation(Scenario::of(Kind::DefaultBranch), Touched::All);
        self.evaluating(self.new, &situation.facts, |evaluator| {
            let any = Facts::unknown();
            let taking_all = Evaluator {
                undecided: Undecided::Include,
                rule_facts: Some(&any),
                ..evaluator
            };
            let outcome = taking_all.pipeline(&self.consumer.pipeline)?;
            children::all([&outcome].into_iter(), |it| {
                Ok(vec![it.evaluate(&taking_all)?])
            })
        })?;
        Ok(self.is_included())
    }

    /// With the variable that keeps the new release's pipeline from being decided.
    fn compare(
        &mut self,
        scenario: &Scenario,
        changes: Touched,
    ) -> Result<(Effect, Option<String>)> {
        let situation = self.situation(scenario.clone(), changes);
        let mut old = self.run(self.old, &situation, changes, None)?;
        let mut new = self.run(self.new, &situation, changes, Some(&self.leads))?;
        let unread = old.not_checked.drain(..).chain(new.not_checked.drain(..));
        self.not_checked.extend(unread);
        let hangs_on = new.hangs_on.take();
        Ok((Effect::between(old, new), hangs_on))
    }

    fn situation(&self, mut scenario: Scenario, changes: Touched) -> Situation {
        scenario.changes.get_or_insert_default();
        scenario.files.clone_from(&self.files);
        let mut situation = self.consumer.ground.situation(scenario);
        if changes == Touched::All {
            situation.facts.changes = Paths::All;
            situation.facts.compared = Paths::All;
        }
        situation
    }

    fn run(
        &self,
        release: &Release,
        situation: &Situation,
        changes: Touched,
        leads: Option<&RefCell<Leads>>,
    ) -> Result<Run> {
        self.evaluating(release, &situation.facts, |evaluator| {
            let outcome = evaluator.pipeline(&self.consumer.pipeline)?;
            let family = Family {
                evaluator,
                situation_of: &|scenario| self.situation(scenario, changes),
                situation,
                run: RefCell::default(),
                ground: &self.consumer.ground,
                leads,
            };
            family.add(&outcome, situation, &Descent::default())?;
            Ok(family.run.into_inner())
        })
    }

    fn evaluating<T>(
        &self,
        release: &Release,
        facts: &Facts,
        work: impl FnOnce(Evaluator) -> T,
    ) -> T {
        let stubs = Stubs::of_project(release.path, release.library.clone(), release.version);
        let remote = Watching {
            remote: &stubs.over(Some(self.remote)),
            library: release.library,
            is_given: &self.is_included,
        };
        work(Evaluator {
            undecided: Undecided::Unseen,
            ..Evaluator::new(&self.consumer.project, facts, Some(&remote))
        })
    }
}

/// Notes whether an include was answered with one library.
struct Watching<'a> {
    remote: &'a dyn Remote,
    library: &'a Arc<Library>,
    is_given: &'a AtomicBool,
}

impl Remote for Watching<'_> {
    fn prefetch(&self, wanted: &[&Wanted]) {
        self.remote.prefetch(wanted);
    }

    fn prefetch_files(&self, library: &Library, paths: &[&str]) {
        self.remote.prefetch_files(library, paths);
    }

    fn fetch(&self, wanted: &Wanted) -> Result<Fetched> {
        let fetched = self.remote.fetch(wanted)?;
        if matches!(&fetched, Fetched::Found(it) if Arc::ptr_eq(&it.library, self.library)) {
            self.is_given.store(true, Ordering::Relaxed);
        }
        Ok(fetched)
    }
}
