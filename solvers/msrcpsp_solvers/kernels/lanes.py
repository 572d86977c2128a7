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


class Lanes(NamedTuple):
    """``slot`` is a task's place in ``free`` and ``load``. ``finish`` has an extra task, at 0."""

    slot: Indices
    finish: Hours
    free: Hours
    load: Hours


def new_lanes(arrays: Arrays) -> Lanes:
    tasks, resources = len(arrays.duration), len(arrays.rate)
    return Lanes(
        np.empty(tasks * LANES, np.uint32),
        np.zeros((tasks + 1) * LANES, np.int64),
        *np.empty((2, resources * LANES), np.int64),
    )


@lean_kernel
def decode_abreast(
    arrays: Arrays,
    capable: NDArray[np.bool_],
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
            if not _admit(capable, resources[first + lane], lanes.slot, lane):
                return first
            durations[first + lane] = costs[first + lane] = 0
        _time(arrays, order, lanes)
        duration, cost = durations[first:], costs[first:]
        for who, rate in enumerate(arrays.rate):
            for lane in range(LANES):
                duration[lane] = max(duration[lane], lanes.free[_at(who, lane)])
                cost[lane] += rate * lanes.load[_at(who, lane)]
    return len(durations) - len(durations) % LANES


@inlined_kernel
def _admit(capable: NDArray[np.bool_], row: NDArray[np.int64], slot: Indices, lane: int) -> bool:
    for task in range(len(row)):
        chosen = np.uint64(row[task])  # Negative numbers become huge.
        if chosen >= np.uint64(capable.shape[1]) or not capable[np.uint64(task), chosen]:
            return False
        slot[_at(task, lane)] = _at(chosen, lane)
    return True


@inlined_kernel
def _time(arrays: Arrays, order: Indices, lanes: Lanes) -> None:
    slot, finish, free, load = lanes
    for entry in range(len(free)):
        free[entry] = load[entry] = 0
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
            load[place] += hours


@inlined_kernel
def _at(position: int | np.integer[Any], lane: int) -> np.uint64:
    return np.uint64(position) * np.uint64(LANES) + np.uint64(lane)
