name: Machine test

# It is too slow for every change.
on:
  schedule:
    - cron: "17 3 * * 1"
  pull_request:
    paths: [systemd/**, internal/dev/machine/**, .github/workflows/machine.yml]
  workflow_dispatch:
  workflow_call:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  machine:
    name: Package on ${{ matrix.arch }}, ${{ matrix.debian }}
    strategy:
      fail-fast: false
      matrix:
        arch: [amd64, armhf]
        debian: [bookworm, trixie]
        include:
          - {arch: amd64, qemu: qemu-system-x86}
          - {arch: armhf, qemu: qemu-system-arm}
    runs-on: ubuntu-latest
    timeout-minutes: 240
    container:
      # The guest is built from the Debian mirror that the host's apt knows, so the host cannot be Ubuntu.
      image: buildpack-deps:bookworm-scm
      # mmdebstrap wants to mount.
      options: --privileged --init
    env:
      ARCH: ${{ matrix.arch }}
      DEBIAN: ${{ matrix.debian }}
      QEMU: ${{ matrix.qemu }}
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # The upgrade starts from the releases.
          persist-credentials: false
      - name: Let root use the runner's checkout
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: ./.github/actions/newest-go
      - name: Install QEMU and what builds the image
        run: |
          apt-get update -qq
          DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$QEMU" mmdebstrap kmod cpio e2fsprogs binutils xz-utils
      - run: systemd/test-machine "$ARCH" "$DEBIAN"
      - if: failure()
        uses: actions/upload-artifact@v7
        with:
          name: consoles-${{ matrix.arch }}-${{ matrix.debian }}
          path: .machine/*/*.log
          include-hidden-files: true
