//! Variables, at each place that takes them.

use super::common::WORDS;
use crate::config::keywords::reporter::Reporter;
use crate::config::keywords::shape::Shape::{
    self, Boolean, Dictionary, Either, Float, Integer, Map, Null, Where, With, Word,
};
use crate::config::keywords::shape::Stray::{self, Replaced};
use crate::config::keywords::shape::{Key, Problem, Table, keys};
use crate::yaml::Node;

const SCALAR: Shape = Either(&[Word, Integer, Float, Boolean]);

pub const PLAIN_VARIABLES: Shape = With(&Dictionary(&SCALAR), check_names);
pub const JOB_VARIABLES: Shape = With(&Dictionary(&Either(&[SCALAR, Null, OF_JOB])), check_names);
pub const GLOBAL_VARIABLES: Shape =
    With(&Dictionary(&Either(&[SCALAR, Null, GLOBAL])), check_names);

const OF_JOB: Shape = Map(&Table::of(&[VALUE]).strays(ONLY_GLOBAL));
const GLOBAL: Shape = Where(
    &Map(&Table::of(&[VALUE, FORM]).strays(AS_OF_AN_INPUT)),
    options,
);

const VALUE: &[Key] = keys! {
    /// The variable's value.
    key("value", &SCALAR, "#variablesvalue"),
    /// Whether other variables are expanded in the value; true by default.
    key("expand", &Boolean, "#variablesexpand"),
};

const FORM: &[Key] = keys! {
    /// A text that puts the variable on the form for starting a pipeline by hand.
    key("description", &Either(&[Word, Integer]), "#variablesdescription"),
    /// The values that the form offers, with `value` among them.
    key("options", &WORDS, "#variablesoptions"),
};

const ONLY_GLOBAL: &[Stray] = &[
    Replaced(
        "description",
        "only a variable of the top level takes `description`; use a comment",
    ),
    Replaced(
        "options",
        "only a variable of the top level takes `options`",
    ),
];

const AS_OF_AN_INPUT: &[Stray] = &[Replaced(
    "default",
    "a variable has `value`; `default` is for an input",
)];

pub fn check_names(variables: &Node, reporter: &mut Reporter) {
    let is_name = |key: &Node| key.as_text().is_some() || key.is_integer() || key.is_unknown();
    for (key, _) in variables.entries().iter().filter(|(key, _)| !is_name(key)) {
        let problem = format!("has a name that YAML reads as {}", key.describe());
        reporter.refuse(key, problem, "quote the name");
    }
}

fn options(variable: &Node) -> Option<Problem> {
    let (options, value) = (variable.items("options"), variable.get("value"));
    let may_be_value = |option: &&Node| {
        option.is_opaque() || value.is_some_and(|value| value.is_opaque() || option.same(value))
    };
    (!options.is_empty() && !options.iter().any(may_be_value)).then(|| {
        Problem::new(
            "has a `value` that is not among its `options`",
            "add it, quoted like the others",
        )
    })
}
