//! The language server.

mod client;

mod code_actions;
mod completion;
mod diagnostics;
mod hover;
mod navigation;
mod neovim;
mod outside;
mod positions;
mod protocol;
mod rename;

use crate::support::Project;

const COMPONENT: &str = "templates/build.yml";
const PIPELINE: &str = ".gitlab-ci.yml";

const BUILD: &str = "\
spec:
  inputs:
    stage:
      description: Where it runs.
      default: test
    level:
      description: How *much* to say.
      options: [quiet, loud, '1.10']
    soft:
      description: Whether it may fail.
      type: boolean
      default: false
---
.base:
  image: gcc:15
compile:
  extends: .base
  stage: $[[ inputs.stage ]]
  allow_failure: $[[ inputs.soft ]]
  script: make $[[ inputs.level | posix_escape ]]
";

const CONSUMER: &str = "\
stages: [build, test, ship]
include:
  - component: $CI_SERVER_FQDN/$CI_PROJECT_PATH/build@$CI_COMMIT_SHA
    inputs:
      level: loud
  - local: ci/ship.yml
verify:
  needs: [compile]
  script: make check
";

const SHIP: &str = "\
ship:
  stage: ship
  needs:
    - job: verify
  script: make install
  rules:
    - if: $CI_COMMIT_TAG
      when: manual
";

const CASES: &str = "\
cases:
  - name: compiles
    include:
      - component: build
        inputs: {level: quiet}
    expect:
      jobs: {compile: present}
";

/// A component, its test, and a pipeline in two files that includes it.
fn project() -> Project {
    Project::of(BUILD)
        .with(PIPELINE, CONSUMER)
        .with("ci/ship.yml", SHIP)
        .with("tests/build.test.yml", CASES)
}
