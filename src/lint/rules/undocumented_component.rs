//! A component that the README never mentions.

use super::{Check, Lint};
use crate::diagnostic::wording::listed;
use crate::diagnostic::{
    Category, Declaration, Diagnostic, Examples, Place, Result, Rule, Severity,
};
use crate::lint::{Findings, Subject};
use crate::project::{Project, README};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Project(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "undocumented-component",
    category: Category::Practice,
    default: Some(Severity::Note),
    explanation: "\
        A component that the README never mentions. The catalog shows the README as the \
        manual; `glcat docs` adds a reference to it.",
    examples: Some(Examples {
        bad: "\
# README.md
Our components.
",
        good: "\
# README.md
Our components: `lint`.
",
    }),
});

pub fn unmentioned(project: &Project) -> Result<Vec<&str>> {
    let Some(Ok(readme)) = project.source().text(README)? else {
        return Ok(Vec::new());
    };
    let is_part = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
    let is_mentioned = |name: &str| {
        readme.text.match_indices(name).any(|(at, _)| {
            !readme.text[..at].ends_with(is_part)
                && !readme.text[at + name.len()..].starts_with(is_part)
        })
    };
    let is_wanted = |name: &&str| project.settings.is_on(RULE, Some(name));
    let missing = project
        .components
        .iter()
        .filter(|it| !it.is_github_workflow())
        .map(|it| &*it.name)
        .filter(is_wanted)
        .filter(|name| !is_mentioned(name));
    Ok(missing.collect())
}

fn check(project: &Project, _: &[Subject], found: &mut Findings) -> Result<()> {
    let missing = unmentioned(project)?;
    if !missing.is_empty() {
        let fault = Diagnostic::new(
            RULE,
            Place::Path(README.to_owned()),
            format!("the README never mentions {}", listed(missing)),
        );
        found.push(fault.help(
            "the catalog shows the README as the manual; `glcat docs` adds a reference to it",
        ));
    }
    Ok(())
}
