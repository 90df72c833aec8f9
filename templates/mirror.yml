spec:
  inputs:
    image:
      description: An image with glcat, git and a shell, such as the one that glcat's Dockerfile builds.
    source:
      description: The catalog project's URL. A private one needs the variable `GLCAT_SOURCE_TOKEN`.
    destination:
      description: The copy's URL, such as `$CI_SERVER_URL/components/opentofu`. The variable `GLCAT_TOKEN` must hold an access token for it.
    versions:
      description: A range, such as `2` or `>=1.4`. By default, every version.
      default: ""
    recursive:
      description: Also mirror the projects that the components include.
      type: boolean
      default: false
    stage:
      description: The stage to run in.
      default: deploy
    job-name:
      description: The name of the job. Give each mirror its own.
      default: glcat-mirror
    rules:
      description: When to run. By default, in scheduled pipelines.
      type: array
      default:
        - if: $CI_PIPELINE_SOURCE == "schedule"
---
"$[[ inputs.job-name ]]":
  stage: $[[ inputs.stage ]]
  image: $[[ inputs.image ]]
  rules: $[[ inputs.rules ]]
  inherit:
    default: [tags, retry, timeout]
  variables:
    GIT_STRATEGY: none
    GLCAT_MIRROR_SOURCE: "$[[ inputs.source ]]"
    GLCAT_MIRROR_DESTINATION: "$[[ inputs.destination ]]"
    GLCAT_MIRROR_VERSIONS: "$[[ inputs.versions ]]"
  script:
    - |
      if $[[ inputs.recursive ]]; then set -- --recursive; else set --; fi
      glcat mirror "$@" --versions="${GLCAT_MIRROR_VERSIONS:-}" -- "$GLCAT_MIRROR_SOURCE" "$GLCAT_MIRROR_DESTINATION"
