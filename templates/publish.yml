spec:
  inputs:
    image:
      description: An image with glcat and a shell, such as the one that glcat's Dockerfile builds.
    stage:
      description: The stage to run in.
      default: deploy
    job-name:
      description: The name of the job.
      default: glcat-publish
    rules:
      description: When to run. By default, for every tag.
      type: array
      default:
        - if: $CI_COMMIT_TAG
    assets:
      description: Files to upload and link to the release, one `PATH[#LABEL[#TYPE]]` a line, such as an earlier job's artifacts.
      default: ""
---
"$[[ inputs.job-name ]]":
  stage: $[[ inputs.stage ]]
  image: $[[ inputs.image ]]
  rules: $[[ inputs.rules ]]
  inherit:
    default: [tags, retry, timeout]
  variables:
    # An older server shows a job token no earlier release's files, so the version gate needs the history.
    GIT_DEPTH: "0"
    GLCAT_ASSETS: "$[[ inputs.assets ]]"
  script:
    - |
      set --
      while read -r asset; do
        if [ -n "$asset" ]; then set -- "$@" --asset "$asset"; fi
      done <<END
      ${GLCAT_ASSETS:-}
      END
      glcat publish "$@"
