"""Decodes many rows of resources in one order, sixteen abreast.

The rows share each task's look-ups and branches, and their chains of dependent steps overlap.
Scratch arrays are flat, with the lanes of a task or a resource side by side, and indices are
unsigned: both spare instructions in the innermost loops.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Hours, Indices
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
    """``slot`` is a task's place in ``free``. ``finish`` has an extra task, at 0."""

    slot: Indices
    finish: Hours
    free: Hours


def new_lanes(arrays: Arrays) -> Lanes:
    tasks, resources = len(arrays.duration), len(arrays.rate)
    return Lanes(
        np.empty(tasks * LANES, np.uint32),
        np.zeros((tasks + 1) * LANES, np.int64),
        np.empty(resources * LANES, np.int64),
    )


@lean_kernel
def decode_abreast(
    arrays: Arrays,
    price: Prices,
    rows: tuple[NDArray[np.int64], Indices],
    lanes: Lanes,
    scores: tuple[Hours, Floats],
) -> int:
    """``rows`` are unchecked resources and a valid order. Returns how many rows are done.

    The odd rows at the end, and a block with a fault, are left to the caller.
    """
    (resources, order), (durations, costs) = rows, scores
    for first in range(0, len(durations) - LANES + 1, LANES):
        for lane in range(LANES):
            costs[first + lane] = _admit(price, resources[first + lane], lanes.slot, lane)
            if costs[first + lane] == np.inf:
                return first
            durations[first + lane] = 0
        _time(arrays, order, lanes)
        duration = durations[first:]
        for who in range(len(arrays.rate)):
            for lane in range(LANES):
                duration[lane] = max(duration[lane], lanes.free[_at(who, lane)])
    return len(durations) - len(durations) % LANES


@inlined_kernel
def _admit(price: Prices, row: NDArray[np.int64], slot: Indices, lane: int) -> float:
    """The row's cost. One look-up both prices a choice and checks it."""
    cost = 0.0
    for task in range(len(row)):
        chosen = np.uint64(row[task])  # Negative numbers become huge.
        if chosen >= np.uint64(price.rate.shape[1]):
            return np.inf
        cost += price.hours[task] * price.rate[price.kind[task], chosen]
        slot[_at(task, lane)] = _at(chosen, lane)
    return cost


@inlined_kernel
def _time(arrays: Arrays, order: Indices, lanes: Lanes) -> None:
    slot, finish, free = lanes
    for entry in range(len(free)):
        free[entry] = 0
    for task in order:
        first, end = arrays.pred_at[task], arrays.pred_at[task + 1]
        # The task whose lanes say when this one is ready. With several predecessors, itself.
        before = arrays.pred[first] if first < end else np.uint32(len(order))
        k = np.uint32(first + 1)
        while k < end:
            other, k = arrays.pred[k], np.uint32(k + 1)
            for lane in range(LANES):
                finish[_at(task, lane)] = max(finish[_at(before, lane)], finish[_at(other, lane)])
            before = task
        hours = arrays.duration[task]
        for lane in range(LANES):
            place = slot[_at(task, lane)]
            finish[_at(task, lane)] = free[place] = (
                max(finish[_at(before, lane)], free[place]) + hours
            )


@inlined_kernel
def _at(position: int | np.integer[Any], lane: int) -> np.uint64:
    return np.uint64(position) * np.uint64(LANES) + np.uint64(lane)
