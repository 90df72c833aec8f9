//! One name in both directory forms.

use super::{Check, Lint};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{
    Category, Declaration, Diagnostic, Examples, Place, Result, Rule, Severity,
};
use crate::lint::{Findings, Subject};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Component(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "duplicate-component",
    category: Category::Publish,
    default: Some(Severity::Error),
    explanation: "\
        One name in both directory forms. The catalog lists both, and an include gets only \
        `NAME.yml`.",
    examples: Some(Examples {
        bad: "\
# templates/lint/template.yml
lint-docs:
  script: make lint-docs
",
        good: "\
# templates/lint-docs/template.yml
lint-docs:
  script: make lint-docs
",
    }),
});

fn check(subject: &Subject, found: &mut Findings) -> Result<()> {
    for other in subject
        .project
        .shadowed
        .iter()
        .filter(|it| it.name == subject.component.name)
    {
        let message = format!(
            "both {} and {} define the component {}",
            quoted(&subject.component.path),
            quoted(&other.path),
            quoted(&other.name)
        );
        let fault = Diagnostic::new(RULE, Place::Path(other.path.clone()), message);
        found.push(
            fault.help("the catalog lists both, but an include gets only the first; keep one"),
        );
    }
    Ok(())
}
