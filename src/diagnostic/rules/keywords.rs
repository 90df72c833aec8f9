//! What checking keywords can find.

use super::declare;
use crate::diagnostic::{Category, Declaration, Examples, Rule, Severity};

declare! {
    UNKNOWN_KEYWORD = Declaration {
        id: "unknown-keyword",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            A key that GitLab does not know in that place. The help says where a misplaced \
            key belongs and what replaced a removed one, and `--fix` renames it when one slip \
            explains it. For a keyword newer than glcat, ignore the line.",
        examples: Some(Examples {
            bad: "\
build:
  script: make
  allow-failure: true
",
            good: "\
build:
  script: make
  allow_failure: true
",
        }),
    };

    INVALID_VALUE = Declaration {
        id: "invalid-value",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            A keyword's value of the wrong type, outside its limits, or beside a keyword that \
            excludes it. An input without `type` is a string, whatever it spells.",
        examples: Some(Examples {
            bad: "\
spec:
  inputs:
    soft:
      default: false
---
build:
  script: make
  allow_failure: $[[ inputs.soft ]]
",
            good: "\
spec:
  inputs:
    soft:
      type: boolean
      default: false
---
build:
  script: make
  allow_failure: $[[ inputs.soft ]]
",
        }),
    };

    INVALID_EXPRESSION = Declaration {
        id: "invalid-expression",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            An `if` that GitLab cannot parse. Text needs quotes, and a variable takes no \
            braces.",
        examples: Some(Examples {
            bad: "\
build:
  script: make
  rules:
    - if: ${CI_COMMIT_BRANCH} == main
",
            good: r#"
build:
  script: make
  rules:
    - if: $CI_COMMIT_BRANCH == "main"
"#,
        }),
    };

    SERVER_LIMIT = Declaration {
        id: "server-limit",
        category: Category::Invalid,
        default: Some(Severity::Warning),
        explanation: "\
            More than a server takes unless its administrator allows it. That is over 4 caches \
            (`ci_max_caches_per_job`), 3 to 10 files in a cache's key \
            (`increase_ci_cache_key_files_limit`), or a spec past 256 KiB or 500 inputs. Turn \
            the rule off if your servers allow more.",
        examples: Some(Examples {
            bad: "\
build:
  script: make
  cache:
    key:
      files: [a.lock, b.lock, c.lock]
",
            good: "\
build:
  script: make
  cache:
    key:
      files: [a.lock, b.lock]
",
        }),
    };

    UNFILLED_JOB_INPUT = Declaration {
        id: "unfilled-job-input",
        category: Category::Practice,
        default: Some(Severity::Warning),
        explanation: "\
            A `${{ job.inputs.NAME }}` that the runner will not fill in. It does so only in the \
            scripts, `artifacts`, `cache`, `image` and `services`, and only for an input that \
            the job declares.",
        examples: Some(Examples {
            bad: "\
build:
  inputs:
    target: {default: all}
  variables:
    TARGET: ${{ job.inputs.target }}
  script: make $TARGET
",
            good: "\
build:
  inputs:
    target: {default: all}
  script: make ${{ job.inputs.target }}
",
        }),
    };

    NEEDS_NEWER_GITLAB = Declaration {
        id: "needs-newer-gitlab",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            A feature that the target version lacks. The examples are for `--gitlab-version \
            17.0`.",
        examples: Some(Examples {
            bad: "\
spec:
  description: Builds the project.
---
build:
  script: make
",
            good: "\
# Builds the project.
build:
  script: make
",
        }),
    };

    OLDER_GITLAB_DIFFERS = Declaration {
        id: "older-gitlab-differs",
        category: Category::Practice,
        default: Some(Severity::Warning),
        explanation: "\
            Something that the target version accepts and reads differently. That is a byte \
            order mark, or a backslash escape in an interpolated value. The examples are for \
            `--gitlab-version 17.0`.",
        examples: Some(Examples {
            bad: r#"
spec:
  inputs:
    edit:
      default: 's/(a)/\1/'
---
build:
  script: sed -E '$[[ inputs.edit ]]' in
"#,
            good: r#"
spec:
  inputs:
    edit:
      default: 's/(a)/\1/'
---
build:
  variables:
    EDIT: $[[ inputs.edit ]]
  script: sed -E "$EDIT" in
"#,
        }),
    };
}
