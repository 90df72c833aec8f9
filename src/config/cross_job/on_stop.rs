//! The job that stops an environment.

use super::Checker;
use crate::config::jobs::Job;
use crate::config::sight::{Undefined, likely_typo};
use crate::diagnostic::Rule;
use crate::diagnostic::wording::{quoted, suggestion};
use crate::yaml::Node;

struct Mismatch {
    problem: &'static str,
    help: &'static str,
}

impl<'a> Checker<'a> {
    pub(super) fn check_on_stop(&mut self, job: &Job<'a>) {
        let Some(environment) = job.config.get("environment") else {
            return;
        };
        let on_stop = environment.get("on_stop");
        let Some((on_stop, name)) = on_stop.zip(on_stop.and_then(Node::as_text)) else {
            return;
        };
        let found = self.targets.get(name);
        let single = found.filter(|it| it.instance.is_some() || self.instances[it.job].is_none());
        let Some(stopper) = single.map(|it| self.jobs[it.job]) else {
            return self.missing_stopper(on_stop, name);
        };
        let theirs = stopper.config.get("environment");
        let mismatch = mismatch(environment, theirs).filter(|_| !self.is_open(&stopper));
        if let Some(Mismatch { problem, help }) = mismatch {
            let message = format!("the `on_stop` job {} {problem}", quoted(name));
            let fault = on_stop.fault(Rule::INVALID_DEPENDENCY, message).help(help);
            self.observed
                .report(fault.also(&theirs.unwrap_or(stopper.key).span, "in this job"));
        }
    }

    fn missing_stopper(&mut self, at: &Node, name: &str) {
        let what = format!("the `on_stop` job {}", quoted(name));
        let names = self.jobs.iter().map(|it| it.name);
        if self.sight.is_blind {
            self.report(likely_typo(
                &Undefined {
                    at,
                    name,
                    what,
                    repair: "",
                },
                names,
            ));
        } else if !self.could_be_a_job(name) && !at.is_unknown() {
            let help = suggestion(
                name,
                "name one job, not a whole `parallel` one; the jobs are",
                names,
            );
            self.refuse(at, format!("{what} is not defined"), help);
        }
    }
}

fn mismatch(ours: &Node, theirs: Option<&Node>) -> Option<Mismatch> {
    let Some(theirs) = theirs else {
        return Some(Mismatch {
            problem: "has no `environment`",
            help: "give it the same environment name, and `action: stop`",
        });
    };
    if theirs.is_opaque() {
        return None;
    }
    let their_name = theirs.get("name").unwrap_or(theirs);
    let differs =
        |name: &Node| !name.is_opaque() && !their_name.is_opaque() && !name.same(their_name);
    if ours.get("name").is_some_and(differs) {
        return Some(Mismatch {
            problem: "names another environment",
            help: "write the same `environment:name` in both jobs",
        });
    }
    let may_stop = |action: &Node| action.is_opaque() || action.as_str() == Some("stop");
    (!theirs.get("action").is_some_and(may_stop)).then_some(Mismatch {
        problem: "does not stop the environment",
        help: "add `action: stop` to its `environment`",
    })
}
