"""Scores the solutions of the reference methods on teams, counts them, and keeps the best.

A solution is a task order and a resource for each task, as without teams. That resource is the
task's favourite: its kind is asked first, and then the others, the least scarce first.
"""

from typing import NamedTuple

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.kernels.evaluator import EVALUATIONS, FOUND_AT, copy
from msrcpsp_solvers.kernels.jit import inlined_kernel
from msrcpsp_solvers.kernels.network import HEAD
from msrcpsp_solvers.teams.kernels.arrays import NEVER, Counts, TeamArrays, kinds_of, workforce_of
from msrcpsp_solvers.teams.kernels.generation import Scheme, generate, new_scheme

MAKESPAN = 2


class TeamEvaluator(NamedTuple):
    """``counts`` is as in ``Evaluator``, followed by the best MAKESPAN.

    ``kind_of`` goes by a resource's position, and is -1 for one that no task can use.
    """

    scheme: Scheme
    kind_of: Ints
    counts: Ints
    best_start: Ints
    best_team: Counts


def new_team_evaluator(instance: Instance, arrays: TeamArrays) -> TeamEvaluator:
    workforce = workforce_of(instance, arrays.skill_sets)
    kind_of = {r: k for k, members in enumerate(kinds_of(instance).values()) for r in members}
    return TeamEvaluator(
        new_scheme(arrays.relaxation, workforce),
        np.array([kind_of.get(resource.id, -1) for resource in instance.resources], np.int64),
        np.array([0, 0, NEVER], np.int64),
        np.zeros(len(instance.tasks), np.int64),
        np.zeros(workforce.offers.shape, np.int16),
    )


@inlined_kernel
def evaluate_teams(evaluator: TeamEvaluator, order: Indices, favourite: Indices) -> int:
    """The makespan of a solution, which is remembered if it is the best so far."""
    scheme, counts, size = evaluator.scheme, evaluator.counts, evaluator.scheme.workforce.size
    for task in range(len(order)):
        for kind in range(len(size)):
            scheme.kept[task, kind] = size[kind] * (kind == evaluator.kind_of[favourite[task]])
    makespan = generate(scheme, order, HEAD)
    counts[EVALUATIONS] += 1
    if makespan < counts[MAKESPAN]:
        counts[FOUND_AT], counts[MAKESPAN] = counts[EVALUATIONS], makespan
        for task in range(len(order)):
            evaluator.best_start[task] = scheme.profile.hour[scheme.profile.first[task]]
            copy(evaluator.best_team[task], scheme.team[task])
    return makespan
