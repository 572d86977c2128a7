"""Decodes a user's rows. Each is checked first, as kernels test no array bounds."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Indices, Ints
from msrcpsp_solvers.kernels.evaluator import decode
from msrcpsp_solvers.kernels.five import Scorer, score
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel

FINE, BAD_ORDER, BAD_RESOURCE = range(3)
LANES = 16

Fault = tuple[int, int, int]
"""One of those three, with the row and the column."""

Rows = tuple[Ints, Ints, NDArray[np.bool_]]
"""The resources and the orders, either of which may be one row for all, and who is capable."""


class Workspace(NamedTuple):
    """Scratch arrays for one row, and the duration and the cost in cost units of every row.

    A row is copied here while it is checked, and the copy is decoded. So another thread that
    changes the user's array cannot slip an unchecked index past the check.
    """

    order: Indices
    resource: Indices
    finish: Ints
    free: Ints
    durations: Ints
    costs: Floats


def new_workspace(arrays: Arrays, rows: int) -> Workspace:
    tasks = len(arrays.duration)
    order, resource = np.empty(tasks, np.uint32), np.empty(tasks, np.uint32)
    finish, free = np.empty(tasks, np.int64), np.empty(len(arrays.rate), np.int64)
    return Workspace(order, resource, finish, free, np.empty(rows, np.int64), np.empty(rows))


def decode_batch(arrays: Arrays, rates: Floats, rows: Rows, workspace: Workspace) -> Fault:
    """Like ``_decode_rows`` for all rows, and in lanes as far as that goes."""
    (resources, orders, _), count, done = rows, len(workspace.costs), 0
    if len(orders) == 1 and count >= LANES and check_orders(arrays, orders, workspace)[0] == FINE:
        tasks, free = len(arrays.duration), np.empty(len(arrays.rate) * LANES, np.int64)
        slot, finish = np.empty(tasks * LANES, np.uint32), np.zeros((tasks + 1) * LANES, np.int64)
        done = _decode_lanes(arrays, rates, resources, workspace, _Lanes(slot, finish, free))
    return _decode_rows(arrays, rows, workspace, done, count)


@lean_kernel
def _decode_rows(arrays: Arrays, rows: Rows, workspace: Workspace, first: int, end: int) -> Fault:
    """Decodes the rows from ``first`` up to ``end``, or up to the first fault."""
    resources, orders, capable = rows
    for row in range(first, end):
        if row == first or len(orders) > 1:
            column = _first_misordered(arrays, orders[min(row, len(orders) - 1)], workspace)
            if column >= 0:
                return BAD_ORDER, row, column
        if row == first or len(resources) > 1:
            column = _first_incapable(capable, resources[min(row, len(resources) - 1)], workspace)
            if column >= 0:
                return BAD_RESOURCE, row, column
        workspace.durations[row], workspace.costs[row] = decode(
            arrays, workspace.order, workspace.resource, workspace.finish, workspace.free
        )
    return FINE, 0, 0


@lean_kernel
def score_rows(
    arrays: Arrays, rows: Rows, workspace: Workspace, scorer: Scorer, points: Floats
) -> Fault:
    """Like ``_decode_rows``, and writes each row's five objectives to ``points``."""
    for row in range(len(points)):
        fault = _decode_rows(arrays, rows, workspace, row, row + 1)
        if fault[0] != FINE:
            return fault
        score(arrays, scorer, workspace.resource, workspace.finish, points[row])
    return FINE, 0, 0


@lean_kernel
def check_orders(arrays: Arrays, orders: Ints, workspace: Workspace) -> Fault:
    """Like ``_decode_rows``, but only checks. The last order stays in the workspace."""
    for row in range(len(orders)):
        column = _first_misordered(arrays, orders[row], workspace)
        if column >= 0:
            return BAD_ORDER, row, column
    return FINE, 0, 0


@inlined_kernel
def _first_incapable(capable: NDArray[np.bool_], resource: Ints, workspace: Workspace) -> int:
    """The first task whose resource does not exist or lacks the skill, or -1."""
    for task in range(len(resource)):
        chosen = np.uint64(resource[task])  # Negative numbers become huge.
        if chosen >= np.uint64(capable.shape[1]) or not capable[np.uint64(task), chosen]:
            return task
        workspace.resource[task] = chosen
    return -1


@inlined_kernel
def _first_misordered(arrays: Arrays, order: Ints, workspace: Workspace) -> int:
    """The first position with no task, a repeated one, or one before its predecessor; or -1."""
    seen = workspace.finish
    seen[:] = 0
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


class _Lanes(NamedTuple):
    """Scratch arrays of the fast path for a batch with one order, which takes 16 rows at a time.

    Each of the rows is a *lane*. The lanes share each task's look-ups and branches, and the
    processor can overlap their computations, which do not depend on one another. The arrays are
    flat, with the 16 entries of a task or a resource side by side, and ``_at`` gives unsigned
    indices. Both save instructions in the innermost loops.

    ``slot`` gives for each task the index of its resource in ``free``. ``finish`` has an extra task
    that finishes at hour 0, and stands in as the predecessor of tasks that have none.
    """

    slot: Indices
    finish: Ints
    free: Ints


@lean_kernel
def _decode_lanes(
    arrays: Arrays, rates: Floats, resources: Ints, workspace: Workspace, lanes: _Lanes
) -> int:
    """Decodes unchecked rows of resources in the workspace's order. Returns how many rows it did.

    It leaves to the caller the rows that do not fill a block, and all from a faulty block on.
    ``rates[kind, resource]`` is infinite where the resource is not capable.
    """
    durations, costs = workspace.durations, workspace.costs
    for first in range(0, len(durations) - LANES + 1, LANES):
        for lane in range(LANES):
            row = first + lane
            costs[row] = _cost_and_slots(arrays, rates, resources[row], lanes.slot, lane)
            if costs[row] == np.inf:
                return first
            durations[row] = 0
        _time_tasks(arrays, workspace.order, lanes)
        duration = durations[first:]
        for r in range(len(arrays.rate)):
            for lane in range(LANES):
                duration[lane] = max(duration[lane], lanes.free[_at(r, lane)])
    return len(durations) - len(durations) % LANES


@inlined_kernel
def _cost_and_slots(arrays: Arrays, rates: Floats, row: Ints, slot: Indices, lane: int) -> float:
    """Fills a lane's ``slot``, and returns the row's cost: infinite if a choice is invalid."""
    cost = 0.0
    for task in range(len(row)):
        chosen = np.uint64(row[task])  # Negative numbers become huge.
        if chosen >= np.uint64(rates.shape[1]):
            return np.inf
        cost += arrays.duration[task] * rates[arrays.kind[task], chosen]
        slot[_at(task, lane)] = _at(chosen, lane)
    return cost


@inlined_kernel
def _time_tasks(arrays: Arrays, order: Indices, lanes: _Lanes) -> None:
    slot, finish, free = lanes
    free[:] = 0
    for task in order:
        first, end = arrays.pred_at[task], arrays.pred_at[task + 1]
        # `before` is the task whose entries in `finish` say when this one may start. With several
        # predecessors, their maximum is gathered in this task's own entries.
        before = arrays.pred[first] if first < end else np.uint32(len(order))
        k = np.uint32(first + 1)
        while k < end:
            other, k = arrays.pred[k], np.uint32(k + 1)
            for lane in range(LANES):
                finish[_at(task, lane)] = max(finish[_at(before, lane)], finish[_at(other, lane)])
            before = task
        hours = arrays.duration[task]
        for lane in range(LANES):
            position = slot[_at(task, lane)]
            finish[_at(task, lane)] = free[position] = (
                max(finish[_at(before, lane)], free[position]) + hours
            )


@inlined_kernel
def _at(position: int | np.integer[Any], lane: int) -> np.uint64:
    return np.uint64(position) * np.uint64(LANES) + np.uint64(lane)
