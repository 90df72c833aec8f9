//! A file of the working tree that GitLab will never see.

use std::sync::Arc;

use super::{Check, Lint};
use crate::config::Outcome;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Place, Rule, Severity};
use crate::lint::Findings;
use crate::project::Project;
use crate::source::{Invisible, OUT_OF_LFS};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Outcome(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "invisible-file",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        A component or an included file that is in the working tree, and that GitLab will never \
        see. Git ignores it, it lies in a submodule, or `.gitattributes` stores it in Git LFS. \
        A file that is only not added yet is not reported.",
    examples: None,
});

fn check(project: &Project, outcome: &Outcome, found: &mut Findings) {
    for template in &outcome.templates {
        let Some(path) = template.file.as_ref().map(|file| &file.path) else {
            continue;
        };
        let is_component = project.components.iter().any(|it| it.path == *path);
        let mut includes = outcome.followed.iter();
        let place = match includes.find(|it| Arc::ptr_eq(&it.template, template)) {
            _ if is_component => Place::Path(path.clone()),
            Some(include) => Place::Text(include.location.clone()),
            // A pipeline file that the user named may well be a generated one.
            None => continue,
        };
        if let Some(why) = project.source().why_invisible(path) {
            found.push(finding(path, place, why));
        }
    }
}

fn finding(path: &str, place: Place, why: Invisible) -> Diagnostic {
    let (cause, help) = match why {
        Invisible::Ignored(pattern) => (
            format!("it is ignored by git, through {}", quoted(pattern)),
            "change that pattern, or add the file with `git add --force`",
        ),
        Invisible::InOtherRepository(folder) => (
            format!("it lies in the submodule {}", quoted(folder)),
            "include it with `include:project`, or copy it into this repository",
        ),
        Invisible::InLfs(attributes) => (
            format!(
                "{} stores it in Git LFS, and GitLab reads only the pointer",
                quoted(attributes)
            ),
            OUT_OF_LFS,
        ),
    };
    let message = format!("GitLab will not see {}: {cause}", quoted(path));
    Diagnostic::new(RULE, place, message).help(help)
}
