.plain: &plain
  - component: check
    inputs: {image: "glcat:1"}

cases:
  - name: reports on a merge request
    include: *plain
    pipeline: {type: merge-request}
    expect:
      jobs: {glcat-check: on_success}
      values:
        - {path: [glcat-check, artifacts, reports], contains: [codequality, junit]}
        - {path: [glcat-check, script], contains: if false; then set -- --strict}

  - name: makes no second pipeline for a merge request's branch
    include: *plain
    pipeline: {type: branch}
    expect:
      jobs: {glcat-check: absent}

  - name: takes the consumer's runners but not their set-up
    include: *plain
    config:
      default: {tags: [linux], before_script: [npm ci]}
    expect:
      values:
        - {path: [glcat-check, tags], equals: [linux]}
        - {path: [glcat-check, before_script], equals: null}

  - name: follows its inputs
    include:
      - component: check
        inputs: {image: "glcat:1", stage: build, job-name: lint, strict: true, rules: [{when: manual}]}
    expect:
      jobs: {lint: manual}
      values:
        - {path: [lint], contains: {stage: build, image: "glcat:1"}}
        - {path: [lint, script], contains: if true; then set -- --strict}
