"""The incremental state must be what a decoding from scratch gives."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_bench import generate, validate
from msrcpsp_bench.testing.instance_strategy import instances
from msrcpsp_solvers.kernels.arrays import to_schedule
from msrcpsp_solvers.kernels.network import TAIL, to_network
from msrcpsp_solvers.kernels.rng import new_rng_state
from msrcpsp_solvers.methods.anneal.context import Archive
from msrcpsp_solvers.methods.anneal.kernels.annealing import Incumbent, TemperatureLevel, anneal
from msrcpsp_solvers.methods.anneal.kernels.construction import forward_backward
from msrcpsp_solvers.methods.anneal.kernels.graph import Candidate, arrange, candidate_of, new_graph
from msrcpsp_solvers.methods.anneal.kernels.moves import Energy
from msrcpsp_solvers.methods.anneal.kernels.retiming import new_worklist
from msrcpsp_validator.pareto import non_dominated

dense = st.builds(
    generate, st.just(30), st.integers(2, 5), st.integers(0, 90), st.just(3), st.integers(0, 99)
)


def assert_true(instance, network, candidate):
    schedule = to_schedule(instance, candidate.resource, candidate.finish - network.duration)
    verdict = validate(instance, schedule)
    assert verdict.violations == ()
    assert verdict.scores[1:] == (candidate.duration, int(candidate.cost) * instance.cost_unit)


def graph_of(network, candidate):
    graph = new_graph(network)
    arrange(network, graph, candidate.resource, np.argsort(candidate.finish))
    return graph


@given(instances(max_tasks=10) | dense, st.sampled_from([0.3, 5.0, 500.0]), st.integers(0, 999))
def test_annealing_keeps_every_time_up_to_date(instance, temperature, seed):
    network, eligibility = to_network(instance)
    start = forward_backward(network, eligibility, network.margin[TAIL] + 1, 3)
    assert_true(instance, network, start)
    graph, tasks = graph_of(network, start), np.arange(len(instance.tasks), dtype=np.uint32)
    best = Incumbent(
        np.array([start.duration]),
        np.array([start.cost]),
        start.resource.copy(),
        start.finish.copy(),
    )
    energy = Energy(start.duration - seed % 3, network.rate / 500, np.zeros(len(network.rate)))
    level = TemperatureLevel(2000, temperature, seed % 2, 0.0, 0.5, tasks)
    rng_state = new_rng_state(np.random.default_rng(seed))
    anneal(
        network,
        eligibility,
        graph,
        energy,
        level,
        best,
        new_worklist(network),
        tasks.copy(),
        rng_state,
    )

    last = candidate_of(network, graph)
    assert_true(instance, network, last)
    assert_true(instance, network, Candidate(best.duration[0], best.cost[0], *best[2:]))
    for kept, fresh in zip(graph, graph_of(network, last), strict=True):
        assert np.array_equal(kept, fresh)


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(1, 9)), min_size=1))
def test_the_archive_is_the_non_dominated_set(points):
    archive = Archive()
    for point in points:
        archive.add(Candidate(*point, None, None))
    assert [member[:2] for member in archive.members] == non_dominated(points)
