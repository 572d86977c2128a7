# Checks the board in a pull request, and publishes the site from the main branch.
#
# A submission is data. The toolkit is installed from the base branch, and of the pull request
# only leaderboard/ is read, so none of its code runs in these steps. The job has no secret and
# can write nothing.
name: leaderboard

on:
  pull_request:
    paths: ["leaderboard/**"]
    types: [opened, synchronize, reopened, labeled, unlabeled]
  push:
    branches: [main]

permissions: {}

concurrency:
  group: leaderboard-${{ github.ref }}
  cancel-in-progress: true

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: read
    env:
      MSRCPSP_DATA: ${{ github.workspace }}/data
    steps:
      - name: Check out the toolkit
        uses: actions/checkout@v6
        with:
          ref: ${{ github.event.pull_request.base.sha || github.sha }}
          path: toolkit
          persist-credentials: false
      - name: Check out the board
        uses: actions/checkout@v6
        with:
          path: submitted
          sparse-checkout: leaderboard
          fetch-depth: 2  # The pull request's merge commit, and its first parent: the base.
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: toolkit/pyproject.toml
      - name: Hold a submission to its own folder
        if: >-
          github.event_name == 'pull_request'
          && !contains(github.event.pull_request.labels.*.name, 'maintenance')
        run: python toolkit/.github/check_submission.py submitted HEAD^1 HEAD
      # Editable, since the wheel lacks the fronts' schedules, whose copies the board should mark.
      - run: pip install -e ./toolkit
      - name: Keep the official instances from one run to the next
        uses: actions/cache@v5
        with:
          path: data
          key: instances-${{ hashFiles('toolkit/instances/msrcpsp_instances/catalogue/*.csv') }}
          restore-keys: instances-
      # MSLIB1 has no fixed address, so entries on it can be ranked only on a local board.
      - run: msrcpsp instances fetch official mspsp psplib
      - run: npm install --prefix pyodide --no-save --no-package-lock --ignore-scripts pyodide@314.0.8
      - name: Revalidate every schedule, and build the site
        env:
          # The published site also checks every record that was fetched, and carries all their files.
          CHECK: ${{ github.event_name == 'push' && '--check-records' || '' }}
        run: >-
          msrcpsp leaderboard submitted/leaderboard -o site $CHECK --pyodide pyodide
          --toolkit "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" --format markdown >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: site

  publish:
    if: github.event_name == 'push'
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
