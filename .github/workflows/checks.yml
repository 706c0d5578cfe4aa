name: Checks

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  checks:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      # Bash cannot run scripts whose line ends Git for Windows has converted.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - if: runner.os == 'Linux'
        name: Install the oracles, which .ci/run does only as root
        run: |
          sudo apt-get update -qq
          sudo apt-get install -y -qq --no-install-recommends r-cran-quantreg r-cran-urca \
            r-cran-ncdf4 netcdf-bin texlive-latex-base texlive-latex-recommended
      - run: .ci/run
        env:
          PYTHON: python
      - if: runner.os == 'Linux'
        uses: actions/upload-artifact@v4
        with:
          name: site
          path: build/site

  lowest-versions:
    if: github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: scripts/check-install lowest
