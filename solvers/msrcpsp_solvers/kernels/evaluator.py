"""The serial decoder, and the scoring of its solutions inside a kernel. It checks no input."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrcpsp_instances import Instance
from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Indices, Ints, to_arrays
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_validator import Objective

Score = tuple[float, float, float]
"""Evaluation, duration and cost. Like the validator's ``Scores``, the smaller is the better."""

EVALUATIONS, FOUND_AT = range(2)


class Evaluator(NamedTuple):
    """What ``evaluate`` reads and writes: it counts the solutions, and keeps the best.

    ``coefficients`` turn duration and cost into the evaluation. ``finish`` and ``free`` are the
    decoder's times for the latest solution, and the ``best_`` arrays describe the best one so far.
    ``counts`` holds the number of evaluations, and the number of the one that found the best.
    """

    arrays: Arrays
    coefficients: Floats
    finish: Ints
    free: Ints
    counts: Ints
    best_score: Floats
    best_resource: Indices
    best_finish: Ints


def new_evaluator(
    instance: Instance, objective: Objective, arrays: Arrays | None = None
) -> Evaluator:
    per_hour, per_cost, constant = objective.coefficients(instance)
    tasks = len(instance.tasks)
    return Evaluator(
        arrays=arrays or to_arrays(instance),
        coefficients=np.array([per_hour, per_cost * instance.cost_unit, constant], np.float64),
        finish=np.zeros(tasks, np.int64),
        free=np.zeros(len(instance.resources), np.int64),
        counts=np.zeros(2, np.int64),
        best_score=np.full(3, np.inf),
        best_resource=np.zeros(tasks, np.uint32),
        best_finish=np.zeros(tasks, np.int64),
    )


@inlined_kernel
def ready_at(arrays: Arrays, task: int, finish: Ints) -> int:
    """The hour at which the task's last predecessor finishes."""
    hour, k, end = 0, arrays.pred_at[task], arrays.pred_at[task + np.uint32(1)]
    # A `range` loop gets vectorised, which for so few predecessors halves the decoder's speed.
    while k != end:
        hour = max(hour, finish[arrays.pred[k]])
        k = np.uint32(k + np.uint32(1))
    return hour


@inlined_kernel
def decode(
    arrays: Arrays, order: Indices, resource: Indices, finish: Ints, free: Ints
) -> tuple[int, float]:
    """Starts each task in turn as soon as its predecessors and its resource have finished.

    Returns the duration and the cost. Leaves each task's finish time in ``finish``, and the time
    from which each resource is idle in ``free``.
    """
    free[:] = 0
    duration, cost = 0, 0.0
    for task in order:
        chosen, hours = resource[task], arrays.duration[task]
        end = max(free[chosen], ready_at(arrays, task, finish)) + hours
        finish[task] = free[chosen] = end
        duration = max(duration, end)
        cost += hours * arrays.rate[chosen]
    return duration, cost


@lean_kernel
def evaluate(evaluator: Evaluator, order: Indices, resource: Indices) -> Score:
    """Scores a solution, and remembers it if it is the best so far."""
    duration, cost = decode(evaluator.arrays, order, resource, evaluator.finish, evaluator.free)
    per_hour, per_cost, constant = score_in(evaluator.coefficients)
    score = (per_hour * duration + per_cost * cost + constant, float(duration), cost)
    evaluator.counts[EVALUATIONS] += 1
    if score < score_in(evaluator.best_score):
        evaluator.counts[FOUND_AT] = evaluator.counts[EVALUATIONS]
        copy(evaluator.best_score, score)
        copy(evaluator.best_resource, resource)
        copy(evaluator.best_finish, evaluator.finish)
    return score


@inlined_kernel
def score_in(row: Floats) -> Score:
    return row[0], row[1], row[2]


@inlined_kernel
def copy(target: NDArray[Any], source: NDArray[Any] | Score) -> None:
    """Does ``target[:] = source``, a statement that takes numba seconds to compile."""
    for k in range(len(source)):
        target[k] = source[k]
