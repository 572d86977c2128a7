"""The gap at fixed budgets and the targets reached, which come from traces."""

import json
from itertools import starmap

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_bench import Limits, compare, solve
from msrcpsp_bench.board.anytime import views
from msrcpsp_bench.board.entry import TraceStep, checkpoints, thinned
from tests.board.helpers import entry_of, ranking_of, traced


def curves(effort, **own):
    """The curves of entries, each a list of (instance, hours, trace), as budget: (gap, reached)."""
    ranking = ranking_of(*(entry_of(k, *starmap(traced, runs)) for k, runs in own.items()))
    (view,) = (view for view in views(ranking) if view.effort == effort)
    return {
        row.entry.slug: dict(zip(view.budgets, zip(gaps, reached, strict=True), strict=True))
        for row, gaps, reached in view.curves
    }


def test_gaps_and_targets_by_hand():
    first = "sample_10", 1000, [(1, 2000), (10, 1000)]
    second = "sample_10", 1200, [(2, 1400), (50, 1200)]
    found = curves("evaluations", a=[first, second])["a"]
    assert found[1] == (None, pytest.approx(1 / 22))
    assert found[7] == pytest.approx((0.7, 3 / 22))
    assert found[10] == pytest.approx((0.2, 13 / 22))
    assert found[100] == pytest.approx((0.1, 14 / 22))


def test_one_slow_start_does_not_hide_the_early_gaps():
    quick, slow = (("sample_10", 1000, [(spent, 2000), (100, 1000)]) for spent in (1, 50))
    found = curves("evaluations", a=[quick] * 19 + [slow], b=[quick] * 9 + [slow])
    assert (found["a"][1][0], found["b"][1][0]) == (1, None)


def test_a_trace_cannot_claim_more_than_its_schedule():
    found = curves("evaluations", a=[("sample_10", 1000, [])], b=[("sample_10", 1500, [(1, 900)])])
    assert list(found) == ["b"]
    assert {gap for gap, _ in found["b"].values()} == {0.5}


def test_a_run_without_a_trace_counts_from_its_end():
    found = curves("seconds", a=[("sample_10", 1000, [])])["a"]
    assert (found[0.7], found[1]) == ((None, 0), (0, 1))


def test_failed_runs_reach_nothing_and_a_partial_entry_has_no_curve():
    both = [(name, 1000, [(1, 1000)]) for name in ("sample_10", "sample_15")]
    found = curves("evaluations", a=both, b=both[:1], c=[*both, ("sample_10", None, [])])
    assert {name: curve[100][1] for name, curve in found.items()} == {"a": 1, "c": 0.75}


@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 900), st.integers(0, 3)), max_size=60))
def test_a_stored_trace_is_exact_at_every_checkpoint(advances):
    trace = [TraceStep(0, 1, 500)]
    for seconds, evaluations, gain in advances:
        last = trace[-1]
        trace.append(TraceStep(last[0] + seconds, last[1] + evaluations, last[2] - gain))

    def at(steps, effort, budget):
        return min((step.value for step in steps if step[effort] <= budget), default=None)

    for budget in checkpoints(0.001, 100_000):
        for effort in (0, 1):
            assert at(thinned(trace), effort, budget) == at(trace, effort, budget)


@pytest.mark.parametrize("solver", ["aco", "ga"])
def test_a_solvers_trace_at_a_checkpoint_is_what_that_budget_gives(solver):
    def run(evaluations):
        return solve("sample_50", solver, limits=Limits(evaluations=evaluations), seed=1)

    trace = run(3000).trace
    for budget in checkpoints(1, 2000):
        assert min(s.duration for s in trace if s.evaluations <= budget) == run(budget).duration


def test_a_long_trace_is_stored_short():
    trace = [TraceStep(k / 10_000, k, 10**6 - k) for k in range(1, 100_001)]
    assert len(thinned(trace)) == len(checkpoints(1, 100_000))
    assert thinned([]) == ()


def test_hantco_leads_early_and_each_curve_ends_at_the_verified_gap():
    comparison = compare("aco", "hantco", mode="do", instances="sample")
    rows = [row for row in comparison.anytime_rows() if row["effort"] == "evaluations"]
    gap = {(row["method"], row["spent"]): row["self_reported_gap"] for row in rows}
    assert all(gap["hantco", spent] < 0.7 * gap["aco", spent] for spent in (1, 10, 100))
    for row in comparison.ranking_rows():
        assert gap[row["method"], rows[-1]["spent"]] == pytest.approx(row["gap"])


def test_the_views_are_printed_as_self_reported(msrcpsp, folder):
    words = "compare", "aco", "hantco", "--mode=do", "--instance=sample_30"
    titles = [line for line in msrcpsp(*words).stdout.splitlines() if "(self-reported)" in line]
    assert len(titles) == 4
    efforts = {row["effort"] for row in json.loads(msrcpsp(*words, "--json").stdout)["anytime"]}
    assert efforts == {"evaluations", "seconds"}
    done = msrcpsp("compare", folder(sample_10=[1000]), "--table=targets")
    assert (done.returncode, "need runs of `msrcpsp run`" in done.stderr) == (2, True)
