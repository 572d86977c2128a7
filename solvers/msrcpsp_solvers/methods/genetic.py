"""Genetic operators over a task order and a resource per task, for ``ga`` and ``nsga2``."""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Indices, Ints
from msrcpsp_solvers.kernels.evaluator import Score, copy, score_in
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.rng import RngState, below, new_rng_state, uniform
from msrcpsp_solvers.kernels.solutions import (
    find_positions,
    random_position,
    random_resource,
    randomise,
    shift,
)

_DRAWN_FIRST = 2


class Operators(NamedTuple):
    """How children are bred; see the parameters of ``ga``.

    ``balance`` is the probability that a ``specific`` mutation evens out the loads, to shorten the
    schedule. Otherwise it looks for a cheaper resource.
    """

    specific: bool
    crossover: float
    mutations: int
    balance: float


class Population(NamedTuple):
    """A row for each member, followed by rows for children.

    ``marks`` (by task) and ``load`` (by resource) are scratch space. ``drawing`` is the generator
    of the initial members, and ``rng_state`` that of the operators.
    """

    arrays: Arrays
    operators: Operators
    orders: Indices
    resources: Indices
    scores: Floats
    marks: Ints
    load: Ints
    drawing: RngState
    rng_state: RngState


def new_population(
    arrays: Arrays, rng: np.random.Generator, operators: Operators, rows: int, objectives: int = 3
) -> Population:
    """The first two members are drawn, and the caller may replace them."""
    orders, resources = np.empty((2, rows, len(arrays.duration)), np.uint32)
    marks, load = np.zeros(len(arrays.duration), np.int64), np.zeros(len(arrays.rate), np.int64)
    scores = np.zeros((rows, objectives))
    drawing, rng_state = new_rng_state(rng), new_rng_state(rng)
    for row in range(_DRAWN_FIRST):
        randomise(arrays, drawing, orders[row], resources[row], marks)
    return Population(arrays, operators, orders, resources, scores, marks, load, drawing, rng_state)


@inlined_kernel
def draw(members: Population, row: int) -> None:
    """Draws an initial member when its turn comes. All at once could take seconds."""
    if row >= _DRAWN_FIRST:
        order, resource = members.orders[row], members.resources[row]
        randomise(members.arrays, members.drawing, order, resource, members.marks)


@inlined_kernel
def next_member(members: Population, evaluated: int) -> int:
    """The row to evaluate next: an initial member's, or the last one with a new child in it."""
    size = len(members.scores) - 1
    if evaluated < size:
        draw(members, evaluated)
        return evaluated
    breed(members, _tournament(members)[0], _tournament(members)[0], size)
    return size


@inlined_kernel
def select(members: Population, row: int, score: Score) -> None:
    """Stores a score. A child replaces the loser of a binary tournament, unless it is worse."""
    copy(members.scores[row], score)
    if row == len(members.scores) - 1:
        loser = _tournament(members)[1]
        if score <= score_in(members.scores[loser]):
            copy(members.scores[loser], score)
            copy(members.orders[loser], members.orders[row])
            copy(members.resources[loser], members.resources[row])


@inlined_kernel
def _tournament(members: Population) -> tuple[int, int]:
    """Two random members, the better first."""
    size = len(members.scores) - 1
    one, other = below(members.rng_state, size), below(members.rng_state, size)
    if score_in(members.scores[other]) < score_in(members.scores[one]):
        return other, one
    return one, other


@lean_kernel
def breed(members: Population, mother: int, father: int, child: int) -> None:
    """Writes a child of the two parents into the row ``child``."""
    rng_state, order, resource = members.rng_state, members.orders[child], members.resources[child]
    arrays, operators = members.arrays, members.operators
    copy(order, members.orders[mother])
    copy(resource, members.resources[mother])
    if uniform(rng_state) < operators.crossover:
        _crossover(members, father, child, below(rng_state, len(order) + 1))
    if operators.specific:
        members.load[:] = 0
        for task in range(len(order)):
            members.load[resource[task]] += arrays.duration[task]
    for _ in range(1 + below(rng_state, operators.mutations)):
        task = below(rng_state, len(order))
        if below(rng_state, 3) == 0:
            find_positions(order, members.marks)
            target = random_position(arrays, rng_state, task, members.marks)
            shift(order, members.marks[task], target)
        elif operators.specific:
            _reassign(members, resource, task, uniform(rng_state) < operators.balance)
        else:
            resource[task] = random_resource(arrays, rng_state, task)


@inlined_kernel
def _crossover(members: Population, father: int, child: int, cut: int) -> None:
    """One-point crossover of task lists (Hartmann, 1998), which keeps predecessors first.

    The tasks behind the cut take the father's order and resources.
    """
    order, kept = members.orders[child], members.marks
    for position in range(len(order)):
        kept[order[position]] = position < cut
    for task in members.orders[father]:
        if not kept[task]:
            order[cut] = task
            members.resources[child, task] = members.resources[father, task]
            cut += 1


@inlined_kernel
def _reassign(members: Population, resource: Indices, task: int, balance: bool) -> None:
    """The problem-specific mutation: gives the task to the cheaper of two random resources.

    With ``balance``, it draws three more tasks, takes the one whose resource has the highest load,
    and gives that to the less loaded of two random resources.
    """
    arrays, rng_state, load = members.arrays, members.rng_state, members.load
    for _ in range(3 * balance):
        other = below(rng_state, len(resource))
        if load[resource[other]] > load[resource[task]]:
            task = other
    one, two = random_resource(arrays, rng_state, task), random_resource(arrays, rng_state, task)
    if load[two] < load[one] if balance else arrays.rate[two] < arrays.rate[one]:
        one = two
    load[resource[task]] -= arrays.duration[task]
    load[one] += arrays.duration[task]
    resource[task] = one
