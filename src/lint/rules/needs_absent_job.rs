//! A job that needs one which the rules can leave out.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::other_inputs::OtherInputs;
use super::simulated::{command, is_child, report};
use super::{Check, Lint};
use crate::config::{Outcome, jobs, needs, variables_in};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Result, Rule, Severity};
use crate::lint::Findings;
use crate::pipeline::Ground;
use crate::pipeline::trials::Witness;
use crate::pipeline::unmet::{self, Breach, Extent};
use crate::project::Project;
use crate::yaml::Node;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Outcome(check),
};

pub const LINT_WITH_OTHER_INPUTS: Lint = Lint {
    rule: RULE,
    check: Check::Component(|subject, found| {
        check_other_inputs(&OtherInputs::of_component(subject), found)
    }),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "needs-absent-job",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        A job that needs another in a pipeline from which the rules leave that one out. GitLab \
        then refuses the whole pipeline. The finding names a push, a tag, a merge request or a \
        schedule in which it happens; see [Pipelines](pipelines.md#what-check-tries).",
    examples: Some(Examples {
        bad: "\
bench:
  script: make bench
  rules: [{changes: [src/**/*]}]
comment:
  script: ./comment
  needs: [bench]
",
        good: "\
bench:
  script: make bench
  rules: [{changes: [src/**/*]}]
comment:
  script: ./comment
  needs: [{job: bench, optional: true}]
",
    }),
});

const CONDITIONS: [&str; 3] = ["rules", "only", "except"];
/// Each takes another evaluation of the file.
const MOST_EVALUATIONS: usize = 12;

fn check(project: &Project, outcome: &Outcome, found: &mut Findings) {
    // A child's variables, and the kinds of pipeline in which it runs, come from its parent.
    if is_child(outcome) {
        return;
    }
    for fault in faults(project, outcome) {
        report(fault, outcome, found);
    }
    if let Some(others) = OtherInputs::of_pipeline(project, outcome) {
        // A file that cannot be read has stopped the check before, when each value was tried.
        check_other_inputs(&others, found).ok();
    }
}

/// Tries the other values of the inputs that a needed job's rules read.
fn check_other_inputs(others: &OtherInputs, found: &mut Findings) -> Result<()> {
    let names = others.outcome.config.as_ref().map(deciding_inputs);
    let inputs = names.iter().flatten();
    let inputs = inputs.filter_map(|name| others.template.input(name));
    for choice in inputs.flat_map(OtherInputs::choices).take(MOST_EVALUATIONS) {
        // These evaluations read nothing from outside, where a variable that a rule reads may be.
        let faults_of = |other: &Outcome| match other.unseen.len() > others.outcome.unseen.len() {
            true => Vec::new(),
            false => faults(others.project, other),
        };
        others.try_with(&[choice], faults_of, found)?;
    }
    Ok(())
}

/// The inputs in the conditions of jobs that need each other, and in the variables that those read.
fn deciding_inputs(config: &Node) -> BTreeSet<Arc<str>> {
    let mut names = BTreeSet::new();
    for job in jobs::visible(config) {
        let needs = needs::read(job.config.get("needs")).into_iter();
        let targets = needs
            .filter(|it| !it.is_optional)
            .filter_map(|it| config.get(it.job.as_text()?))
            .filter(|target| CONDITIONS.iter().any(|key| target.has(key)));
        let mut targets = targets.peekable();
        let needing = targets.peek().map(|_| job.config);
        for side in targets.chain(needing) {
            add_inputs_of_conditions(side, config, &mut names);
        }
    }
    names
}

fn add_inputs_of_conditions(job: &Node, config: &Node, names: &mut BTreeSet<Arc<str>>) {
    let value_of = |name: &str| {
        let mut holders = [job, config].into_iter();
        holders.find_map(|it| it.get("variables")?.get(name))
    };
    for conditions in CONDITIONS.iter().filter_map(|key| job.get(key)) {
        names.extend(conditions.inputs_used());
        conditions.walk(&mut |node| {
            let read = variables_in(node.as_text().unwrap_or_default());
            let values = read.filter_map(|(_, name)| value_of(name));
            names.extend(values.flat_map(Node::inputs_used));
        });
    }
}

fn faults(project: &Project, outcome: &Outcome) -> Findings {
    let breaches = unmet::breaches(outcome, &|| Ground::of(project, outcome), Extent::First);
    let sure = breaches.iter().filter(|it| it.unless_default.is_none());
    sure.map(|it| fault(it, outcome)).collect()
}

fn fault(breach: &Breach, outcome: &Outcome) -> Diagnostic {
    let Witness {
        scenario, reasons, ..
    } = &breach.witness;
    let message = format!(
        "{} needs {}, which is left out for {}",
        quoted(&breach.job),
        quoted(&breach.need.name),
        scenario.described()
    );
    let mut help = "GitLab refuses that pipeline; give both jobs the same rules, or mark the need `optional: true`".to_owned();
    if let Some(file) = outcome.file.as_ref().and_then(|it| it.file.as_ref()) {
        help += &format!("\n`{}` shows it", command(&file.path, scenario));
        // Their values may be secret.
        if !outcome.given_variables.is_empty() {
            help += ", with the same `--var`";
        }
    }
    let fault = breach.need.at.fault(RULE, message).help(help);
    let why_left_out = reasons.last().into_iter();
    why_left_out.fold(fault, |fault, why| fault.also(&why.span, &why.text))
}
