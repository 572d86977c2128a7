import json
from itertools import count

import pytest

from msrcpsp_bench import write_schedule
from msrcpsp_bench.board.ranking import ranks, sets
from msrcpsp_instances import catalogue
from tests.board.helpers import lasting

DRAW = """
from msrcpsp_bench import Schedule

def draw(instance, objective, budget, rng, fails=""):
    assert instance.name != fails
    staff = {task.id: instance.capable(task) for task in instance.tasks}
    while not budget.exhausted:
        choice = {task: able[rng.integers(len(able))].id for task, able in staff.items()}
        budget.spend()
        budget.report(Schedule.from_assignment(instance, choice))
    return budget.best[1]
"""


@pytest.fixture(autouse=True)
def _no_records(monkeypatch):
    """Gaps here are to the board's own best, whichever records ship."""
    monkeypatch.setattr(ranks, "record_for", lambda instance, objective: None)
    monkeypatch.setattr(ranks, "shipped_front", lambda instance, mode: ((), None))


@pytest.fixture
def sample_of(monkeypatch):
    """Narrows the set `sample` to these instances, so that a few files make a ranked entry."""
    members = catalogue.members

    def narrow(*names):
        def narrowed(name):
            return [entry for entry in members(name) if name != "sample" or entry.name in names]

        monkeypatch.setattr(catalogue, "members", narrowed)
        sets.members.cache_clear()

    yield narrow
    sets.members.cache_clear()


@pytest.fixture
def folder(tmp_path):
    """A new folder of .sol files, from their durations by instance."""
    numbers = count()

    def make(**durations):
        path = tmp_path / f"files-{next(numbers)}"
        for name, runs in durations.items():
            for k, hours in enumerate(runs):
                write_schedule(lasting(name, hours), path / f"{name}.{k}.sol")
        return path

    return make


@pytest.fixture
def files(tmp_path):
    """The folder `name`, with these schedules in its folder `inner`."""

    def write(name, schedules, inner="sample_30"):
        for k, schedule in enumerate(schedules):
            write_schedule(schedule, tmp_path / name / inner / f"{k}.sol")
        return tmp_path / name

    return write


@pytest.fixture
def run(msrcpsp, tmp_path, monkeypatch):
    """Runs a solver in plain Python, whose processes need no numba, and returns the folder."""
    (tmp_path / "draw.py").write_text(DRAW)
    monkeypatch.chdir(tmp_path)

    def make(name, *words):
        msrcpsp("run", "--solver=draw.py:draw", "--jobs=1", *words, "-o", tmp_path / name)
        return tmp_path / name

    return make


@pytest.fixture
def board(tmp_path):
    return tmp_path / "board"


@pytest.fixture
def submit(msrcpsp, board):
    return lambda source, name, *more: msrcpsp(
        "submit", source, f"--name={name}", "--board", board, *more
    )


@pytest.fixture
def rows(msrcpsp, board):
    """The board's rows by entry name."""

    def read(*more):
        lines = msrcpsp("leaderboard", board, "--json", *more).stdout.splitlines()
        return {row["entry"]: row for row in map(json.loads, lines)}

    return read
