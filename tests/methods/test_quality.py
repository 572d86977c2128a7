"""The searches must do what they are for. Seeds and evaluation budgets make this repeatable."""

from fractions import Fraction

import moocore
import numpy as np
import pytest

from msrcpsp_bench import Objective, generate
from msrcpsp_bench.testing import exact_front, optimum
from msrcpsp_solvers.methods.nsga2 import ranking
from tests.methods.helpers import run

TINY = generate(6, 4, 2, 1, seed=7)
SEARCHES = [
    *((name, {"update": u}) for name in ("aco", "hantco") for u in ("all", "elite", "diff")),
    ("tabu", {}),
    ("ga", {"operators": "classic"}),
    ("ga", {"operators": "specific"}),
]


@pytest.mark.parametrize("mode", ["do", "bo", "co"])
def test_every_search_beats_random_sampling_at_the_same_budget(mode):
    floor = run("sample_100", "random", mode, 10_000).evaluation
    for name, params in SEARCHES:
        assert run("sample_100", name, mode, 10_000, **params).evaluation < floor, (name, params)


@pytest.mark.parametrize("name", ["tabu", "ga", "random"])
@pytest.mark.parametrize("objective", [*map(Objective, ["do", "bo", "co"]), Objective(0.3, "max")])
def test_the_searches_over_orders_find_a_tiny_optimum(name, objective):
    assert run(TINY, name, objective).scores == optimum(TINY, objective)


@pytest.mark.parametrize("name", ["tabu", "ga"])
def test_a_heuristic_start_is_the_first_schedule(name):
    result = run("sample_50", name, budget=1, start="heuristic")
    assert result.schedule == run("sample_50", "sls").schedule


def test_heuristic_information_guides_the_first_ants():
    blind, guided = (run("sample_100", "aco", "co", 12, beta=beta).cost for beta in (0, 2))
    assert guided < Fraction(9, 10) * blind


def test_nsga2_finds_a_tiny_front():
    found = run(TINY, "nsga2", "pareto", 10_000).points
    assert len(found) > 2
    assert [p[:2] for p in found] == [p[:2] for p in exact_front(TINY)]


@pytest.mark.parametrize("name", ["paco", "nsga2"])
def test_a_front_grows_with_the_budget_and_keeps_its_ends(name):
    sls, rs = (run("sample_50", rule) for rule in ("sls", "rs"))
    volumes = []
    for evaluations in (200, 30_000):
        points = run("sample_50", name, "pareto", evaluations, points=30).points
        assert points[0].duration <= sls.duration
        assert points[-1].cost == rs.cost
        values = np.array([p[:2] for p in points], float)
        volumes.append(moocore.hypervolume(values, ref=[rs.duration, float(sls.cost)]))
    assert len(points) == 30
    assert volumes[1] > 1.3 * volumes[0]


def test_nsga2_ranks_by_front_and_then_by_room():
    points = np.array([(9, 9), (1, 9), (0, 10), (5, 5), (10, 0), (10, 10)], float)
    assert ranking(points).tolist() == [2, 4, 3, 1, 0, 5]


def test_nsga2_measures_room_in_every_objective():
    # The duration and the cost are evenly spaced. Only the cash flow gives the fourth more room.
    flows = 0, 1, 2, 3, 50, 100
    points = np.array([(k, 9 - k, flow, k, k) for k, flow in enumerate(flows)], float)
    assert ranking(points).tolist() == [0, 5, 4, 3, 1, 2]
