"""Decodes a user's rows one by one. Each is checked first, as kernels test no array bounds."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Indices, Ints
from msrcpsp_solvers.kernels.decoding import decode
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel

FINE, BAD_ORDER, BAD_RESOURCE = range(3)


class Workspace(NamedTuple):
    """Scratch arrays for one row.

    A row is copied here while it is checked, and the copy is decoded. So another thread that
    changes the user's array cannot slip an unchecked index past the check.
    """

    order: Indices
    resource: Indices
    finish: Ints
    free: Ints


@lean_kernel
def decode_rows(
    arrays: Arrays,
    capable: NDArray[np.bool_],
    rows: tuple[NDArray[Any], NDArray[Any]],
    workspace: Workspace,
    scores: tuple[Ints, Floats],
    first: int,
) -> tuple[int, int, int]:
    """Decodes the rows from ``first`` on, and writes their durations and costs to ``scores``.

    ``rows`` are the resources and the orders. Either may be a single row that serves for all.
    Returns ``FINE``, or the first fault with its row and column.
    """
    (resources, orders), (durations, costs) = rows, scores
    for row in range(first, len(durations)):
        if row == first or len(orders) > 1:
            column = _first_misordered(arrays, orders[min(row, len(orders) - 1)], workspace)
            if column >= 0:
                return BAD_ORDER, row, column
        if row == first or len(resources) > 1:
            column = _first_incapable(capable, resources[min(row, len(resources) - 1)], workspace)
            if column >= 0:
                return BAD_RESOURCE, row, column
        durations[row], costs[row] = decode(
            arrays, workspace.order, workspace.resource, workspace.finish, workspace.free
        )
    return FINE, 0, 0


@lean_kernel
def check_orders(
    arrays: Arrays, orders: NDArray[Any], workspace: Workspace
) -> tuple[int, int, int]:
    """Like ``decode_rows``, but only checks. The last order stays in the workspace."""
    for row in range(len(orders)):
        column = _first_misordered(arrays, orders[row], workspace)
        if column >= 0:
            return BAD_ORDER, row, column
    return FINE, 0, 0


@inlined_kernel
def _first_incapable(
    capable: NDArray[np.bool_], resource: NDArray[Any], workspace: Workspace
) -> int:
    """The first task whose resource does not exist or lacks the skill, or -1."""
    for task in range(len(resource)):
        chosen = np.uint64(resource[task])  # Negative numbers become huge.
        if chosen >= np.uint64(capable.shape[1]) or not capable[np.uint64(task), chosen]:
            return task
        workspace.resource[task] = chosen
    return -1


@inlined_kernel
def _first_misordered(arrays: Arrays, order: NDArray[Any], workspace: Workspace) -> int:
    """The first position with no task, a repeated one, or one before its predecessor; or -1."""
    seen = workspace.finish
    for position in range(len(order)):
        seen[position] = 0
    for position in range(len(order)):
        task = np.uint64(order[position])
        if task >= np.uint64(len(order)) or seen[task]:
            return position
        for k in range(arrays.pred_at[task], arrays.pred_at[task + np.uint64(1)]):
            if not seen[arrays.pred[k]]:
                return position
        seen[task] = 1
        workspace.order[position] = task
    return -1
