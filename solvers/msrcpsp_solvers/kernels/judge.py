"""Scores the candidates of a search inside its kernel, and keeps the best of them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrcpsp_instances import Instance
from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Hours, Indices
from msrcpsp_solvers.kernels.decoding import decode
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_validator import Objective

Score = tuple[float, float, float]
"""Evaluation, duration and cost. Like the validator's ``Scores``, the smaller is the better."""

EVALUATIONS, FOUND_AT = range(2)


class Judge(NamedTuple):
    """``finish`` and ``free`` describe the latest candidate, the ``best`` arrays the best one.

    ``counts`` holds the evaluations made, and how many had been made when the best was found.
    """

    coefficients: Floats
    finish: Hours
    free: Hours
    counts: Hours
    best_score: Floats
    best_resource: Indices
    best_finish: Hours


def new_judge(instance: Instance, objective: Objective) -> Judge:
    per_hour, per_cost, constant = objective.coefficients(instance)
    tasks = len(instance.tasks)
    return Judge(
        coefficients=np.array([per_hour, per_cost * instance.cost_unit, constant], np.float64),
        finish=np.zeros(tasks, np.int64),
        free=np.zeros(len(instance.resources), np.int64),
        counts=np.zeros(2, np.int64),
        best_score=np.full(3, np.inf),
        best_resource=np.zeros(tasks, np.uint32),
        best_finish=np.zeros(tasks, np.int64),
    )


@lean_kernel
def evaluate(arrays: Arrays, judge: Judge, order: Indices, resource: Indices) -> Score:
    duration, cost = decode(arrays, order, resource, judge.finish, judge.free)
    per_hour, per_cost, constant = score_in(judge.coefficients)
    score = (per_hour * duration + per_cost * cost + constant, float(duration), cost)
    judge.counts[EVALUATIONS] += 1
    if score < score_in(judge.best_score):
        judge.counts[FOUND_AT] = judge.counts[EVALUATIONS]
        store(judge.best_score, score)
        copy(judge.best_resource, resource)
        copy(judge.best_finish, judge.finish)
    return score


@inlined_kernel
def score_in(row: Floats) -> Score:
    return row[0], row[1], row[2]


@inlined_kernel
def store(row: Floats, score: Score) -> None:
    row[0], row[1], row[2] = score


@inlined_kernel
def copy(target: NDArray[Any], source: NDArray[Any]) -> None:
    """``target[:] = source``, which takes numba seconds to compile."""
    for k in range(len(source)):
        target[k] = source[k]
