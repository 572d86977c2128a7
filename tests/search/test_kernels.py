"""The incremental state must be what a decoding from scratch gives."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_bench import generate, validate
from msrcpsp_bench.testing.instance_strategy import instances
from msrcpsp_solvers.kernels.arrays import to_schedule
from msrcpsp_solvers.kernels.network import TAIL, to_network
from msrcpsp_solvers.kernels.rng import new_rng_state
from msrcpsp_solvers.methods.anneal.annealing import Energy, Episode, Level, anneal_level
from msrcpsp_solvers.methods.anneal.construction import forward_backward
from msrcpsp_solvers.methods.anneal.graph import Candidate, candidate_of, graph_of, new_worklist
from msrcpsp_solvers.methods.anneal.search import Archive
from msrcpsp_validator.pareto import non_dominated

dense = st.builds(
    generate, st.just(30), st.integers(2, 5), st.integers(0, 90), st.just(3), st.integers(0, 99)
)


def assert_true(instance, network, candidate):
    schedule = to_schedule(instance, candidate.resource, candidate.finish - network.duration)
    verdict = validate(instance, schedule)
    assert verdict.violations == ()
    assert verdict.scores[1:] == (candidate.duration, int(candidate.cost) * instance.cost_unit)


@given(instances(max_tasks=10) | dense, st.sampled_from([0.3, 5.0, 500.0]), st.integers(0, 999))
def test_annealing_keeps_every_time_up_to_date(instance, temperature, seed):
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
