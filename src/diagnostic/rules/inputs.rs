//! What a header, its values and its blocks can get wrong.

use super::declare;
use crate::diagnostic::{Category, Declaration, Examples, Rule, Severity};

declare! {
    INVALID_HEADER = Declaration {
        id: "invalid-header",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            A `spec` header with an unknown key or a value of the wrong form.",
        examples: Some(Examples {
            bad: "\
spec:
  inputs:
    target: all
---
build:
  script: make $[[ inputs.target ]]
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
    };

    INVALID_DEFAULT = Declaration {
        id: "invalid-default",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            A default that GitLab refuses. It breaks its own `type`, `options` or `regex`, \
            which GitLab checks even when a consumer passes another value, or it breaks the \
            job that it goes into.",
        examples: Some(Examples {
            bad: "\
spec:
  inputs:
    timeout:
      default: soon
---
build:
  script: make
  timeout: $[[ inputs.timeout ]]
",
            good: "\
spec:
  inputs:
    timeout:
      default: 10 minutes
---
build:
  script: make
  timeout: $[[ inputs.timeout ]]
",
        }),
    };

    INVALID_OPTION = Declaration {
        id: "invalid-option",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            An option, or a boolean's other value, that breaks the component. GitLab's lint \
            sees one set of values, so a consumer would be the first to meet it.",
        examples: Some(Examples {
            bad: "\
spec:
  inputs:
    when:
      default: manual
      options: [manual, never]
---
build:
  script: make
  when: $[[ inputs.when ]]
",
            good: "\
spec:
  inputs:
    when:
      default: manual
      options: [manual, never]
---
build:
  script: make
  rules:
    - when: $[[ inputs.when ]]
",
        }),
    };

    UNKNOWN_INPUT = Declaration {
        id: "unknown-input",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            An include that passes an input which the included file does not declare.",
        examples: Some(Examples {
            bad: "\
# .gitlab-ci.yml
include:
  - component: $CI_SERVER_FQDN/$CI_PROJECT_PATH/lint@$CI_COMMIT_SHA
    inputs: {path: src, strcit: true}
",
            good: "\
# .gitlab-ci.yml
include:
  - component: $CI_SERVER_FQDN/$CI_PROJECT_PATH/lint@$CI_COMMIT_SHA
    inputs: {path: src, strict: true}
",
        }),
    };

    MISSING_INPUT = Declaration {
        id: "missing-input",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            An include that leaves out an input which has no default.",
        examples: Some(Examples {
            bad: "\
# .gitlab-ci.yml
include:
  - component: $CI_SERVER_FQDN/$CI_PROJECT_PATH/lint@$CI_COMMIT_SHA
",
            good: "\
# .gitlab-ci.yml
include:
  - component: $CI_SERVER_FQDN/$CI_PROJECT_PATH/lint@$CI_COMMIT_SHA
    inputs: {path: src}
",
        }),
    };

    INVALID_INPUT = Declaration {
        id: "invalid-input",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            A passed value of the wrong type, outside the options, or against the regex. \
            Variables are not expanded before these checks.",
        examples: Some(Examples {
            bad: "\
# .gitlab-ci.yml
include:
  - component: $CI_SERVER_FQDN/$CI_PROJECT_PATH/lint@$CI_COMMIT_SHA
    inputs: {path: src, strict: $STRICT}
",
            good: "\
# .gitlab-ci.yml
include:
  - component: $CI_SERVER_FQDN/$CI_PROJECT_PATH/lint@$CI_COMMIT_SHA
    inputs: {path: src, strict: false}
",
        }),
    };

    INVALID_INTERPOLATION = Declaration {
        id: "invalid-interpolation",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            A `$[[ ]]` block that names an undeclared input, or an unknown function. Blocks \
            have no escape, and count in a script's comments too.",
        examples: Some(Examples {
            bad: "\
spec:
  inputs:
    make-target:
---
build:
  script: make $[[ inputs.make_target ]]
",
            good: "\
spec:
  inputs:
    make-target:
---
build:
  script: make $[[ inputs.make-target ]]
",
        }),
    };
}
