//! `pipeline`: the jobs that GitLab would create for a scenario.

use std::collections::BTreeMap;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize, Serializer};

use super::outside::Outside;
use super::values::{self, Assignment, Inputs};
use super::{Action, Context, JSON_VERSION, refused_if, scenario};
use crate::config::conditions::{Cause, Undecidable};
use crate::config::{Evaluator, Undecided};
use crate::diagnostic::wording::{quoted, suggestion};
use crate::diagnostic::{Diagnostic, Error, Exit, Result, Rule, Span};
use crate::lint;
use crate::pipeline::explain::{Explanation, explain};
use crate::pipeline::{Job, Pipeline, Scenario, Verdict};
use crate::project::PIPELINE_FILE;
use crate::spec::Missing;

#[derive(Default, clap::Args, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Request {
    /// The pipeline file [default: .gitlab-ci.yml]
    pub file: Option<PathBuf>,
    /// A value for one of the file's inputs; repeat it for more
    #[arg(long, value_name = "K=V")]
    pub input: Vec<Assignment>,
    /// A YAML or JSON map of inputs; --input beats it
    #[arg(long, value_name = "FILE")]
    pub inputs: Option<Inputs>,
    /// Show the rules that were tried for this job, or for `workflow`
    #[arg(long, value_name = "JOB")]
    pub why: Option<String>,
    #[command(flatten)]
    #[serde(flatten)]
    pub outside: Outside,
    #[command(flatten)]
    #[serde(flatten)]
    pub scenario: scenario::Flags,
}

#[derive(Serialize, JsonSchema)]
pub struct Simulated {
    pub version: u32,
    /// Null where that hangs on something unknown.
    pub created: Option<bool>,
    pub reason: Option<NotCreated>,
    /// What `workflow` says, or what `created` hangs on.
    pub cause: Option<Why>,
    /// After `parallel`, in the order of their stages.
    pub jobs: Vec<Listed>,
    pub absent: Vec<Other>,
    /// Whether these are in the pipeline, or how they run, hangs on something unknown.
    pub undecided: Vec<Other>,
    pub diagnostics: Vec<Diagnostic>,
    /// With `why`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explanations: Option<Vec<Explanation>>,
    /// The stages that have a job or an undecided one.
    pub stages: Vec<String>,
    #[serde(skip)]
    pub scenario: Scenario,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum NotCreated {
    Refused,
    Workflow,
    NoJobs,
}

#[derive(Serialize, JsonSchema)]
pub struct Listed {
    pub name: String,
    pub stage: String,
    pub when: String,
    pub allow_failure: bool,
    /// The jobs that it waits for, optional ones included. Null if it names none.
    pub needs: Option<Vec<String>>,
    /// It has `needs`, even an empty one, and so does not wait for the stages before it.
    pub skips_stages: bool,
    /// Those of the YAML, unexpanded. Null is a value that is not known.
    #[serde(rename = "variables", serialize_with = "variables_of")]
    #[schemars(with = "BTreeMap<String, Option<String>>")]
    pub job: Job,
}

/// Only the JSON has them, and in a large pipeline they cost more than all the rest.
fn variables_of<S: Serializer>(job: &Job, serializer: S) -> std::result::Result<S::Ok, S::Error> {
    let variables = job.variables();
    serializer.collect_map(
        variables
            .iter()
            .map(|(name, value)| (name, value.as_deref())),
    )
}

#[derive(Serialize, JsonSchema)]
pub struct Other {
    pub name: String,
    /// The name before `parallel`.
    #[serde(skip)]
    pub base: String,
    pub stage: String,
    #[serde(flatten)]
    pub why: Why,
}

#[derive(Serialize, JsonSchema)]
pub struct Why {
    pub why: String,
    pub path: String,
    pub line: usize,
    /// The flag that would settle an unknown, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub settle_with: Option<String>,
}

impl Why {
    fn at(span: &Span, why: &str) -> Self {
        Self {
            why: why.to_owned(),
            path: span.file.path.clone(),
            line: span.line(),
            settle_with: None,
        }
    }

    fn unknown(unknown: &Undecidable) -> Self {
        let settle_with = match &unknown.cause {
            Cause::Variable(name) => Some(format!("--var {name}=VALUE")),
            Cause::Changes => Some("--changed PATH or --since REV".to_owned()),
            Cause::Files => Some("--scenario FILE, with `files`".to_owned()),
            Cause::Include => Some("--remote or --stubs FILE".to_owned()),
            Cause::Other | Cause::Refused { .. } => None,
        };
        Self {
            settle_with,
            ..Self::at(&unknown.span, &format!("it depends on {}", unknown.what))
        }
    }
}

impl Action for Request {
    type Answer = Simulated;

    fn run(self, context: &Context) -> Result<Simulated> {
        let mut context = context.clone();
        let named = context.adopt(self.file.as_slice(), true)?;
        let path = named.first().map_or(PIPELINE_FILE, String::as_str);
        let project = context.project(None)?;
        let template = project.library.template(path)?.ok_or_else(|| {
            Error::could_not_run(format!("there is no pipeline file {}", quoted(path)))
                .help("name a YAML file: `glcat pipeline FILE`")
        })?;
        let inputs = values::inputs_for(&template, self.inputs.as_ref(), &self.input, &context)?;
        let mut situation = self.scenario.situation(&context)?.of_file(path);
        situation.limits_needs = project.settings.is_on(Rule::TOO_MANY_NEEDS, None);
        let resolver = self.outside.resolver(&context, &project)?;
        let evaluator = Evaluator {
            undecided: Undecided::Unseen,
            ..Evaluator::new(&project, &situation.facts, Some(&resolver))
        };
        let mut outcome =
            evaluator.pipeline_with(&template, inputs.as_ref(), Missing::Refused(None))?;
        // As in `render`, the settings and the comments say which faults stand.
        outcome.observed.faults = lint::pipeline_verdict(&project, &outcome);
        let pipeline = Pipeline::with_remote(&outcome, &situation, Some(&resolver));
        let explanations = match (&self.why, &outcome.config) {
            (Some(name), Some(config)) if !outcome.has_errors() => Some(
                explain(name, config, &pipeline, &situation, &resolver)
                    .ok_or_else(|| no_such_job(name, &pipeline, &situation.scenario))?,
            ),
            _ => None,
        };
        Ok(Simulated {
            explanations,
            ..Simulated::of(pipeline, outcome.observed.faults, situation.scenario)
        })
    }

    fn exit(answer: &Simulated) -> Exit {
        refused_if(answer.reason == Some(NotCreated::Refused))
    }
}

fn no_such_job(name: &str, pipeline: &Pipeline, scenario: &Scenario) -> Error {
    let mut names: Vec<&str> = pipeline.jobs.iter().map(|job| job.base.as_str()).collect();
    names.dedup();
    let message = format!(
        "for {}, the configuration has no job {}",
        scenario.label(),
        quoted(name)
    );
    Error::could_not_run(message).help(suggestion(name, "the jobs are", names))
}

impl Simulated {
    fn of(pipeline: Pipeline, mut diagnostics: Vec<Diagnostic>, scenario: Scenario) -> Self {
        let (created, reason, cause) = match &pipeline.verdict {
            Verdict::Created => (Some(true), None, None),
            Verdict::Refused => (Some(false), Some(NotCreated::Refused), None),
            Verdict::NoJobs => (Some(false), Some(NotCreated::NoJobs), None),
            Verdict::Workflow(it) => (
                Some(false),
                Some(NotCreated::Workflow),
                Some(Why::at(&it.span, &it.text)),
            ),
            Verdict::Undecided(unknown) => (None, None, Some(Why::unknown(unknown))),
        };
        diagnostics.extend(pipeline.faults);
        let mut simulated = Self {
            version: JSON_VERSION,
            created,
            reason,
            cause,
            jobs: Vec::new(),
            absent: Vec::new(),
            undecided: Vec::new(),
            diagnostics,
            explanations: None,
            stages: Vec::new(),
            scenario,
        };
        pipeline.jobs.into_iter().for_each(|job| simulated.add(job));
        simulated
    }

    fn add(&mut self, job: Job) {
        let other = |why| Other {
            name: job.name.clone(),
            base: job.base.clone(),
            stage: job.stage.clone(),
            why,
        };
        if job.presence.is_there() == Some(false) {
            return self
                .absent
                .push(other(Why::at(&job.reason.span, &job.reason.text)));
        }
        if !self.stages.iter().rev().any(|it| *it == job.stage) {
            self.stages.push(job.stage.clone());
        }
        if let Some(unknown) = job.presence.unknown() {
            return self.undecided.push(other(Why::unknown(unknown)));
        }
        let needs = job.needs();
        self.jobs.push(Listed {
            name: job.name.clone(),
            stage: job.stage.clone(),
            when: job.when(),
            allow_failure: job.allows_failure(),
            skips_stages: needs.is_some(),
            needs: needs
                .filter(|all| !all.is_empty())
                .map(|all| all.into_iter().map(|need| need.name).collect()),
            job,
        });
    }
}
