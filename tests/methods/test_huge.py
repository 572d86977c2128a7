"""What keeps a run on a huge instance within its time limit. The benchmarks time it."""

import time

import numpy as np
import pytest

from msrcpsp_bench import Budget, Limits, generate
from msrcpsp_solvers import budget as clock
from msrcpsp_solvers.guards import off_the_clock
from msrcpsp_solvers.methods.aco import ColonyParameters
from msrcpsp_solvers.methods.rules import SLS, rs
from tests.methods.helpers import run
from tests.methods.test_colonies import colony_of

WIDE = generate(3000, 600, 1500, 9)  # 800,000 pairs of a task and a capable resource


def test_a_colony_keeps_candidate_lists_that_include_the_first_ant():
    evaluator, colony = colony_of(WIDE, "do", ColonyParameters(), hybrid=True)
    assert len(colony.choice) <= 500_000 < sum(len(WIDE.capable(task)) for task in WIDE.tasks)
    assert (colony.choice[colony.paths[0]] == SLS.solution(WIDE, evaluator.arrays).resource).all()
    rows = np.split(colony.choice, colony.edge_at[1:-1])
    for task, row in zip(WIDE.tasks[::50], rows[::50], strict=True):
        assert len(row) == len({WIDE.resources[r] for r in row}.intersection(WIDE.capable(task)))


@pytest.mark.parametrize("counts", [(12_000, 5), (12_000, 600)])
def test_list_scheduling_stays_near_the_bound_when_it_tries_fewer_places(counts):
    result = run(generate(*counts, 6000, 9), budget=2)
    assert result.duration <= 1.15 * result.lower_bound


@pytest.mark.parametrize("solver", ["anneal", "ga", "tabu", "hantco"])
def test_slow_validation_fits_into_the_limit(solver, monkeypatch):
    # On this clock, validating takes 30% of the limit, and looking at the clock a moment.
    now, validate = [0.0], Budget.validate

    def read():
        now[0] += 0.002
        return now[0]

    def slowly(budget, schedule):
        now[0] += 0.3
        return validate(budget, schedule)

    instance = generate(300, 30, 900, 9)
    run(instance, solver, "bo", 20_000)
    monkeypatch.setattr(clock, "perf_counter", read)
    monkeypatch.setattr(Budget, "validate", slowly)
    result = run(instance, solver, "bo", Limits(seconds=1))
    assert 0.3 < result.seconds <= 1.05


def test_cpsat_leaves_the_time_to_the_search_if_its_model_would_not_be_built(monkeypatch):
    pytest.importorskip("ortools")
    monkeypatch.setattr("msrcpsp_solvers.methods.cpsat.model.Model", None)
    result = run(WIDE, "cpsat", "bo", Limits(seconds=20, evaluations=100))
    assert (result.evaluations, result.reported_bound) == (100, None)


def test_a_slow_import_is_taken_off_the_clock():
    def importing(*arguments):
        with off_the_clock(), off_the_clock():
            time.sleep(0.2)
        return rs(*arguments)

    began = time.perf_counter()
    assert 0 < run("sample_10", importing).seconds <= time.perf_counter() - began - 0.2
    with off_the_clock():  # Outside a run there is no clock to stop.
        pass
