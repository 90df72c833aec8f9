//! What reading a file can find.

use super::declare;
use crate::diagnostic::{Category, Declaration, Examples, Rule, Severity};

declare! {
    FILE_ENCODING = Declaration {
        id: "file-encoding",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            A file that is not UTF-8. GitLab reads no other encoding, such as UTF-16 or \
            Windows-1252. Save the file as UTF-8; a byte order mark and CRLF line ends are fine.",
        examples: None,
    };

    YAML_SYNTAX = Declaration {
        id: "yaml-syntax",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            Text that libyaml, GitLab's parser, cannot read. Inside `[ ]` or `{ }` a block \
            needs quotes, and an anchor reaches no further than its document.",
        examples: Some(Examples {
            bad: "\
spec:
  inputs:
    tag:
---
build:
  script: make
  tags: [$[[ inputs.tag ]]]
",
            good: r#"
spec:
  inputs:
    tag:
---
build:
  script: make
  tags: ["$[[ inputs.tag ]]"]
"#,
        }),
    };

    YAML_TYPE = Declaration {
        id: "yaml-type",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            A date, a time or a tag that GitLab refuses to load. One anywhere in the file \
            fails the whole file. `--fix` quotes a date.",
        examples: Some(Examples {
            bad: "\
build:
  script: make
  variables:
    API_VERSION: 2026-03-14
",
            good: r#"
build:
  script: make
  variables:
    API_VERSION: "2026-03-14"
"#,
        }),
    };

    INVALID_DOCUMENT = Declaration {
        id: "invalid-document",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            A file that is empty, is a symbolic link, or holds something other than a map.",
        examples: Some(Examples {
            bad: "\
- build:
    script: make
",
            good: "\
build:
  script: make
",
        }),
    };

    LIMIT_EXCEEDED = Declaration {
        id: "limit-exceeded",
        category: Category::Invalid,
        default: Some(Severity::Error),
        explanation: "\
            A file or its expansion that is too large, too deep or includes too many files. \
            [Checking](check.md#limits) lists the limits.",
        examples: Some(Examples {
            bad: "\
include: templates/build.yml
build:
  script: make
",
            good: "\
build:
  script: make
",
        }),
    };
}
