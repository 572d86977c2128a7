# Checks the board in a pull request, and publishes the site from the main branch.
#
# A submission is data. The toolkit is installed from the base branch, and of the pull request
# only leaderboard/ is read, so none of its code runs in these steps. The job has no secret and
# can write nothing.
name: leaderboard

on:
  pull_request:
    paths: ["leaderboard/**"]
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
    steps:
      - name: Check out the toolkit
        uses: actions/checkout@v4
        with:
          ref: ${{ github.event.pull_request.base.sha || github.sha }}
          path: toolkit
          persist-credentials: false
      - name: Check out the board
        uses: actions/checkout@v4
        with:
          path: submitted
          sparse-checkout: leaderboard
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install ./toolkit
      - run: msrcpsp instances fetch official
      - name: Revalidate every schedule, and build the site
        run: msrcpsp leaderboard submitted/leaderboard -o site --format markdown >> "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-pages-artifact@v3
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
        uses: actions/deploy-pages@v4
