import os
import shutil
from contextlib import contextmanager
from dataclasses import replace
from unittest.mock import patch

import pytest

from msrcpsp_bench.board.ranking.ranks import rank
from msrcpsp_bench.board.standings import build_standings
from msrcpsp_bench.cli import main
from msrcpsp_bench.site import build_site
from msrcpsp_bench.site.records import record_sets
from msrcpsp_bench.site.records.check_cache import record_files

HOSTILE = "<script>alert(1)</script><img src=x onerror=alert(2)>\"' & $\\x{ {{7*7}} =1+1"
SOLVER = """
from msrcpsp_bench import Schedule

def draw(instance, objective, budget, rng, tries=1, fails=""):
    assert instance.name != fails
    for _ in range(tries):
        staff = {task.id: instance.capable(task) for task in instance.tasks}
        choice = {task: able[rng.integers(len(able))].id for task, able in staff.items()}
        budget.spend()
        budget.report(schedule := Schedule.from_assignment(instance, choice))
    return schedule
"""


def only_records_of(*names):
    """The tables of all 16,000 records take most of a build's time. These are sets or instances."""
    kept = [f for f in record_files() if {f.entries[0].name, f.entries[0].sets[0]} & {*names}]
    return patch.object(record_sets, "record_files", lambda: kept)


def pages_of(site):
    """The text of each page by its name, but for the manual and the records."""
    files = (file for file in site.rglob("*.html") if file.parent.name not in ("records", "manual"))
    return {file.stem: file.read_text("utf-8") for file in files}


@pytest.fixture(scope="package")
def board(tmp_path_factory):
    """Three entries of real runs. The last has a hostile name, and fails on one instance."""
    folder = tmp_path_factory.mktemp("board")
    (folder / "draw.py").write_text(SOLVER)
    words = ["--solver", f"{folder}/draw.py:draw", "--set", "sample"]
    words += ["--mode", "do", "--mode", "pareto", "--mode", "five", "--runs", "2", "--jobs", "1"]
    entries = [("many", "tries=30"), ("few", "tries=3"), (HOSTILE, "fails=sample_15")]
    for number, (name, param) in enumerate(entries):
        runs = str(folder / f"runs-{number}")
        main(["run", *words, "--param", param, "-o", runs])
        about = ["--name", name, "--method", name, "--authors", name]
        main(["submit", runs, *about, "--board", str(folder / "board")])
    return folder / "board"


@pytest.fixture(scope="package")
def site(board):
    assert main(["leaderboard", str(board), "-o", str(board.parent / "the site")]) == 0
    return board.parent / "the site"


@pytest.fixture
def published_site(shared, tmp_path_factory):
    """Of some outside schedules on d36. It is built once, though ``shared`` lasts for one test."""
    folder = tmp_path_factory.getbasetemp() / "published"
    if not (folder / "site/index.html").is_file():
        board, others = str(folder / "board"), shutil.ignore_patterns("?00_[12]*", "*_9.*")
        some = shutil.copytree(shared / "field/published-a", folder / "some", ignore=others)
        main(["submit", str(some), "--name", "a", "--board", board])
        with only_records_of("d36", "100_5_512_10_C"):
            assert main(["leaderboard", board, "-o", str(folder / "site")]) == 0
    return folder / "site"


@pytest.fixture(scope="package")
def standings(board):
    return build_standings(board)


@pytest.fixture(scope="package")
def crowded_site(board, standings):
    """A hundred entries in DO, some with names and budgets that have no place to break."""
    ranked, entries = standings.rankings[0].ranked, []
    for k in range(100):
        entry = ranked[k % 2].entry
        about = replace(entry.about, name=f"{k}{'W' * (k % 4 * 26)}", budget="x" * (k % 3 * 90))
        runs = tuple(run for run in entry.runs if run.mode == "do")
        entries.append(replace(entry, slug=f"entry-{k}", about=about, runs=runs, budgets={}))
    names = standings.rankings[0].instances
    ranking = rank(entries, standings.instances, "sample", names, "do")
    crowded = replace(standings, entries=entries, rankings=(ranking,))
    with only_records_of("sample_10", "set-2c"):
        build_site(crowded, board.parent / "crowded")
    return board.parent / "crowded"


@pytest.fixture(scope="module")
def browser():
    give_up = pytest.fail if os.environ.get("MSRCPSP_REQUIRE_BROWSER") else pytest.skip
    try:
        from benchmarks.screenshot import chromium, find_chromium
    except ImportError:
        give_up("Playwright is not installed")
    with chromium(find_chromium() or give_up("no Chromium on PATH, nor in $CHROMIUM")) as browser:
        yield browser


@contextmanager
def watched(browser, offline):
    """A page. Any error or dialog fails the test; offline, so does any request or message."""
    with browser.new_context(offline=offline) as context:
        context.set_default_timeout(120_000)
        page, trouble = context.new_page(), []
        for event in ("pageerror", "console", "requestfailed") if offline else ("pageerror",):
            page.on(event, lambda what: trouble.append(what))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        yield page
    assert not trouble


@pytest.fixture
def page(browser, site):
    with watched(browser, offline=True) as page:
        page.goto((site / "index.html").as_uri())
        yield page
