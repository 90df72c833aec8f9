//! What following includes can find.

use super::declare;
use crate::diagnostic::{Category, Declaration, Examples, Rule, Severity};

declare! {
    INVALID_INCLUDE = Declaration {
        id: "invalid-include",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            An include of the wrong form, or of a file or component that does not exist. A \
            local path starts at the project's root.",
        examples: Some(Examples {
            bad: "\
include:
  - local: lint.yml
    inputs: {path: src}
",
            good: "\
include:
  - local: templates/lint.yml
    inputs: {path: src}
",
        }),
    };

    NOT_CHECKED = Declaration {
        id: "not-checked",
        category: Category::Practice,
        default: Some(Severity::Note),
        explanation: "\
            Includes that could not be read, counted in one note. While one is out of sight, \
            no job or base is called missing, nor a stage unless `stages` is merged after it. \
            `--remote` fetches includes from outside the project, and stubs stand in for them.",
        examples: Some(Examples {
            bad: "\
include:
  - template: Jobs/SAST.gitlab-ci.yml
",
            good: "\
include:
  - local: templates/lint.yml
    inputs: {path: src}
",
        }),
    };

    CACHED_INCLUDE = Declaration {
        id: "cached-include",
        category: Category::Practice,
        default: Some(Severity::Note),
        explanation: "\
            Includes that were read from the cache and can have changed since, with their \
            ages. A branch, a range, a template and a URL can change; a SHA and a catalog \
            version cannot. `--remote` fetches them again.",
        examples: None,
    };

    SERVER_DIFFERS = Declaration {
        id: "server-differs",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            With `--cross-check`, the server's CI Lint judges or merges a file otherwise than \
            glcat does. It is an error where the server refuses what glcat passes, and else \
            a warning. The server is right: its version, its settings or the project's \
            variables may be the cause, or a fault in glcat.",
        examples: None,
    };

    LIKELY_TYPO = Declaration {
        id: "likely-typo",
        category: Category::Practice,
        default: Some(Severity::Warning),
        explanation: "\
            A name that is one slip from a defined one, while an include that could define \
            it is out of sight. Names that differ in a digit, a first letter or a short word \
            are taken for siblings.",
        examples: Some(Examples {
            bad: "\
include:
  - template: Jobs/SAST.gitlab-ci.yml
.toolchain:
  image: rust:1.95
compile:
  extends: .tolchain
  script: cargo build
",
            good: "\
include:
  - template: Jobs/SAST.gitlab-ci.yml
.toolchain:
  image: rust:1.95
compile:
  extends: .toolchain
  script: cargo build
",
        }),
    };

    EMPTY_INCLUDE = Declaration {
        id: "empty-include",
        category: Category::Practice,
        default: Some(Severity::Warning),
        explanation: "\
            An include that names no file, which GitLab passes over in silence. A wildcard \
            that starts with `/` or `./` never matches, nor does one with a variable under \
            `local:`. One that merely matches nothing today is a note.",
        examples: Some(Examples {
            bad: "\
include:
  - local: /templates/l*.yml
    inputs: {path: src}
",
            good: "\
include:
  - local: templates/l*.yml
    inputs: {path: src}
",
        }),
    };

    VARIABLE_IN_INCLUDE = Declaration {
        id: "variable-in-include",
        category: Category::Practice,
        default: Some(Severity::Warning),
        explanation: "\
            A variable from `variables:` in an include's path, project or ref. GitLab reads \
            includes first, so there the variable is empty unless the project's settings or \
            the pipeline's trigger set it.",
        examples: Some(Examples {
            bad: "\
# .gitlab-ci.yml
variables:
  KIT_VERSION: v2
include:
  - project: acme/kit
    ref: $KIT_VERSION
    file: build.yml
",
            good: "\
# .gitlab-ci.yml
include:
  - project: acme/kit
    ref: v2
    file: build.yml
",
        }),
    };
}
