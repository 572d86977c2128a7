"""Beginning from a given schedule."""

from functools import partial

import numpy as np
import pytest

from msrcpsp_bench import Limits, Schedule, generate, load_instance, write_schedule
from msrcpsp_solvers import Budget
from msrcpsp_solvers.registry import find_solver, solver_names
from tests.methods.helpers import run

INSTANCE = generate(100, 15, 150, 5, seed=1)
SEARCHES = ["anneal", "cpsat", "tabu", "ga", "hantco", "aco"]


def lazy(instance, objective, budget, rng, deadline: int | None = None):
    return run(instance, "rs").schedule


@pytest.fixture(scope="module", params=["do", "bo", "co"])
def good(request):
    return run(INSTANCE, "anneal", request.param, 300_000, ties=True)


def test_no_solver_ends_worse_than_its_start(good):
    for name in solver_names():
        if not find_solver(name).traits.front:
            result = run(INSTANCE, name, good.objective, 200, given=good.schedule)
            assert result.scores <= good.scores, name
            assert result.trace[0][1:] == (0, *good.scores)


@pytest.mark.parametrize("name", SEARCHES)
def test_the_search_itself_begins_there(good, name):
    """Called without `solve`, which would keep the start whatever the method does."""
    solver = partial(find_solver(name).function, INSTANCE, good.objective)

    def first_scores(start):
        budget = Budget(INSTANCE, good.objective, Limits(evaluations=1), start=start)
        return budget.validate(solver(budget, np.random.default_rng(0)))

    assert first_scores(good.schedule) <= good.scores < first_scores(None)


@pytest.mark.parametrize("name", ["anneal", "tabu", "ga", "hantco"])
def test_the_search_goes_on_to_mend_a_flaw_in_the_start(name):
    best = run(INSTANCE, "rs", "co")
    choice = {task: resource for task, resource, _ in best.schedule}
    task = max(INSTANCE.tasks, key=lambda t: len(INSTANCE.capable(t)))
    choice[task.id] = max(INSTANCE.capable(task), key=lambda r: r.salary).id
    start = Schedule.from_assignment(INSTANCE, choice)
    result = run(INSTANCE, name, "co", 20_000, given=start)
    assert result.cost < result.trace[0].cost


def test_a_users_solver_reads_the_start_from_hour_0(tmp_path):
    schedule = run(INSTANCE, "rule").schedule
    write_schedule(Schedule((t, r, hour + 1) for t, r, hour in schedule), tmp_path / "start.sol")
    seen = []
    run(INSTANCE, lambda *a: seen.append(a[2].start) or lazy(*a), given=tmp_path / "start.sol")
    assert seen == [schedule]


def test_a_start_in_the_older_task_numbering(shared):
    file = shared / "field/published-b/200_20_150_9_D5.def.sol"
    instance = load_instance("200_20_150_9_D5")
    result = run(instance, "ga", budget=1, given=file)
    assert result.duration == 900
    assert {a.task for a in result.schedule} == {task.id for task in instance.tasks}


def test_a_deadline_or_cost_limit_comes_before_the_start():
    short, cheap = run(INSTANCE, "rule"), run(INSTANCE, "rs")
    timely = partial(run, INSTANCE, mode="co", budget=50_000, deadline=short.duration)
    frugal = partial(run, INSTANCE, budget=50_000, max_cost=float(cheap.cost + 1))
    assert timely(given=cheap.schedule).duration <= short.duration
    assert frugal(given=short.schedule).cost <= cheap.cost + 1
    assert timely(lazy, given=short.schedule).schedule == short.schedule


@pytest.mark.parametrize("seed", range(3))
def test_the_annealer_keeps_a_start_that_is_within_the_limit(seed):
    instance = generate(30, 4, 40, 5, seed=seed)
    start = run(instance, mode="bo", budget=50_000)
    for limit in ({"mode": "co", "deadline": start.duration}, {"max_cost": float(start.cost)}):
        result = run(instance, budget=1, given=start.schedule, **limit)
        assert result.duration <= start.duration
        assert result.cost <= start.cost
