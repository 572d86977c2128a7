"""The decoder and the methods on five objectives. `solve_front` validates every schedule."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_bench import (
    Budget,
    Decoder,
    InputError,
    Instance,
    Interrupted,
    Limits,
    Objective,
    Resource,
    Schedule,
    Task,
    load_instance,
    read_schedule,
    record_for,
    solve_front,
    traits,
)
from msrcpsp_bench.statistics.indicators import hypervolume
from msrcpsp_bench.testing import instances
from msrcpsp_solvers import budget as budgets
from msrcpsp_solvers.kernels.arrays import from_schedule, to_arrays
from msrcpsp_solvers.methods.bntga import select_by_gap, successors_first
from msrcpsp_solvers.methods.front_search import FrontSearch
from msrcpsp_validator.checks import find_violations
from msrcpsp_validator.five import five_scores
from tests.methods.helpers import EDGE_CASES, project, run
from tests.profiles import examples

METHODS = ["mosa", "bntga", "nsga2"]
SAMPLE = load_instance("sample_30")


def assert_decoded_as_validated(instance):
    decoder = Decoder(instance)
    resources, orders = decoder.sample(np.random.default_rng(0), 3)
    batch = np.column_stack(decoder.evaluate_five(resources, orders))
    for row, *solution in zip(batch, resources, orders, strict=True):
        exact = five_scores(instance, decoder.schedule(*solution))
        assert row == pytest.approx(list(map(float, exact)), rel=1e-12)
        assert decoder.evaluate_five(*solution) == tuple(row)


def test_the_decoder_counts_and_checks_its_rows():
    budget = Budget(SAMPLE, Objective("five"), Limits())
    decoder = Decoder(SAMPLE, "five", budget)
    resources, orders = decoder.sample(np.random.default_rng(0), 20)
    assert (decoder.evaluate_five(resources).cost == decoder.evaluate(resources).cost).all()
    assert len(set(decoder.evaluate_five(resources[0], orders).resource_use)) == 1
    assert decoder.evaluate_five(resources[:0]).duration.shape == (0,)
    assert budget.evaluations == 60
    resources[7, 3] = -1
    with pytest.raises(InputError, match=r"resources\[7, 3\] is -1"):
        decoder.evaluate_five(resources)


@pytest.mark.parametrize("case", EDGE_CASES)
def test_edge_cases(case):
    instance, shortest = EDGE_CASES[case]
    assert_decoded_as_validated(instance)
    for name in METHODS:
        evaluations = 2000 if name == "mosa" else 150
        assert run(instance, name, "five", evaluations).points[0].duration == shortest, name


@examples(40)
@given(instances(), st.integers(1, 400), st.integers(2, 9))
def test_generated_instances_and_any_evaluation_budget(instance, budget, points):
    assert_decoded_as_validated(instance)
    for name, evaluations in [*((name, budget) for name in METHODS), ("mosa", 30 * budget)]:
        result = run(instance, name, "five", evaluations, points=points)
        assert result.evaluations == evaluations, name
        assert len(result.points) <= points
        assert all(p[:-1] == five_scores(instance, p.schedule) for p in result.points)


@pytest.mark.parametrize(("name", "budget"), [("mosa", 100_000), ("bntga", 600), ("nsga2", 600)])
def test_the_seed_decides_and_a_longer_run_gains(name, budget):
    first, again, other = (run(SAMPLE, name, "five", budget, seed).points for seed in (1, 1, 2))
    assert first == again != other
    longer = run(SAMPLE, name, "five", 10 * budget, 1, points=200).points
    assert hypervolume(SAMPLE, longer) > hypervolume(SAMPLE, first)


def test_the_default_has_each_optimum_and_beats_the_baselines():
    result = run(SAMPLE, None, "five", 600_000)
    best = {name: min(getattr(p, name) for p in result.points) for name in result.objectives}
    assert (result.solver, result.five, list(result.rows()[0])) == ("mosa", True, list(best))
    assert best["duration"] == record_for(SAMPLE, Objective("do")).scores.duration
    assert best["cost"] == record_for(SAMPLE, Objective("co")).scores.cost
    assert best["skill_overuse"] == sum(
        min(r.level(task.skills[0].type) for r in SAMPLE.capable(task)) - task.skills[0].level
        for task in SAMPLE.tasks
    )
    for name in METHODS[1:]:
        rival = run(SAMPLE, name, "five", 5000, points=200).points
        assert hypervolume(SAMPLE, result.points) > hypervolume(SAMPLE, rival)


@pytest.mark.parametrize("hours", [1, 10**9])
def test_mosa_delays_a_task_to_even_out_the_cash_flow(hours):
    # Beside the long task, the two short ones give an even cash flow only one after the other.
    skills = [((kind, 0),) for kind in range(3)]
    tasks = [Task(k + 1, length * hours, skills[k]) for k, length in enumerate((8, 4, 4))]
    instance = Instance(tasks, [Resource(k + 1, 5, skills[k]) for k in range(3)])
    (delayed,), (early,) = (run(instance, name, "five", 5000).points for name in ("mosa", "bntga"))
    assert (delayed.duration, early.cash_flow) == (8 * hours, 40 * hours)
    assert delayed.cash_flow < early.cash_flow / 20


def test_mosa_with_two_objectives_keeps_to_its_points():
    whole = run(SAMPLE, "sweep", "pareto", 50_000).points
    few = run(SAMPLE, "mosa", "pareto", 50_000, points=3).points
    assert few == (whole[0], few[1], whole[-1])


def test_gap_selection_prefers_the_ends_then_wide_gaps_that_were_seldom_chosen():
    values, rng = np.array([9.0, 0, 1, 2, 8, 3]), np.random.default_rng(0)  # Sorted: 0 1 2 3 8 9.
    draws = np.array([[1, 3, 0], [3, 5, 2], [1, 2, 3]] * 20)
    pairs = select_by_gap(values, np.zeros(6, int), draws, rng)
    assert set(map(tuple, values[pairs])) == {(0, 1), (9, 8), (3, 2), (3, 8)}
    worn = select_by_gap(values, np.array([0, 0, 0, 0, 0, 5]), draws[2:3], rng)
    assert values[worn[0, 0]] == 1


def test_bntga_decodes_as_the_cpp_optimizer_does(shared):
    files = sorted((shared / "field/cpp-five/ga").glob("*/*.sol"))
    assert len(files) == 6
    for file in files:
        instance, theirs = load_instance(file.parent.name), read_schedule(file)
        order = successors_first(to_arrays(instance))
        ours = Decoder(instance).schedule(from_schedule(instance, theirs)[0], order)
        assert Schedule((task, who, hour + 1) for task, who, hour in ours) == theirs


def test_a_time_limit_leaves_time_to_hand_the_front_over(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(budgets, "perf_counter", lambda: now[0])
    budget = Budget(SAMPLE, Objective("five"), Limits(seconds=3))

    def slowly(*arguments):
        now[0] += 0.06
        return find_violations(*arguments)

    monkeypatch.setattr("msrcpsp_solvers.result.find_violations", slowly)
    search, decoder = FrontSearch(SAMPLE, budget, 1000, five=True), Decoder(SAMPLE)
    solutions = zip(*decoder.sample(np.random.default_rng(0), 300), strict=True)

    def advance(_):
        resource, start = from_schedule(SAMPLE, decoder.schedule(*next(solutions)))
        search.add(resource, start + search.arrays.duration)
        now[0] += 0.01
        return 1

    schedules = list(search.run(1, advance))
    assert 5 < len(list(map(budget.validate, schedules))) <= 20
    assert 2 < now[0] <= 3


def test_any_solvers_schedules_are_ranked_on_five():
    pair = project([2, 2], [1, 1])
    together = Schedule([(1, 1, 0), (2, 2, 0)])

    @traits(five=True)
    def interrupted(instance, objective, budget, rng):
        assert objective.five
        yield Schedule([(1, 1, 0), (2, 1, 2)])
        yield together
        raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        solve_front(pair, interrupted, objective=Objective("five"))
    assert caught.value.result.points == ((2, 4, 0, 0, 0, together),)
    assert solve_front(pair, "sls", objective="five").points[0][:-1] == (2, 4, 0, 0, 0)


def test_mistakes_in_the_call_are_named():
    with pytest.raises(InputError, match='"pareto" or "five"'):
        solve_front(SAMPLE, objective="co")
    with pytest.raises(InputError, match="no salaries"):
        solve_front("team_10", objective="five")
