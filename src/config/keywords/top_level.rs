//! Tells global keywords, jobs and trigger jobs apart, and checks each against its table.

use super::checker::Checker;
use super::reporter::Reporter;
use super::tables;
use crate::diagnostic::wording::{nearest, quoted};
use crate::diagnostic::{Diagnostic, Rule, Severity};
use crate::spec::Observed;
use crate::yaml::{Node, edit};

/// The older top-level spellings of keys under `default`.
pub const OLDER_DEFAULTS: [&str; 5] = [
    "image",
    "services",
    "cache",
    "before_script",
    "after_script",
];
const LONGEST_JOB_NAME: usize = 255;

/// A top-level keyword other than `include`, as opposed to a job.
pub fn is_global(key: &Node, value: &Node) -> bool {
    match key.as_str() {
        Some("default" | "workflow") => !["script", "run", "trigger", "needs"]
            .iter()
            .any(|key| value.has(key)),
        Some("include") | None => false,
        Some(name) => tables::TOP.key(name).is_some(),
    }
}

/// Whether a job takes a keyword from `default`.
pub fn can_inherit(job: &Node, keyword: &str) -> bool {
    if is_trigger(job) {
        tables::TRIGGER_JOB.key(keyword).is_some()
    } else {
        tables::JOB.key(keyword).is_some()
    }
}

/// `is_open` tells the jobs that may get more keys from something out of sight.
pub fn check(config: &Node, is_open: impl Fn(&str) -> bool, observed: &mut Observed) {
    for (key, value) in config.entries() {
        let name = key.as_text().unwrap_or_default();
        let mut reporter = Reporter::new(observed, is_open(name));
        match tables::TOP.key(name).filter(|_| is_global(key, value)) {
            Some(global) => Checker::at_top(reporter).entry(global, key, value),
            None if name.starts_with('.') && value.is_blank() => {
                let message = format!("the hidden job {} is empty", quoted(name));
                let fault = key.fault(Rule::INVALID_JOB, message);
                reporter.report(fault.help("give it some content, or remove it"));
            }
            None if name.starts_with('.') => {}
            None => check_job(config, key, value, &mut Checker::in_job(reporter)),
        }
    }
    check_older_defaults(config, observed);
}

/// Says whether they are sound.
pub fn check_include_rules(rules: &Node, observed: &mut Observed) -> bool {
    let faults_before = observed.faults.len();
    let reporter = Reporter::new(observed, false);
    Checker::at_top(reporter).entry(&tables::INCLUDE_RULES, rules, rules);
    observed.faults.len() == faults_before
}

fn check_older_defaults(config: &Node, observed: &mut Observed) {
    let global = config.entry("default");
    let Some((_, default)) = global.filter(|(key, value)| is_global(key, value)) else {
        return;
    };
    for name in OLDER_DEFAULTS {
        let older = config.entry(name).filter(|(_, value)| !value.is_null());
        if let (Some((key, _)), Some(other)) = (older, default.get(name)) {
            let message = format!("`{name}` stands both at the top level and under `default`");
            let fault = key
                .fault(Rule::INVALID_VALUE, message)
                .also(&other.span, "the other one");
            observed.report(fault.help("keep the one under `default`"));
        }
    }
}

fn is_trigger(job: &Node) -> bool {
    let mirrors_a_pipeline = || job.items("needs").into_iter().any(tables::is_mirror);
    !job.has("script") && !job.has("run") && (job.has("trigger") || mirrors_a_pipeline())
}

fn check_job(config: &Node, key: &Node, job: &Node, checker: &mut Checker) {
    if let Some(fault) = name_fault(key) {
        checker.reporter.report(fault);
    }
    let has_work = job.has("script") || job.has("run") || is_trigger(job) || job.is_opaque();
    let has_unknown_key = job.entries().iter().any(|(key, _)| key.is_unknown());
    let may_gain_work = job.as_map().is_some() && (checker.reporter.is_open || has_unknown_key);
    let is_slip = |(key, _): &(Node, Node)| {
        key.as_str()
            .is_some_and(|name| nearest(name, ["script", "trigger"]).is_some())
    };
    let is_header = key.as_str() == Some("spec") && job.has("inputs") && !has_work;
    if is_header || (!has_work && !may_gain_work && !job.entries().iter().any(is_slip)) {
        checker.reporter.report(not_a_job(config, key, job));
    } else if is_trigger(job) {
        checker.check(&tables::TRIGGER_JOB_SHAPE, job);
    } else {
        checker.check(&tables::JOB_SHAPE, job);
        tables::check_publish(key, job, &mut checker.reporter);
    }
}

fn name_fault(key: &Node) -> Option<Diagnostic> {
    let fault = |problem: &str, help: &str| {
        let message = format!("a job's name {problem}");
        Some(key.fault(Rule::INVALID_JOB, message).help(help))
    };
    match key.as_text() {
        None => fault(
            &format!("must be a string, but this is {}", key.describe()),
            "quote it, or put text beside the block",
        ),
        Some(name) if name.trim().is_empty() => fault("cannot be empty", "give it a name"),
        Some(name) if name.chars().count() > LONGEST_JOB_NAME && !key.is_unknown() => fault(
            &format!("may have at most {LONGEST_JOB_NAME} characters"),
            "shorten it",
        ),
        Some(_) => None,
    }
}

fn not_a_job(config: &Node, key: &Node, job: &Node) -> Diagnostic {
    let name = key.to_string();
    let message = format!(
        "{} is taken for a job, but has no `script`, `run` or `trigger`",
        quoted(&name)
    );
    let fault = key.fault(Rule::INVALID_JOB, message);
    if let Some(stray) = tables::TOP.stray(&name) {
        let repair = stray.repair(config, key, job);
        return fault.help(stray.advice()).unsafe_fix(repair);
    }
    let keywords = tables::TOP.keys().map(|it| it.name).chain(["spec"]);
    match nearest(&name, keywords) {
        Some("spec") if key.span.file.text.contains("\r---") => fault.help(
            "the lines end in a bare CR, after which GitLab finds no `---`; \
             save the file with LF or CRLF",
        ),
        Some("spec") if name == "spec" => {
            fault.help("a header needs a line with `---` after it, and then at least one job")
        }
        _ if name == "inputs" => fault.help(
            "a header starts with `spec:`, has `inputs:` indented under it, and ends with `---`",
        ),
        _ if tables::DEFAULT.key(&name).is_some() => fault.help(format!(
            "if `{name}` belongs to the job above, indent it; for every job, put it under `default`"
        )),
        _ if tables::JOB.key(&name).is_some() => {
            fault.help(format!("if `{name}` belongs to the job above, indent it"))
        }
        Some(near) if near != name => {
            let is_one_slip = strsim::osa_distance(near, &name) == 1;
            fault
                .help(format!("did you mean `{near}`?"))
                .unsafe_fix(edit::replace_text(key, near).filter(|_| is_one_slip))
        }
        _ if job.as_map().is_none() => {
            fault.help("a job is a map; to keep a value for reuse, start its name with a dot")
        }
        // The input may start with a dot.
        _ if name.starts_with("$[[") && key.is_unknown() => fault
            .severity(Severity::Warning)
            .help("add a `script`, unless the name is to start with a dot"),
        _ => fault.help("add a `script`, or start the name with a dot to hide the job"),
    }
}
