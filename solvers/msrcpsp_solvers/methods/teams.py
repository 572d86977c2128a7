"""``rule``, ``random`` and ``ga`` on an instance with teams.

A solution is a task order and a resource for each task, as without teams. That resource is the
task's favourite: its kind is asked first, and then the others, the least scarce first.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.kernels.arrays import Arrays, Indices, Ints
from msrcpsp_solvers.kernels.evaluator import EVALUATIONS, FOUND_AT, copy
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.network import HEAD, TAIL
from msrcpsp_solvers.kernels.priorities import order_by
from msrcpsp_solvers.kernels.rng import RngState, new_rng_state
from msrcpsp_solvers.kernels.solutions import randomise
from msrcpsp_solvers.methods import genetic
from msrcpsp_solvers.methods.genetic import Operators, Population
from msrcpsp_solvers.methods.slices import run_slices
from msrcpsp_solvers.teams.kernels.arrays import (
    NEVER,
    Counts,
    from_schedule,
    kinds_of,
    to_schedule,
    to_team_arrays,
    workforce_of,
)
from msrcpsp_solvers.teams.kernels.generation import (
    Scheme,
    generate,
    generate_rows,
    last_schedule,
    new_scheme,
)
from msrcpsp_validator import Schedule

_MAKESPAN = 2


class _TeamEvaluator(NamedTuple):
    """``counts`` is as in ``Evaluator``, followed by the best makespan.

    ``kind_of`` goes by a resource's position, and is -1 for one that no task can use.
    """

    scheme: Scheme
    kind_of: Ints
    counts: Ints
    best_start: Ints
    best_team: Counts


class TeamMethods:
    """One run of a method. ``tasks`` has the arrays by which the tasks are put in order."""

    def __init__(self, instance: Instance, budget: Budget) -> None:
        arrays = to_team_arrays(instance)
        self._instance, self._budget, self.tasks = instance, budget, arrays.tasks
        workforce = workforce_of(instance, arrays.skill_sets)
        kind_of = {r: k for k, members in enumerate(kinds_of(instance).values()) for r in members}
        self._evaluator = _TeamEvaluator(
            new_scheme(arrays.relaxation, workforce),
            np.array([kind_of.get(resource.id, -1) for resource in instance.resources], np.int64),
            np.array([0, 0, NEVER], np.int64),
            np.zeros(len(instance.tasks), np.int64),
            np.zeros(workforce.offers.shape, np.int16),
        )

    def rule(self, order: Indices, by_skills: bool, sign: int) -> Schedule:
        """The members are chosen by their scarcity or their number of skills, times ``sign``."""
        scheme, kinds = self._evaluator.scheme, kinds_of(self._instance)
        keys = np.array(list(map(len, kinds))) if by_skills else scheme.workforce.scarcity
        scheme.ranking[:] = np.argsort(sign * keys, kind="stable")
        generate_rows(scheme, order[None], scheme.ranking[None], np.empty(1, np.int64))
        return last_schedule(self._instance, scheme)

    def random(self, rng: Generator) -> Schedule:
        tasks = len(self.tasks.duration)
        state = new_rng_state(rng), np.empty((2, tasks), np.uint32), np.empty(tasks, np.int64)
        return self._run(partial(_sample, self.tasks, self._evaluator, state))

    def ga(self, rng: Generator, operators: Operators, size: int, heuristic: bool) -> Schedule:
        """With ``heuristic``, the first member takes the longest tail first."""
        tasks, scheme, kind_of = self.tasks, self._evaluator.scheme, self._evaluator.kind_of
        members = genetic.new_population(tasks, rng, operators, size + 1)
        if self._budget.start is not None:
            hours, team = from_schedule(self._instance, self._budget.start)
            members.orders[0] = order_by(tasks, hours)
            members.resources[0] = (team.argmax(axis=1)[:, None] == kind_of).argmax(axis=1)
        elif heuristic:
            members.orders[0] = order_by(tasks, -(scheme.relaxation.margin[TAIL] + tasks.duration))
        return self._run(partial(_evolve, self._evaluator, members))

    def _run(self, advance: Callable[[int], None]) -> Schedule:
        """Like ``run_in_slices``. A slice takes some tens of milliseconds, or one evaluation."""
        evaluator, (tasks, kinds) = self._evaluator, self._evaluator.best_team.shape
        largest = max(1, 30_000_000 // (tasks * (100 + tasks + kinds * (8 + tasks // 20))))
        best = partial(to_schedule, self._instance, evaluator.best_start, evaluator.best_team)
        return run_slices(self._budget, largest, evaluator.counts, advance, best)


@lean_kernel
def _sample(
    arrays: Arrays, evaluator: _TeamEvaluator, state: tuple[RngState, Indices, Ints], count: int
) -> None:
    rng_state, solution, waiting = state
    for _ in range(count):
        randomise(arrays, rng_state, solution[0], solution[1], waiting)
        _evaluate(evaluator, solution[0], solution[1])


@lean_kernel
def _evolve(evaluator: _TeamEvaluator, members: Population, count: int) -> None:
    for _ in range(count):
        row = genetic.next_member(members, evaluator.counts[EVALUATIONS])
        makespan = float(_evaluate(evaluator, members.orders[row], members.resources[row]))
        genetic.select(members, row, (makespan, makespan, 0.0))


@inlined_kernel
def _evaluate(evaluator: _TeamEvaluator, order: Indices, favourite: Indices) -> int:
    """The makespan of a solution, which is remembered if it is the best so far."""
    scheme, counts, size = evaluator.scheme, evaluator.counts, evaluator.scheme.workforce.size
    for task in range(len(order)):
        for kind in range(len(size)):
            scheme.kept[task, kind] = size[kind] * (kind == evaluator.kind_of[favourite[task]])
    makespan = generate(scheme, order, HEAD)
    counts[EVALUATIONS] += 1
    if makespan < counts[_MAKESPAN]:
        counts[FOUND_AT], counts[_MAKESPAN] = counts[EVALUATIONS], makespan
        for task in range(len(order)):
            evaluator.best_start[task] = scheme.profile.hour[scheme.profile.first[task]]
            copy(evaluator.best_team[task], scheme.team[task])
    return makespan
