"""The annealer's parts, each alone."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_bench import (
    Budget,
    Limits,
    Objective,
    generate,
    generate_family,
    load_instance,
    validate,
)
from msrcpsp_bench.testing.brute_force import optimum
from msrcpsp_bench.testing.instance_strategy import instances
from msrcpsp_solvers.kernels.arrays import to_schedule
from msrcpsp_solvers.kernels.network import TAIL, to_network
from msrcpsp_solvers.kernels.rng import new_rng_state
from msrcpsp_solvers.methods.anneal import duration_search
from msrcpsp_solvers.methods.anneal.annealing import Energy, Episode, Level, anneal_level
from msrcpsp_solvers.methods.anneal.beam import beam_search, suits_beam
from msrcpsp_solvers.methods.anneal.construction import forward_backward
from msrcpsp_solvers.methods.anneal.duration_search import DurationSearch
from msrcpsp_solvers.methods.anneal.graph import Candidate, candidate_of, graph_of, new_worklist
from msrcpsp_solvers.methods.anneal.search import Archive, Search
from msrcpsp_validator.pareto import non_dominated
from tests.methods.helpers import run

CHAINS = generate_family("chains")
dense = st.builds(
    generate, st.just(30), st.integers(2, 5), st.integers(0, 90), st.just(3), st.integers(0, 99)
)


def new_search(instance, **limits):
    budget = Budget(instance, Objective(), Limits(**limits))
    return Search(instance, budget, np.random.default_rng(0))


def beamed(search, evaluations):
    return beam_search(search, search.eligibility, evaluations)


def assert_true(instance, network, candidate):
    schedule = to_schedule(instance, candidate.resource, candidate.finish - network.duration)
    verdict = validate(instance, schedule)
    assert verdict.violations == ()
    assert verdict.scores[1:] == (candidate.duration, int(candidate.cost) * instance.cost_unit)


@given(instances(max_tasks=10) | dense, st.sampled_from([0.3, 5.0, 500.0]), st.integers(0, 999))
def test_annealing_keeps_every_time_up_to_date(instance, temperature, seed):
    """The incremental state must be what a decoding from scratch gives."""
    network, eligibility = to_network(instance)
    start = forward_backward(network, eligibility, network.margin[TAIL] + 1, 3)
    assert_true(instance, network, start)
    graph, best = graph_of(network, start.resource, start.finish), start.copy()
    energy = Energy(start.duration - seed % 3, network.rate / 500, np.zeros(len(network.rate)))
    tasks = np.arange(len(instance.tasks), dtype=np.uint32)
    rng_state = new_rng_state(np.random.default_rng(seed))
    episode = Episode(start, eligibility, energy, 2000, 1.0, 1.0, 0.0, 0.5, tasks, rng_state)
    level, scratch = Level(2000, temperature, seed % 2), (new_worklist(len(tasks)), tasks.copy())
    _, duration, cost = anneal_level(graph, episode, level, best, scratch)

    last = candidate_of(graph)
    assert_true(instance, network, last)
    assert_true(instance, network, best._replace(duration=duration, cost=cost))
    for kept, fresh in zip(graph[1:], graph_of(network, *last[2:])[1:], strict=True):
        assert np.array_equal(kept, fresh)


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(1, 9)), min_size=1))
def test_the_archive_is_the_non_dominated_set(points):
    archive = Archive()
    for point in points:
        archive.add(Candidate(*point, None, None))
    assert [member[:2] for member in archive.members] == non_dominated(points)


def test_the_time_to_check_a_duration_and_a_cost_adds_up():
    search = new_search(load_instance("sample_30"), seconds=1000)
    search.bounds.shortest.check_seconds = 600
    assert not search.charging(0)()
    assert "curve" not in vars(search.bounds)
    search.bounds.curve.checking = 10**10  # 500 seconds
    assert search.stopped


def test_a_stalled_search_restarts_and_keeps_its_best():
    context = new_search(load_instance("sample_10"), evaluations=10**7)
    search, restarts = DurationSearch(context), []
    build = context.initial_schedule
    context.initial_schedule = lambda allowed: restarts.append(search.rounds) or build(allowed)
    while search.rounds < 32:
        search.step(bound=1)
        assert search.best.duration == context.archive.members[0].duration
    assert (len(restarts), restarts[0], search.best.duration) == (3, 16, 66)
    assert all(np.diff(restarts) >= [6, 7])


@pytest.mark.parametrize("seed", range(6))
def test_a_beam_that_drops_nothing_finds_the_optimum(seed):
    instance = generate_family("chains", tasks=6, width=3, seed=seed)
    found = beamed(search := new_search(instance), 30_000)
    assert_true(instance, search.network, found)
    assert found.duration == optimum(instance, Objective("do")).duration


def test_the_beam_keeps_to_its_evaluations_and_stops_when_told():
    search, idle = new_search(CHAINS), new_search(CHAINS)
    assert beamed(search, 1000) is not None
    assert 120 <= search.budget.evaluations <= 1000
    assert beamed(idle, 119) is None
    late = new_search(CHAINS, seconds=1000)
    late.reserve = 1000  # The search must stop, though the budget allows more.
    assert (beamed(late, 1000), late.budget.evaluations) == (None, 0)


def test_the_beam_is_for_narrow_projects_only():
    assert suits_beam(to_network(CHAINS)[0])
    assert not suits_beam(to_network(generate(120, 3, 60, 6))[0])


def test_the_beam_shortens_chains_on_few_resources(monkeypatch):
    with_beam = run(CHAINS, budget=80_000)
    monkeypatch.setattr(duration_search, "suits_beam", lambda network: False)
    assert with_beam.duration < run(CHAINS, budget=80_000).duration
    assert with_beam.evaluations == 80_000
