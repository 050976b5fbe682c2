name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  # The README's two commands, with the oldest Go that go.mod allows.
  clone:
    name: Fresh clone on ${{ matrix.system }}
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
      - run: go run ./cmd/sidsd demo
      - name: Test with only Go
        if: runner.os == 'Linux'
        # This also hides the runner's Chromium, whose sandbox Ubuntu forbids. The full check has Debian's.
        run: PATH="$(go env GOROOT)/bin" go test -timeout 30m ./...
      - name: Test
        if: runner.os != 'Linux'
        run: go test -timeout 30m ./...
      - name: Test the serial port as it is released, without cgo
        if: runner.os == 'macOS'
        run: CGO_ENABLED=0 go test ./kiss/tnc

  full:
    name: Full check
    runs-on: ubuntu-latest
    timeout-minutes: 60
    container:
      # Debian 12 with git, without which the checkout would have no history.
      image: buildpack-deps:bookworm-scm
      # The tests mount disks, trace processes, and expect orphans to be reaped.
      options: --privileged --init
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # .ci/api builds earlier releases
          persist-credentials: false
      - name: Let root use the runner's checkout
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: ./.github/actions/newest-go
      - run: .ci/run --without-shared
