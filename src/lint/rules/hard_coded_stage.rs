//! A stage that consumers cannot choose.

use std::collections::{BTreeMap, HashSet};

use super::{Check, Lint};
use crate::config::jobs;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Category, Declaration, Diagnostic, Examples, Result, Rule, Severity};
use crate::lint::repairs::stage_input;
use crate::lint::suppliers::declares_stage;
use crate::lint::{Findings, Subject};
use crate::yaml::Node;

pub const LINT: Lint = Lint {
    rule: RULE,
    check: Check::Component(check),
};

pub const RULE: Rule = Rule(&Declaration {
    id: "hard-coded-stage",
    category: Category::Practice,
    default: Some(Severity::Note),
    explanation: "\
        A stage that consumers cannot choose. `--fix --unsafe-fixes` turns it into an input \
        with that default. A stage that the component's own `stages` lists is left to \
        `global-keyword`.",
    examples: Some(Examples {
        bad: "\
build:
  stage: build
  script: make
",
        good: "\
spec:
  inputs:
    stage:
      default: build
---
build:
  stage: $[[ inputs.stage ]]
  script: make
",
    }),
});

fn check(subject: &Subject, found: &mut Findings) -> Result<()> {
    let Some(config) = subject.config() else {
        return Ok(());
    };
    let written: Vec<&Node> = jobs::all(config)
        .filter_map(|job| job.config.get("stage"))
        .collect();
    let mut seen = HashSet::new();
    let mut by_stage: BTreeMap<&str, Vec<&Node>> = BTreeMap::new();
    for node in written
        .iter()
        .filter(|it| it.origin.is_none() && subject.owns(it) && seen.insert(it.span.clone()))
    {
        // These two exist in every pipeline, and mean the same in each.
        if let Some(stage) = node
            .as_str()
            .filter(|stage| !matches!(*stage, ".pre" | ".post"))
        {
            by_stage.entry(stage).or_default().push(node);
        }
    }
    by_stage.retain(|stage, _| !declares_stage(config, stage));
    for (stage, places) in by_stage {
        let is_only_stage = written.iter().all(|it| it.as_str() == Some(stage));
        let fault = Diagnostic::at(
            RULE,
            &places[0].span,
            format!("consumers cannot choose the stage {}", quoted(stage)),
        )
        .help("take it as an input with this default: `stage: $[[ inputs.stage ]]`");
        found.push(
            fault.unsafe_fix(
                stage_input::edits(&subject.component.template, &places, is_only_stage)
                    .unwrap_or_default(),
            ),
        );
    }
    Ok(())
}
