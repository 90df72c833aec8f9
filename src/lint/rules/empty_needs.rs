//! An input whose default gives a job `needs: []`.

use std::collections::HashSet;

use super::{Check, Lint};
use crate::config::jobs;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Examples, Result, Rule, Severity};
use crate::lint::{Findings, Subject};
use crate::yaml::Node;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Component(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "empty-needs",
    category: Category::Practice,
    default: Some(Severity::Note),
    explanation: "\
        An input whose default makes a job's `needs` an empty list. That is not the same as no \
        `needs`: the job starts at once, whatever its stage.",
    examples: Some(Examples {
        bad: "\
spec:
  inputs:
    after: {type: array, default: [], description: The jobs to wait for.}
---
deploy:
  stage: deploy
  needs: $[[ inputs.after ]]
  script: ./deploy
",
        good: "\
spec:
  inputs:
    after: {type: array, default: [compile], description: The jobs to wait for.}
---
compile:
  stage: build
  script: make
deploy:
  stage: deploy
  needs: $[[ inputs.after ]]
  script: ./deploy
",
    }),
});

fn check(subject: &Subject, found: &mut Findings) -> Result<()> {
    let mut seen = HashSet::new();
    for job in subject.config().into_iter().flat_map(jobs::visible) {
        let is_empty = |needs: &&Node| needs.as_list().is_some() && needs.flattened().is_empty();
        let Some(needs) = job
            .config
            .get("needs")
            .filter(is_empty)
            .filter(|_| job.stage() != Some(".pre"))
        else {
            continue;
        };
        let mut filled = None;
        needs.walk(&mut |node| filled = filled.or(node.uses().first().map(|used| (node, used))));
        // An empty list that another component passes is what that one wants.
        let Some((node, input)) = filled.filter(|(node, used)| {
            subject.owns(node) && used.value.span.file == used.declaration.file
        }) else {
            continue;
        };
        if seen.insert(node.span.clone()) {
            let message = format!(
                "with the default of the input {}, {} starts at once, whatever its stage",
                quoted(&input.name),
                quoted(job.name)
            );
            let help = "an empty `needs` is not the same as none; if the job should wait, name jobs in the default, or leave `needs` for consumers to add";
            found.push(node.fault(RULE, message).help(help));
        }
    }
    Ok(())
}
