"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002), the usual baseline for fronts."""

from collections.abc import Iterable
from typing import Annotated

import moocore
import numpy as np
from numpy.random import Generator

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget, Limits
from msrcpsp_solvers.kernels.arrays import Floats, Ints
from msrcpsp_solvers.kernels.evaluator import copy
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.kernels.rng import below
from msrcpsp_solvers.methods.front_search import Collector, FrontSearch, MostPoints, collect
from msrcpsp_solvers.methods.ga import Crossover, Mutations, OperatorKind, PopulationSize
from msrcpsp_solvers.methods.genetic import Operators, Population, breed, draw, new_population
from msrcpsp_solvers.methods.rules import RS, SLS, Start
from msrcpsp_solvers.methods.slices import largest_slice
from msrcpsp_solvers.protocol import traits
from msrcpsp_validator import Objective, Schedule


@traits(five=True, limits=Limits(evaluations=200_000))
def nsga2(
    instance: Instance,
    objective: Objective,
    budget: Budget,
    rng: Generator,
    operators: OperatorKind = "specific",
    start: Annotated[Start, "the first two members; the others are random"] = "heuristic",
    population: PopulationSize = 100,
    crossover: Crossover = 0.7,
    mutations: Mutations = 3,
    points: MostPoints = 200,
) -> Iterable[Schedule]:
    """NSGA-II with the operators of ga. Returns the best trade-offs of all generations."""
    search = FrontSearch(instance, budget, points, objective.five)
    arrays, made = search.arrays, 0
    chosen = Operators(operators == "specific", crossover, mutations, 0.5)
    members = new_population(arrays, rng, chosen, 2 * population, len(search.archive.scale))
    if start == "heuristic":
        for row, rule in enumerate((RS, SLS)):
            members.orders[row], members.resources[row] = rule.solution(instance, arrays)
    rows = np.arange(2 * population, dtype=np.int64)  # The parents, best first, then the children.

    def advance(most: int) -> int:
        nonlocal made
        done = made % population
        if made and not done:
            rated = rows[: min(made, len(rows))]
            rated[:] = rated[ranking(members.scores[rated])]
        count = min(most, population - done)
        _generate(search.collector, members, rows, made, count)
        made += count
        return count

    return search.run(largest_slice(arrays), advance)


def ranking(points: Floats) -> Ints:
    """Indices of the points by non-dominated rank, then by crowding distance."""
    rank = moocore.pareto_rank(points)
    shortest_first = np.lexsort((points[:, 0], rank))
    rank, points = rank[shortest_first], points[shortest_first]
    first = np.flatnonzero(np.diff(rank, prepend=-1))
    last = np.append(first[1:], len(rank)) - 1
    crowding = np.zeros(len(rank))
    # The cost descends where the duration ascends, so that equal points keep one order in both.
    for column in (points[:, 0], *(-points[:, 1:].T)):
        along = np.lexsort((column, rank))
        values = column[along]
        spans = np.repeat(values[last] - values[first], last - first + 1)
        gaps = np.abs(np.roll(values, -1) - np.roll(values, 1)) / np.maximum(spans, 1)
        gaps[first] = gaps[last] = np.inf
        crowding[along] += gaps
    return shortest_first[np.lexsort((-crowding, rank))]


@lean_kernel
def _generate(into: Collector, members: Population, rows: Ints, first: int, count: int) -> None:
    """Makes ``count`` evaluations: first of the initial members, and then of children."""
    size, rng_state = len(rows) // 2, members.rng_state
    for made in range(first, first + count):
        row = made
        if made < size:
            draw(members, row)
        else:
            row = rows[size + made % size]
            # The parents are sorted best first, so the lower index wins a binary tournament.
            mother = rows[min(below(rng_state, size), below(rng_state, size))]
            father = rows[min(below(rng_state, size), below(rng_state, size))]
            breed(members, mother, father, row)
        collect(into, members.orders[row], members.resources[row])
        copy(members.scores[row], into.point)
