"""The bounds above the linear one, as the solvers and `bound` find them."""

import json
from fractions import Fraction
from itertools import pairwise

import pytest

from msrcpsp_bench import Limits, find_certificate, load_instance, solve, solve_front
from msrcpsp_bench.fronts.bounded import BoundedFront
from msrcpsp_bench.testing.brute_force import exact_front
from msrcpsp_instances import Instance, Resource, Task
from msrcpsp_instances.generator import generate, generate_family
from msrcpsp_solvers.bounds import cost_curve, knapsack
from msrcpsp_validator import Objective
from msrcpsp_validator.certificates import read_certificate
from msrcpsp_validator.certificates.model import Knapsack
from tests.certificates.test_bounds import bounds_of

ENOUGH = Limits(evaluations=400_000)
# IDs are out of order, since a certificate lists tasks and resources by ID.
STAFF = [Resource(9, 1, [(0, 0)]), Resource(2, 4, [(0, 0)]), Resource(5, 6, [(0, 0), (1, 0)])]
WHOLE = Instance([Task(k, hours, [(0, 0)]) for k, hours in enumerate([5, 7, 9, 14], 1)], STAFF)
# Two tasks can run only in the same few hours, between long tasks that the cheap resource
# cannot do. It has plenty of time, but not then.
CROWDED = Instance(
    [
        Task(8, 10, [(1, 0)]),
        Task(3, 4, [(0, 0)], [8]),
        Task(6, 5, [(0, 0)], [8]),
        Task(1, 10, [(1, 0)], [3, 6]),
        Task(4, 6, [(0, 0)]),
        Task(7, 7, [(0, 0)]),
    ],
    STAFF,
)


def test_knapsacks_prove_the_front_that_the_linear_bound_leaves_open():
    points = [point[:2] for point in exact_front(WHOLE)]
    linear = BoundedFront(points, bounds_of(WHOLE))
    assert 2 * linear.proven() < linear.deadlines
    for bounds in (bounds_of(WHOLE, nodes=1), solve_front(WHOLE, limits=ENOUGH).bounds):
        # Below 19 hours, two resources are tight at once.
        for deadline in range(19, 36):
            assert bounds.cost_at(deadline) == min(c for d, c in points if d <= deadline)


def test_each_question_about_cost_ends_on_a_knapsack():
    in_time = solve(WHOLE, objective="co", limits=ENOUGH, params={"deadline": 34})
    assert (in_time.duration, in_time.cost, in_time.bounds.cost_at(34)) == (30, 50, 50)
    in_budget = solve(WHOLE, limits=ENOUGH, params={"max_cost": 49})
    assert (in_budget.duration, in_budget.bounds.duration_at(Fraction(49))) == (35, 35)
    assert max(in_time.evaluations, in_budget.evaluations) < ENOUGH.evaluations


def test_knapsacks_prove_a_weighted_sum():
    objective = Objective("0.4")
    result = solve(WHOLE, objective=objective, limits=ENOUGH)
    assert bounds_of(WHOLE, objective).evaluation(objective) < result.evaluation
    assert bounds_of(WHOLE, objective, nodes=1).evaluation(objective) == result.evaluation
    assert result.optimal


def test_hourly_prices_see_when_the_cheap_resource_is_wanted():
    least = min(cost for duration, cost, _ in exact_front(CROWDED) if duration <= 25)
    assert bounds_of(CROWDED, nodes=1).cost_at(25) < least
    assert bounds_of(CROWDED, "do", deadline=25, nodes=1).cost_at(25) == least
    result = solve(CROWDED, objective="co", limits=ENOUGH, params={"deadline": 25})
    assert result.cost == result.bounds.cost_at(25) == least


def test_hourly_prices_close_a_deadline_with_unpaid_resources(shared):
    instance = load_instance(shared / "faults" / "hard" / "some_zero.def")
    assert bounds_of(instance, "do", deadline=724).cost_at(724) == 12_960
    assert bounds_of(instance, "do", deadline=724, nodes=1).cost_at(724) == 17_360


def test_a_certificate_grows_no_further_than_the_checker_should_go(monkeypatch):
    instance = load_instance("sample_50")
    whole = find_certificate(instance, nodes=1)
    monkeypatch.setattr(cost_curve, "_MOST_CHECKING", 500)
    monkeypatch.setattr(knapsack, "_MOST_CHECKING", 0)
    small = find_certificate(instance, nodes=1)
    assert 0 < len(small.lines) < len(whole.lines)
    kinds = [{type(s) for claim in c.refutations for s in claim.proof} for c in (small, whole)]
    assert kinds[1] - kinds[0] == {Knapsack}


def test_bound_gives_what_it_has_when_the_time_is_up(msrcpsp, tmp_path):
    proof = tmp_path / "proof.json"
    done = msrcpsp("bound", "sample_100", "--curve", "--time-limit", 1e-6, "--json", "-o", proof)
    assert json.loads(done.stdout)["duration_bound"] == 229
    assert len(read_certificate(proof).lines) <= 1
    assert msrcpsp("bound", "sample_100", "--time-limit", 0).returncode == 2


def test_the_search_for_a_curve_tells_its_progress():
    told = []
    find_certificate(generate(30, 5, 20, 4), nodes=1, on_progress=told.append)
    assert told[0] == "bounding the duration"
    assert "knapsacks so far" in told[-1]


@pytest.mark.parametrize(("evaluations", "points"), [(400, 20), (1_500_000, 100)])
def test_a_front_spans_its_range_early(evaluations, points):
    instance = generate_family("layers", 150, 20, 10, 30)
    result = solve_front(instance, limits=Limits(evaluations=evaluations))
    durations = [point.duration for point in result.points]
    assert len(durations) >= points
    assert result.points[-1].cost == result.bounds.least_cost
    steps = [later - earlier for earlier, later in pairwise(durations)]
    assert 3 * max(steps) < durations[-1] - durations[0]


def test_a_front_too_large_to_hand_over_is_thinned_between_its_ends(monkeypatch):
    instance, limits = load_instance("sample_50"), Limits(evaluations=20_000)
    whole = [point[:2] for point in solve_front(instance, limits=limits).points]
    monkeypatch.setattr("msrcpsp_solvers.methods.sweep._MOST_ASSIGNMENTS", 5 * 50)
    thinned = [point[:2] for point in solve_front(instance, limits=limits).points]
    assert (len(thinned), thinned[0], thinned[-1]) == (5, whole[0], whole[-1])
    assert set(thinned) < set(whole)
