glcat:check:
  stage: test
  image: $GLCAT_IMAGE
  script:
    - glcat check
    - glcat docs --check
    - glcat test

glcat:publish:
  stage: release
  image: $GLCAT_IMAGE
  variables:
    # The release is compared with the one before it.
    GIT_DEPTH: "0"
  script:
    - glcat publish
  rules:
    - if: $CI_COMMIT_TAG
