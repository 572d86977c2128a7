"""The solution that most methods search over: drawing one at random, and changing it."""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Arrays, Indices, Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.rng import RngState, below, new_rng_state


class Solution(NamedTuple):
    """A task order that lists predecessors first, and a resource for each task."""

    order: Indices
    resource: Indices


@inlined_kernel
def random_resource(arrays: Arrays, rng_state: RngState, task: int) -> np.uint32:
    kind = arrays.kind[task]
    first = np.int64(arrays.capable_at[kind])
    count = arrays.capable_at[kind + np.uint32(1)] - first
    chosen: np.uint32 = arrays.capable[first + below(rng_state, count)]
    return chosen


@lean_kernel
def randomise(
    arrays: Arrays, rng_state: RngState, order: Indices, resource: Indices, waiting: Ints
) -> None:
    """Fills ``order`` and ``resource`` with a random solution. ``waiting`` is scratch space.

    Each next task is drawn from those whose predecessors are all in the order already.
    """
    # The eligible tasks are kept in order[position:ready], right after the chosen ones.
    ready = 0
    for task in range(len(order)):
        resource[task] = random_resource(arrays, rng_state, task)
        waiting[task] = arrays.pred_at[task + 1] - arrays.pred_at[task]
        if waiting[task] == 0:
            order[ready] = task
            ready += 1
    for position in range(len(order)):
        drawn = position + below(rng_state, ready - position)
        placed = order[drawn]
        order[drawn], order[position] = order[position], placed
        for k in range(arrays.succ_at[placed], arrays.succ_at[placed + 1]):
            successor = arrays.succ[k]
            waiting[successor] -= 1
            if waiting[successor] == 0:
                order[ready] = successor
                ready += 1


def random_solutions(
    arrays: Arrays, rng: np.random.Generator, count: int
) -> tuple[Indices, Indices]:
    """A batch of random orders, and one of resources."""
    orders, resources = np.empty((2, count, len(arrays.duration)), np.uint32)
    _random_rows(arrays, new_rng_state(rng), orders, resources, np.empty_like(arrays.duration))
    return orders, resources


@lean_kernel
def _random_rows(
    arrays: Arrays, rng_state: RngState, orders: Indices, resources: Indices, waiting: Ints
) -> None:
    for row in range(len(orders)):
        randomise(arrays, rng_state, orders[row], resources[row], waiting)


@inlined_kernel
def random_position(arrays: Arrays, rng_state: RngState, task: int, position_of: Ints) -> int:
    """A random position for the task, after its predecessors and before its successors."""
    low, high = 0, len(position_of)
    for k in range(arrays.pred_at[task], arrays.pred_at[task + 1]):
        low = max(low, position_of[arrays.pred[k]] + 1)
    for k in range(arrays.succ_at[task], arrays.succ_at[task + 1]):
        high = min(high, position_of[arrays.succ[k]])
    return low + below(rng_state, high - low)


@inlined_kernel
def shift(order: Indices, origin: int, target: int) -> None:
    """Moves the task at position ``origin`` of the order to position ``target``."""
    task = order[origin]
    for position in range(origin, target):
        order[position] = order[position + 1]
    for position in range(origin, target, -1):
        order[position] = order[position - 1]
    order[target] = task


@inlined_kernel
def find_positions(order: Indices, position_of: Ints) -> None:
    """Fills ``position_of`` with the inverse of the order."""
    for position in range(len(order)):
        position_of[order[position]] = position
