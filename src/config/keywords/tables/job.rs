//! The keywords of a job, a trigger job and `default`.

use std::collections::HashSet;

use super::artifacts::ARTIFACTS;
use super::cache::CACHES;
use super::common::{COMMANDS, INTEGERS, WORD_OR_WORDS, WORDS, regex};
use super::conditions::POLICY;
use super::duration;
use super::environment::ENVIRONMENT;
use super::image::{IMAGE, SERVICES};
use super::job_inputs::{self, JOB_INPUTS};
use super::needs::{self, NEEDS};
use super::pages::PAGES;
use super::parallel::{MATRIX, PARALLEL};
use super::release::RELEASE;
use super::retry::RETRY;
use super::rules::{self, JOB_RULES, START_IN};
use super::secrets::{ID_TOKENS, SECRETS};
use super::steps::STEPS;
use super::trigger::TRIGGER;
use super::variables::JOB_VARIABLES;
use crate::config::keywords::reporter::Reporter;
use crate::config::keywords::shape::Constraint::Excludes;
use crate::config::keywords::shape::Shape::{
    self, Anything, AtMost, Boolean, Choice, Either, List, Map, NotBlank, Shown, Text, Where, With,
    Word,
};
use crate::config::keywords::shape::Stray::{self, Renamed, Replaced};
use crate::config::keywords::shape::{Key, Problem, Table, keys, map};
use crate::diagnostic::wording::suggestion;
use crate::yaml::{Kind, Node, Value};

pub const SCRIPTS: [&str; 3] = ["before_script", "script", "after_script"];
pub const MOST_TAGS: usize = 49;

pub const DEFAULT: Table = Table::of(&[INHERITABLE, INTERRUPTIBLE]);

pub static JOB_SHAPE: Shape = With(&Map(&JOB), check_job);
pub static JOB: Table = Table::of(&[JOB_ONLY, INHERITABLE, SHARED, INTERRUPTIBLE])
    .form("a job with a `script`, not in a trigger job")
    .strays(STRAYS)
    .constraints(&[
        Excludes("script", "run"),
        Excludes("before_script", "run"),
        Excludes("after_script", "run"),
    ]);

pub static TRIGGER_JOB_SHAPE: Shape = With(&Map(&TRIGGER_JOB), check_trigger_job);
pub static TRIGGER_JOB: Table = Table::of(&[TRIGGER_JOB_ONLY, SHARED, INTERRUPTIBLE])
    .form("a job of its own, with no `script` or `run`")
    .strays(STRAYS);

const STRAYS: &[Stray] = &[
    Renamed("type", "stage"),
    Replaced(
        "name",
        "a job's name is its key; text about it goes under `description`",
    ),
    Replaced("env", "a job's variables go under `variables`"),
    Replaced("steps", "commands go under `script`"),
    Replaced("commands", "commands go under `script`"),
    Replaced("depends_on", "the jobs to wait for go under `needs`"),
    Replaced(
        "runs-on",
        "`tags` chooses the runner, and `image` the container",
    ),
    Replaced("continue-on-error", "write `allow_failure: true`"),
];

const INTERRUPTIBLE: &[Key] = keys! {
    /// Whether a newer pipeline on the same ref may cancel the job after it has started.
    key("interruptible", &Boolean, "#interruptible"),
};

const SHARED: &[Key] = keys! {
    /// The stage that the job runs in; `test` if none is given.
    key("stage", &Text, "#stage"),
    /// Conditions, of which the first that holds decides whether and how the job is in the pipeline.
    key("rules", &JOB_RULES, "#rules"),
    /// Variables for this job, which win over those of the top level.
    key("variables", &JOB_VARIABLES, "#job-variables"),
    /// Jobs to take keys from: maps are merged, lists are replaced, and the later one wins.
    key("extends", &With(&Shown(&Anything, &WORD_OR_WORDS), check_extends), "#extends"),
    /// The jobs to wait for, in place of all earlier stages; `[]` starts the job at once.
    key("needs", &NEEDS, "#needs"),
    /// The pipelines that the job is in.
    key("only", &POLICY, "deprecated_keywords/#only--except").superseded_by("`rules`"),
    /// The pipelines that the job is left out of.
    key("except", &POLICY, "deprecated_keywords/#only--except").superseded_by("`rules`"),
    /// What the job takes from `default` and from the top level's variables.
    key("inherit", &INHERIT, "#inherit"),
    /// A lock: of all the project's jobs with this name, one runs at a time.
    key("resource_group", &Text, "#resource_group"),
    /// The environment that the job deploys to, or otherwise acts on.
    key("environment", &ENVIRONMENT, "#environment"),
    /// A short text that says what the job is for.
    key("description", &AtMost(128, &Text), "#description").since(19, 6),
};

/// A job's keys that can also stand under `default`, apart from `interruptible`.
const INHERITABLE: &[Key] = keys! {
    /// The container image that the job's commands run in.
    key("image", &IMAGE, "#image"),
    /// Commands that run ahead of `script`, in the same shell.
    key("before_script", &COMMANDS, "#before_script"),
    /// Commands that run last, in a new shell, even if the script failed.
    key("after_script", &COMMANDS, "#after_script"),
    /// Containers that run beside the job, such as a database.
    key("services", &SERVICES, "#services"),
    /// The tags that a runner must all have to take the job.
    key("tags", &Where(&WORDS, tags), "#tags"),
    /// Files that the runner keeps between jobs to save time, with no promise that they are there.
    key("cache", &CACHES, "#cache"),
    /// Files that GitLab stores when the job ends, for later jobs and for download.
    key("artifacts", &ARTIFACTS, "#artifacts"),
    /// How often, and after which failures, the job is run again.
    key("retry", &RETRY, "#retry"),
    /// How long the job may run, such as `30 minutes`; the runner's own limit still holds.
    key("timeout", &Where(&Text, duration::timeout), "#timeout"),
    /// Commands for fixed points of the runner's work.
    key("hooks", &HOOKS, "#hooks"),
    /// Signed tokens that prove the job's identity to other services, each in a variable of its name.
    key("id_tokens", &ID_TOKENS, "#id_tokens"),
};

const JOB_ONLY: &[Key] = keys! {
    /// The shell commands of the job, which fails at the first that does.
    key("script", &NotBlank(&COMMANDS), "#script").not_null(),
    /// What must have come of the earlier jobs for this one to start, or that it waits for a person or a delay.
    key("when", &Choice(&["on_success", "on_failure", "always", "manual", "delayed"]), "#when"),
    /// Whether the pipeline goes on when the job fails; true by default for a job with `when: manual`.
    key("allow_failure", &Either(&[Boolean, EXIT_CODES]), "#allow_failure"),
    /// A list of steps in place of the scripts; an experiment.
    key("run", &STEPS, "#run").since(17, 3),
    /// The jobs whose artifacts are fetched, in place of all earlier ones; `[]` fetches none.
    key("dependencies", &WORDS, "#dependencies"),
    /// How long a job with `when: delayed` waits, up to a week.
    key("start_in", &START_IN, "#start_in").absent_if(Node::is_blank),
    /// A pattern between slashes that finds the percentage of test coverage in the job's log.
    key("coverage", &Where(&Text, regex), "#coverage"),
    /// Makes several jobs of this one: a number of copies, or one for each combination of a matrix.
    key("parallel", &PARALLEL, "#parallel"),
    /// A release to create after the script; the image must have `glab`.
    key("release", &RELEASE, "#release"),
    /// Makes the job deploy a folder to GitLab Pages.
    key("pages", &PAGES, "#pages"),
    /// The folder that a Pages job deploys.
    key("publish", &Text, "#pagespublish").superseded_by("`pages:publish`"),
    /// A question that a person must confirm before a manual job starts.
    key("manual_confirmation", &Text, "#manual_confirmation").since(17, 1),
    /// Values that a person may change on starting or retrying the job, read as `${{ job.inputs.NAME }}`.
    key("inputs", &JOB_INPUTS, "#inputs").since(18, 10),
    /// Values that the runner fetches from a store of secrets, each into a variable of its name; needs Premium.
    key("secrets", &SECRETS, "#secrets"),
    /// A cloud that the job is signed in to through workload identity federation.
    key("identity", &Choice(&["google_cloud"]), "#identity"),
    /// The stored profiles that a DAST job scans with; needs Ultimate.
    key("dast_configuration", &DAST, "#dast_configuration"),
};

const TRIGGER_JOB_ONLY: &[Key] = keys! {
    /// Makes the job start another pipeline, a child or another project's, and run no script.
    key("trigger", &TRIGGER, "#trigger"),
    /// What must have come of the earlier jobs for this one to start, or that it waits for a person.
    key("when", &Choice(&["on_success", "on_failure", "always", "manual"]), "#when"),
    /// Whether the pipeline goes on when the job fails.
    key("allow_failure", &Boolean, "#allow_failure"),
    /// Starts a pipeline for each combination of a matrix.
    key("parallel", &MATRIX, "#parallel"),
};

const DEFAULT_NAMES: [&str; INHERITABLE.len() + 1] = {
    let mut names = [INTERRUPTIBLE[0].name; INHERITABLE.len() + 1];
    let mut at = 0;
    while at < INHERITABLE.len() {
        names[at] = INHERITABLE[at].name;
        at += 1;
    }
    names
};

/// Unlike a choice, it takes a Ruby symbol too.
const INHERITED: Shape = Shown(&Where(&Word, inheritable), &Choice(&DEFAULT_NAMES));

const INHERIT: Shape = map! {
    /// All, none or only these keywords of `default`.
    key("default", &Either(&[Boolean, List(&INHERITED)]), "#inheritdefault"),
    /// All, none or only these of the top level's variables.
    key("variables", &Either(&[Boolean, WORDS]), "#inheritvariables"),
};

const HOOKS: Shape = map! {
    /// Commands that run before the repository is fetched.
    key("pre_get_sources_script", &COMMANDS, "#hookspre_get_sources_script"),
};

const EXIT_CODES: Shape = map! {
    /// The only exit codes with which the job may fail.
    key("exit_codes", &INTEGERS, "#allow_failureexit_codes"),
};

const DAST: Shape = map! {
    /// The name of the profile that says what to scan.
    key("site_profile", &Text, "#dast_configuration"),
    /// The name of the profile that says how to scan.
    key("scanner_profile", &Text, "#dast_configuration"),
};

fn check_job(job: &Node, reporter: &mut Reporter) {
    rules::check_no_policy_beside(job, reporter);
    rules::check_job_delay(job, reporter);
    needs::check_of_job(job, reporter);
    job_inputs::check_uses(job, reporter);
}

fn check_trigger_job(job: &Node, reporter: &mut Reporter) {
    rules::check_no_policy_beside(job, reporter);
    needs::check_of_trigger_job(job, reporter);
}

/// The step that resolves `extends` has judged all but these.
fn check_extends(extends: &Node, reporter: &mut Reporter) {
    let is_empty_map = extends.as_map().is_some() && extends.is_blank();
    let is_no_name = matches!(
        extends.value,
        Value::Unknown(Kind::Number | Kind::Boolean, _)
    );
    if is_empty_map || is_no_name {
        let found = extends.describe();
        let problem = format!("must be a name or a list of names, but this is {found}");
        reporter.refuse(extends, problem, "name a job");
    }
}

fn inheritable(name: &Node) -> Option<Problem> {
    let text = name.as_str()?;
    let repair = suggestion(text, "it is one of", DEFAULT_NAMES);
    Problem::unless(DEFAULT_NAMES.contains(&text), name, &repair)
}

fn tags(tags: &Node) -> Option<Problem> {
    let written = tags.as_list()?.iter().filter_map(Node::as_str);
    let names = written.flat_map(|it| it.split(',')).map(str::trim);
    let distinct: HashSet<&str> = names.filter(|it| !it.is_empty()).collect();
    let count = distinct.len();
    (count > MOST_TAGS).then(|| {
        Problem::new(
            format!("has {count} tags, and may have {MOST_TAGS}"),
            "remove some",
        )
    })
}
