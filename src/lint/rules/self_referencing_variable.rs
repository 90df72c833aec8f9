//! A variable whose value names the variable itself.

use super::simulated::at_own_value;
use super::{Check, Lint};
use crate::config::conditions::variables::Definition;
use crate::config::{Outcome, jobs};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Examples, Rule, Severity};
use crate::lint::Findings;
use crate::pipeline::{self, Predefined};
use crate::project::Project;
use crate::yaml::Node;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Outcome(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "self-referencing-variable",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        A variable that expands to itself. Unless a project or pipeline variable overrides it, \
        the job can get the literal text. That includes a value passed for an input, which a \
        component then gives to the variable of that name.",
    examples: Some(Examples {
        bad: "\
build:
  variables:
    CFLAGS: $CFLAGS -O2
  script: make
",
        good: r#"
build:
  script: CFLAGS="$CFLAGS -O2" make
"#,
    }),
});

fn check(_: &Project, outcome: &Outcome, found: &mut Findings) {
    let Some(config) = &outcome.config else {
        return;
    };
    let is_global = |name: &str| config.get("variables").is_some_and(|it| it.has(name));
    let workflow = pipeline::workflow_rules(config).map(Node::flattened);
    for holder in workflow.into_iter().flatten().chain([config]) {
        check_variables(holder, outcome, |_| false, found);
    }
    for job in jobs::all(config) {
        // That is how a trigger job hands a variable of the project's settings downstream.
        let is_forwarded = |name: &str| job.config.has("trigger") && !is_global(name);
        for holder in job.config.items("rules").into_iter().chain([job.config]) {
            check_variables(holder, outcome, is_forwarded, found);
        }
    }
}

fn check_variables(
    holder: &Node,
    outcome: &Outcome,
    is_meant: impl Fn(&str) -> bool,
    found: &mut Findings,
) {
    for (name, variable) in holder.pairs("variables") {
        let value = variable.get("value").unwrap_or(variable);
        let Some(name) = name
            .as_str()
            .filter(|name| value.as_text().is_some_and(|it| it.contains(name)))
        else {
            continue;
        };
        // GitLab's own definition of a predefined name stays, and fills the reference.
        let is_harmless = is_meant(name) || Predefined::find(name).is_some();
        if is_harmless
            || !Definition::written(variable)
                .references()
                .any(|used| used == name)
        {
            continue;
        }
        let message = format!("the variable {} expands to itself", quoted(name));
        let help = match holder.has("trigger") {
            true => {
                "the downstream pipeline can get the literal text; give the global variable another name"
            }
            false => {
                "unless a project or pipeline variable overrides it, the job can get the literal text; use another name, or set it in the script"
            }
        };
        found.extend(at_own_value(value, name, outcome, RULE, message).map(|it| it.help(help)));
    }
}
