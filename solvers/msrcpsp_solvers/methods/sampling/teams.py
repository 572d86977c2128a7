"""Random sampling on teams: a random order, and a random favourite for each task's team."""

from functools import partial

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.kernels.arrays import Arrays, Indices, Ints
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.kernels.rng import RngState, new_rng_state
from msrcpsp_solvers.kernels.solutions import randomise
from msrcpsp_solvers.methods.team_slices import run_team_slices
from msrcpsp_solvers.teams.kernels.arrays import to_team_arrays
from msrcpsp_solvers.teams.kernels.evaluator import (
    TeamEvaluator,
    evaluate_teams,
    new_team_evaluator,
)
from msrcpsp_validator import Schedule


def sample_teams(instance: Instance, budget: Budget, rng: np.random.Generator) -> Schedule:
    arrays = to_team_arrays(instance)
    evaluator, tasks = new_team_evaluator(instance, arrays), len(instance.tasks)
    scratch = np.empty((2, tasks), np.uint32), np.empty(tasks, np.int64)
    advance = partial(_sample, arrays.tasks, evaluator, new_rng_state(rng), *scratch)
    return run_team_slices(instance, budget, evaluator, advance)


@lean_kernel
def _sample(
    arrays: Arrays,
    evaluator: TeamEvaluator,
    rng_state: RngState,
    solution: Indices,
    waiting: Ints,
    count: int,
) -> None:
    for _ in range(count):
        randomise(arrays, rng_state, solution[0], solution[1], waiting)
        evaluate_teams(evaluator, solution[0], solution[1])
