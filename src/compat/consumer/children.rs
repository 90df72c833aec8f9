//! A consumer's pipeline together with its child pipelines.

use std::cell::RefCell;
use std::collections::HashSet;

use super::effect::{Fault, Run, UNDECIDED};
use super::leads::Leads;
use crate::config::children::{self, Child};
use crate::config::conditions::Cause;
use crate::config::{Evaluator, Outcome, variables_in};
use crate::diagnostic::Result;
use crate::diagnostic::wording::quoted;
use crate::pipeline::{Ground, Job, Pipeline, Presence, SOURCE, Scenario, Situation, Verdict};
use crate::yaml::Node;

/// GitLab starts children and grandchildren, and no more.
const DEEPEST: usize = 2;

pub struct Family<'a> {
    pub evaluator: Evaluator<'a>,
    /// The situation of the first pipeline, with another scenario.
    pub situation_of: &'a dyn Fn(Scenario) -> Situation,
    /// The first pipeline's.
    pub situation: &'a Situation,
    pub run: RefCell<Run>,
    pub ground: &'a Ground,
    /// Only with the new release.
    pub leads: Option<&'a RefCell<Leads>>,
}

/// How a pipeline comes to be started.
#[derive(Default)]
pub struct Descent {
    /// The jobs that lead to it, as in `start > `.
    prefix: String,
    depth: usize,
    /// Whether it starts, or with which values, hangs on something unknown.
    is_doubtful: bool,
}

impl Family<'_> {
    pub fn add(&self, outcome: &Outcome, situation: &Situation, descent: &Descent) -> Result<()> {
        let pipeline = Pipeline::of(outcome, situation);
        self.note(&pipeline, outcome, descent);
        if !pipeline.faults.is_empty() {
            let unset = pipeline.unset_behind_unmet_needs(situation);
            self.run.borrow_mut().unset_variables.extend(unset);
        }
        if let Some(leads) = self.leads.filter(|_| !outcome.has_errors()) {
            let ground = || self.ground_of(situation, descent);
            leads.borrow_mut().search(outcome, &descent.prefix, &ground);
        }
        if descent.depth == DEEPEST {
            return Ok(());
        }
        let past_the_limit = children::all([outcome].into_iter(), |child| {
            for trigger in triggers(child, &pipeline) {
                self.add_child(child, trigger, descent)?;
            }
            Ok(Vec::new())
        })?;
        past_the_limit.iter().for_each(|it| self.note_unseen(it));
        Ok(())
    }

    /// A child also has the variables that its parent hands down.
    fn ground_of(&self, situation: &Situation, descent: &Descent) -> Ground {
        let mut ground = self.ground.clone();
        if descent.depth > 0 {
            ground.variables.clone_from(&situation.scenario.variables);
        }
        ground
    }

    fn add_child(&self, child: &Child, trigger: &Job, parent: &Descent) -> Result<()> {
        let (mut scenario, mut unknown) = (self.situation.scenario.clone(), Vec::new());
        for (name, text) in trigger
            .variables()
            .into_iter()
            .filter(|_| forwards(trigger))
        {
            let value = text.map(|it| self.situation.facts.expand(&it));
            match value.filter(|it| variables_in(it).next().is_none()) {
                Some(value) => drop(scenario.variables.insert(name, Some(value))),
                None => unknown.push(name),
            }
        }
        let source = Some("parent_pipeline".to_owned());
        let variables = &mut scenario.variables;
        variables.insert(SOURCE.to_owned(), source);
        let mut situation = (self.situation_of)(scenario);
        // A child looks at the changes of the push that started its parent.
        situation.facts.changes = self.situation.facts.changes.clone();
        let outcome = child.evaluate(&Evaluator {
            facts: &situation.facts,
            ..self.evaluator
        })?;
        let descent = Descent {
            prefix: format!("{}{} > ", parent.prefix, trigger.name),
            depth: parent.depth + 1,
            is_doubtful: parent.is_doubtful
                || trigger.presence.is_there().is_none()
                || conditions_read(&outcome, &unknown),
        };
        self.add(&outcome, &situation, &descent)
    }

    fn note(&self, pipeline: &Pipeline, outcome: &Outcome, descent: &Descent) {
        self.note_unseen(outcome);
        let mut run = self.run.borrow_mut();
        let faults = pipeline.faults.iter();
        let faults = faults.map(|it| outcome.at_own_line(it.clone()));
        match &pipeline.verdict {
            Verdict::Undecided(unknown) => {
                run.doubts.extend(faults.map(|it| it.message));
                match &unknown.cause {
                    Cause::Include => run.doubts.extend(needs_out_of_sight(pipeline)),
                    _ => run.doubts.push(format!("it depends on {}", unknown.what)),
                }
                if let Cause::Variable(name) = &unknown.cause {
                    run.hangs_on.get_or_insert_with(|| name.clone());
                }
            }
            _ if descent.is_doubtful => run.doubts.extend(faults.map(|it| it.message)),
            _ => run.refusals.extend(faults.map(|it| Fault::from(&it))),
        }
        let errors = outcome.observed.faults.iter().filter(|it| it.is_error());
        run.refusals.extend(errors.map(Fault::from));
        run.is_wholly_refused |= descent.depth == 0 && !run.refusals.is_empty();
        run.refusals.dedup();
        run.doubts.dedup();
        for job in &pipeline.jobs {
            let when = match job.presence {
                Presence::Present if !descent.is_doubtful => job.when(),
                Presence::Present | Presence::Undecided(_) => UNDECIDED.to_owned(),
                Presence::Absent | Presence::Unreadable(_) => continue,
            };
            let name = format!("{}{}", descent.prefix, job.name);
            run.jobs.insert(name, when);
        }
    }

    fn note_unseen(&self, outcome: &Outcome) {
        let unseen = outcome.unseen.iter();
        let unseen = unseen.map(|(at, why)| format!("{}:{}: {why}", at.file.path, at.line()));
        self.run.borrow_mut().not_checked.extend(unseen);
    }
}

/// Only an include that could not be read may still define these jobs.
fn needs_out_of_sight(pipeline: &Pipeline) -> Vec<String> {
    let defined: HashSet<&str> = pipeline.jobs.iter().map(|job| job.name.as_str()).collect();
    let mut doubts = Vec::new();
    for job in &pipeline.jobs {
        let needs = job.own_needs().iter().filter(|it| !it.is_optional);
        let missing = needs.filter(|it| !defined.contains(it.name.as_str()));
        doubts.extend(missing.map(|need| {
            let (job, need) = (quoted(&job.base), quoted(&need.name));
            format!("{job} needs {need}, which is in no file that could be read")
        }));
    }
    doubts
}

/// The jobs that may start this child. Several can name the same files, each with its own variables.
fn triggers<'p>(child: &'p Child, pipeline: &'p Pipeline) -> impl Iterator<Item = &'p Job> {
    fn includes(job: &Job) -> Option<&Node> {
        job.written.get("trigger")?.get("include")
    }
    let wanted = pipeline.named(&child.job).find_map(includes);
    pipeline.jobs.iter().filter(move |job| {
        job.presence.is_there() != Some(false)
            && includes(job).zip(wanted).is_some_and(|(a, b)| a.same(b))
    })
}

fn forwards(trigger: &Job) -> bool {
    let path = ["trigger", "forward", "yaml_variables"];
    let setting = path
        .iter()
        .try_fold(&trigger.written, |it, key| it.get(key));
    setting.and_then(Node::as_bool) != Some(false)
}

fn conditions_read(outcome: &Outcome, variables: &[String]) -> bool {
    let holders = outcome.config.iter().flat_map(Node::entries);
    let conditions = holders.flat_map(|(_, it)| ["rules", "only", "except"].map(|key| it.get(key)));
    let of_includes = outcome.include_rules.iter().map(|it| &it.rules);
    let mut is_read = false;
    for condition in conditions.flatten().chain(of_includes) {
        condition.walk(&mut |it| {
            let mut names = variables_in(it.as_text().unwrap_or_default());
            is_read |= names.any(|(_, name)| variables.iter().any(|it| it == name));
        });
    }
    is_read
}
