//! Whether GitLab still creates the smallest consumer's pipelines. Only what is sure counts.

use super::change::{Bump, Changes, REFUSED};
use super::interface::Interface;
use super::views::{Choice, Pair};
use crate::config::{Evaluator, Facts, Paths, Undecided, explore, jobs};
use crate::diagnostic::Result;
use crate::diagnostic::wording::quoted;
use crate::pipeline::{self, Job, Kind, Pipeline, Scenario, Situation, Verdict};
use crate::yaml::{Map, Node};

/// One kind of pipeline, as one revision gives it.
struct Side {
    config: Node,
    pipeline: Pipeline,
    /// Whether `workflow:rules` let it be created. `None` if that is not known.
    is_allowed: Option<bool>,
}

#[derive(PartialEq)]
enum Break {
    /// With GitLab's reason.
    Refused(String),
    Workflow,
    /// The job that moved, and its new stage.
    AtAnEdge {
        job: String,
        stage: String,
    },
}

pub fn compare(pair: Pair, changes: &mut Changes) -> Result<()> {
    let steering = pair.choices().filter(|it| pair.steers_creation(it.input));
    for choice in [None].into_iter().chain(steering.map(Some)) {
        let broken = breaks(pair, &pair.values(choice.as_ref()))?;
        for alike in broken.chunk_by(|a, b| a.1 == b.1) {
            let (kind, message) = alike[0].1.described(&kinds_of(alike), choice.as_ref());
            changes.add(Bump::Major, kind, message);
        }
        if !broken.is_empty() {
            break;
        }
    }
    Ok(())
}

/// The old and the new configuration, or `None` if part of either is out of sight.
type Configs = Result<Option<(Node, Node)>>;

/// Which pipelines GitLab newly refuses to create, and why.
pub fn first_refusal(configs: impl Fn(&Facts) -> Configs) -> Result<Option<String>> {
    let mut broken = breaks_between(configs)?;
    broken.retain(|(_, it)| matches!(it, Break::Refused(_)));
    let alike = broken.chunk_by(|a, b| a.1 == b.1).next();
    Ok(alike.map(|alike| alike[0].1.described(&kinds_of(alike), None).1))
}

/// It takes the includes that a pipeline with these facts has.
pub fn in_pipeline<'e>(evaluator: Evaluator<'e>, facts: &'e Facts) -> Evaluator<'e> {
    Evaluator {
        undecided: Undecided::Unseen,
        rule_facts: Some(facts),
        ..evaluator
    }
}

fn kinds_of(breaks: &[(Kind, Break)]) -> String {
    let mut kinds: Vec<&str> = breaks.iter().map(|(kind, _)| kind.label()).collect();
    kinds.dedup();
    kinds.join(", ")
}

fn breaks(pair: Pair, values: &Map) -> Result<Vec<(Kind, Break)>> {
    for side in [pair.old, pair.new] {
        if side.refusal_with(values.clone())?.is_some() {
            return Ok(Vec::new());
        }
    }
    breaks_between(|facts| {
        let config = |side: &Interface| -> Result<Option<Node>> {
            let evaluator = in_pipeline(side.evaluator, facts);
            let outcome = explore::with_values(&evaluator, side.component, values.clone())?;
            Ok(outcome.config.filter(|_| outcome.unseen.is_empty()))
        };
        Ok(config(pair.old)?.zip(config(pair.new)?))
    })
}

fn breaks_between(configs: impl Fn(&Facts) -> Configs) -> Result<Vec<(Kind, Break)>> {
    let mut found = Vec::new();
    for kind in Kind::ALL {
        let mut situation = situation(kind);
        let Some((old, new)) = configs(&situation.facts)? else {
            continue;
        };
        let mut broken = Break::between(&old, &new, &situation);
        if broken.is_none() && !matches!(situation.facts.changes, Paths::All) {
            situation.facts.changes = Paths::All;
            broken = Break::between(&old, &new, &situation);
        }
        found.extend(broken.map(|it| (kind, it)));
    }
    Ok(found)
}

/// An ordinary commit, which changes no file that a rule watches.
fn situation(kind: Kind) -> Situation {
    let message = ("CI_COMMIT_MESSAGE".to_owned(), Some("Change".to_owned()));
    let scenario = Scenario {
        variables: [message].into(),
        changes: Some(Vec::new()),
        ..Scenario::of(kind)
    };
    let mut situation = Situation::new(scenario, None);
    // These hang on the consumer's branches and on their instance.
    situation.facts.compared = Paths::Unknown;
    situation.limits_needs = false;
    situation
}

impl Side {
    fn of(config: &Node, situation: &Situation) -> Self {
        let globals = ["workflow", "variables"].map(|key| config.entry(key).cloned());
        let without_jobs = config.with_map(globals.into_iter().flatten().collect());
        Self {
            config: config.clone(),
            pipeline: Pipeline::create(config, situation),
            is_allowed: match Pipeline::create(&without_jobs, situation).verdict {
                Verdict::Workflow(_) => Some(false),
                Verdict::Undecided(_) => None,
                _ => Some(true),
            },
        }
    }

    fn has_workflow_rules(&self) -> bool {
        pipeline::workflow_rules(&self.config).is_some()
    }

    fn has_a_job_without_conditions(&self) -> bool {
        jobs::visible(&self.config).any(|it| !it.config.has("rules") && !it.config.has("only"))
    }
}

impl Break {
    fn between(old: &Node, new: &Node, situation: &Situation) -> Option<Self> {
        let (old, new) = (Side::of(old, situation), Side::of(new, situation));
        let is_merge_request = situation.scenario.kind() == Kind::MergeRequest;
        match (&old.pipeline.verdict, &new.pipeline.verdict) {
            (Verdict::Created | Verdict::NoJobs, Verdict::Refused) => {
                Some(Self::Refused(new.pipeline.faults.first()?.message.clone()))
            }
            (Verdict::Created, Verdict::Workflow(_)) => Some(Self::Workflow),
            // The consumer's own jobs ran there. Without `workflow:rules`, plain ones skip merge requests.
            (Verdict::NoJobs | Verdict::Undecided(_), Verdict::Workflow(_)) => {
                let had_plain_jobs = old.has_workflow_rules() || !is_merge_request;
                (old.is_allowed == Some(true) && had_plain_jobs).then_some(Self::Workflow)
            }
            (Verdict::Created, Verdict::NoJobs) => {
                let lost_its_rules = old.has_workflow_rules() && !new.has_workflow_rules();
                if is_merge_request && lost_its_rules && new.has_a_job_without_conditions() {
                    return Some(Self::Workflow);
                }
                let mut jobs = new.pipeline.jobs.iter();
                let moved = jobs.find(|job| is_lost_by_its_move(job, &old.pipeline))?;
                Some(Self::AtAnEdge {
                    job: moved.base.clone(),
                    stage: moved.stage.clone(),
                })
            }
            _ => None,
        }
    }

    /// The change's kind, and its message.
    fn described(&self, kinds: &str, choice: Option<&Choice>) -> (&'static str, String) {
        let when = choice.map_or_default(Choice::described);
        let lost = format!("there is no longer a pipeline for {kinds}{when}");
        match self {
            Self::Refused(why) => (
                REFUSED,
                format!("GitLab now refuses the pipeline for {kinds}{when}: {why}"),
            ),
            Self::Workflow => (
                "pipeline-lost",
                format!("{lost}, because of `workflow:rules`"),
            ),
            Self::AtAnEdge { job, stage } => (
                "pipeline-lost",
                format!(
                    "{lost}: {} moved to {}, and GitLab makes none of `.pre` and `.post` jobs alone",
                    quoted(job),
                    quoted(stage)
                ),
            ),
        }
    }
}

/// Its stage leaves it out, and not its rules.
fn is_lost_by_its_move(job: &Job, old: &Pipeline) -> bool {
    let stage = job.written.get("stage");
    stage.is_some_and(|it| it.span == job.reason.span)
        && job.is_at_an_edge()
        && (old.named(&job.name)).any(|it| it.is_present() && !it.is_at_an_edge())
}
