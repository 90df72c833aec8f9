//! Rules that put a job into both pipelines of a push to a merge request.

use std::sync::LazyLock;

use super::simulated::{is_child, is_own, report};
use super::{Check, Lint};
use crate::config::{Facts, Outcome, jobs};
use crate::diagnostic::wording::{counted, quoted};
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Rule, Severity, Span};
use crate::lint::Findings;
use crate::pipeline::trials::{Trials, Wish, Witness};
use crate::pipeline::{self, Ground, Kind, Scenario, Seed, Situation};
use crate::project::Project;
use crate::yaml::Node;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Outcome(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "duplicate-pipelines",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        A job that runs for a branch and for its merge request alike, with no `workflow:rules` \
        that choose between the two. Each push then starts two pipelines. In a component it is a \
        note, as its consumer may have a `workflow`.",
    examples: Some(Examples {
        bad: "\
# .gitlab-ci.yml
deploy:
  script: ./deploy
  rules: [{if: $CI_COMMIT_TAG}, {when: manual}]
",
        good: "\
# .gitlab-ci.yml
deploy:
  script: ./deploy
  rules: [{if: $CI_COMMIT_TAG}, {if: $CI_COMMIT_BRANCH, when: manual}]
",
    }),
});

const STOPPING_RULE: &str =
    r#"`{if: $CI_PIPELINE_SOURCE == "push" && $CI_OPEN_MERGE_REQUESTS, when: never}`"#;
const OR_A_WORKFLOW: &str = "`workflow:rules` can choose one of the two pipelines instead, but they also change where the \
    other jobs run; `glcat pipeline --type merge-request` shows how";
const FOR_A_COMPONENT: &str =
    "let consumers pass the rules as an input, or tell them that they need `workflow:rules`";

/// A job that runs twice, and what lets it into the merge request's pipeline.
struct Twice {
    job: String,
    rule: Span,
    culprit: Culprit,
}

#[derive(Clone, Copy)]
enum Culprit {
    RuleWithoutIf,
    RuleWithIf,
    Only,
    Workflow,
}

impl Twice {
    fn new(job: &Seed, mut in_merge_request: Witness) -> Self {
        let own = in_merge_request.reasons.remove(0).span;
        let rules = job.written.items("rules");
        let rule = rules.iter().find(|it| it.span == own);
        let (rule, culprit) = match (rule, in_merge_request.workflow) {
            (Some(rule), _) if rule.has("if") => (own, Culprit::RuleWithIf),
            (Some(_), _) => (own, Culprit::RuleWithoutIf),
            (None, _) if !rules.is_empty() => (own, Culprit::RuleWithIf),
            (None, Some(workflow)) if !job.written.has("only") => {
                (workflow.span, Culprit::Workflow)
            }
            (None, _) => (own, Culprit::Only),
        };
        Self {
            job: job.base.clone(),
            rule,
            culprit,
        }
    }
}

impl Culprit {
    fn repair(self) -> String {
        match self {
            Self::RuleWithoutIf => format!(
                "give the rule a condition, such as `if: $CI_COMMIT_BRANCH`. {OR_A_WORKFLOW}"
            ),
            Self::RuleWithIf => format!(
                "start its rules with {STOPPING_RULE}, and those of the jobs that need it. {OR_A_WORKFLOW}"
            ),
            Self::Only => {
                format!("let `only` name either branches or `merge_requests`. {OR_A_WORKFLOW}")
            }
            Self::Workflow => format!(
                "start `workflow:rules` with {STOPPING_RULE}; a job that runs only for branches then stops once a merge request is open"
            ),
        }
    }
}

fn check(project: &Project, outcome: &Outcome, found: &mut Findings) {
    // A child pipeline starts only with its parent, and a `workflow` may be out of sight.
    let Some(config) = outcome
        .config
        .as_ref()
        .filter(|_| !is_child(outcome) && outcome.unseen.is_empty())
    else {
        return;
    };
    // A component's `workflow` is for its consumers' jobs too, and is judged with those.
    let is_consumers_matter =
        !outcome.is_whole_pipeline && pipeline::workflow_rules(config).is_some();
    if is_consumers_matter || !may_have_one(config) {
        return;
    }
    let jobs = running_twice(config, outcome, &|| Ground::of(project, outcome));
    let Some(first) = jobs
        .iter()
        .find(|it| is_own(&it.rule, outcome))
        .or(jobs.first())
    else {
        return;
    };
    let runners = match jobs.len() - 1 {
        0 => format!("{} runs", quoted(&first.job)),
        more => format!(
            "{} and {} run",
            quoted(&first.job),
            counted(more, "other job")
        ),
    };
    let message = format!(
        "a push to a branch with a merge request starts two pipelines, and {runners} in both"
    );
    let fault = |message| {
        Diagnostic::at(RULE, &first.rule, message).label("this holds for a merge request")
    };
    if outcome.is_whole_pipeline {
        report(fault(message).help(first.culprit.repair()), outcome, found);
    } else if is_own(&first.rule, outcome) {
        let message = format!("for a consumer without `workflow:rules`, {message}");
        found.push(fault(message).help(FOR_A_COMPONENT).at_most(Severity::Note));
    }
}

fn has_an_input(rules: &Node) -> bool {
    let items = rules.as_list().unwrap_or_default();
    items.iter().chain([rules]).any(|it| !it.uses().is_empty())
}

fn branch_with_a_merge_request() -> Scenario {
    let mut branch = Scenario::of(Kind::Branch);
    let open = Some("group/project!1".to_owned());
    branch
        .variables
        .insert("CI_OPEN_MERGE_REQUESTS".to_owned(), open);
    branch
}

/// Most rules fail for one of the two pipelines whatever the YAML's variables are, which spares the search.
fn may_have_one(config: &Node) -> bool {
    static BOTH: LazyLock<[Facts; 2]> = LazyLock::new(|| {
        [
            branch_with_a_merge_request(),
            Scenario::of(Kind::MergeRequest),
        ]
        .map(Situation::loose_facts)
    });
    let lets_both_in = |rules: &Node| BOTH.iter().all(|facts| pipeline::may_let_in(rules, facts));
    let workflow = pipeline::workflow_rules(config);
    if workflow.is_some_and(|it| !lets_both_in(it)) {
        return false;
    }
    let mut lists: Vec<&Node> = Vec::new();
    for job in jobs::visible(config) {
        match (job.config.get("rules"), job.config.get("only")) {
            (Some(rules), _) => lists.push(rules),
            (None, Some(only)) if names_merge_requests_and_more(only) => return true,
            (None, None) if workflow.is_some() => return true,
            (None, _) => {}
        }
    }
    lists.dedup_by(|a, b| a.same(b));
    lists.into_iter().any(lets_both_in)
}

fn names_merge_requests_and_more(only: &Node) -> bool {
    let refs = only
        .get("refs")
        .unwrap_or(only)
        .as_list()
        .unwrap_or_default();
    let is_merge_requests = |it: &Node| {
        it.as_str()
            .is_some_and(|it| it.starts_with("merge_request"))
    };
    refs.len() > 1 && refs.iter().any(is_merge_requests)
}

fn running_twice(config: &Node, outcome: &Outcome, ground: &dyn Fn() -> Ground) -> Vec<Twice> {
    let mut trials = Trials::new(config, outcome, ground);
    let mut jobs: Vec<Twice> = Vec::new();
    for (position, job) in trials.seeds.clone().iter().enumerate() {
        let is_counted = jobs.last().is_some_and(|it| it.job == job.base);
        // A component that takes its conditions as an input leaves the choice to its consumers.
        let conditions = job.written.get("rules").or(job.written.get("only"));
        let is_fixed = outcome.is_whole_pipeline || !conditions.is_some_and(has_an_input);
        if is_counted || job.is_at_an_edge() || !is_fixed {
            continue;
        }
        let wishes = [Wish::there(position)];
        let Some(witness) = trials.find(Scenario::of(Kind::MergeRequest), &wishes) else {
            continue;
        };
        let same_push = Scenario {
            changes: witness.scenario.changes.clone(),
            files: witness.scenario.files.clone(),
            ..branch_with_a_merge_request()
        };
        if trials.find(same_push, &wishes).is_some() {
            jobs.push(Twice::new(job, witness));
        }
    }
    jobs
}
