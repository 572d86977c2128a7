import json
from itertools import count

import pytest

from msrcpsp_bench import Schedule, load_instance, write_schedule
from msrcpsp_bench.board.ranking import ranks, sets
from msrcpsp_instances import catalogue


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
def lasting():
    """A feasible schedule of exactly so many hours: one task waits. `pick` chooses by salary."""

    def make(name, hours, pick=min):
        instance = load_instance(name)
        choice = {
            t.id: pick(instance.capable(t), key=lambda r: r.salary).id for t in instance.tasks
        }
        *rest, last = Schedule.from_assignment(instance, choice)
        assert hours >= max(a.start + instance.task(a.task).duration for a in (*rest, last))
        return Schedule([*rest, last._replace(start=hours - instance.task(last.task).duration)])

    return make


@pytest.fixture
def folder(tmp_path, lasting):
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
