//! The catalog demands exactly `README.md`.

use super::{Check, Lint};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Place, Result, Rule, Severity};
use crate::lint::{Findings, Subject};
use crate::project::{Project, README};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Project(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "missing-readme",
    category: Category::Publish,
    default: Some(Severity::Error),
    explanation: "\
        No `README.md` at the project's root. The catalog takes no other spelling or case.",
    examples: None,
});

fn check(project: &Project, _: &[Subject], found: &mut Findings) -> Result<()> {
    let files = project.source().list("", 1)?;
    if files.iter().any(|name| name == README) {
        let unreadable = project
            .source()
            .text(README)?
            .and_then(|text| text.err())
            .filter(|it| it.rule == Rule::FILE_ENCODING);
        found.extend(unreadable.map(|fault| Diagnostic::clone(&fault).severity(Severity::Warning)));
        return Ok(());
    }
    let fault = Diagnostic::new(
        RULE,
        Place::Path(README.to_owned()),
        "the project has no `README.md`, and the catalog refuses a release without one",
    );
    found.push(
        match files
            .iter()
            .find(|name| name.to_lowercase().starts_with("readme"))
        {
            Some(other) => fault.help(format!(
                "rename {} to `README.md`: no other spelling or case counts",
                quoted(other)
            )),
            None => fault.help("add one at the project's root; `glcat docs` writes a start"),
        },
    );
    Ok(())
}
