"""What every reference method promises. `solve` validates each schedule that it is handed."""

import os
import signal
import sys
import threading
from functools import partial
from itertools import cycle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_bench import Interrupted, Limits, load_instance, load_set, solve, solve_front, validate
from msrcpsp_bench.testing import instances
from msrcpsp_solvers.methods.anneal.search import Search
from msrcpsp_solvers.methods.sweep import _Output
from tests.methods.helpers import EDGE_CASES, project, run
from tests.profiles import examples

FRONTS = ["paco", "nsga2", "bntga"]
SEARCHES = ["random", "aco", "hantco", "tabu", "ga"]
METHODS = ["sls", "rs", "rule", *SEARCHES, *FRONTS]
VARIANTS = [
    *((name, {}) for name in METHODS),
    *((name, {"update": update}) for name in ("aco", "hantco") for update in ("all", "diff")),
    ("aco", {"ants": 1, "alpha": 20, "beta": 20, "evaporation": 1, "update": "diff"}),
    ("hantco", {"alpha": 0, "beta": 1, "evaporation": 0}),
    ("tabu", {"start": "heuristic", "neighbours": 1, "tenure": 0}),
    ("ga", {"start": "heuristic", "operators": "classic", "population": 2}),
    ("nsga2", {"start": "random", "population": 2, "points": 2}),
    ("bntga", {"population": 3, "tournament": 1, "mutation": 1, "points": 2}),
    ("paco", {"colonies": 1, "points": 2}),
    ("rule", {"tasks": "slack", "resources": "skill"}),
]


def outcome(instance, name, mode, budget, seed=0, **params):
    """The schedules of a run, the best first, and the evaluations that it took."""
    result = run(instance, name, "pareto" if name in FRONTS else mode, budget, seed, **params)
    return [p.schedule for p in (result.points if name in FRONTS else [result])], result.evaluations


def test_all_265_official_instances(shared):
    official = load_set("official")
    assert len(official) == 265
    # Enough for each method to get past its start: pheromone is laid, children are bred.
    brief = {"aco": {"ants": 2}, "hantco": {"ants": 2}, "tabu": {"neighbours": 2}}
    brief |= {"ga": {"population": 2}, "nsga2": {"population": 2, "points": 2}}
    brief |= {"paco": {"points": 2}, "bntga": {"population": 2, "points": 2}}
    for k, (instance, mode) in enumerate(zip(official, cycle(["do", "bo", "co"]))):
        # On the larger instances, which come in series, the methods take turns.
        for name in METHODS if len(instance.tasks) <= 100 else METHODS[k % 4 :: 4]:
            schedules, _ = outcome(instance, name, mode, 4, **brief.get(name, {}))
            assert len(schedules[0]) == len(instance.tasks), (instance.name, name)
        result = run(instance, "anneal", "do", 2000)
        assert result.lower_bound <= result.duration <= 1.25 * result.lower_bound


@pytest.mark.parametrize("case", EDGE_CASES)
def test_edge_cases(case):
    instance, shortest = EDGE_CASES[case]
    for name, params in VARIANTS:
        for mode in ["do"] if name in FRONTS or case == "long chain" else ["do", "bo", "co"]:
            schedules, _ = outcome(instance, name, mode, 150, **params)
            duration = validate(instance, schedules[0]).scores.duration
            assert duration >= shortest
            if mode == "do" and not params and name != "rs":
                assert duration == shortest, name


@examples(40)
@given(instances(), st.sampled_from(["do", "co", "0.3"]), st.integers(1, 250))
def test_generated_instances_and_any_evaluation_budget(instance, mode, budget):
    for name, params in VARIANTS:
        schedules, evaluations = outcome(instance, name, mode, budget, **params)
        assert validate(instance, schedules[0])
        assert evaluations == (budget if name in SEARCHES + FRONTS else 1), name


@pytest.mark.parametrize("name", METHODS)
def test_a_time_limit_that_has_already_passed_still_gives_a_schedule(name):
    schedules, evaluations = outcome("sample_30", name, "do", Limits(seconds=1e-9))
    assert (len(schedules), evaluations) == (1, 1)


@pytest.mark.parametrize("name", SEARCHES + FRONTS)
def test_the_seed_alone_decides_the_result(name):
    first, again, other = (outcome("sample_100", name, "do", 3000, seed) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("name", SEARCHES)
def test_stagnation_counts_from_the_very_evaluation_that_improved(name):
    search = partial(run, "sample_100", name, "bo")
    result = search(Limits(stagnation=700))
    found_at = result.trace[-1].evaluations
    assert result.evaluations == found_at + 700
    # Slices leave no mark on the search, so a run that is cut there has the same best.
    assert search(found_at).scores == result.scores
    assert search(found_at - 1).scores > result.scores


@pytest.mark.parametrize("name", FRONTS)
def test_a_front_method_stops_when_its_front_stagnates(name):
    limits = Limits(stagnation=500, evaluations=10**6)
    assert 500 < run("sample_10", name, "pareto", limits).evaluations < 10**6


@pytest.mark.parametrize("name", SEARCHES)
def test_tie_rules(name):
    # Only the long task sets the duration, and two resources share the lowest salary.
    instance = project([10, 3, 3], [9, 1, 1, 5])
    for mode in ("do", "co"):
        # With less pheromone on its first path, the hybrid leaves it within the budget.
        params = {"initial": 0.002} if name == "hantco" else {}
        result = run(instance, name, mode, 3000, **params)
        assert (result.duration, result.cost) == (10, 16), mode


def test_ctrl_c_while_sweep_hands_over_keeps_the_schedules_built_so_far(monkeypatch):
    hand_over, build, built = _Output.schedules, Search.schedule, []

    def build_three(search, candidate):
        if len(built) == 3:
            raise KeyboardInterrupt
        built.append(build(search, candidate))
        return built[-1]

    def interrupted(output):
        monkeypatch.setattr(Search, "schedule", build_three)
        return hand_over(output)

    monkeypatch.setattr(_Output, "schedules", interrupted)
    with pytest.raises(KeyboardInterrupt) as caught:
        solve_front("sample_30", limits=Limits(evaluations=5000))
    assert [point.schedule for point in caught.value.result.points] == built


@pytest.mark.skipif(sys.platform == "win32", reason="a process cannot send itself Ctrl-C")
@pytest.mark.parametrize("name", SEARCHES)
def test_ctrl_c_during_a_kernel_keeps_the_best_schedule(name):
    instance = load_instance("sample_200")
    run(instance, name, budget=1)  # Compiles.
    press = threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT))

    def begun(improvement):
        if improvement.evaluations == 1:
            press.start()

    with pytest.raises(Interrupted) as caught:
        solve(instance, name, limits=Limits(seconds=60), on_improvement=begun)
    result = caught.value.result
    assert validate(instance, result.schedule).scores == result.scores
    assert result.seconds < 60
