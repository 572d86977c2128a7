"""A rank is over a whole, named list, a track adds a budget, and the rest is listed apart."""

import json
import shlex
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from msrcpsp_bench.board.entry import About, Allowance, Entry, SubmittedRun
from msrcpsp_bench.board.ranking import sets
from msrcpsp_bench.board.ranking.ranks import rank
from msrcpsp_bench.board.standings import build_standings
from msrcpsp_bench.board.storage.instances import Instances
from msrcpsp_bench.board.storage.packing import score_and_pack

ROOT = Path(__file__).parents[2]
NAMES = "sample_10", "sample_15", "sample_30"
INSTANCES = Instances()
RUNS = st.lists(st.sampled_from([2000, 2100, 3000, None]), min_size=1, max_size=2)


@pytest.fixture
def small_tracks(monkeypatch, sample_of):
    """Two tracks on two samples, in place of those that take an evening."""
    sample_of("sample_10", "sample_15")
    for limit in (20, 200):
        track = sets.Track(f"sample-{limit}", "sample", Allowance(evaluations=limit), 1, "")
        monkeypatch.setitem(sets.TRACKS, track.name, track)


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.dictionaries(st.sampled_from(NAMES), RUNS), min_size=2, max_size=4))
def test_no_entry_outranks_another_by_covering_other_or_more_instances(lasting, drawn):
    @cache
    def run(name, hours):
        points = hours and (score_and_pack(INSTANCES[name], lasting(name, hours), "do"),)
        return SubmittedRun(name, "do", points or ())

    def ranks(kept):
        entries = [
            Entry(str(k), About(str(k)), tuple(run(n, h) for n in kept for h in own.get(n, ())))
            for k, own in enumerate(drawn)
        ]
        return {int(r.entry.slug): r for r in rank(entries, INSTANCES, "", listed, "do").ranked}

    listed = NAMES[:2]
    found = ranks(NAMES)
    whole = {k for k, own in enumerate(drawn) if all(any(own.get(n, ())) for n in listed)}
    assert found.keys() == whole
    assert {k: row.rank for k, row in found.items()} == {
        k: r.rank for k, r in ranks(listed).items()
    }
    for row in found.values():
        assert row.rank == 1 + sum(other.gap < row.gap for other in found.values())


def test_a_partial_entry_is_listed_apart_with_what_it_lacks(folder, submit, msrcpsp, board, rows):
    done = submit(folder(sample_10=[1000], sample_15=[1000]), "partial")
    lack = "a valid run on 4 of 6 instances (sample_30, sample_50, sample_100 and 1 more)"
    assert f"not ranked: it lacks {lack}" in done.stdout
    assert "on the 2 instances that they share with it" in done.stdout
    assert " rank " not in done.stdout
    assert "  msrcpsp instances fetch harder\n  msrcpsp run --command TEMPLATE" in done.stdout
    assert (rows()["partial"]["rank"], rows()["partial"]["lacks"]) == (None, lack)
    for form in ("terminal", "markdown", "latex", "csv"):
        text = msrcpsp("leaderboard", board, "--table=ranking", "--format", form).stdout
        assert ("4 of 6 instances" in text, "0.00" in text) == (True, False)


@pytest.mark.parametrize("frozen", sorted(ROOT.glob("tests/frozen/board-*")), ids=lambda p: p.name)
def test_a_released_board_opens_with_every_entry(frozen, msrcpsp):
    done = msrcpsp("leaderboard", frozen, "--json")
    names = {json.loads(p.read_text())["name"] for p in frozen.glob("entries/*/entry.json")}
    assert done.returncode == 0
    assert {json.loads(line)["entry"] for line in done.stdout.splitlines()} == names


def test_the_stored_limits_of_an_entry_are_read():
    (entry,) = build_standings(ROOT / "tests/frozen/board-v1-limits").entries
    assert entry.allowance("sample_10") == Allowance(seconds=2.5, evaluations=5000)


def test_submit_gives_the_command_that_completes_the_nearest_track(
    small_tracks, msrcpsp, submit, tmp_path, rows
):
    runs = tmp_path / "my runs"
    options = "--solver random --evaluations 100 --runs 2 --seed 3 --jobs 1"
    msrcpsp("run", *options.split(), "sample_10", "-o", runs)
    nearest = json.loads(submit(runs, "mine", "--json").stdout)["nearest_track"]
    assert nearest["name"] == "sample-200"
    assert nearest["command"] in submit(runs, "mine", "--replace").stdout
    assert msrcpsp(*shlex.split(nearest["command"])[1:], "--jobs=1").returncode == 0
    assert "tracks completed: sample-200\n" in submit(runs, "mine", "--replace").stdout
    assert [rows()["mine"][key] for key in ("set", "rank", "runs")] == ["sample-200", 1, 4]


def test_a_track_ranks_only_entries_within_its_budget(small_tracks, folder, submit, board):
    for name, *limit in ("tight", "--evaluations=20"), ("loose", "--evaluations=21"), ("unsaid",):
        submit(folder(sample_10=[1000], sample_15=[1000]), name, *limit)
    rankings = {ranking.set_name: ranking for ranking in build_standings(board).rankings}
    assert {name: [row.entry.slug for row in r.ranked] for name, r in rankings.items()} == {
        "sample-20": ["tight"],
        "sample-200": ["loose", "tight"],
        "sample": ["loose", "tight", "unsaid"],
    }
    lacks = {row.lacks for row in rankings["sample-20"].unranked}
    assert lacks == {"a stated limit of at most 20 evaluations"}


def test_each_track_is_a_set_that_run_takes():
    sizes = {track.set_name: len(sets.members(name)) for name, track in sets.TRACKS.items()}
    assert sizes == {"teams-hard": 30, "harder": 53, "j30": 480, "j60": 480, "j120": 600}


def test_the_reference_entries_cover_the_lists_that_they_are_ranked_on():
    def entered(part):
        stored = json.loads(
            next(ROOT.glob(f"leaderboard/reference/{part}/entries/*/*.json")).read_text()
        )
        mode = "pareto" if part == "pareto" else "do"
        runs = tuple(SubmittedRun(name, mode, ("a schedule",)) for name in stored["instances"])
        found = sets.sets_entered([Entry("a", About("a", limits=stored["limits"]), runs)])
        assert all(set(sets.members(name)) <= stored["instances"].keys() for name, _ in found)
        return {name for name, _ in found}

    assert (entered("mspsp"), entered("pareto")) == ({"mspsp-41"}, {"d36-fronts"})
    assert "harder-20k" in entered("harder")


def test_a_ranking_has_no_two_columns_alike_but_in_csv(sample_of, folder, submit, msrcpsp, board):
    sample_of("sample_10")
    submit(folder(sample_10=[1000]), "once")
    heading = msrcpsp("leaderboard", board, "--format=markdown").stdout.splitlines()[2]
    titles = [title.strip() for title in heading.strip("|").split("|")]
    assert titles == ["Rank", "Entry", "Mean gap", "Optima", "Records", "Runs", "Budget"]
    assert "Best,SD" in msrcpsp("leaderboard", board, "--table=ranking", "--format=csv").stdout
