# Runs the checks on each system. Tests that need other people's data skip in them, so a job of
# its own fetches the published instances and checks the records.
name: tests

on:
  pull_request:
    paths-ignore: ["leaderboard/entries/**"]
  push:
    branches: [main]

permissions:
  contents: read

concurrency:
  group: tests-${{ github.ref }}
  cancel-in-progress: true

jobs:
  tox:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, python: "3.11", environment: checks }
          - { os: ubuntu-latest, python: "3.11", environment: lowest }
          - { os: ubuntu-latest, python: "3.13", environment: checks }
          - { os: macos-latest, python: "3.12", environment: checks }
          - { os: windows-latest, python: "3.11", environment: checks }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - name: Install Pyodide, for the page that checks schedules
        if: runner.os == 'Linux'
        run: |
          npm install --prefix "$RUNNER_TEMP" --no-save --no-package-lock --ignore-scripts pyodide@314.0.8
          echo "MSRCPSP_PYODIDE=$RUNNER_TEMP/node_modules/pyodide" >> "$GITHUB_ENV"
      - run: pip install tox
      - run: tox -e ${{ matrix.environment }}

  records:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    env:
      MSRCPSP_DATA: ${{ github.workspace }}/data
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: pip install -e .
      - uses: actions/cache@v5
        with:
          path: data
          key: instances-${{ hashFiles('instances/msrcpsp_instances/catalogue/*.csv') }}
          restore-keys: instances-
      # MSLIB1 has no fixed address, so its records are not checked here.
      - run: msrcpsp instances fetch official mspsp psplib
      - name: Check every schedule and quick proof, and the figures that the site keeps of them
        run: |
          python -m msrcpsp_bench.site.records --all official mspsp psplib
          git diff --exit-code --stat msrcpsp_bench/site/records/checked.json
