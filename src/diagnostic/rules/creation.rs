//! What simulating the creation of a pipeline can find.

use super::declare;
use crate::diagnostic::{Category, Declaration, Examples, Rule, Severity};

declare! {
    CIRCULAR_VARIABLES = Declaration {
        id: "circular-variables",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            Variables of a job that refer to each other in a circle. GitLab refuses every \
            pipeline that has the job, even if a project variable overrides one of them.",
        examples: Some(Examples {
            bad: "\
build:
  variables: {IMAGE: $REGISTRY/app, REGISTRY: $IMAGE}
  script: make
",
            good: "\
build:
  variables: {IMAGE: $REGISTRY/app, REGISTRY: $CI_REGISTRY}
  script: make
",
        }),
    };

    TOO_MANY_NEEDS = Declaration {
        id: "too-many-needs",
        category: Category::Practice,
        default: Some(Severity::Warning),
        explanation: "\
            A job that needs more than 50 others, counted after `parallel`. GitLab refuses every \
            pipeline that has the job, unless an administrator has raised `ci_needs_size_limit`.",
        examples: Some(Examples {
            bad: "\
unit: {script: make test, parallel: 60}
report: {stage: deploy, script: make report, needs: [unit]}
",
            good: "\
unit: {script: make test, parallel: 60}
report: {stage: deploy, script: make report}
",
        }),
    };
}
