//! An input that nothing reads.

use foldhash::HashSet;

use super::{Check, Lint};
use crate::diagnostic::wording::{nearest, quoted};
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Rule, Severity};
use crate::lint::Findings;
use crate::spec::block;
use crate::spec::{Input, Template};
use crate::yaml::Kind;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::File(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "unused-input",
    category: Category::Practice,
    default: Some(Severity::Warning),
    explanation: "\
        An input that nothing reads. Consumers set it, and nothing happens.",
    examples: Some(Examples {
        bad: "\
spec:
  inputs:
    target:
      default: all
---
build:
  script: make
",
        good: "\
spec:
  inputs:
    target:
      default: all
---
build:
  script: make $[[ inputs.target ]]
",
    }),
});

fn check(template: &Template, found: &mut Findings) {
    let Some(body) = template
        .body
        .as_ref()
        .filter(|_| !template.inputs().is_empty())
    else {
        return;
    };
    let mut used: HashSet<&str> = HashSet::default();
    body.walk(&mut |node| {
        used.extend(block::blocks(node.as_str().unwrap_or_default()).flat_map(|it| it.inputs()))
    });
    used.extend(
        template
            .inputs()
            .iter()
            .flat_map(Input::inputs_in_conditions),
    );
    // A misspelt use has its own finding.
    let misspelt: Vec<&str> = used
        .iter()
        .copied()
        .filter(|name| template.input(name).is_none())
        .collect();
    let is_unused = |it: &&Input| {
        it.kind != Kind::Any
            && !used.contains(&*it.name)
            && nearest(&it.name, misspelt.iter().copied()).is_none()
    };
    for input in template.inputs().iter().filter(is_unused) {
        let fault = Diagnostic::at(
            RULE,
            &input.key.span,
            format!("the input {} is never used", quoted(&input.name)),
        );
        found.push(fault.help(format!(
            "use it as `$[[ inputs.{} ]]`, or remove it in a major release",
            input.name
        )));
    }
}
