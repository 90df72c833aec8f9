//! Each kind of expectation, with what a failure of it shows.

use super::failure::Failure;
use super::format::{ABSENT, JobState, Operand, PRESENT, ValueAt};
use crate::config::{inherit, jobs, keywords};
use crate::diagnostic::wording::{quoted, suggestion};
use crate::diagnostic::{self, Diagnostic, Span};
use crate::pipeline::{Job, Pipeline};
use crate::spec::re2;
use crate::yaml::{self, Node};

fn mismatch(expected: &str, actual: &str) -> String {
    format!("expected: {expected}\n  actual: {actual}")
}

pub fn refused(expected: &Node, faults: &[Diagnostic]) -> Option<Failure> {
    let wanted = expected.to_string();
    let messages: Vec<&str> = faults.iter().map(|it| it.message.as_str()).collect();
    let (message, actual) = match messages[..] {
        _ if messages.iter().any(|it| it.contains(&wanted)) => return None,
        [] => ("the pipeline is not refused", "accepted".to_owned()),
        _ => (
            "the pipeline is refused with another message",
            messages.join("\n          "),
        ),
    };
    Some(Failure::at(&expected.span, message).details(mismatch(&wanted, &actual)))
}

pub fn job(JobState { name, state }: &JobState, pipeline: &Pipeline) -> Option<Failure> {
    let (text, wanted) = (name.to_string(), state.to_string());
    let place = name.span.to(&state.span);
    let is_there = |job: &&Job| job.presence.is_there() == Some(true);
    if wanted == PRESENT && pipeline.named(&text).any(|job| is_there(&job)) {
        return None;
    }
    if let Some(unknown) = pipeline.named(&text).find_map(|job| job.presence.unknown()) {
        return Some(Failure::undecided(&place, unknown));
    }
    let (present, absent): (Vec<_>, Vec<_>) = pipeline.named(&text).partition(is_there);
    let (job, actual, standing) = match (present.is_empty(), absent.first()) {
        (true, _) if wanted == ABSENT => return None,
        (false, _) => {
            let job = present.iter().find(|job| job.when() != wanted)?;
            (
                job,
                job.when(),
                format!("is in the pipeline as `{}`", job.when()),
            )
        }
        (true, Some(job)) => {
            let standing = format!("is not in the pipeline: {}", job.reason.text);
            (job, ABSENT.to_owned(), standing)
        }
        (true, None) => {
            let jobs = pipeline.jobs.iter().map(|job| job.name.as_str());
            let help = suggestion(&text, "the jobs are", jobs);
            let failure = Failure::at(&name.span, format!("there is no job {}", quoted(&text)));
            return Some(failure.details(format!("{}\n{help}", mismatch(&wanted, ABSENT))));
        }
    };
    let failure = Failure::at(&place, format!("the job {} {standing}", quoted(&job.name)))
        .also(&job.reason.span, &job.reason.text)
        .details(mismatch(&wanted, &actual));
    Some(failure)
}

pub fn value(expected: &ValueAt, config: &Node, pipeline: Option<&Pipeline>) -> Vec<Failure> {
    let Some((first, below)) = expected.path.split_first() else {
        return Vec::new();
    };
    let simulated = pipeline.and_then(|it| it.jobs.iter().find(|job| job.name == *first));
    if let Some(unknown) = simulated.and_then(|job| job.presence.unknown()) {
        return vec![Failure::undecided(&expected.span, unknown)];
    }
    let written = || {
        let job = jobs::visible(config).find(|job| job.name == first)?;
        Some(inherit::effective(config, job.config))
    };
    let top = simulated.map(Job::config).or_else(written);
    let Some(top) = top.or_else(|| config.get(first).cloned()) else {
        let names = config.entries().iter().filter_map(|(key, _)| key.as_text());
        let message = format!("the configuration has no {}", quoted(first));
        let help = suggestion(first, "it has", names);
        return vec![Failure::at(&expected.span, message).details(help)];
    };
    let top = with_flat_scripts(&top);
    let actual = below.iter().try_fold(&top, |node, step| {
        let item = || node.as_list()?.get(step.parse::<usize>().ok()?);
        node.get(step).or_else(item)
    });

    let equals = |wanted: &Node| actual.map_or(wanted.is_null(), |it| it.equals(wanted));
    let failed = [
        expected.equals.as_ref().filter(|it| !equals(&it.value)),
        (expected.contains.as_ref())
            .filter(|it| !actual.is_some_and(|all| contains(all, &it.value))),
        (expected.matches.as_ref()).filter(|it| !actual.is_some_and(|all| matches(all, &it.value))),
    ];
    let failure = |Operand { verb, value }: &Operand| {
        let message = format!("{} is not as expected", quoted(expected.path.join(":")));
        Failure::at(&verb.span.to(&value.span), message).details(mismatch(
            &format!("{verb} {}", yaml::to_flow(value)),
            &actual.map_or("nothing is there".to_owned(), yaml::to_flow),
        ))
    };
    failed.into_iter().flatten().map(failure).collect()
}

fn matches(actual: &Node, pattern: &Node) -> bool {
    let pattern = pattern.to_string();
    let mut scalars = actual
        .flattened()
        .into_iter()
        .filter(|it| it.as_map().is_none());
    scalars.any(|it| re2::is_match(&pattern, &it.to_string()) == Some(true))
}

/// As a runner gets them; `!reference` and aliases nest them.
fn with_flat_scripts(job: &Node) -> Node {
    let flat = |(key, value): &(Node, Node)| match key.as_str().zip(value.as_list()) {
        Some((name, _)) if keywords::SCRIPTS.contains(&name) => (
            key.clone(),
            Node::list(
                value.flattened().into_iter().cloned().collect(),
                &value.span,
            ),
        ),
        _ => (key.clone(), value.clone()),
    };
    if job.as_map().is_some() {
        job.with_map(job.entries().iter().map(flat).collect())
    } else {
        job.clone()
    }
}

fn contains(actual: &Node, expected: &Node) -> bool {
    match (
        actual.as_list(),
        expected.as_list(),
        actual.as_text().zip(expected.as_text()),
    ) {
        (list, Some(wanted), _) if list.is_some() || actual.as_map().is_some() => {
            wanted.iter().all(|it| contains(actual, it))
        }
        (Some(_), None, _) => actual
            .flattened()
            .into_iter()
            .any(|item| contains(item, expected)),
        (.., Some((text, part))) => text.contains(part),
        _ if actual.as_map().is_some() && expected.as_map().is_some() => {
            expected.entries().iter().all(|(key, value)| {
                actual
                    .get(&key.to_string())
                    .is_some_and(|it| it.equals(value))
            })
        }
        _ => actual.equals(expected) || expected.as_str().is_some_and(|key| actual.has(key)),
    }
}

pub fn snapshot(at: &Span, path: &str, stored: Option<&str>, actual: &str) -> Option<Failure> {
    const REPAIR: &str = "if that is right, run `glcat test --update`";
    match stored {
        Some(stored) if stored == actual => None,
        Some(stored) => Some(
            Failure::at(at, format!("the configuration differs from `{path}`"))
                .details(diagnostic::unified_diff(path, stored, actual) + REPAIR),
        ),
        None => Some(
            Failure::at(at, format!("there is no snapshot `{path}`"))
                .details("run `glcat test --update`, and read what it writes"),
        ),
    }
}
