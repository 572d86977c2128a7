"""Finds the heaviest set of tasks that can run at once, by the checker's own branch and bound.

It visits the same nodes as the checker will, so its count tells what a check will cost.
"""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Ints
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.kernels.network import Flags
from msrcpsp_solvers.teams.kernels.arrays import Relaxation, Words
from msrcpsp_solvers.teams.kernels.generation import fits

KEPT = 8


class Stack(NamedTuple):
    """One row for each depth. ``cursor`` has the position in ``candidates``, and their number.

    ``weight`` has that of the set so far, and the sum of the candidates left. ``found`` receives
    the last KEPT sets that were each the heaviest so far, in no order.
    """

    candidates: Ints
    cursor: Ints
    weight: Floats
    spare: Words
    found: Flags


def new_stack(relaxation: Relaxation) -> Stack:
    tasks = len(relaxation.duration)
    return Stack(
        np.zeros((tasks + 1, tasks), np.int64),
        np.zeros((tasks + 1, 2), np.int64),
        np.zeros((tasks + 1, 2)),
        np.tile(relaxation.capacity, (tasks + 1, 1)),
        np.zeros((KEPT, tasks), np.bool_),
    )


@lean_kernel
def heaviest(
    relaxation: Relaxation,
    compatible: Flags,
    stack: Stack,
    tasks: Ints,
    weights: Floats,
    floor: float,
    most_nodes: int,
) -> tuple[float, int, int]:
    """The greatest weight above ``floor``, the sets found, and the nodes. ``tasks`` is sorted.

    The weight is only the greatest if the nodes are fewer than ``most_nodes``.
    """
    candidates, cursor, weight, spare = stack.candidates, stack.cursor, stack.weight, stack.spare
    cursor[0, 0], cursor[0, 1], weight[0, 0], weight[0, 1] = 0, len(tasks), 0, 0
    for k in range(len(tasks)):
        candidates[0, k] = tasks[k]
        weight[0, 1] += weights[tasks[k]]
    best, found, nodes, depth = floor, 0, 0, 0
    while depth >= 0 and nodes < most_nodes:
        if cursor[depth, 0] == cursor[depth, 1] or weight[depth, 0] + weight[depth, 1] <= best:
            depth -= 1
            continue
        task = candidates[depth, cursor[depth, 0]]
        cursor[depth, 0] += 1
        weight[depth, 1] -= weights[task]
        nodes += 1
        for w in range(len(relaxation.guard)):
            spare[depth + 1, w] = spare[depth, w] - relaxation.demand[task, w]
        count, rest = 0, 0.0
        for k in range(cursor[depth, 0], cursor[depth, 1]):
            other = candidates[depth, k]
            if compatible[task, other] and fits(relaxation, spare, depth + 1, other):
                candidates[depth + 1, count] = other
                count, rest = count + 1, rest + weights[other]
        depth += 1
        cursor[depth, 0], cursor[depth, 1] = 0, count
        weight[depth, 0], weight[depth, 1] = weight[depth - 1, 0] + weights[task], rest
        if not count and weight[depth, 0] > best:
            best = weight[depth, 0]
            members = stack.found[found % KEPT]
            for other in range(len(members)):
                members[other] = False
            for level in range(depth):
                members[candidates[level, cursor[level, 0] - 1]] = True
            found += 1
    return best, found, nodes
