"""``rule``, ``random`` and ``ga`` on teams. A task's resource names the favourite for its team."""

from collections.abc import Callable
from functools import partial

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.kernels.arrays import Arrays, Indices, Ints
from msrcpsp_solvers.kernels.evaluator import EVALUATIONS
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.kernels.network import TAIL
from msrcpsp_solvers.kernels.priorities import order_by
from msrcpsp_solvers.kernels.rng import RngState, new_rng_state
from msrcpsp_solvers.kernels.solutions import randomise
from msrcpsp_solvers.methods import genetic
from msrcpsp_solvers.methods.genetic import Operators, Population
from msrcpsp_solvers.methods.slices import run_slices
from msrcpsp_solvers.teams.kernels.arrays import (
    from_schedule,
    kinds_of,
    to_schedule,
    to_team_arrays,
    workforce_of,
)
from msrcpsp_solvers.teams.kernels.evaluator import (
    TeamEvaluator,
    evaluate_teams,
    new_team_evaluator,
)
from msrcpsp_solvers.teams.kernels.generation import generate_rows, last_schedule, new_scheme
from msrcpsp_validator import Schedule


def apply_rule(
    instance: Instance, order_of: Callable[[Arrays], Indices], by_skills: bool, sign: int
) -> Schedule:
    """Each task in turn starts as soon as any team is free for it.

    The members are chosen by their scarcity or by their number of skills, times ``sign``.
    """
    arrays = to_team_arrays(instance)
    scheme = new_scheme(arrays.relaxation, workforce_of(instance, arrays.skill_sets))
    keys = np.array(list(map(len, kinds_of(instance)))) if by_skills else scheme.workforce.scarcity
    scheme.ranking[:] = np.argsort(sign * keys, kind="stable")
    generate_rows(scheme, order_of(arrays.tasks)[None], scheme.ranking[None], np.empty(1, np.int64))
    return last_schedule(instance, scheme)


def sample_teams(instance: Instance, budget: Budget, rng: np.random.Generator) -> Schedule:
    arrays = to_team_arrays(instance)
    evaluator, tasks = new_team_evaluator(instance, arrays), len(instance.tasks)
    state = new_rng_state(rng), np.empty((2, tasks), np.uint32), np.empty(tasks, np.int64)
    return _run(instance, budget, evaluator, partial(_sample, arrays.tasks, evaluator, state))


def evolve_teams(
    instance: Instance,
    budget: Budget,
    rng: np.random.Generator,
    operators: Operators,
    population: int,
    heuristic: bool,
) -> Schedule:
    """With ``heuristic``, the first member takes the longest tail first."""
    arrays = to_team_arrays(instance)
    tasks, evaluator = arrays.tasks, new_team_evaluator(instance, arrays)
    members = genetic.new_population(tasks, rng, operators, population + 1)
    if budget.start is not None:
        hours, team = from_schedule(instance, budget.start)
        members.orders[0] = order_by(tasks, hours)
        members.resources[0] = (team.argmax(axis=1)[:, None] == evaluator.kind_of).argmax(axis=1)
    elif heuristic:
        members.orders[0] = order_by(tasks, -(arrays.relaxation.margin[TAIL] + tasks.duration))
    return _run(instance, budget, evaluator, partial(_evolve, evaluator, members))


def _run(
    instance: Instance, budget: Budget, evaluator: TeamEvaluator, advance: Callable[[int], None]
) -> Schedule:
    """Like ``run_in_slices``. A slice takes some tens of milliseconds, or one evaluation."""
    tasks, kinds = evaluator.best_team.shape
    largest = max(1, 30_000_000 // (tasks * (100 + tasks + kinds * (8 + tasks // 20))))
    best = partial(to_schedule, instance, evaluator.best_start, evaluator.best_team)
    return run_slices(budget, largest, evaluator.counts, advance, best)


@lean_kernel
def _sample(
    arrays: Arrays, evaluator: TeamEvaluator, state: tuple[RngState, Indices, Ints], count: int
) -> None:
    rng_state, solution, waiting = state
    for _ in range(count):
        randomise(arrays, rng_state, solution[0], solution[1], waiting)
        evaluate_teams(evaluator, solution[0], solution[1])


@lean_kernel
def _evolve(evaluator: TeamEvaluator, members: Population, count: int) -> None:
    for _ in range(count):
        row = genetic.next_member(members, evaluator.counts[EVALUATIONS])
        makespan = float(evaluate_teams(evaluator, members.orders[row], members.resources[row]))
        genetic.select(members, row, (makespan, makespan, 0.0))
