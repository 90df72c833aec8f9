//! `check`: the evaluator's verdict and every rule, rated by the settings.

pub mod baseline;
mod consumer;
mod coverage;
pub mod fix;
mod fold;
mod ignore;
mod images;
mod include_sets;
#[cfg(test)]
mod properties;
mod purpose;
mod repairs;
pub mod rules;
mod scope;
mod suppliers;

use std::cmp::Reverse;
use std::collections::HashSet;
use std::sync::{Arc, LazyLock};

use coverage::Coverage;
use rayon::prelude::*;
use rules::{Check, Lint, REGISTRY};
pub use scope::Scope;

use crate::config::{Evaluator, Outcome, Remote, explore};
use crate::diagnostic::wording::{quoted, suggestion};
use crate::diagnostic::{
    self, Diagnostic, Error, MOST_FINDINGS, Place, Result, Rule, Severity, Span,
};
use crate::lint::rules::literal_credential;
use crate::project::{Component, Project, SETTINGS_FILE};
use crate::version::GitlabVersion;
use crate::yaml::Node;

/// One component, evaluated.
pub struct Subject<'a> {
    pub project: &'a Project,
    pub component: &'a Component,
    pub outcome: Outcome,
}

impl Subject<'_> {
    fn config(&self) -> Option<&Node> {
        self.outcome.config.as_ref()
    }

    /// Whether a node is written in a file that this project can change.
    fn owns(&self, node: &Node) -> bool {
        self.outcome
            .templates
            .iter()
            .any(|it| it.file == Some(node.span.file.clone()))
    }
}

type Findings = Vec<Diagnostic>;

/// Every rule, by category.
pub fn all_rules() -> &'static [Rule] {
    static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
        let mut rules: Vec<Rule> = diagnostic::rules::all().collect();
        for lint in REGISTRY {
            if !rules.contains(&lint.rule) {
                rules.push(lint.rule);
            }
        }
        rules.extend([
            ignore::UNKNOWN_IGNORE,
            ignore::STALE_IGNORE,
            baseline::STALE_BASELINE,
        ]);
        rules.sort_by_key(|rule| rule.category());
        rules
    });
    &RULES
}

/// What a check comes to.
pub struct Review {
    pub found: Findings,
    /// How many findings the baseline hides; `None` without one.
    pub accepted: Option<usize>,
    /// Those among them that are credentials, which no report may show beside another finding.
    pub accepted_credentials: Vec<Span>,
}

pub fn check(project: &Project, scope: &Scope, remote: Option<&dyn Remote>) -> Result<Findings> {
    Ok(review(project, scope, remote)?.found)
}

pub fn review(project: &Project, scope: &Scope, remote: Option<&dyn Remote>) -> Result<Review> {
    let Examined { found, outcomes } = examine(project, scope, remote)?;
    let coverage = Coverage::new(project, scope, &outcomes, &found);
    let found = standing(&coverage, found);
    let sifted = baseline::sift(&coverage, found)?;
    let accepted_credentials = literal_credential::spans(sifted.accepted.iter().flatten());
    Ok(Review {
        accepted_credentials,
        found: for_a_reader(sifted.new),
        accepted: sifted.accepted.map(|it| fold::fold(it).len()),
    })
}

/// The baseline that accepts what a check finds today. Nothing is written.
pub fn accept(
    project: &Project,
    scope: &Scope,
    remote: Option<&dyn Remote>,
) -> Result<baseline::Update> {
    let Examined { found, outcomes } = examine(project, scope, remote)?;
    let coverage = Coverage::new(project, scope, &outcomes, &found);
    baseline::update(&coverage, &standing(&coverage, found))
}

fn standing(coverage: &Coverage, mut found: Findings) -> Findings {
    ignore::apply(coverage, &mut found);
    without_echoes(found)
}

struct Examined {
    /// Rated by the settings.
    found: Findings,
    outcomes: Vec<Outcome>,
}

fn examine(project: &Project, scope: &Scope, remote: Option<&dyn Remote>) -> Result<Examined> {
    let facts = scope.facts();
    let evaluator = Evaluator::new(project, &facts, remote);
    let components: Vec<&Component> = match &scope.components {
        Some(names) => names
            .iter()
            .map(|name| project.required_component(name))
            .collect::<Result<_>>()?,
        None => project.components.iter().collect(),
    };
    // A pipeline file takes the longest, so those start first.
    let tasks: Vec<Task> = scope
        .pipelines
        .iter()
        .map(|it| Task::Pipeline(it))
        .chain(components.into_iter().map(Task::Component))
        .collect();
    let results: Vec<_> = tasks.par_iter().map(|task| task.run(&evaluator)).collect();
    let (mut found, mut subjects, mut pipelines) = (Vec::new(), Vec::new(), Vec::new());
    for done in results {
        match done? {
            Done::Pipeline(outcomes) => pipelines.extend(outcomes),
            Done::Component(subject, own) => {
                subjects.push(*subject);
                found.extend(own);
            }
        }
    }
    suppliers::name(&evaluator, &subjects, &mut found)?;
    if scope.components.is_none() && !purpose::only_consumes(project, &pipelines)? {
        for Lint { check, .. } in REGISTRY {
            if let Check::Project(check) = check {
                check(project, &subjects, &mut found)?;
            }
        }
    }
    let mut outcomes: Vec<Outcome> = subjects.into_iter().map(|it| it.outcome).collect();
    for mut outcome in pipelines {
        consumer::check(project, &mut outcome, &outcomes, &mut found);
        outcomes.push(outcome);
    }
    found.extend(Outcome::caveats(outcomes.iter()));
    found.extend(project.target().and_then(too_old));
    let rated = found.into_iter().filter_map(|it| project.settings.rate(it));
    Ok(Examined {
        found: rated.collect(),
        outcomes,
    })
}

enum Task<'a> {
    Pipeline(&'a str),
    Component(&'a Component),
}

enum Done<'a> {
    Pipeline(Vec<Outcome>),
    Component(Box<Subject<'a>>, Findings),
}

impl<'a> Task<'a> {
    fn run(&self, evaluator: &Evaluator<'a>) -> Result<Done<'a>> {
        let component = match *self {
            Self::Pipeline(path) => return consumer::evaluate(evaluator, path).map(Done::Pipeline),
            Self::Component(component) => component,
        };
        let mut subject = Subject {
            project: evaluator.project,
            component,
            outcome: Outcome::default(),
        };
        let mut found = Vec::from_iter(purpose::github_workflow(component));
        if found.is_empty() {
            subject.outcome = explore::explore(evaluator, component)?;
            found = std::mem::take(&mut subject.outcome.observed.faults);
            if !subject.outcome.include_rules.is_empty() {
                found.extend(include_sets::of_component(evaluator, component, &found)?);
            }
            check_component(&subject, &mut found)?;
        } else {
            subject.outcome.templates.push(component.template.clone());
        }
        found
            .iter_mut()
            .for_each(|it| it.component = Some(component.name.clone()));
        Ok(Done::Component(Box::new(subject), found))
    }
}

fn check_component(subject: &Subject, found: &mut Findings) -> Result<()> {
    let is_on = |rule| {
        subject
            .project
            .settings
            .is_on(rule, Some(&subject.component.name))
    };
    for Lint { check, .. } in REGISTRY.iter().filter(|it| is_on(it.rule)) {
        match check {
            Check::Component(check) => check(subject, found)?,
            _ => check_outcome(check, subject.project, &subject.outcome, found),
        }
    }
    Ok(())
}

/// The rules that hold for a pipeline file as for a component.
fn check_outcome(check: &Check, project: &Project, outcome: &Outcome, found: &mut Findings) {
    match check {
        Check::File(check) => {
            let mut seen = HashSet::new();
            outcome
                .templates
                .iter()
                .filter(|it| seen.insert(Arc::as_ptr(it)))
                .for_each(|it| check(it, found));
        }
        Check::Outcome(check) => check(project, outcome, found),
        Check::Component(_) | Check::Project(_) => {}
    }
}

/// What GitLab itself would say of an evaluation: no policy and no advice.
pub fn verdict(project: &Project, component: &str, outcome: &Outcome) -> Findings {
    gitlabs_verdict(project, Some(component), outcome)
}

/// The same for a pipeline file.
pub fn pipeline_verdict(project: &Project, outcome: &Outcome) -> Findings {
    gitlabs_verdict(project, None, outcome)
}

fn gitlabs_verdict(project: &Project, component: Option<&str>, outcome: &Outcome) -> Findings {
    let faults = outcome
        .observed
        .faults
        .iter()
        .cloned()
        .chain(outcome.version_faults(project.target()));
    let caveats = Outcome::caveats([outcome].into_iter());
    let found = project
        .standing(faults.chain(caveats), component)
        .into_iter();
    // What a consumer must supply is worth telling, but no setting makes it GitLab's refusal.
    let capped = |it: Diagnostic| {
        if it.rule.category().is_advice() {
            it.at_most(Severity::Warning)
        } else {
            it
        }
    };
    for_a_reader(without_echoes(found.map(capped).collect()))
}

/// A name under `components` in the settings that matches nothing is a slip that would silently do nothing.
pub fn check_settings(project: &Project) -> Result<()> {
    match project
        .settings
        .named_components()
        .find(|name| project.component(name).is_none())
    {
        Some(name) => Err(Error::could_not_run(format!(
            "{SETTINGS_FILE}: `components` names {}, which is not a component",
            quoted(name)
        ))
        .help(suggestion(
            name,
            "the components are",
            project.component_names(),
        ))),
        None => Ok(()),
    }
}

fn too_old(target: GitlabVersion) -> Option<Diagnostic> {
    let oldest = GitlabVersion::OLDEST;
    if target >= oldest {
        return None;
    }
    let message = format!(
        "the target is GitLab {target}, but glcat knows no version before {oldest}, which made components generally available"
    );
    let help = format!(
        "the files were judged as for {oldest}, so {target} may still refuse them; if that is not your server's version, mend `--gitlab-version` or `gitlab-version` in the settings"
    );
    Some(Diagnostic::new(Rule::OLDER_GITLAB_DIFFERS, Place::Project, message).help(help))
}

/// Sorts, and drops repeats and the advice at a place that already has an error.
fn without_echoes(mut found: Findings) -> Findings {
    let at_fault: HashSet<Span> = found
        .iter()
        .filter(|it| it.is_error() && !it.rule.category().is_advice())
        .filter_map(|it| it.span().cloned())
        .collect();
    let is_refused: HashSet<Span> = found
        .iter()
        .filter(|it| it.is_error() && it.rule != Rule::CATALOG_SPEC)
        .filter_map(|it| it.span().cloned())
        .collect();
    found.retain(|it| match (it.span(), it.rule) {
        (Some(span), rule) if rule == Rule::CATALOG_SPEC => !is_refused.contains(span),
        (Some(span), rule) => {
            !rule.category().is_advice()
                || [
                    literal_credential::RULE,
                    Rule::CACHED_INCLUDE,
                    Rule::NOT_CHECKED,
                ]
                .contains(&rule)
                || !at_fault.contains(span)
        }
        _ => true,
    });
    // Each component that includes a file finds its faults; the one that owns it knows the most.
    found.sort_by_key(|it| Reverse((it.fix.is_some(), it.help.as_ref().map(String::len))));
    diagnostic::sort_and_dedupe(&mut found);
    found
}

/// Folded, in reading order, and no more than anyone would read.
fn for_a_reader(found: Findings) -> Findings {
    let mut found = fold::fold(found);
    if found.len() > MOST_FINDINGS {
        found.sort_by_key(|it| Reverse(it.severity));
        found.truncate(MOST_FINDINGS);
    }
    diagnostic::sort_and_dedupe(&mut found);
    found
}
