//! Variables of a job that refer to each other.

use super::other_inputs::{Choice, OtherInputs};
use super::simulated::report;
use super::{Check, Lint};
use crate::config::Outcome;
use crate::diagnostic::{Result, Rule};
use crate::lint::Findings;
use crate::pipeline::{Ground, circle_search};
use crate::project::Project;
use crate::spec::Input;
use crate::yaml::Node;

pub const LINT: Lint = Lint {
    rule: Rule::CIRCULAR_VARIABLES,
    check: Check::Outcome(check),
};

pub const LINT_WITH_OTHER_INPUTS: Lint = Lint {
    rule: Rule::CIRCULAR_VARIABLES,
    check: Check::Component(|subject, found| {
        check_options(&OtherInputs::of_component(subject), found)
    }),
};

/// Each takes another evaluation of the file.
const MOST_EVALUATIONS: usize = 32;

fn check(project: &Project, outcome: &Outcome, found: &mut Findings) {
    for fault in faults(project, outcome) {
        report(fault, outcome, found);
    }
    if let Some(others) = OtherInputs::of_pipeline(project, outcome) {
        // A file that cannot be read has stopped the check before, when each value was tried.
        check_options(&others, found).ok();
    }
}

fn faults(project: &Project, outcome: &Outcome) -> Findings {
    circle_search::in_any_pipeline(outcome, &|| Ground::of(project, outcome))
}

fn names_a_variable(value: &Node) -> bool {
    value.as_str().is_some_and(|it| it.contains(['$', '%']))
}

/// Only a value that names a variable can close a circle. Each is tried alone, and then with each other.
fn check_options(others: &OtherInputs, found: &mut Findings) -> Result<()> {
    let may_offer_one = |input: &&Input| {
        !input.rules.is_empty()
            || input
                .options()
                .is_some_and(|it| it.iter().any(names_a_variable))
    };
    let inputs = others.template.inputs().iter().filter(may_offer_one);
    let choices: Vec<Choice> = (inputs.flat_map(OtherInputs::choices))
        .filter(|it| names_a_variable(&it.value))
        .collect();
    // Where rules tie inputs, a consumer may not be able to choose both values.
    let free: Vec<&Choice> = choices
        .iter()
        .filter(|it| it.input.rules.is_empty())
        .collect();
    let pairs = free.iter().enumerate().flat_map(|(at, &first)| {
        let partners = free[at..]
            .iter()
            .filter(|it| it.input.name != first.input.name);
        partners.map(|&second| vec![first.clone(), second.clone()])
    });
    let singles = choices.iter().map(|it| vec![it.clone()]);
    for values in singles.chain(pairs).take(MOST_EVALUATIONS) {
        others.try_with(&values, |it| faults(others.project, it), found)?;
    }
    Ok(())
}
