.plain: &plain
  - component: publish
    inputs: {image: "glcat:1"}

cases:
  - name: publishes a tag
    include: *plain
    pipeline: {type: tag}
    expect:
      jobs: {glcat-publish: on_success}
      values:
        - {path: [glcat-publish, script], contains: glcat publish}
        - {path: [glcat-publish, variables, GLCAT_ASSETS], equals: ""}

  - name: leaves a branch alone
    include: *plain
    expect:
      jobs: {glcat-publish: absent}

  - name: follows its inputs
    include:
      - component: publish
        inputs: {image: "glcat:1", stage: release, job-name: ship, rules: [{if: $CI_COMMIT_TAG, when: manual}]}
    config:
      stages: [release]
    pipeline: {type: tag}
    expect:
      jobs: {ship: manual}

  - name: needs an image
    include: [{component: publish}]
    expect:
      refused: the required input `image`
