spec:
  inputs:
    stage:
      description: The stage to run in.
      default: test
    job-name:
      description: The name of the job.
      default: __NAME__-job
    image:
      description: The image to run in.
      default: alpine:3.22
    message:
      description: What the job prints.
      default: Hello
---
"$[[ inputs.job-name ]]":
  stage: $[[ inputs.stage ]]
  image: $[[ inputs.image ]]
  variables:
    MESSAGE: $[[ inputs.message ]]
  script:
    - echo "$MESSAGE"
