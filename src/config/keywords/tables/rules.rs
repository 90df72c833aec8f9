//! A job's `rules`, and `workflow`.

use super::common::{ANY_DEPTH, DEEPEST_LIST, LAX_TEXT};
use super::conditions::{CONDITIONS, EXISTS, PATHS};
use super::duration;
use super::needs::RULE_NEEDS;
use super::variables::PLAIN_VARIABLES;
use crate::config::keywords::reporter::{Reporter, key_of};
use crate::config::keywords::shape::Shape::{
    self, AtMost, Boolean, Choice, Either, Map, Nested, NotBlank, Null, Shown, Text, Where, With,
};
use crate::config::keywords::shape::{Key, Table, keys, map};
use crate::yaml::Node;

pub const START_IN: Shape = Where(&Text, duration::start_in);

pub const JOB_RULES: Shape = NotBlank(&Nested(&JOB_RULE, DEEPEST_LIST));
const JOB_RULE: Shape = With(
    &NotBlank(&Map(&Table::of(&[
        CONDITIONS,
        JOB_RULE_ONLY,
        SHARED,
        FOR_A_JOB,
    ]))),
    check_rule,
);

const JOB_RULE_ONLY: &[Key] = keys! {
    /// How the job starts when this rule decides; `never` leaves it out of the pipeline.
    key(
        "when",
        &Choice(&["on_success", "on_failure", "always", "never", "manual", "delayed"]),
        "#ruleswhen"
    ),
    /// Replaces the job's `interruptible` when this rule decides.
    key("interruptible", &Boolean, "#rulesinterruptible"),
};

const SHARED: &[Key] = keys! {
    /// Holds if one of these paths is in the repository.
    key("exists", &Either(&[Text, PATHS, EXISTS]), "#rulesexists").absent_if(Node::is_blank),
    /// Variables that are set when this rule decides.
    key("variables", &PLAIN_VARIABLES, "#rulesvariables"),
};

const FOR_A_JOB: &[Key] = keys! {
    /// Whether the job may fail when this rule decides; a rule's `when: manual` blocks without it.
    key("allow_failure", &Boolean, "#rulesallow_failure"),
    /// How long the job waits under this rule's `when: delayed`, up to a week.
    key("start_in", &START_IN, "#start_in"),
    /// Replaces the job's `needs` when this rule decides.
    key("needs", &RULE_NEEDS, "#rulesneeds"),
};

pub const WORKFLOW: Shape = map! {
    /// The pipeline's name, in which variables are expanded.
    key("name", &AtMost(255, &LAX_TEXT), "#workflowname"),
    /// When GitLab cancels the pipeline's jobs by itself.
    key("auto_cancel", &AUTO_CANCEL, "#workflowauto_cancelon_new_commit"),
    /// Conditions, of which the first that holds decides whether there is a pipeline; if none does, there is none.
    key("rules", &NotBlank(&Nested(&Either(&[WORKFLOW_RULE, Null]), ANY_DEPTH)), "#workflowrules"),
};

/// GitLab takes a job's effects here too, and ignores them, so users are not offered those.
const WORKFLOW_RULE: Shape = Shown(
    &With(
        &NotBlank(&Map(&Table::of(&[
            CONDITIONS,
            WORKFLOW_RULE_ONLY,
            SHARED,
            FOR_A_JOB,
        ]))),
        check_rule,
    ),
    &Map(&Table::of(&[CONDITIONS, WORKFLOW_RULE_ONLY, SHARED])),
);

const WORKFLOW_RULE_ONLY: &[Key] = keys! {
    /// Whether the pipeline is created when this rule decides.
    key("when", &Choice(&["always", "never"]), "#workflowrules"),
    /// Replaces `workflow:auto_cancel` when this rule decides.
    key("auto_cancel", &AUTO_CANCEL, "#workflowrulesauto_cancel"),
};

const AUTO_CANCEL: Shape = map! {
    /// What a newer commit on the same ref cancels: the pipeline unless a job forbids it, the interruptible jobs, or nothing.
    key(
        "on_new_commit",
        &Choice(&["conservative", "interruptible", "none"]),
        "#workflowauto_cancelon_new_commit"
    ),
    /// Whether one failed job cancels all the others.
    key("on_job_failure", &Choice(&["none", "all"]), "#workflowauto_cancelon_job_failure"),
};

pub fn check_no_policy_beside(job: &Node, reporter: &mut Reporter) {
    for name in ["only", "except"] {
        if job.get(name).is_some() && job.get("rules").is_some() {
            reporter.refuse_both(job, "rules", name);
        }
    }
}

pub fn check_job_delay(job: &Node, reporter: &mut Reporter) {
    let delay = job.get("start_in");
    let delay = delay.filter(|it| !it.is_blank() || job.get("rules").is_some());
    let is_delayed = job.get_str("when") == Some("delayed");
    if job.has("rules") && (delay.is_some() || is_delayed) {
        reporter.refuse(
            key_of(job, delay.map_or("when", |_| "start_in")),
            "with `rules` cannot be delayed as a whole",
            "move `when: delayed` and `start_in` into a rule",
        );
    } else {
        check_delay(job, delay, reporter);
    }
}

fn check_rule(rule: &Node, reporter: &mut Reporter) {
    let delay = rule.entry("start_in").map(|(_, value)| value);
    check_delay(rule, delay, reporter);
}

/// `when: delayed` and `start_in` go together.
fn check_delay(holder: &Node, delay: Option<&Node>, reporter: &mut Reporter) {
    let is_delayed = holder.get_str("when") == Some("delayed");
    let when = holder.get("when");
    let may_be_delayed = is_delayed || when.map_or(reporter.is_open, Node::is_opaque);
    if is_delayed && delay.is_none_or(Node::is_blank) && !reporter.is_open {
        reporter.refuse(
            key_of(holder, "when"),
            "needs `start_in` beside `when: delayed`",
            "add a duration, such as `start_in: 30 minutes`",
        );
    } else if !may_be_delayed && delay.is_some_and(|it| !it.is_opaque()) {
        reporter.refuse(
            key_of(holder, "start_in"),
            "needs `when: delayed` beside `start_in`",
            "add it, or remove `start_in`",
        );
    }
}
