"""The search over states, in the solver and in the checker, against trying every schedule."""

import random
from functools import cache
from itertools import permutations

import numpy as np
import pytest

from msrcpsp_bench import Instance, Resource, Skill, Task, generate_teams
from msrcpsp_solvers.learning.learner import REFUTED, SATISFIED, UNDECIDED
from msrcpsp_solvers.teams.bounds.formulation import pairs_of
from msrcpsp_solvers.teams.bounds.states import StateProver
from msrcpsp_solvers.teams.kernels.arrays import to_team_arrays
from msrcpsp_validator.certificates import states
from msrcpsp_validator.certificates.model import States
from tests.certificates.tiny import checked, refused, unproven

SETS = ((0,), (1,))


def pools(capacities, rows):
    """Each resource has one skill, so the relaxation is exact. A row is duration, needs, before."""
    skills = [Skill(k, 0) for k, count in enumerate(capacities) for _ in range(count)]
    tasks = [
        Task(n, hours, [Skill(k, 0) for k, c in enumerate(needs) for _ in range(c)], before)
        for n, (hours, needs, before) in enumerate(rows, 1)
    ]
    return Instance(tasks, [Resource(n, 0, [s]) for n, s in enumerate(skills, 1)], teams=True)


@cache
def random_project(seed):
    """The instance, its rows and its optimum."""
    rng = random.Random(seed)
    capacities = rng.randint(2, 5), rng.randint(2, 5)
    rows = [
        (
            rng.choice([0, 1, 2, 3, 4, 6]) if n else 2,
            (rng.randint(1, capacities[0]), rng.randint(0, capacities[1])),
            [p + 1 for p in range(n) if rng.random() < 0.15],
        )
        for n in range(rng.randint(4, 6))
    ]
    return pools(capacities, rows), rows, optimum(capacities, rows)


def optimum(capacities, rows):
    """Every order of the tasks, with each started as early as it can."""
    best = total = sum(row[0] for row in rows)
    for order in permutations(range(len(rows))):
        finish, spare = {}, [capacities] * total
        for task in order:
            hours, (a, b), before = rows[task]
            if not all(p - 1 in finish for p in before):
                break
            start = max([0, *(finish[p - 1] for p in before)])
            while any(x < a or y < b for x, y in spare[start : start + hours]):
                start += 1
            end = finish[task] = start + hours
            spare[start:end] = [(x - a, y - b) for x, y in spare[start:end]]
        else:
            best = min(best, max(finish.values()))
    return best


def decide(instance, side, deadline):
    arrays = to_team_arrays(instance)
    numbers = [task.id for task in instance.tasks]
    prover, status = StateProver(arrays, pairs_of(arrays), numbers, side).begin(deadline), UNDECIDED
    while status == UNDECIDED:
        status = prover.advance()
    return status, prover, arrays


def test_any_weights_refute_the_hour_below_the_optimum_and_none_the_optimum():
    for seed in range(120):
        (instance, rows, best), rng = random_project(seed), random.Random(seed)
        for side in ("head", "tail") * 3:
            most = rng.choice([1, 3, 1000])
            weightings = [[rng.randint(0, most) for _ in rows] for _ in range(rng.randint(0, 3))]
            weightings += [[row[1][0] for row in rows]] * rng.randint(0, 1)
            step = States(side, weightings, SETS)
            assert checked(instance, best - 1, step).duration == best
            with unproven():
                checked(instance, best, step)


@pytest.mark.parametrize("side", [0, 1])
def test_the_prover_decides_as_brute_force_does(side):
    for seed in range(60):
        instance, _, best = random_project(seed)
        assert decide(instance, side, best)[0] == SATISFIED
        status, prover, _ = decide(instance, side, best - 1)
        assert status == REFUTED
        assert checked(instance, best - 1, *prover.proof()).duration == best


@pytest.mark.parametrize("seed", range(6))
def test_both_sides_end_at_a_relaxed_schedule_and_a_proof_for_the_hour_below(seed):
    instance = generate_teams(13, 8, 10, 3, seed, largest_team=5)
    deadline = instance.total_duration // 8
    while (found := decide(instance, 0, deadline))[0] == REFUTED:
        deadline += 1
    for side in (0, 1):
        _, prover, arrays = found = decide(instance, side, deadline)
        start = prover.start_hours()
        finish = start + arrays.tasks.duration
        assert (found[0], start.min(), finish.max()) == (SATISFIED, 0, deadline)
        assert all(finish[p - 1] <= start[t.id - 1] for t in instance.tasks for p in t.predecessors)
        running = (start <= np.arange(deadline)[:, None]) & (np.arange(deadline)[:, None] < finish)
        assert (running @ arrays.skill_sets.demand <= arrays.skill_sets.capacity).all()
        _, prover, _ = decide(instance, side, deadline - 1)
        bounds = checked(instance, deadline - 1, *prover.proof())
        assert bounds.work <= prover.work + 50_000
        with unproven():
            checked(instance, deadline, *prover.proof())


def test_a_task_may_have_to_wait_though_it_could_start():
    """The long task must leave the hours 1 and 2 to the middle of the chain."""
    rows = [(1, (0, 1), []), (2, (2, 0), [1]), (4, (0, 1), [2]), (4, (1, 0), [])]
    with unproven():
        checked(pools((2, 1), rows), 7, States("head", (), SETS))


def test_without_its_skill_sets_the_search_finds_a_schedule():
    instance = pools((1, 1), [(2, (1, 0), []), (2, (1, 0), [])])
    assert checked(instance, 3, States("head", (), ((0,),))).duration == 4
    with unproven():
        checked(instance, 3, States("head", ((1, 1),), ((1,),)))


def test_weights_cut_the_search_short():
    instance = pools((2, 1), [(2 + n % 3, (1, 0), []) for n in range(9)])
    plain, weighed = (checked(instance, 13, States("head", w, SETS)) for w in ((), ((1,) * 9,)))
    assert plain.duration == weighed.duration == 14
    assert 10 * weighed.work < plain.work


@pytest.mark.parametrize("units", [2, 30], ids=["many states", "many children"])
def test_the_search_is_held_to_its_limit_on_memory(units, monkeypatch):
    monkeypatch.setattr(states, "MOST_STATES", 1000)
    instance = pools((units, 1), [(3 + n, (1, 0), []) for n in range(30)])
    with refused("limit of 1,000 states"):
        checked(instance, 260, States("head", (), SETS))
