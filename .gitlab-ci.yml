include:
  - component: $CI_SERVER_FQDN/$CI_PROJECT_PATH/check@$CI_COMMIT_SHA
    inputs:
      image: $CI_REGISTRY_IMAGE:$CI_COMMIT_SHA
      stage: verify
      strict: true
  - component: $CI_SERVER_FQDN/$CI_PROJECT_PATH/publish@$CI_COMMIT_SHA
    inputs:
      image: $CI_REGISTRY_IMAGE:$CI_COMMIT_SHA
      stage: release

workflow:
  rules:
    - if: $CI_MERGE_REQUEST_IID || $CI_COMMIT_TAG || $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH

stages: [test, build, verify, release]

test:
  stage: test
  # Set this CI/CD variable to a Debian 12 image that runs as root and holds Rust 1.100, a C compiler, Python 3.11,
  # micromamba, and git 2.46 or later. .ci/run installs the rest.
  image: $TEST_IMAGE
  variables:
    # The install script clones this repository.
    GIT_DEPTH: "0"
  cache:
    key:
      files: [Cargo.lock]
    paths: [target/]
  script:
    - bash .ci/run

files:build:
  stage: build
  image: rust:1.100-bookworm
  rules:
    - if: $CI_COMMIT_TAG
  script:
    - apt-get update && apt-get install --yes --no-install-recommends python3-venv
    - scripts/release.sh
  artifacts:
    paths: [target/dist/]
    expire_in: 1 week

image:build:
  stage: build
  image: docker:28
  services:
    - docker:28-dind
  variables:
    DOCKER_TLS_CERTDIR: /certs
  script:
    - echo "$CI_REGISTRY_PASSWORD" | docker login --username "$CI_REGISTRY_USER" --password-stdin "$CI_REGISTRY"
    - docker build --tag "$CI_REGISTRY_IMAGE:$CI_COMMIT_SHA" .
    - docker push "$CI_REGISTRY_IMAGE:$CI_COMMIT_SHA"
    - |
      if [ -n "$CI_COMMIT_TAG" ]; then
        docker tag "$CI_REGISTRY_IMAGE:$CI_COMMIT_SHA" "$CI_REGISTRY_IMAGE:$CI_COMMIT_TAG"
        docker push "$CI_REGISTRY_IMAGE:$CI_COMMIT_TAG"
      fi

glcat-publish:
  before_script:
    # The files' names hold the version as Python spells it, so they are listed here and not in the `assets` input.
    - GLCAT_ASSETS=$(ls target/dist/*)
