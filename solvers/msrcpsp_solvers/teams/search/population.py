"""A genetic algorithm on task orders, with one population for each direction of time.

A schedule read from its other end, the latest finish first, is the order that justifies it (Valls,
Ballestín and Quintanilla, 2005). So a child is generated in the direction opposite to its parents',
and joins the other population: one pass both scores and justifies it (Debels and Vanhoucke, 2007).
"""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Indices, Ints
from msrcpsp_solvers.kernels.evaluator import copy
from msrcpsp_solvers.kernels.jit import Int64, inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.network import HEAD
from msrcpsp_solvers.kernels.rng import RngState, below
from msrcpsp_solvers.kernels.solutions import find_positions, shift
from msrcpsp_solvers.teams.kernels.arrays import NEVER, Counts, Relaxation
from msrcpsp_solvers.teams.kernels.generation import Scheme, generate, generate_relaxed, reverse

# A founder is generated, and then justified in both directions.
FOUNDING_PASSES = 3
# The entries of ``Population.counts``: the children so far, and their least makespan.
BORN, SHORTEST = range(2)


class Population(NamedTuple):
    """``orders[side, row]`` is a member, to be generated on that side. It came from the other.

    Its schedule has these ``start`` hours, in forward time, and this ``team``, which has no kinds
    in the relaxation. Its ``score`` is the makespan plus the mean finish of the tasks by their
    ``weight``: of two schedules, the one that gets the scarce work done early has more promise.
    The last child has ``child_order`` and ``child_start``.
    """

    orders: Indices
    start: Ints
    team: Counts
    score: Floats
    weight: Floats
    counts: Ints
    child_order: Indices
    child_start: Ints
    position_of: Ints
    rng_state: RngState


def new_population(orders: Indices, weight: Floats, kinds: int, rng_state: RngState) -> Population:
    """Row ``k`` is founded from ``orders[k % 2, k]``."""
    return Population(
        orders,
        np.zeros(orders.shape, np.int64),
        np.zeros((*orders.shape, kinds), np.int16),
        np.zeros(orders.shape[:2]),
        weight,
        np.array([0, NEVER], np.int64),
        np.zeros(len(weight), np.uint32),
        np.zeros(len(weight), np.int64),
        np.zeros(len(weight), np.int64),
        rng_state,
    )


@lean_kernel
def evolve(
    scheme: Scheme, population: Population, spacing: float, goal: int, most: int
) -> tuple[int, bool]:
    """Generates up to ``most`` children. Says how many, and whether it stopped at the goal.

    That is a makespan of at most ``goal``. The last child's teams are in ``scheme``.
    """
    _, size, _, kinds = population.team.shape
    relaxation, profile = scheme.relaxation, scheme.profile
    order, rng_state = population.child_order, population.rng_state
    for generated in range(1, most + 1):
        born = population.counts[BORN]
        population.counts[BORN] += 1
        founding = born < FOUNDING_PASSES * size
        if founding:
            mother = father = born // FOUNDING_PASSES
            side = (mother + born % FOUNDING_PASSES) % 2
        else:
            side, mother = born % 2, below(rng_state, size)
            father = (mother + 1 + below(rng_state, size - 1)) % size
            rival = (mother + 1 + below(rng_state, size - 1)) % size
            if population.score[side, rival] < population.score[side, father]:
                father = rival
        _cross(population, scheme.kept, side, mother, father)
        if not founding:
            for _ in range(1 + below(rng_state, 2)):
                shift_task(relaxation, order, side, population.position_of, rng_state)
            if kinds:
                _disband(scheme.kept, rng_state)
        if kinds:
            makespan = generate(scheme, order, side)
        else:
            makespan = generate_relaxed(relaxation, profile, order, side, NEVER)
        population.counts[SHORTEST] = min(population.counts[SHORTEST], makespan)
        score = float(makespan)
        for task in range(len(order)):
            first, end = profile.hour[profile.first[task]], profile.hour[profile.end[task]]
            population.child_start[task] = first if side == HEAD else makespan - end
            score += population.weight[task] * end
        row = mother if founding else _make_room(population, 1 - side, score, spacing)
        if row >= 0:
            reverse(profile, order, population.orders[1 - side, row])
            population.score[1 - side, row] = score
            copy(population.start[1 - side, row], population.child_start)
            for task in range(len(order) if kinds else 0):
                copy(population.team[1 - side, row, task], scheme.team[task])
        if makespan <= goal:
            return generated, True
    return most, False


@inlined_kernel
def shift_task(
    relaxation: Relaxation, order: Indices, side: Int64, position_of: Ints, rng_state: RngState
) -> None:
    """Moves a random task to a random place between its predecessors and its successors."""
    find_positions(order, position_of)
    at, task, low, high = relaxation.before_at, below(rng_state, len(order)), 0, len(order)
    for k in range(at[side, task], at[side, task + 1]):
        low = max(low, position_of[relaxation.before[side, k]] + 1)
    for k in range(at[1 - side, task], at[1 - side, task + 1]):
        high = min(high, position_of[relaxation.before[1 - side, k]])
    shift(order, position_of[task], low + below(rng_state, high - low))


@inlined_kernel
def _cross(population: Population, kept: Counts, side: int, mother: int, father: int) -> None:
    """The mother, but that a quarter to three quarters of her order follow the father.

    The tasks of that stretch come in his order, and keep his teams.
    """
    child, position_of = population.child_order, population.position_of
    rng_state = population.rng_state
    length = len(child) // 4 + below(rng_state, len(child) // 2 + 1)
    slot = low = below(rng_state, len(child) - length + 1)
    for position in range(len(child)):
        task = child[position] = population.orders[side, mother, position]
        position_of[task] = position
    for task in population.orders[side, father]:
        parent = mother
        if low <= position_of[task] < low + length:
            child[slot], parent = task, father
            slot += 1
        for kind in range(population.team.shape[3]):
            kept[task, kind] = population.team[side, parent, task, kind]


@inlined_kernel
def _disband(kept: Counts, rng_state: RngState) -> None:
    """Lets one task choose its team anew, half of the time around a member of a random kind."""
    tasks, kinds = kept.shape
    task = below(rng_state, tasks)
    for kind in range(kinds):
        kept[task, kind] = 0
    if below(rng_state, 2):
        kept[task, below(rng_state, kinds)] = 1


@inlined_kernel
def _make_room(population: Population, side: int, score: float, spacing: float) -> int:
    """The row that the child takes, or -1 if it is the worst, or close to a better member.

    Two schedules are close if their starts differ by at most ``spacing`` hours in all. Members
    close to the child are the next to go, so that no one schedule takes over the population.
    """
    scores, taken = population.score[side], 0
    for row in range(len(scores)):
        if scores[row] > scores[taken]:
            taken = row
    if score > scores[taken]:
        return -1
    for row in range(len(scores)):
        distance = 0
        # With signed indices, which may count from the end, this loop is 25 times slower.
        for task in range(np.uint32(len(population.child_start))):
            distance += abs(population.start[side, row, task] - population.child_start[task])
        if distance <= spacing:
            if scores[row] < score:
                return -1
            scores[row], taken = np.inf, row
    return taken
