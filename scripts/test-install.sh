#!/usr/bin/env bash
# Ships the committed glcat in each documented way, and has tests/it/shipping use the results outside the checkout.
# Run it as root on Debian 12, with Rust, git, python3-venv, buildah, mmdebstrap and man-db.
# Usage: test-install.sh [FOLDER], where FOLDER holds release files to prove instead of unoptimised ones.
set -euo pipefail

checkout=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
release_files=${1:+$(realpath "$1")}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# buildah keeps its images here, and leaves the machine's alone.
export CONTAINERS_STORAGE_CONF=$scratch/storage.conf
printf '[storage]\ndriver = "vfs"\ngraphroot = "%s"\nrunroot = "%s"\n' "$scratch/images" "$scratch/run" >"$CONTAINERS_STORAGE_CONF"

git clone --quiet "file://$checkout" source
python3 -m venv tools
tools/bin/pip install --quiet 'pre-commit>=4.7,<5'
# What pre-commit needs for a Python hook, so that the tests need no index.
tools/bin/pip download --quiet --dest python-packages setuptools wheel

(
  # The builds share their dependencies and skip most optimising: this proves the packaging, not the speed.
  export CARGO_TARGET_DIR=$checkout/target/install CARGO_BUILD_TARGET=x86_64-unknown-linux-gnu
  export RUSTFLAGS='-C target-feature=+crt-static'
  export GLCAT_PROFILE=release CARGO_PROFILE_RELEASE_OPT_LEVEL=0

  [ -n "$release_files" ] || source/scripts/release.sh
  cp -r "${release_files:-$CARGO_TARGET_DIR/dist}" dist

  source/scripts/build-image.sh source

  cargo install --quiet --locked --git "file://$scratch/source" --root from-git

  cargo package --quiet --locked --no-verify --manifest-path source/Cargo.toml --target-dir packaged
  tar -xzf packaged/package/glcat-*.crate
  cargo install --quiet --locked --path glcat-* --root from-crate

  git init --quiet hooks
  cd hooks
  echo "repos: [{repo: 'file://$scratch/source', rev: $(git -C ../source rev-parse HEAD), hooks: [{id: glcat-check}]}]" >.pre-commit-config.yaml
  PRE_COMMIT_HOME=$scratch/built-hooks ../tools/bin/pre-commit install-hooks
)

cd "$checkout"
GLCAT_SHIPPED=$scratch cargo test --locked --test it shipping -- --ignored
