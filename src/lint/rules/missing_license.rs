//! A project that others may read but not use.

use super::{Check, Lint};
use crate::diagnostic::{Category, Declaration, Diagnostic, Place, Result, Rule, Severity};
use crate::lint::{Findings, Subject};
use crate::project::Project;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Project(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "missing-license",
    category: Category::Practice,
    default: Some(Severity::Note),
    explanation: "\
        No licence file, so others may read the components and not use them.",
    examples: None,
});

fn check(project: &Project, _: &[Subject], found: &mut Findings) -> Result<()> {
    let is_license = |name: &String| {
        ["licen", "unlicen", "copying"]
            .iter()
            .any(|it| name.to_lowercase().starts_with(it))
    };
    let source = project.source();
    if !project.components.is_empty()
        && !source.list("", 1)?.iter().any(is_license)
        && source.list("LICENSES", 1)?.is_empty()
    {
        let fault = Diagnostic::new(RULE, Place::Project, "the project has no licence file");
        found.push(
            fault.help(
                "add `LICENSE`, so that others know on what terms they may use the components",
            ),
        );
    }
    Ok(())
}
