"""The Pareto ant colony that the paper proposes as future work. The details are ours."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import count, cycle
from typing import Annotated, get_args

import numpy as np
from numpy.random import Generator

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget, Limits
from msrcpsp_solvers.kernels.archive import BoundedArchive, offer
from msrcpsp_solvers.kernels.arrays import Arrays
from msrcpsp_solvers.kernels.evaluator import EVALUATIONS, FOUND_AT, Evaluator, new_evaluator
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.methods import aco
from msrcpsp_solvers.methods.aco import Colony
from msrcpsp_solvers.methods.front_search import FrontSearch, MostPoints, collect
from msrcpsp_solvers.methods.rules import RS, SLS, earliest_first
from msrcpsp_solvers.methods.slices import largest_slice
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
    points: MostPoints = 200,
) -> Iterable[Schedule]:
    """A Pareto ant colony: colonies of different weights and updates fill one archive."""
    search = FrontSearch(instance, budget, points, five=False)
    arrays = search.arrays
    # The two priority rules give the archive its first points, one at each end of the front.
    ends = [SLS.solution(instance, arrays), RS.solution(instance, arrays)]
    turns = _turns(instance, arrays, rng, colonies)

    def advance(most: int) -> int:
        if ends:
            collect(search.collector, *ends.pop())
            return 1
        _run_ants_into(*next(turns), search.archive, most)
        return most

    return search.run(min(_TURN, largest_slice(arrays)), advance)


def _turns(
    instance: Instance, arrays: Arrays, rng: Generator, colonies: int
) -> Iterator[tuple[Evaluator, Colony]]:
    """The colonies in turn. One that stagnates is replaced, with the next weight and update."""
    order, settings = earliest_first(arrays), map(aco.ColonyParameters, cycle(get_args(aco.Update)))
    # Weights on duration: 1, then golden-ratio steps, so that any number of them spread evenly.
    weights = (round(1 - k * 0.381966 % 1, 6) for k in count())
    evaluators = (new_evaluator(instance, Objective(weight), arrays) for weight in weights)
    fresh = ((own, aco.new_colony(own, rng, next(settings), order)) for own in evaluators)
    waiting: deque[tuple[Evaluator, Colony]] = deque()
    while True:
        evaluator, colony = next(fresh) if len(waiting) < colonies else waiting.popleft()
        yield evaluator, colony
        if evaluator.counts[EVALUATIONS] - evaluator.counts[FOUND_AT] < aco.STAGNATION:
            waiting.append((evaluator, colony))


@lean_kernel
def _run_ants_into(evaluator: Evaluator, colony: Colony, front: BoundedArchive, ants: int) -> None:
    """Like ``run_ants``, and offers each ant's schedule to the archive."""
    for _ in range(ants):
        # For a plain 1, numba would compile `run_ants` a second time.
        aco.run_ants(evaluator, colony, np.int64(1))  # type: ignore[arg-type]
        point = colony.scores[colony.counters[aco.NEXT_ANT] - 1][1:]
        offer(front, point, colony.resource, evaluator.finish)
