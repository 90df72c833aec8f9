#!/usr/bin/env bash
# Builds a checkout's Dockerfile as localhost/glcat, with no Docker engine and no image registry.
# Its two bases are stand-ins: minimal Debian from this machine's apt sources, and the same with this machine's Rust.
# Run it as root on Debian 12, with buildah and mmdebstrap. Usage: build-image.sh CHECKOUT
set -euo pipefail

checkout=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export BUILDAH_ISOLATION=chroot

base_of() {
  sed -n "s/^FROM \($1:[^ ]*\).*/\1/p" "$checkout/Dockerfile"
}

sources=/etc/apt/sources.list.d/debian.sources
[ -f "$sources" ] || sources=/etc/apt/sources.list
mmdebstrap --quiet --variant=apt bookworm "$scratch/debian.tar" "$sources"
container=$(buildah from scratch)
buildah add --quiet "$container" "$scratch/debian.tar" /
buildah commit --quiet "$container" "localhost/$(base_of debian)"

# The toolchain, the crates and the build folder are mounted where they are here, so that compiled crates are reused.
toolchain=$(rustc --print sysroot)
cargo_home=${CARGO_HOME:-$HOME/.cargo}
target=${CARGO_TARGET_DIR:-$scratch/target}
mkdir -p "$target"
settings=(--env "PATH=$toolchain/bin:/usr/sbin:/usr/bin" --env "CARGO_HOME=$cargo_home" --env CARGO_NET_OFFLINE=true)
for name in RUSTFLAGS ${!CARGO_BUILD_@} ${!CARGO_PROFILE_@}; do
  settings+=(--env "$name=${!name:-}")
done
buildah run --env DEBIAN_FRONTEND=noninteractive "$container" -- \
  sh -c 'apt-get update -qq && apt-get install -qq --no-install-recommends gcc libc6-dev >/dev/null'
buildah config "${settings[@]}" --env "CARGO_TARGET_DIR=$target" "$container"
buildah commit --quiet --rm "$container" "localhost/$(base_of rust)"

cargo fetch --quiet --locked --manifest-path "$checkout/Cargo.toml"
buildah build --quiet --pull-never --tag localhost/glcat \
  --volume "$toolchain:$toolchain:ro" --volume "$cargo_home/registry:$cargo_home/registry" --volume "$target:$target" "$checkout"
