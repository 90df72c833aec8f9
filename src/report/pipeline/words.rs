//! Phrases that the formats share.

use crate::action::pipeline::{Listed, NotCreated, Simulated, Why};
use crate::diagnostic::wording::counted;
use crate::yaml::Node;

/// A name from the configuration, which may hold line ends.
pub fn on_one_line(name: &str) -> String {
    name.replace('\n', "\\n")
}

pub fn place(why: &Why) -> String {
    format!("{}:{}", why.path, why.line)
}

/// One sentence on the whole pipeline.
pub fn headline(simulated: &Simulated) -> String {
    let size = match (simulated.jobs.len(), simulated.undecided.len()) {
        (sure, 0) => counted(sure, "job"),
        (0, undecided) => counted(undecided, "undecided job"),
        (sure, undecided) => format!("{} and {undecided} undecided", counted(sure, "job")),
    };
    let verdict = match (simulated.created, simulated.reason) {
        (_, Some(NotCreated::Refused)) => "refuses the pipeline".to_owned(),
        (_, Some(NotCreated::Workflow)) => "creates no pipeline".to_owned(),
        (_, Some(NotCreated::NoJobs)) => "creates no pipeline, as it would have no jobs".to_owned(),
        (Some(_), None) => format!("creates a pipeline of {size}"),
        (None, None) => format!("may create a pipeline of {size}"),
    };
    format!("For {}, GitLab {verdict}.", simulated.scenario.label())
}

/// How a job differs from one that runs when the earlier ones succeed, and must succeed itself.
pub fn traits(listed: &Listed) -> Vec<String> {
    let start = match (listed.when.as_str(), listed.job.setting("start_in")) {
        ("on_success", _) => None,
        ("manual", _) if listed.allow_failure => Some("manual".to_owned()),
        ("manual", _) => Some("manual, blocking".to_owned()),
        ("delayed", Some(wait)) => Some(format!("delayed by {wait}")),
        ("on_failure", _) => Some("on failure".to_owned()),
        (other, _) => Some(other.to_owned()),
    };
    let may_fail = listed.allow_failure && listed.when != "manual";
    let triggers = listed.job.written.get("trigger").map(downstream);
    [start, may_fail.then(|| "may fail".to_owned()), triggers]
        .into_iter()
        .flatten()
        .collect()
}

fn downstream(trigger: &Node) -> String {
    match trigger.get("project").unwrap_or(trigger).as_text() {
        Some(project) => format!("triggers {project}"),
        None => "triggers a child pipeline".to_owned(),
    }
}
