# go.mod names the oldest Go that builds sidsd, such as 1.26.0, and go-version-file installs exactly that.
# Packages should carry Go's security fixes, and nfpm, which makes them, does not build with it.
name: Newest Go
description: Installs the newest patch release of the Go that go.mod names
inputs:
  cache:
    description: Whether to restore and save Go's caches
    default: "true"
runs:
  using: composite
  steps:
    - id: go
      shell: bash
      run: sed -nE 's/^go ([0-9]+\.[0-9]+).*/series=\1.x/p' go.mod >>"$GITHUB_OUTPUT"
    - uses: actions/setup-go@v6
      with:
        go-version: ${{ steps.go.outputs.series }}
        check-latest: true
        cache: ${{ inputs.cache }}
