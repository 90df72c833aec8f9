//! A YAML document that GitLab silently leaves out.

use super::{Check, Lint};
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Rule, Severity};
use crate::lint::Findings;
use crate::spec::Template;
use crate::yaml::Trap;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::File(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "dropped-document",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        A YAML document that GitLab silently leaves out. It reads one body, with or without a \
        header before it.",
    examples: Some(Examples {
        bad: "\
build: {script: make}
---
unit: {script: make test}
",
        good: "\
build: {script: make}
unit: {script: make test}
",
    }),
});

fn check(template: &Template, found: &mut Findings) {
    for trap in &template.traps {
        if let Trap::DroppedDocument(span) = trap {
            let fault = Diagnostic::at(RULE, span, "GitLab silently drops this document");
            found.push(fault.help(
                "a file is one body, or a `spec:` header and then one body; remove the extra `---`",
            ));
        }
    }
}
