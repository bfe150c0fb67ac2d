name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version-file: .python-version
      - run: .ci/run
        env:
          GRAPHDEP_BROWSER: google-chrome

  other-targets:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        target: [test-transformer, test-addons, test-oldest, install-test, test-arm, fuzz]
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - if: matrix.target == 'fuzz'
        uses: actions/setup-python@v5
        with:
          python-version: "3.14"
      - uses: actions/setup-python@v5
        with:
          python-version-file: .python-version
      - if: matrix.target == 'test-arm'
        run: sudo apt-get update && sudo apt-get install -y g++-aarch64-linux-gnu qemu-user
      - run: make ${{ matrix.target }}
