cases:
  - name: runs on the default branch
    include:
      - component: __QUOTED_NAME__
    expect:
      jobs:
        __NAME__-job: on_success

  - name: follows its inputs
    include:
      - component: __QUOTED_NAME__
        inputs: {stage: build, job-name: greet, image: "busybox:1.37", message: Hi}
    expect:
      values:
        - {path: [greet, stage], equals: build}
        - {path: [greet, image], equals: "busybox:1.37"}
        - {path: [greet, variables, MESSAGE], equals: Hi}
