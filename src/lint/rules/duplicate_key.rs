//! A key written twice in one map.

use super::{Check, Lint};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Edit, Examples, Rule, Severity};
use crate::lint::Findings;
use crate::spec::Template;
use crate::yaml::{Trap, edit};

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::File(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "duplicate-key",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        A key written twice in one map. The later value replaces the earlier one whole. \
        `--fix` removes an exact repeat.",
    examples: Some(Examples {
        bad: "\
build:
  script: ./configure
  script: make
",
        good: "\
build:
  script: [./configure, make]
",
    }),
});

fn check(template: &Template, found: &mut Findings) {
    for trap in &template.traps {
        let Trap::DuplicateKey { earlier, later } = trap else {
            continue;
        };
        let fault = Diagnostic::at(
            RULE,
            &later.0.span,
            format!(
                "the key {} is written twice, and only the last value counts",
                quoted(&later.0)
            ),
        )
        .also(&earlier.0.span, "this one is lost")
        .help("merge the two, or remove one");
        // Removing the later twin keeps both the value and its position.
        let is_plain_repeat = earlier.1.span.text() == later.1.span.text()
            && !later.1.span.text().contains(['&', '*']);
        let lines =
            edit::entry_lines(later).filter(|it| is_plain_repeat && !it.text().contains('#'));
        found.push(fault.safe_fix(lines.map(|it| Edit::replace(&it, ""))));
    }
}
