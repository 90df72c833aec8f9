.plain: &plain
  - component: mirror
    inputs:
      image: "glcat:1"
      source: https://source.example.com/acme/kit
      destination: $CI_SERVER_URL/acme/kit

cases:
  - name: runs on a schedule
    include: *plain
    pipeline: {type: schedule}
    expect:
      jobs: {glcat-mirror: on_success}
      values:
        - {path: [glcat-mirror, variables], contains: {GLCAT_MIRROR_DESTINATION: $CI_SERVER_URL/acme/kit}}

  - name: leaves a push alone
    include: *plain
    expect:
      jobs: {glcat-mirror: absent}

  - name: makes one job for each mirror
    include:
      - component: mirror
        inputs: {image: "glcat:1", source: a.example.com/x/y, destination: b.example.com/x/y, job-name: one, versions: "2"}
      - component: mirror
        inputs: {image: "glcat:1", source: a.example.com/x/z, destination: b.example.com/x/z, job-name: two, recursive: true}
    pipeline: {type: schedule}
    expect:
      jobs: {one: on_success, two: on_success}
      values:
        - {path: [one, variables, GLCAT_MIRROR_VERSIONS], equals: "2"}
        - {path: [two, script], contains: if true; then set -- --recursive}
