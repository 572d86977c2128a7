"""A rank is by mean gap over a whole, named list. A track adds a budget."""

import json
import shlex
from fractions import Fraction
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_bench import Objective, load_instance, validate, write_schedule
from msrcpsp_bench.board import submitting
from msrcpsp_bench.board.entry import About, Allowance, Entry, SubmittedRun
from msrcpsp_bench.board.ranking import matches, ranks, sets
from msrcpsp_bench.board.ranking.ranks import rank
from msrcpsp_bench.board.standings import build_standings
from msrcpsp_solvers.bounds import find_certificate
from msrcpsp_validator.certificates import check_certificate
from msrcpsp_validator.records import Record
from tests.board.helpers import FROZEN, INSTANCES, ROOT, entry_of, lasting, traced
from tests.profiles import examples

BOTH = [1000, 1200]
NAMES = "sample_10", "sample_15", "sample_30"
RUN = cache(traced)
RUNS = st.lists(st.sampled_from([2000, 2100, 3000, None]), min_size=1, max_size=2)


def test_figures_are_means_over_runs_then_instances(folder, submit, rows, sample_of):
    sample_of("sample_10", "sample_15")
    submit(folder(sample_10=[1000, 1100, 1200], sample_15=[2400]), "a")
    submit(folder(sample_10=[1000], sample_15=[2000]), "b")
    a, b = rows()["a"], rows()["b"]
    assert (a["gap"], a["best_gap"], a["deviation"]) == pytest.approx((0.15, 0.1, 0.1))
    assert (a["rank"], a["runs"], a["covered"], a["instances"], a["records"]) == (2, 4, 2, 2, 1)
    assert (b["rank"], b["gap"], b["deviation"], b["records"]) == (1, 0, None, 2)


@pytest.mark.parametrize(
    "entries",  # Each entry's rank, and its hours on sample_10 and on sample_15.
    [
        [(1, [1100], [1000]), (2, [1000], [3000]), (None, [1000], [])],
        [(k, own, [1000]) for k, own in ((2, BOTH * 5), (2, BOTH), (1, [1099]), (4, [1101]))],
        [(1, [1000], [1300]), (1, [1100], [1200]), (1, [1300], [1000])],
    ],
    ids=["leaving out a hard instance", "more runs", "a tie that floats would break"],
)
def test_nothing_buys_a_rank_and_exact_ties_share_one(entries, folder, submit, rows, sample_of):
    sample_of("sample_10", "sample_15")
    for k, (_, first, second) in enumerate(entries):
        submit(folder(sample_10=first, sample_15=second), k)
    found = {int(name): row["rank"] for name, row in rows().items()}
    assert found == {k: rank for k, (rank, _, _) in enumerate(entries)}


def test_a_failed_run_is_never_better_than_a_bad_one(folder, submit, rows, sample_of):
    sample_of("sample_10")
    spoilt = folder(sample_10=[1000, 5000])
    (spoilt / "sample_10.2.sol").write_text("0 1-1\n")
    submit(spoilt, "failed")
    submit(folder(sample_10=[1000, 5000, 4999]), "bad")
    assert list(rows()) == ["bad", "failed"]
    assert rows()["failed"]["failed"] == 1


@pytest.mark.parametrize("mode", ["do", "bo", "co"])
def test_each_mode_ranks_by_its_own_value(mode, submit, board, tmp_path):
    instance, scores = load_instance("sample_10"), {}
    for name, hours, pick in (("cheap", 1100, min), ("quick", 1000, max)):
        schedule = lasting("sample_10", hours, pick)
        write_schedule(schedule, tmp_path / name / mode / "sample_10.sol")
        submit(tmp_path / name, name)
        found = validate(instance, schedule, Objective(mode)).scores
        scores[name] = {"do": found.duration, "bo": found.evaluation, "co": found.cost}[mode]
    (ranking,) = build_standings(board).rankings
    best = min(scores.values())
    assert ranking.mode == mode
    assert {r.entry.slug: r.gap for r in ranking.rows} == {
        name: Fraction(value) / best - 1 for name, value in scores.items()
    }


def test_gaps_use_the_shipped_record_and_beating_it_is_announced(monkeypatch, folder, submit, rows):
    instance, objective = load_instance("sample_10"), Objective("do")
    schedule, certificate = lasting("sample_10", 1000), find_certificate(instance, objective)
    bounds, scores = check_certificate(instance, certificate), validate(instance, schedule).scores
    record = Record(schedule, scores, certificate, bounds, bounds.evaluation(objective), "s", 0, 1)
    monkeypatch.setattr(ranks, "record_for", lambda instance, objective: record)

    assert "new record" not in submit(folder(sample_10=[1000, 1200]), "level").stdout
    assert rows()["level"]["gap"] == pytest.approx(0.1)
    assert rows()["level"]["bound_gap"] == pytest.approx(1100 / bounds.duration - 1)
    done = submit(folder(sample_10=[999]), "ahead", "--json")
    (announced,) = json.loads(done.stdout)["new_records"]
    assert "new record on sample_10 in DO by ahead: 999 hours" in announced
    assert f"above the bound of {bounds.duration}" in announced


def test_the_published_sets_go_in_as_they_are(shared, submit, board, monkeypatch):
    monkeypatch.setattr(submitting, "reference_entries", lambda sets: [])  # Both are slow to read.
    monkeypatch.setattr(matches, "record_lines", lambda instance: [])
    for name in ("published-a", "published-b"):
        assert submit(shared / "field" / name, name).returncode == 0
    (ranking,) = build_standings(board).rankings
    sums = {row.entry.slug: sum(c.best for c in row.summaries.values()) for row in ranking.rows}
    assert (ranking.set_name, sums) == ("d36", {"published-a": 12151, "published-b": 11742})


def test_one_instance_ranks_in_its_own_set_and_any_other_on_request(shared, submit, rows):
    assert "Small, duration" in submit(shared / "field/coursework/10_3_5_3.sol", "one").stdout
    asked = [
        rows(*words)["one"] for words in ([], ["--set=small"], ["--set=d45"], ["--set=official"])
    ]
    sizes = [("Small", 6), ("Small", 6), ("d45", 45), ("official", 265)]
    assert [(row["set"], row["instances"]) for row in asked] == sizes


@pytest.fixture
def small_tracks(monkeypatch, sample_of):
    """Two tracks on two samples, in place of those that take an evening."""
    sample_of("sample_10", "sample_15")
    for limit in (20, 200):
        track = sets.Track(f"sample-{limit}", "sample", Allowance(evaluations=limit), 1, "")
        monkeypatch.setitem(sets.TRACKS, track.name, track)


@examples(60)
@given(st.lists(st.dictionaries(st.sampled_from(NAMES), RUNS), min_size=2, max_size=4))
def test_no_entry_outranks_another_by_covering_other_or_more_instances(drawn):
    def ranks(kept):
        entries = [
            entry_of(str(k), *(RUN(name, hours) for name in kept for hours in own.get(name, ())))
            for k, own in enumerate(drawn)
        ]
        return {int(r.entry.slug): r for r in rank(entries, INSTANCES, "", listed, "do").ranked}

    listed = NAMES[:2]
    found = ranks(NAMES)
    whole = {k for k, own in enumerate(drawn) if all(any(own.get(n, ())) for n in listed)}
    assert found.keys() == whole
    without_the_rest = {k: row.rank for k, row in ranks(listed).items()}
    assert {k: row.rank for k, row in found.items()} == without_the_rest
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


@pytest.mark.parametrize("frozen", sorted(FROZEN.glob("board-*")), ids=lambda p: p.name)
def test_a_released_board_opens_with_every_entry(frozen, msrcpsp):
    done = msrcpsp("leaderboard", frozen, "--json")
    names = {json.loads(p.read_text())["name"] for p in frozen.glob("entries/*/entry.json")}
    assert done.returncode == 0
    assert {json.loads(line)["entry"] for line in done.stdout.splitlines()} == names


def test_submit_says_how_to_complete_the_nearest_track(small_tracks, run, msrcpsp, submit, rows):
    runs = run("my runs", "sample_10", "--evaluations=100", "--runs=2", "--seed=3")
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
        path = next(ROOT.glob(f"leaderboard/reference/{part}/entries/*/*.json"))
        stored = json.loads(path.read_text())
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
