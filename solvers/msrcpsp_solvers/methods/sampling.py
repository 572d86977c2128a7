"""Random sampling, the baseline that any search must beat."""

from functools import partial

import numpy as np
from numpy.random import Generator

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget, Limits
from msrcpsp_solvers.kernels.arrays import Indices
from msrcpsp_solvers.kernels.evaluator import Evaluator, evaluate, new_evaluator
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.kernels.rng import RngState, new_rng_state
from msrcpsp_solvers.kernels.solutions import randomise
from msrcpsp_solvers.methods.slices import run_in_slices
from msrcpsp_solvers.protocol import traits
from msrcpsp_validator import Objective, Schedule


@traits(teams=True, limits=Limits(evaluations=10_000))
def random(instance: Instance, objective: Objective, budget: Budget, rng: Generator) -> Schedule:
    """The best of many random schedules: a baseline for any search."""
    if instance.teams:
        from msrcpsp_solvers.methods.teams import TeamMethods

        return TeamMethods(instance, budget).random(rng)
    evaluator = new_evaluator(instance, objective)
    solution = np.empty((2, len(instance.tasks)), np.uint32)
    advance = partial(_sample, evaluator, new_rng_state(rng), solution)
    return run_in_slices(instance, budget, evaluator, advance)


@lean_kernel
def _sample(evaluator: Evaluator, rng_state: RngState, solution: Indices, count: int) -> None:
    """Evaluates ``count`` random schedules."""
    for _ in range(count):
        randomise(evaluator.arrays, rng_state, solution[0], solution[1], evaluator.finish)
        evaluate(evaluator, solution[0], solution[1])
