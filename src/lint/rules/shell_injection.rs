//! An unconstrained input in a shell line.

use super::{Check, Lint};
use crate::config::jobs;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Rule};
use crate::lint::Findings;
use crate::spec::block;
use crate::spec::{Input, Template};
use crate::yaml::Kind;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::File(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "shell-injection",
    category: Category::Security,
    default: None,
    explanation: "\
        An unconstrained input inside a shell line. Whatever is passed becomes part of the \
        command. It is opt-in because a consumer can usually run any command anyway.",
    examples: Some(Examples {
        bad: "\
spec:
  inputs:
    target:
---
build:
  script: make $[[ inputs.target ]]
",
        good: "\
spec:
  inputs:
    target:
---
build:
  script: make $[[ inputs.target | posix_escape ]]
",
    }),
});

fn check(template: &Template, found: &mut Findings) {
    for line in template
        .body
        .iter()
        .flat_map(jobs::all)
        .flat_map(|job| job.script_lines())
    {
        let text = line.as_str().unwrap_or_default();
        // A block that is the whole line is meant as a command.
        for block in block::blocks(text).filter(|it| {
            it.range.len() < text.len() && !it.function_texts().any(|it| it == "posix_escape")
        }) {
            let is_free_text = |it: &&Input| {
                it.kind == Kind::String && it.options().is_none() && it.regex().is_none()
            };
            if let Some(input) = block
                .input()
                .and_then(|name| template.input(name))
                .filter(is_free_text)
            {
                let message = format!(
                    "whatever is passed for {} becomes part of this command",
                    quoted(&input.name)
                );
                let fault = Diagnostic::at(RULE, &line.span.narrow(&text[block.range]), message);
                found.push(fault.help("pass it through `variables:` and quote the variable, add `| posix_escape`, or give the input `options` or a `regex`"));
            }
        }
    }
}
