"""The decoder over rows that come from outside, and so are checked before they are trusted."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Hours, Indices
from msrcpsp_solvers.kernels.decoding import decode
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel

FINE, BAD_ORDER, BAD_RESOURCE = range(3)


class Desk(NamedTuple):
    """Room for one row. The checked copies are decoded, whatever happens to the originals."""

    order: Indices
    resource: Indices
    finish: Hours
    free: Hours


@lean_kernel
def decode_rows(
    arrays: Arrays,
    capable: NDArray[np.bool_],
    rows: tuple[NDArray[Any], NDArray[Any]],
    desk: Desk,
    scores: tuple[Hours, Floats],
    first: int,
) -> tuple[int, int, int]:
    """Decodes from row ``first`` on. Returns what is wrong, if anything, with row and column.

    ``rows`` are the resources and the orders. Either may be a single row that serves for all.
    """
    (resources, orders), (durations, costs) = rows, scores
    for row in range(first, len(durations)):
        if row == first or len(orders) > 1:
            column = _misplaced(arrays, orders[min(row, len(orders) - 1)], desk)
            if column >= 0:
                return BAD_ORDER, row, column
        if row == first or len(resources) > 1:
            column = _incapable(capable, resources[min(row, len(resources) - 1)], desk)
            if column >= 0:
                return BAD_RESOURCE, row, column
        durations[row], costs[row] = decode(
            arrays, desk.order, desk.resource, desk.finish, desk.free
        )
    return FINE, 0, 0


@lean_kernel
def check_orders(arrays: Arrays, orders: NDArray[Any], desk: Desk) -> tuple[int, int, int]:
    for row in range(len(orders)):
        column = _misplaced(arrays, orders[row], desk)
        if column >= 0:
            return BAD_ORDER, row, column
    return FINE, 0, 0


@inlined_kernel
def _incapable(capable: NDArray[np.bool_], resource: NDArray[Any], desk: Desk) -> int:
    """The first task whose resource does not exist or lacks the skill, or -1."""
    for task in range(len(resource)):
        chosen = np.uint64(resource[task])  # Negative numbers become huge.
        if chosen >= np.uint64(capable.shape[1]) or not capable[np.uint64(task), chosen]:
            return task
        desk.resource[task] = chosen
    return -1


@inlined_kernel
def _misplaced(arrays: Arrays, order: NDArray[Any], desk: Desk) -> int:
    """The first place that holds no task, a repeated one, or one before a predecessor, or -1."""
    seen = desk.finish
    for place in range(len(order)):
        seen[place] = 0
    for place in range(len(order)):
        task = np.uint64(order[place])
        if task >= np.uint64(len(order)) or seen[task]:
            return place
        for k in range(arrays.pred_at[task], arrays.pred_at[task + np.uint64(1)]):
            if not seen[arrays.pred[k]]:
                return place
        seen[task] = 1
        desk.order[place] = task
    return -1
