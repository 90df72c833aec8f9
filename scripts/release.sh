#!/usr/bin/env bash
# Builds the release files into target/dist: an archive and a wheel of one static x86-64 binary, and their checksums.
# Needs x86-64 Linux with glibc 2.34 or later, Rust, a C compiler, git, and python3 with venv.
# GLCAT_PROFILE=release builds a larger and slower binary in less time.
set -euo pipefail
cd "$(dirname "$0")/.."
umask 022

package=$(cargo pkgid --locked)
version=${package##*[#@]}
if [ "${CI_COMMIT_TAG:-$version}" != "$version" ]; then
  echo "The tag is $CI_COMMIT_TAG, but Cargo.toml has the version $version. Make them the same." >&2
  exit 1
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
name=glcat-$version-x86_64-linux
contents=$scratch/$name
files=$scratch/dist
SOURCE_DATE_EPOCH=$(git log -1 --format=%ct)
export SOURCE_DATE_EPOCH

python3 -m venv "$scratch/tools"
"$scratch/tools/bin/pip" install --quiet 'maturin>=1.17,<2' 'wheel>=0.48,<1'

RUSTFLAGS='-C target-feature=+crt-static' "$scratch/tools/bin/maturin" build \
  --profile "${GLCAT_PROFILE:-shipped}" --out "$files" --target x86_64-unknown-linux-gnu --compatibility manylinux2014
# The binary needs no C library, so it suits Alpine too.
"$scratch/tools/bin/wheel" tags --remove --platform-tag +musllinux_1_1_x86_64 "$files"/*.whl

python3 -m zipfile --extract "$files"/*.whl "$scratch/wheel"
glcat=$contents/bin/glcat
install -D "$scratch"/wheel/*.data/scripts/glcat "$glcat"
if [[ $(readelf --program-headers "$glcat") == *INTERP* ]]; then
  echo "The binary is not static. Is CARGO_ENCODED_RUSTFLAGS set?" >&2
  exit 1
fi

# The layout is that of a prefix such as /usr/local.
install -D --mode=644 --target-directory="$contents/share/doc/glcat" LICENSE README.md CHANGELOG.md
install -D --mode=644 --target-directory="$contents/share/doc/glcat/docs" docs/*.md
"$glcat" completions --quiet --man-pages "$contents/share/man/man1"
completions() {
  mkdir -p "$contents/share/$(dirname "$2")"
  "$glcat" completions "$1" >"$contents/share/$2"
}
completions bash bash-completion/completions/glcat
completions fish fish/vendor_completions.d/glcat.fish
completions zsh zsh/site-functions/_glcat

tar --create --directory "$scratch" --sort=name --owner=0 --group=0 --numeric-owner --mtime="@$SOURCE_DATE_EPOCH" "$name" |
  gzip --no-name >"$files/$name.tar.gz"
(cd "$files" && sha256sum glcat-* >SHA256SUMS)

dist=${CARGO_TARGET_DIR:-target}/dist
rm -rf "$dist"
mv "$files" "$dist"
ls -l "$dist"
