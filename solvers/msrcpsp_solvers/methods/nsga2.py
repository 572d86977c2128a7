"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002), the usual baseline for fronts."""

from collections.abc import Iterable
from typing import Annotated

import moocore
import numpy as np
from numpy.random import Generator

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget, Limits
from msrcpsp_solvers.kernels.archive import BoundedArchive, offer
from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Ints
from msrcpsp_solvers.kernels.evaluator import EVALUATIONS, Evaluator, evaluate, new_evaluator
from msrcpsp_solvers.kernels.five import Scorer, score
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.kernels.rng import below
from msrcpsp_solvers.methods.front_search import FrontSearch, Points
from msrcpsp_solvers.methods.ga import Crossover, Mutations, OperatorKind, Size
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
    population: Size = 100,
    crossover: Crossover = 0.7,
    mutations: Mutations = 3,
    points: Points = 200,
) -> Iterable[Schedule]:
    """NSGA-II with the operators of ga. Returns the best trade-offs of all generations."""
    search = FrontSearch(instance, budget, points, objective.five)
    arrays, evaluator = search.arrays, new_evaluator(instance, objective)
    chosen = Operators(operators == "specific", crossover, mutations, 0.5)
    members = new_population(arrays, rng, chosen, 2 * population, len(search.point))
    if start == "heuristic":
        for row, rule in enumerate((RS, SLS)):
            members.orders[row], members.resources[row] = rule.solution(instance, arrays)
    rows = np.arange(2 * population, dtype=np.int64)  # The parents, best first, then the children.

    def advance(most: int) -> int:
        made = int(evaluator.counts[EVALUATIONS])
        done = made % population
        if made and not done:
            rated = rows[: min(made, len(rows))]
            rated[:] = rated[ranking(members.scores[rated])]
        count = min(most, population - done)
        _generate(arrays, evaluator, members, search.scorer, search.archive, rows, count)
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
def _generate(
    arrays: Arrays,
    evaluator: Evaluator,
    members: Population,
    scorer: Scorer,
    archive: BoundedArchive,
    rows: Ints,
    count: int,
) -> None:
    """Makes ``count`` evaluations: first of the initial members, and then of children."""
    size, rng_state = len(rows) // 2, members.rng_state
    for _ in range(count):
        row = made = evaluator.counts[EVALUATIONS]
        if made < size:
            draw(arrays, members, row)
        else:
            row = rows[size + made % size]
            # The parents are sorted best first, so the lower index wins a binary tournament.
            mother = rows[min(below(rng_state, size), below(rng_state, size))]
            father = rows[min(below(rng_state, size), below(rng_state, size))]
            breed(arrays, members, mother, father, row)
        resource, point = members.resources[row], members.scores[row]
        evaluate(arrays, evaluator, members.orders[row], resource)
        score(arrays, scorer, resource, evaluator.finish, point)
        offer(archive, point, resource, evaluator.finish)
