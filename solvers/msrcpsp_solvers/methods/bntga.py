"""B-NTGA (Antkiewicz and Myszkowski, 2024), reconstructed: docs/methods.md says from what."""

from collections.abc import Iterable
from typing import Annotated

import numpy as np
from numpy.random import Generator

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget, Limits
from msrcpsp_solvers.kernels.archive import REFUSED
from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Indices, Ints
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.kernels.priorities import order_by
from msrcpsp_solvers.kernels.rng import RngState, below, new_rng_state, uniform
from msrcpsp_solvers.kernels.solutions import random_resource, random_solutions
from msrcpsp_solvers.methods.front_search import Collector, FrontSearch, MostPoints, collect
from msrcpsp_solvers.methods.slices import largest_slice
from msrcpsp_solvers.parameters import Between
from msrcpsp_solvers.protocol import traits
from msrcpsp_validator import Objective, Schedule


@traits(five=True, limits=Limits(evaluations=50_000))
def bntga(
    instance: Instance,
    objective: Objective,
    budget: Budget,
    rng: Generator,
    population: Annotated[int, "children in a generation", Between(2, 10_000)] = 50,
    tournament: Annotated[int, "points that compete to be a parent", Between(1, 1000)] = 40,
    crossover: Annotated[float, "share of pairs that exchange genes", Between(0, 1)] = 0.6,
    mutation: Annotated[float, "a gene's chance of a random resource", Between(0, 1)] = 0.01,
    points: MostPoints = 10_000,
) -> Iterable[Schedule]:
    """B-NTGA, reconstructed: breeds from the archive's widest and least visited gaps."""
    search = FrontSearch(instance, budget, points, objective.five)
    arrays, archive, rng_state = search.arrays, search.archive, new_rng_state(rng)
    order = successors_first(arrays)
    selections = np.zeros(len(archive.row), np.int64)  # By the archive's rows.
    waiting = random_solutions(arrays, rng, population)[1]

    def advance(most: int) -> int:
        nonlocal waiting
        if not len(waiting):
            rows = archive.row[: len(search.points)]
            values = search.points[:, rng.integers(len(archive.scale))]
            draws = rng.integers(len(rows), size=((population + 1) // 2, tournament))
            parents = rows[select_by_gap(values, selections[rows], draws, rng)].ravel()
            np.add.at(selections, parents, 1)
            children = archive.resources[parents]
            _vary(arrays, rng_state, children, float(crossover), float(mutation))
            waiting = children[:population]
        batch, waiting = waiting[:most], waiting[most:]
        _evaluate(search.collector, order, batch, selections)
        return len(batch)

    return search.run(largest_slice(arrays), advance)


def successors_first(arrays: Arrays) -> Indices:
    """The order of iMOPSE's greedy builder: the tasks that have successors, and then the rest."""
    return order_by(arrays, (np.diff(arrays.succ_at) == 0).astype(np.int64))


def select_by_gap(values: Floats, selections: Ints, draws: Ints, rng: Generator) -> Ints:
    """Balanced gap selection: a pair of points for each row of ``draws``.

    The points are sorted by ``values``, one objective. A point's gap is the longer distance to a
    neighbour, and infinite at the ends. Of the drawn places, the one with the greatest gap over
    one plus its ``selections`` wins, and a random neighbour is its mate.
    """
    # Of points with one value only two border on a gap, so it must not always be the same two.
    shuffled = rng.permutation(len(values))
    along = shuffled[np.argsort(values[shuffled], kind="stable")]
    steps = np.concatenate([[np.inf], np.diff(values[along]), [np.inf]])
    priority = np.maximum(steps[draws], steps[draws + 1]) / (1 + selections[along[draws]])
    first = draws[np.arange(len(draws)), priority.argmax(axis=1)]
    side = 2 * rng.integers(2, size=len(first)) - 1
    outside = (first + side < 0) | (first + side >= len(along))
    second = np.where(outside, first - side, first + side) % len(along)
    pairs: Ints = along[np.column_stack([first, second])]
    return pairs


@lean_kernel
def _vary(
    arrays: Arrays, rng_state: RngState, genes: Indices, crossover: float, mutation: float
) -> None:
    """Turns pairs of parents into their children: uniform crossover, then mutation."""
    for pair in range(len(genes) // 2):
        one, other = genes[2 * pair], genes[2 * pair + 1]
        if uniform(rng_state) < crossover:
            for task in range(len(one)):
                swapped = (one[task] ^ other[task]) * below(rng_state, 2)
                one[task] ^= swapped
                other[task] ^= swapped
    for child in range(len(genes)):
        for task in range(genes.shape[1]):
            if uniform(rng_state) < mutation:
                genes[child, task] = random_resource(arrays, rng_state, task)


@lean_kernel
def _evaluate(collector: Collector, order: Indices, genes: Indices, selections: Ints) -> None:
    """Offers each row of resources to the archive. A new point has not been selected yet."""
    for child in range(len(genes)):
        row = collect(collector, order, genes[child])
        if row != REFUSED:
            selections[row] = 0
