"""Each way to raise the bound on the duration gives true proofs, and closes what it is meant to."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given

from msrcpsp_bench import Limits, generate, generate_family, load_instance, solve
from msrcpsp_bench.testing import instances
from msrcpsp_bench.testing.brute_force import exact_front
from msrcpsp_instances import Instance, Resource, Skill, Task
from msrcpsp_solvers.bounds.duration import DurationBound, size_of, split_into_stages
from msrcpsp_solvers.bounds.packing import PackingWeights, refute_by_branching
from msrcpsp_solvers.bounds.prover import Prover
from msrcpsp_solvers.kernels.arrays import to_schedule
from msrcpsp_solvers.kernels.network import to_network
from msrcpsp_solvers.learning.proofs import names_of
from msrcpsp_validator import validate
from msrcpsp_validator.certificates import model
from msrcpsp_validator.certificates.project import Project
from tests.certificates.test_bounds import bounds_of
from tests.certificates.tiny import ancestors, checked
from tests.profiles import examples

tiny = instances(max_tasks=6, max_resources=3)
DENSE = generate(30, 4, 60, 9, seed=4)


def proven(instance, nodes):
    return bounds_of(instance, "do", nodes=nodes).duration


def finish(attempt):
    try:
        while True:
            next(attempt)
    except StopIteration as end:
        return end.value


def methods(instance):
    problem = *to_network(instance), names_of(instance)
    return {
        "branching": partial(refute_by_branching, *problem),
        "weights": PackingWeights(*problem).refute,
        "learning": partial(Prover(*problem, np.random.default_rng(0)).refute, conflicts=2000),
    }


def new_bound(instance, share=1.0):
    return DurationBound(instance, *to_network(instance), np.random.default_rng(0), share)


@examples(60)
@given(tiny)
def test_no_method_refutes_the_optimum_and_learning_refutes_all_below(instance):
    optimum, critical_path = exact_front(instance)[0].duration, Project(instance).critical_path
    for name, refute in methods(instance).items():
        assert finish(refute(optimum)) is None
        if optimum > critical_path:
            proof = finish(refute(optimum - 1))
            assert proof is not None or name != "learning"
            assert proof is None or checked(instance, optimum - 1, *proof).duration == optimum


@examples(60)
@given(instances(max_tasks=7, max_resources=1))
def test_stages_end_at_every_point_that_all_tasks_precede_or_follow(instance):
    before, numbers = ancestors(instance, "head"), names_of(instance).tasks
    order, expected = sorted(range(len(before)), key=lambda task: len(before[task])), []
    cuts = [k for k in range(len(order) + 1) if all(before[t] >= {*order[:k]} for t in order[k:])]
    for earlier, cut, later in zip(cuts, cuts[1:], cuts[2:], strict=False):
        expected += [cut] if later - earlier > 2 else []  # A chain stays whole.
    stages = split_into_stages(to_network(instance)[0])
    assert [{numbers[task] - 1 for task in stage} for stage in stages] == [
        set(own) for own in np.split(order, expected)
    ]


@pytest.mark.parametrize(
    ("name", "optimum"), [("100_20_64_10_C", 120), ("200_20_64_10_A", 247), ("200_40_64_10_A", 125)]
)
def test_branching_closes_the_instances_that_only_packing_holds(shared, name, optimum):
    instance = load_instance(name)
    proof = finish(methods(instance)["branching"](optimum - 1))
    assert checked(instance, optimum - 1, *proof).duration == optimum
    assert size_of(proof)[0] < 300


@pytest.mark.parametrize(("name", "optimum"), [("layers_100", 501), ("res70_layers", 275)])
def test_the_bounds_of_layers_add_up_to_the_optimum(shared, name, optimum):
    instance = load_instance(shared / "faults" / "hard" / f"{name}.def")
    bound = new_bound(instance)
    bound.strengthen(optimum, 30_000, lambda: False)
    assert checked(instance, bound.refuted, *bound.proof).duration == optimum


def test_solve_closes_generated_layers():
    result = solve(generate_family("layers", tasks=40), limits=Limits(evaluations=3_000_000))
    assert result.optimal
    assert isinstance(result.certificate.refutations[0].proof[0], model.Stages)


def test_it_closes_a_dense_instance_that_the_load_bound_leaves_open():
    assert (proven(DENSE, 0), proven(DENSE, 8000)) == (161, 169)


def test_where_it_cannot_refute_it_hands_over_its_schedule():
    bound = new_bound(DENSE)
    bound.strengthen(DENSE.total_duration, 50_000, lambda: False)
    schedule = to_schedule(DENSE, *(column.tolist() for column in bound.found))
    assert validate(DENSE, schedule).scores.duration == bound.value == 169


def test_idle_resources_beyond_the_width_of_a_bit_mask_change_nothing():
    rare = (Skill(99, 0),)
    staff = [Resource(100 + k, 1, rare) for k in range(70)]
    wide = Instance([Task(999, 1, rare, ()), *DENSE.tasks], [*staff, *DENSE.resources])
    assert checked(wide, 168, *finish(methods(wide)["learning"](168))).duration == 169


def test_it_brings_the_hardest_official_instance_within_two_percent(shared):
    assert 1.02 * proven(load_instance("100_5_512_10_C"), 1500) >= 517


def test_a_search_in_many_short_calls_is_the_same_search():
    whole, pieces = new_bound(DENSE), new_bound(DENSE)
    spent = [pieces.strengthen(169, 7, lambda: False) for _ in range(2000)]
    assert whole.strengthen(169, 14_000, lambda: False) > 100
    assert (max(spent), pieces.value, pieces.proof) == (7, 169, whole.proof)


def test_a_proof_is_dropped_that_could_not_be_checked_in_time_or_within_its_share():
    late, small = new_bound(DENSE), new_bound(DENSE, share=1e-9)
    late.strengthen(169, 500, lambda: False, seconds_left=lambda: 0)
    small.strengthen(169, 500, lambda: False)
    assert late.value == small.value == 161
    proof = finish(methods(DENSE)["learning"](168))
    fits = [late._checks_within(work, 168, proof) for work in (10**3, 10**7)]
    assert fits == [False, True]
