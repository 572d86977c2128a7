"""Random sampling, the baseline that any search must beat."""

import numpy as np
from numpy.random import Generator

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget, Limits
from msrcpsp_solvers.kernels.arrays import Arrays, Indices, to_arrays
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
        from msrcpsp_solvers.methods.teams import sample_teams

        return sample_teams(instance, budget, rng)
    arrays, evaluator = to_arrays(instance), new_evaluator(instance, objective)
    state = new_rng_state(rng), *np.empty((2, len(instance.tasks)), np.uint32)
    return run_in_slices(_sample, instance, budget, arrays, evaluator, state)


@lean_kernel
def _sample(
    arrays: Arrays, evaluator: Evaluator, state: tuple[RngState, Indices, Indices], count: int
) -> None:
    """Evaluates ``count`` random schedules."""
    rng_state, order, resource = state
    for _ in range(count):
        randomise(arrays, rng_state, order, resource, evaluator.finish)
        evaluate(arrays, evaluator, order, resource)
