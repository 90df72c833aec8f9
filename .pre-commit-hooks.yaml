# Each hook takes milliseconds, so each runs on every commit: a filter on changed files would miss a deletion.
# Without `stages`, a hook would run again for every other kind that is installed, such as commit-msg.

- id: glcat-check
  name: glcat check
  description: Finds what GitLab would refuse. Builds glcat from source.
  entry: glcat check
  language: rust
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: 3.2.0

- id: glcat-docs
  name: glcat docs
  description: Keeps the README's reference current. Builds glcat from source.
  entry: glcat docs
  language: rust
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: 3.2.0

- id: glcat-test
  name: glcat test
  description: Runs the components' unit tests. Builds glcat from source.
  entry: glcat test
  language: rust
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: 3.2.0

- id: glcat-check-system
  name: glcat check
  description: Finds what GitLab would refuse. Uses the installed glcat.
  entry: glcat check
  language: system
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: 3.2.0

- id: glcat-docs-system
  name: glcat docs
  description: Keeps the README's reference current. Uses the installed glcat.
  entry: glcat docs
  language: system
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: 3.2.0

- id: glcat-test-system
  name: glcat test
  description: Runs the components' unit tests. Uses the installed glcat.
  entry: glcat test
  language: system
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: 3.2.0
