# shellcheck shell=bash
# What systemd/build-packages and .ci/release share. They source it from the top of the repository.
# It sets VERSION, and STAGE, a scratch folder in which "native" is the program for this computer.
umask 022
# Raspberry Pi OS calls ARMv6 armhf. Go's default, ARMv7, crashes on a Pi 1 or Zero.
export CGO_ENABLED=0 GOARM=6 GOARM64=v8.0 GOAMD64=v1

# Prints the facts from which internal/support/version makes the version.
describe() {
  local tags='v[0-9]*.[0-9]*.[0-9]*' here
  # A release often shares its commit with its last candidate, and "git describe" might choose either.
  here=$(git -c versionsort.suffix=- tag --list "$tags" --points-at HEAD --sort=version:refname | tail -n 1)
  git describe --tags --abbrev=7 --match "${here:-$tags}" 2>/dev/null ||
    echo "-$(git rev-list --count HEAD)-g$(git rev-parse --short=7 HEAD)"
}

# Every file gets the commit's time, so that one commit always gives the same checksums.
ldflags='-s -w'
if [ -e .git ]; then
  changes=$(git status --porcelain --untracked-files=normal)
  ldflags+=" -X $(go list -m)/internal/support/version.described=$(describe)${changes:++dirty}"
  : "${SOURCE_DATE_EPOCH:=$(git log -1 --no-show-signature --format=%ct)}"
else # a source tarball
  : "${SOURCE_DATE_EPOCH:=$(stat -c %Y go.mod)}"
fi

# Usage: compile GOOS GOARCH FILE. Go's cache makes a second call for one target cheap.
compile() { GOOS=$1 GOARCH=$2 go build -trimpath -buildvcs=false -ldflags="$ldflags" -o "$3" ./cmd/sidsd; }

STAGE=$(mktemp -d)
trap 'rm -rf "$STAGE"' EXIT
compile "$(go env GOHOSTOS)" "$(go env GOHOSTARCH)" "$STAGE/native"
VERSION=$("$STAGE/native" version | cut -d' ' -f2)
export VERSION STAGE SOURCE_DATE_EPOCH
mkdir -p dist
