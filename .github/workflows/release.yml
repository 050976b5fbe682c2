name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch: # a rehearsal, which publishes nothing

permissions:
  contents: read

jobs:
  frozen:
    runs-on: ubuntu-latest
    timeout-minutes: 5
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - name: Check that the release was frozen, unless it is a candidate
        if: github.event_name == 'push' && !contains(github.ref_name, '-')
        run: |
          if [ ! -d "testdata/released/${GITHUB_REF_NAME#v}" ]; then
            echo "$GITHUB_REF_NAME was not frozen; see Releasing in docs/contributing.md" >&2
            exit 1
          fi

  test:
    needs: frozen
    uses: ./.github/workflows/test.yml

  machine:
    needs: frozen
    uses: ./.github/workflows/machine.yml

  build:
    needs: [test, machine]
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # The version comes from the tags.
          persist-credentials: false
      - uses: ./.github/actions/newest-go
        with:
          cache: "false" # Nothing that another run wrote goes into a release.
      - run: .ci/release
      - name: Check that it is no development build
        if: github.event_name == 'push'
        run: ls "dist/sidsd_${GITHUB_REF_NAME#v}_amd64.deb"
      - uses: actions/upload-artifact@v7
        with:
          name: dist
          path: dist/
          if-no-files-found: error

  # Only this job may write, and it runs none of the repository's code.
  publish:
    if: github.event_name == 'push'
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: dist
      - run: sha256sum --check SHA256SUMS
      - name: Publish
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
          CANDIDATE: ${{ contains(github.ref_name, '-') }}
        run: gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes --prerelease="$CANDIDATE" SHA256SUMS sidsd_*
