"""The Pareto ant colony that the paper proposes as future work. The details are ours."""

from collections import deque
from collections.abc import Iterator
from itertools import count, cycle
from typing import Annotated, get_args

import numpy as np
from numpy.random import Generator

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget, Limits
from msrcpsp_solvers.kernels.archive import Archive, new_archive, offer, schedules_in
from msrcpsp_solvers.kernels.arrays import Arrays, to_arrays
from msrcpsp_solvers.kernels.colony import NEXT_ANT, Colony, Settings, march
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.kernels.judge import (
    EVALUATIONS,
    FOUND_AT,
    Judge,
    evaluate,
    new_judge,
    score_in,
)
from msrcpsp_solvers.methods.nest import STAGNATION, Nest, Tuning, Update
from msrcpsp_solvers.methods.plans import RS, SLS, earliest_first
from msrcpsp_solvers.methods.slices import Points, fill, largest_slice
from msrcpsp_solvers.parameters import Between
from msrcpsp_solvers.protocol import traits
from msrcpsp_validator import Objective, Schedule

_TURN = 600  # Evaluations, after which the next colony has its turn.


@traits(front=True, limits=Limits(evaluations=200_000))
def paco(
    instance: Instance,
    objective: Objective,
    budget: Budget,
    rng: Generator,
    colonies: Annotated[int, "colonies at a time, each with its own weight", Between(1, 200)] = 8,
    points: Points = 200,
) -> list[Schedule]:
    """A Pareto ant colony: colonies of different weights and updates fill one archive."""
    arrays = to_arrays(instance)
    archive, judge = new_archive(arrays, points), new_judge(instance, objective)
    ends = [SLS.plan(instance, arrays), RS.plan(instance, arrays)]
    turns = _turns(instance, arrays, rng, colonies)

    def advance(most: int) -> int:
        if ends:
            plan = ends.pop()
            offer(archive, evaluate(arrays, judge, *plan), plan.resource, judge.finish)
            return 1
        nest = next(turns)
        _explore(arrays, nest.judge, nest.colony, nest.settings, archive, most)
        return most

    fill(budget, archive, min(_TURN, largest_slice(arrays)), advance)
    return schedules_in(instance, arrays, archive)


def _turns(instance: Instance, arrays: Arrays, rng: Generator, colonies: int) -> Iterator[Nest]:
    """The colonies in turn. One that has stopped improving gives way to a new weight and update."""
    order = earliest_first(arrays)
    fresh = (
        Nest(arrays, new_judge(instance, Objective(weight)), rng, Tuning(update), order, None)
        for weight, update in zip(_weights(), cycle(get_args(Update)))
    )
    waiting: deque[Nest] = deque()
    while True:
        nest = next(fresh) if len(waiting) < colonies else waiting.popleft()
        yield nest
        if nest.judge.counts[EVALUATIONS] - nest.judge.counts[FOUND_AT] < STAGNATION:
            waiting.append(nest)


def _weights() -> Iterator[float]:
    """From 1 on, by the golden ratio, so that any number of them is spread evenly."""
    return (round(1 - k * 0.381966 % 1, 6) for k in count())


@lean_kernel
def _explore(
    arrays: Arrays, judge: Judge, colony: Colony, settings: Settings, archive: Archive, ants: int
) -> None:
    for _ in range(ants):
        # For a plain 1, numba would compile `march` a second time.
        march(arrays, judge, colony, settings, np.int64(1))  # type: ignore[arg-type]
        score = score_in(colony.scores[colony.counters[NEXT_ANT] - 1])
        offer(archive, score, colony.resource, judge.finish)
