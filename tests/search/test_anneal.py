import csv
from fractions import Fraction
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_bench import Objective, generate, load_set
from msrcpsp_bench.testing.brute_force import exact_front, optimum
from msrcpsp_bench.testing.instance_strategy import instances
from msrcpsp_solvers.methods.anneal.search import Search
from tests.methods.helpers import project, run
from tests.profiles import examples

tiny = instances(min_tasks=3, max_tasks=6, max_resources=3)
ENOUGH = 150_000


@examples(40)
@given(tiny, st.sampled_from(["do", "bo", "co", "0.9", "0.05"]))
def test_it_finds_the_optimum_of_tiny_instances_with_the_tie_rules(instance, weight):
    objective = Objective(weight)
    result = run(instance, "anneal", objective, ENOUGH, ties=True)
    best = optimum(instance, objective)
    assert result.evaluation_bound <= best.evaluation == result.evaluation
    if objective.mode in ("do", "co"):
        assert result.scores == best


@examples(25)
@given(tiny)
def test_the_front_of_a_tiny_instance_is_the_brute_force_front(instance):
    result = run(instance, "sweep", "pareto", 400_000)
    assert [p[:2] for p in result.points] == [p[:2] for p in exact_front(instance)]
    assert all(result.bounds.cost_at(duration) <= cost for duration, cost, _ in result.points)


@examples(15)
@given(tiny, st.data())
def test_it_answers_a_planners_questions_as_brute_force_does(instance, data):
    duration, cost, _ = data.draw(st.sampled_from(exact_front(instance)))
    in_time = run(instance, "anneal", "co", ENOUGH, deadline=duration)
    in_budget = run(instance, "anneal", "do", ENOUGH, max_cost=float(cost))
    assert (in_time.duration, in_time.cost) == (duration, cost)
    assert in_budget.duration == duration
    assert in_budget.cost <= cost


def test_it_proves_all_of_d36_optimal(shared):
    with (shared / "reference" / "d36.csv").open() as file:
        expected = {row["instance"]: int(row["optimal_duration"]) for row in csv.DictReader(file)}
    results = [run(i, budget=20_000_000) for i in load_set("d36")]
    assert {r.instance: r.duration for r in results if r.optimal} == expected


def test_the_target_adapts_where_the_load_bound_is_out_of_reach(shared):
    result = run("10_3_5_3", budget=20_000_000)
    assert (result.duration, result.lower_bound, result.optimal) == (93, 93, True)


def test_a_dense_layered_instance_gets_to_its_proof_within_few_moves(shared):
    result = run(shared / "faults" / "hard" / "res70_layers.def", budget=1_000_000)
    assert (result.duration, result.optimal) == (275, True)


@pytest.mark.parametrize("seed", range(3))
def test_cost_comes_down_at_a_deadline_that_one_chain_fills(shared, seed):
    result = run("200_40_130_9_D4", budget=500_000, seed=seed, ties=True)
    assert result.duration == 513
    assert result.cost <= 1.05 * result.bounds.cost_at(513)


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("evaluations", [1, 25, 60_000])
def test_a_seed_and_a_budget_fix_the_result(workers, evaluations):
    seeded = partial(run, generate(60, 4, 300, 5), budget=evaluations, seed=5, workers=workers)
    for mode in ("do", "bo"):
        first, second = seeded(mode=mode), seeded(mode=mode)
        assert first.schedule == second.schedule
        assert first.evaluations == second.evaluations <= evaluations


def test_the_prover_keeps_within_the_evaluations():
    instance = generate(30, 4, 60, 9, seed=3)
    for evaluations in range(60_000, 200_000, 9000):
        assert run(instance, budget=evaluations).evaluations <= evaluations


@pytest.mark.parametrize("solver", ["anneal", "cpsat"])
def test_durations_beyond_32_bits(solver):
    instance = project([10**10 + k for k in range(1, 6)], [10, 30], {1: [2]})
    for objective in map(Objective, ("do", "co")):
        result = run(instance, solver, objective, ENOUGH)
        assert result.evaluation == optimum(instance, objective).evaluation
    assert len(run(instance, "sweep", "pareto", ENOUGH).points) >= 3


@pytest.mark.parametrize("max_cost", [1e20, 1.7e308])
def test_a_cost_limit_beyond_64_bits_limits_nothing(max_cost):
    shortest = run("sample_100").duration
    assert run("sample_100", budget=300_000, max_cost=max_cost).duration == shortest


def test_more_resources_than_the_prover_handles():
    result = run(generate(150, 70, 600, 4), budget=600_000)
    assert result.lower_bound <= result.duration


@examples(25)
@given(tiny, st.sampled_from(["do", "bo", "co", "0.85"]))
def test_cpsat_is_exact_without_help_from_the_search(instance, weight):
    result = run(instance, "cpsat", weight, 2_000_000, warm_start=0)
    assert result.evaluation == optimum(instance, Objective(weight)).evaluation
    assert result.optimal or result.reported_bound == result.evaluation


def test_cpsat_keeps_its_own_bound_apart_from_the_certified_one():
    result = run(project([4, 4, 5], [1, 2]), "cpsat", budget=10**6, warm_start=0)
    assert (result.duration, result.lower_bound, result.optimal) == (8, 7, False)
    assert result.reported_bound == Fraction(8, 13)


def test_a_trace_has_steps_within_an_episode_and_they_do_not_steer_the_search(monkeypatch):
    observed = run("sample_200", "anneal", "bo", 20_000)
    monkeypatch.setattr(Search, "_observe", lambda *_: None)
    plain = run("sample_200", "anneal", "bo", 20_000)
    assert len(observed.trace) > len(plain.trace)
    assert (observed.scores, observed.evaluations) == (plain.scores, plain.evaluations)
