//! The evaluator: from a file and its inputs to the configuration that GitLab would build, and its verdict.
//!
//! The steps run in GitLab's order. Unlike GitLab's, they go on after a fault, with an unknown in its place.

mod budget;
pub mod children;
pub mod conditions;
mod cross_job;
pub mod explore;
mod extends;
mod facts;
mod functions;
mod glob;
mod include;
mod include_entry;
pub mod inherit;
mod interpolate;
pub mod jobs;
pub mod keywords;
mod merge;
pub mod needs;
mod outcome;
mod outside;
pub mod parallel;
mod reference;
mod sight;
pub mod stubs;

use std::sync::Arc;

use budget::{Budget, Step, Stop};
pub use facts::{Facts, Paths, variables_in};
use include::Loader;
pub use include::address_is_own;
pub use include_entry::Include;
pub use interpolate::Identity;
pub use outcome::{Outcome, moved_to_entry_point};
pub use outside::{Fetched, Found, Remote, Wanted, component_file, shown_url};
use sight::Sight;

use crate::diagnostic::Result;
use crate::project::{Component, Project};
use crate::spec::{Missing, Template};
use crate::yaml::Node;

#[derive(Clone, Copy)]
pub struct Evaluator<'a> {
    pub project: &'a Project,
    pub facts: &'a Facts,
    pub remote: Option<&'a dyn Remote>,
    /// What to do with an include whose rules the facts do not decide.
    pub undecided: Undecided,
    /// Facts that decide the rules of includes and nothing else, so that no path is made from a value that we chose.
    pub rule_facts: Option<&'a Facts>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Undecided {
    /// Decide it as GitLab's lint does, with no variable set.
    AsIfUnset,
    Include,
    /// Report it as not checked.
    Unseen,
}

/// One component as a consumer includes it.
pub struct Inclusion<'a> {
    pub component: &'a Component,
    pub inputs: Option<&'a Node>,
    pub missing: Missing<'a>,
    pub identity: Identity,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    /// A consumer can add to it.
    Component,
    WholePipeline,
}

impl<'a> Evaluator<'a> {
    pub fn new(project: &'a Project, facts: &'a Facts, remote: Option<&'a dyn Remote>) -> Self {
        Self {
            project,
            facts,
            remote,
            undecided: Undecided::AsIfUnset,
            rule_facts: None,
        }
    }

    /// A component alone. What a consumer could add to it is not held against it.
    pub fn component(&self, inclusion: &Inclusion) -> Result<Outcome> {
        self.run(Extent::Component, |loader| loader.component(inclusion))
    }

    /// A pipeline file, to which nobody adds anything. Its required inputs are unknowns.
    pub fn pipeline(&self, template: &Arc<Template>) -> Result<Outcome> {
        self.pipeline_with(template, None, Missing::Unknown)
    }

    pub fn pipeline_with(
        &self,
        template: &Arc<Template>,
        inputs: Option<&Node>,
        missing: Missing,
    ) -> Result<Outcome> {
        self.run(Extent::WholePipeline, |loader| {
            loader.pipeline(template, inputs, missing)
        })
    }

    /// The pipeline of a consumer who includes these components and adds `own`.
    pub fn consumer(&self, inclusions: &[Inclusion], own: &Node) -> Result<Outcome> {
        self.run(Extent::WholePipeline, |loader| {
            loader.consumer(inclusions, own).map(Some)
        })
    }

    /// The pipeline that a job starts with this `trigger:include`.
    pub fn child(&self, includes: &Node) -> Result<Outcome> {
        self.run(Extent::WholePipeline, |loader| {
            loader.child(includes).map(Some)
        })
    }

    fn run(
        &self,
        extent: Extent,
        load: impl FnOnce(&mut Loader) -> Step<Option<Node>>,
    ) -> Result<Outcome> {
        let mut budget = Budget::default();
        let mut loader = Loader::new(*self, extent, &mut budget);
        let loaded = load(&mut loader);
        let (mut outcome, sight) = loader.finish();
        if !self.facts.has_predefined {
            outcome.given_variables.clone_from(&self.facts.variables);
        }
        let resolved = match loaded {
            Ok(Some(merged)) => resolve(&merged, sight, &mut budget, &mut outcome).map(Some),
            other => other,
        };
        match resolved {
            Ok(config) => outcome.config = config,
            Err(Stop::Limit(fault)) => outcome.observed.report(*fault),
            Err(Stop::Failed(error)) => return Err(error),
        }
        outcome.move_faults_to_own_lines();
        Ok(outcome)
    }
}

/// The steps after includes.
fn resolve(
    merged: &Node,
    mut sight: Sight,
    budget: &mut Budget,
    outcome: &mut Outcome,
) -> Step<Node> {
    let left_out = outcome.include_rules.iter().find(|it| !it.let_it_in);
    sight.left_out_by = left_out.map(|it| it.rules.clone());
    let observed = &mut outcome.observed;
    let extended = extends::resolve(merged, &sight, budget, observed)?;
    sight.open_jobs = extended.open_jobs;
    let resolved = reference::resolve(&extended.config, &sight, budget, observed)?;
    keywords::check(&resolved.config, |job| sight.is_open(job), observed);
    cross_job::check(&resolved.config, &sight, budget, observed)?;
    outcome.steering.extend(extended.steering);
    outcome.steering.extend(resolved.steering);
    Ok(resolved.config)
}
