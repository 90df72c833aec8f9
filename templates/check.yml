spec:
  inputs:
    image:
      description: An image with glcat and a shell, such as the one that glcat's Dockerfile builds.
    stage:
      description: The stage to run in.
      default: test
    job-name:
      description: The name of the job.
      default: glcat-check
    rules:
      description: When to run. By default, for merge requests, the default branch and tags.
      type: array
      default:
        - if: $CI_MERGE_REQUEST_IID || $CI_COMMIT_TAG || $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
    strict:
      description: Let warnings fail the job.
      type: boolean
      default: false
---
"$[[ inputs.job-name ]]":
  stage: $[[ inputs.stage ]]
  image: $[[ inputs.image ]]
  rules: $[[ inputs.rules ]]
  inherit:
    default: [tags, retry, timeout, interruptible]
  script:
    # Each command runs even if an earlier one fails, so that both reports exist.
    - |
      status=0
      if $[[ inputs.strict ]]; then set -- --strict; else set --; fi
      glcat check "$@" --format codequality --output gl-code-quality-report.json || status=1
      if grep -qs '^<!-- glcat:docs:start ' README.md || grep -qs '^docs-pages:' .glcat.yml; then
        glcat docs --check || status=1
      fi
      if [ -d tests ] && [ -n "$(find tests -name '*.test.yml' -o -name '*.test.yaml')" ]; then
        glcat test --format junit --output glcat-tests.xml || status=1
      fi
      exit "$status"
  artifacts:
    when: always
    reports:
      codequality: gl-code-quality-report.json
      junit: glcat-tests.xml
