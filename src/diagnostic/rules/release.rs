//! What the catalog and the version gate can find.

use super::declare;
use crate::diagnostic::{Category, Declaration, Examples, Rule, Severity};

declare! {
    CATALOG_SPEC = Declaration {
        id: "catalog-spec",
        category: Category::Publish,
        default: Some(Severity::Error),
        explanation: "\
            A header that a pipeline accepts and the catalog refuses. That is a bare \
            `inputs:`, or a default that is null, a fraction or a map; the server's own 422 \
            names no component. The constraint is `schemas/catalog-spec.schema.json`.",
        examples: Some(Examples {
            bad: "\
spec:
  inputs:
    python:
      default: 3.13
---
build:
  image: python:$[[ inputs.python ]]
  script: make
",
            good: r#"
spec:
  inputs:
    python:
      default: "3.13"
---
build:
  image: python:$[[ inputs.python ]]
  script: make
"#,
        }),
    };

    BREAKING_CHANGE = Declaration {
        id: "breaking-change",
        category: Category::Policy,
        default: Some(Severity::Error),
        explanation: "\
            A release that breaks consumers under a version that promises not to. Only \
            `publish` reports it; see [Versions](versions.md#the-gate).",
        examples: None,
    };

    GATE_SKIPPED = Declaration {
        id: "gate-skipped",
        category: Category::Policy,
        default: Some(Severity::Warning),
        explanation: "\
            A release that promises compatibility with an earlier one that could not be read. \
            Raise it to an error, so that no release goes out unchecked. Only `publish` reports \
            it; see [Versions](versions.md#the-gate).",
        examples: None,
    };
}
