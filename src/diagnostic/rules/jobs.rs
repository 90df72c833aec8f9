//! What putting jobs together can find.

use super::declare;
use crate::diagnostic::{Category, Declaration, Examples, Rule, Severity};

declare! {
    INVALID_EXTENDS = Declaration {
        id: "invalid-extends",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            An `extends` that names something other than a map, goes in a circle, or has more \
            than 11 ancestors.",
        examples: Some(Examples {
            bad: "\
.steps: [make]
build:
  extends: .steps
",
            good: "\
.steps: {script: [make]}
build:
  extends: .steps
",
        }),
    };

    INVALID_REFERENCE = Declaration {
        id: "invalid-reference",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            A `!reference` to a key that is missing, null or false, or to itself.",
        examples: Some(Examples {
            bad: "\
.setup: {script: [./configure]}
build:
  script: !reference [.setup, before_script]
",
            good: "\
.setup: {script: [./configure]}
build:
  script: !reference [.setup, script]
",
        }),
    };

    INVALID_JOB = Declaration {
        id: "invalid-job",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            A visible job with nothing to run, an empty hidden job, or a name that is no \
            string.",
        examples: Some(Examples {
            bad: "\
build:
  image: gcc:15
",
            good: "\
.build:
  image: gcc:15
",
        }),
    };

    INVALID_DEPENDENCY = Declaration {
        id: "invalid-dependency",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            A `needs`, `dependencies` or `on_stop` that cannot be met. The target runs in a \
            later stage, is named twice, is hidden, or leads back to the job.",
        examples: Some(Examples {
            bad: "\
build: {stage: build, script: make, needs: [unit]}
unit: {stage: test, script: make test}
",
            good: "\
build: {stage: build, script: make}
unit: {stage: test, script: make test, needs: [build]}
",
        }),
    };

    UNDEFINED_NAME = Declaration {
        id: "undefined-name",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            A stage, job or base that a pipeline file lacks. In a component the same gap is \
            `consumer-must-define`.",
        examples: Some(Examples {
            bad: "\
# .gitlab-ci.yml
ship: {stage: release, script: make dist}
",
            good: "\
# .gitlab-ci.yml
stages: [release]
ship: {stage: release, script: make dist}
",
        }),
    };

    CONSUMER_MUST_DEFINE = Declaration {
        id: "consumer-must-define",
        category: Category::Practice,
        default: Some(Severity::Warning),
        explanation: "\
            A stage, job or base that the component uses and does not define. A consumer can \
            supply it, and fails until they do.",
        examples: Some(Examples {
            bad: "\
build:
  stage: compile
  script: make
",
            good: "\
build:
  stage: build
  script: make
",
        }),
    };
}
