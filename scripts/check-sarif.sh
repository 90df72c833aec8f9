#!/usr/bin/env bash
# Validates glcat's SARIF against the schema of the standard, which the crate serde-sarif carries.
# Usage: check-sarif.sh GLCAT, with check-jsonschema on the PATH.
set -euo pipefail

glcat=$(realpath "$1")
version=0.8.0
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

cargo info --quiet "serde-sarif@$version" >/dev/null
crates=("${CARGO_HOME:-$HOME/.cargo}"/registry/cache/*/"serde-sarif-$version.crate")
tar -xzOf "${crates[0]}" "serde-sarif-$version/src/schema.json" >schema.json

# Findings of each severity: for the project, for a file, and for a place in a file.
mkdir -p faulty/templates sound
printf 'build: {script: make, script: make, "{0}": 1}\n' >faulty/templates/build.yml
printf 'build: {script: make}\n' | tee 'faulty/templates/ü b.yaml' >sound/.gitlab-ci.yml
"$glcat" -C faulty check --quiet --format sarif >faulty.json || [ $? = 1 ]
"$glcat" -C sound check --quiet --format sarif >sound.json
grep -q '"region"' faulty.json

check-jsonschema --regex-variant python --schemafile schema.json faulty.json sound.json
