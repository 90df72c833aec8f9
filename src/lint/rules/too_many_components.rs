//! More components than the settings or the server allow.

use super::{Check, Lint};
use crate::diagnostic::{Category, Declaration, Diagnostic, Place, Result, Rule, Severity};
use crate::lint::{Findings, Subject};
use crate::project::{Project, SETTINGS_FILE, SPLIT_THE_PROJECT, Settings};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Project(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "too-many-components",
    category: Category::Policy,
    default: Some(Severity::Error),
    explanation: "\
        More than 30 components. Every GitLab with a catalog takes 30; `max-components` raises \
        the limit to at most 100, which needs GitLab 18.5.",
    examples: None,
});

fn check(project: &Project, _: &[Subject], found: &mut Findings) -> Result<()> {
    let count = project.components.len() + project.shadowed.len();
    let server_limit = Settings::server_limit(project.target());
    let limit = project.settings.max_components().min(server_limit);
    if count > limit {
        let help = if count <= server_limit {
            format!(
                "split the project, or set `max-components: {count}` in {SETTINGS_FILE}; more than 30 needs GitLab 18.5"
            )
        } else {
            SPLIT_THE_PROJECT.to_owned()
        };
        let message = format!("the project has {count} components, and the limit is {limit}");
        found.push(Diagnostic::new(RULE, Place::Project, message).help(help));
    }
    Ok(())
}
