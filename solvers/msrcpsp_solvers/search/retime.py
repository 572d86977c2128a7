"""Incremental evaluation: after a move, visits only the tasks whose times change."""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Hours, Indices
from msrcpsp_solvers.kernels.jit import inlined_kernel
from msrcpsp_solvers.search.network import Flags, Network
from msrcpsp_solvers.search.plan import Plan, readiness


class Ripple(NamedTuple):
    """A binary heap of tasks to look at, earliest first, and a log of what was overwritten."""

    heap: Indices
    key: Hours
    queued: Flags
    log: Hours
    tally: Hours


_WAITING, _LOGGED = 0, 1

FOR_GOOD = -1
"""The limit of a retiming that neither fails nor can be taken back."""


def new_ripple(network: Network) -> Ripple:
    tasks = len(network.duration)
    return Ripple(
        np.zeros(tasks + 2, np.uint32),
        np.zeros(tasks + 2, np.int64),
        np.zeros(tasks, np.bool_),
        np.zeros((4 * tasks + 16, 2), np.int64),
        np.zeros(2, np.int64),
    )


@inlined_kernel
def disturb(ripple: Ripple, task: int, hour: int) -> None:
    """Queues a task that may have to move. ``hour`` is about when it starts."""
    if task >= len(ripple.queued) or ripple.queued[task]:
        return
    ripple.queued[task] = True
    ripple.tally[_WAITING] += 1
    slot = np.uint64(ripple.tally[_WAITING])
    while slot > 1 and ripple.key[slot >> np.uint64(1)] > hour:
        parent = slot >> np.uint64(1)
        ripple.heap[slot], ripple.key[slot] = ripple.heap[parent], ripple.key[parent]
        slot = parent
    ripple.heap[slot], ripple.key[slot] = task, hour


@inlined_kernel
def _earliest(ripple: Ripple) -> int:
    task: int = ripple.heap[1]
    size = np.uint64(ripple.tally[_WAITING])
    ripple.tally[_WAITING] -= 1
    last, hour = ripple.heap[size], ripple.key[size]
    slot = np.uint64(1)
    while slot + slot < size:
        child = slot + slot
        child += np.uint64(ripple.key[child + np.uint64(1)] < ripple.key[child])
        if ripple.key[child] >= hour:
            break
        ripple.heap[slot], ripple.key[slot] = ripple.heap[child], ripple.key[child]
        slot = child
    ripple.heap[slot], ripple.key[slot] = last, hour
    ripple.queued[task] = False
    return task


@inlined_kernel
def _set_end(network: Network, plan: Plan, side: int, task: int, hour: int) -> None:
    old, plan.end[side, task] = plan.end[side, task], hour
    for edge in range(network.before_at[1 - side, task], network.before_at[1 - side, task + 1]):
        other = network.before[1 - side, edge]
        if hour > plan.ready[side, other]:
            plan.ready[side, other] = hour
        elif old == plan.ready[side, other]:
            plan.ready[side, other] = readiness(network, plan, side, other)


@inlined_kernel
def retime(network: Network, plan: Plan, ripple: Ripple, side: int, limit: int) -> bool:
    """Spreads the disturbance. Gives up if a task cannot end by ``limit`` or the log is full.

    A move that closes a cycle never settles, so it fails in one of these two ways.
    """
    duration, end, ready = network.duration, plan.end, plan.ready
    ripple.tally[_LOGGED] = 0
    while ripple.tally[_WAITING]:
        task = _earliest(ripple)
        old = end[side, task]
        hour = max(ready[side, task], end[side, plan.link[side, task]]) + duration[task]
        if hour == old:
            continue
        if limit != FOR_GOOD:
            row = ripple.tally[_LOGGED]
            if row == len(ripple.log) or hour + network.margin[1 - side, task] > limit:
                while ripple.tally[_WAITING]:
                    _earliest(ripple)
                return False
            ripple.log[row, 0], ripple.log[row, 1] = task, old
            ripple.tally[_LOGGED] += 1
        _set_end(network, plan, side, task, hour)
        following = plan.link[1 - side, task]
        if following < len(duration):
            disturb(ripple, following, end[side, following] - duration[following])
        for edge in range(network.before_at[1 - side, task], network.before_at[1 - side, task + 1]):
            other = network.before[1 - side, edge]
            start = end[side, other] - duration[other]
            if max(ready[side, other], end[side, plan.link[side, other]]) != start:
                disturb(ripple, other, start)
    return True


@inlined_kernel
def restore(network: Network, plan: Plan, ripple: Ripple, side: int) -> None:
    """Takes back the last ``retime``."""
    for row in range(ripple.tally[_LOGGED] - 1, -1, -1):
        _set_end(network, plan, side, ripple.log[row, 0], ripple.log[row, 1])
