"""The beam search for narrow projects."""

import numpy as np
import pytest

from msrcpsp_bench import Budget, Limits, Objective, generate, generate_family, validate
from msrcpsp_bench.testing.brute_force import optimum
from msrcpsp_solvers.kernels.arrays import to_schedule
from msrcpsp_solvers.kernels.network import to_network
from msrcpsp_solvers.methods.anneal import duration_search
from msrcpsp_solvers.methods.anneal.beam import beam_search, suits_beam
from msrcpsp_solvers.methods.anneal.search import Search
from tests.methods.helpers import run

CHAINS = generate_family("chains")


def searched(instance, evaluations, stopped=False):
    """The beam's schedule, and the evaluations that it spent."""
    budget = Budget(instance, Objective(), Limits())
    search = Search(instance, budget, np.random.default_rng(0))
    if stopped:
        budget.stop()
    return beam_search(search, search.eligibility, evaluations), budget.evaluations


@pytest.mark.parametrize("seed", range(6))
def test_a_beam_that_drops_nothing_finds_the_optimum(seed):
    instance = generate_family("chains", tasks=6, width=3, seed=seed)
    found, _ = searched(instance, 30_000)
    start = found.finish - to_network(instance)[0].duration
    schedule = to_schedule(instance, found.resource.tolist(), start.tolist())
    assert validate(instance, schedule).scores.duration == found.duration
    assert found.duration == optimum(instance, Objective("do")).duration


def test_it_keeps_to_its_evaluations_and_stops_when_told():
    found, spent = searched(CHAINS, 1000)
    assert found is not None
    assert 120 <= spent <= 1000
    assert searched(CHAINS, 119) == searched(CHAINS, 1000, stopped=True) == (None, 0)


def test_it_is_for_narrow_projects_only():
    assert suits_beam(to_network(CHAINS)[0])
    assert not suits_beam(to_network(generate(120, 3, 60, 6))[0])


def test_it_shortens_chains_on_few_resources(monkeypatch):
    with_beam = run(CHAINS, budget=80_000)
    monkeypatch.setattr(duration_search, "suits_beam", lambda network: False)
    assert with_beam.duration < run(CHAINS, budget=80_000).duration
    assert with_beam.evaluations == 80_000
