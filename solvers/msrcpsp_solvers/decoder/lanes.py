"""The fast path for a batch with a single task order: decodes 16 rows at a time.

Each of the 16 rows is a *lane*. The lanes share each task's look-ups and branches, and the
processor can overlap their computations, which do not depend on one another. The scratch arrays are
flat, with the 16 entries of a task or a resource side by side, and indices are unsigned. Both save
instructions in the innermost loops.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Indices, Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel

LANES = 16


class Prices(NamedTuple):
    """``rate[kind[task], resource]`` is infinite where the resource is not capable.

    Tasks with the same resources share a row, which keeps the table in the cache.
    """

    hours: Floats
    kind: Indices
    rate: Floats


def new_prices(arrays: Arrays, capable: NDArray[np.bool_]) -> Prices:
    kinds: dict[bytes, int] = {}
    kind = np.array([kinds.setdefault(row.tobytes(), len(kinds)) for row in capable], np.uint32)
    rows = capable[np.unique(kind, return_index=True)[1]]
    return Prices(arrays.duration.astype(np.float64), kind, np.where(rows, arrays.rate, np.inf))


class Lanes(NamedTuple):
    """Scratch arrays, all indexed through ``_at``.

    ``slot`` gives for each task the index of its resource in ``free``. ``finish`` has an extra task
    that finishes at hour 0, and stands in as the predecessor of tasks that have none.
    """

    slot: Indices
    finish: Ints
    free: Ints


def new_lanes(arrays: Arrays) -> Lanes:
    tasks, resources = len(arrays.duration), len(arrays.rate)
    return Lanes(
        np.empty(tasks * LANES, np.uint32),
        np.zeros((tasks + 1) * LANES, np.int64),
        np.empty(resources * LANES, np.int64),
    )


@lean_kernel
def decode_lanes(
    arrays: Arrays,
    price: Prices,
    rows: tuple[NDArray[np.int64], Indices],
    lanes: Lanes,
    scores: tuple[Ints, Floats],
) -> int:
    """Decodes unchecked rows of resources in one valid order. Returns how many rows it did.

    It leaves to the caller the rows that do not fill a block, and all from a faulty block on.
    """
    (resources, order), (durations, costs) = rows, scores
    for first in range(0, len(durations) - LANES + 1, LANES):
        for lane in range(LANES):
            costs[first + lane] = _cost_and_slots(price, resources[first + lane], lanes.slot, lane)
            if costs[first + lane] == np.inf:
                return first
            durations[first + lane] = 0
        _time_tasks(arrays, order, lanes)
        duration = durations[first:]
        for r in range(len(arrays.rate)):
            for lane in range(LANES):
                duration[lane] = max(duration[lane], lanes.free[_at(r, lane)])
    return len(durations) - len(durations) % LANES


@inlined_kernel
def _cost_and_slots(price: Prices, row: NDArray[np.int64], slot: Indices, lane: int) -> float:
    """Fills a lane's ``slot``, and returns the row's cost: infinite if a choice is invalid."""
    cost = 0.0
    for task in range(len(row)):
        chosen = np.uint64(row[task])  # Negative numbers become huge.
        if chosen >= np.uint64(price.rate.shape[1]):
            return np.inf
        cost += price.hours[task] * price.rate[price.kind[task], chosen]
        slot[_at(task, lane)] = _at(chosen, lane)
    return cost


@inlined_kernel
def _time_tasks(arrays: Arrays, order: Indices, lanes: Lanes) -> None:
    slot, finish, free = lanes
    for entry in range(len(free)):
        free[entry] = 0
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
