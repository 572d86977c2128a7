"""Incremental evaluation: after a move, visits only the tasks whose times change."""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.kernels.jit import Int64, inlined_kernel
from msrcpsp_solvers.kernels.network import Flags
from msrcpsp_solvers.methods.anneal.graph import SolutionGraph, ready_time


class Worklist(NamedTuple):
    """The tasks whose times may have to change, and a log from which changes can be undone.

    ``heap`` is a binary heap, from index 1, ordered by the approximate start times in ``key``.
    ``log`` has rows of (task, former end). ``counts`` holds the sizes of the heap and the log.
    """

    heap: Indices
    key: Ints
    queued: Flags
    log: Ints
    counts: Ints


_WAITING, _LOGGED = 0, 1

NO_LIMIT = -1
"""As the limit of ``retime``: it cannot fail, and keeps no log."""


def new_worklist(tasks: int) -> Worklist:
    return Worklist(
        np.zeros(tasks + 2, np.uint32),
        np.zeros(tasks + 2, np.int64),
        np.zeros(tasks, np.bool_),
        np.zeros((4 * tasks + 16, 2), np.int64),
        np.zeros(2, np.int64),
    )


@inlined_kernel
def enqueue(worklist: Worklist, task: int, hour: int) -> None:
    """Adds a task unless it is queued or a sentinel. ``hour`` is its approximate start time."""
    if task >= len(worklist.queued) or worklist.queued[task]:
        return
    worklist.queued[task] = True
    worklist.counts[_WAITING] += 1
    slot = np.uint64(worklist.counts[_WAITING])
    while slot > 1 and worklist.key[slot >> np.uint64(1)] > hour:
        parent = slot >> np.uint64(1)
        worklist.heap[slot], worklist.key[slot] = worklist.heap[parent], worklist.key[parent]
        slot = parent
    worklist.heap[slot], worklist.key[slot] = task, hour


@inlined_kernel
def _pop_earliest(worklist: Worklist) -> int:
    task: int = worklist.heap[1]
    size = np.uint64(worklist.counts[_WAITING])
    worklist.counts[_WAITING] -= 1
    last, hour = worklist.heap[size], worklist.key[size]
    slot = np.uint64(1)
    while slot + slot < size:
        child = slot + slot
        child += np.uint64(worklist.key[child + np.uint64(1)] < worklist.key[child])
        if worklist.key[child] >= hour:
            break
        worklist.heap[slot], worklist.key[slot] = worklist.heap[child], worklist.key[child]
        slot = child
    worklist.heap[slot], worklist.key[slot] = last, hour
    worklist.queued[task] = False
    return task


@inlined_kernel
def _set_end(graph: SolutionGraph, side: int, task: Int64, hour: int) -> None:
    """Sets a task's end, and updates the ready times of the tasks that it precedes."""
    network, old = graph.network, graph.end[side, task]
    graph.end[side, task] = hour
    for edge in range(network.before_at[1 - side, task], network.before_at[1 - side, task + 1]):
        other = network.before[1 - side, edge]
        if hour > graph.ready[side, other]:
            graph.ready[side, other] = hour
        elif old == graph.ready[side, other]:
            graph.ready[side, other] = ready_time(graph, side, other)


@inlined_kernel
def retime(graph: SolutionGraph, worklist: Worklist, side: int, limit: int) -> bool:
    """Updates the times of the queued tasks, and of all that they affect, on one side.

    Returns False if a path grows longer than ``limit`` or the log fills up. A move that closes a
    cycle makes times grow for ever, so it always fails in one of these two ways.
    """
    network, duration, end, ready = graph.network, graph.network.duration, graph.end, graph.ready
    worklist.counts[_LOGGED] = 0
    while worklist.counts[_WAITING]:
        task = _pop_earliest(worklist)
        old = end[side, task]
        hour = max(ready[side, task], end[side, graph.link[side, task]]) + duration[task]
        if hour == old:
            continue
        if limit != NO_LIMIT:
            row = worklist.counts[_LOGGED]
            if row == len(worklist.log) or hour + network.margin[1 - side, task] > limit:
                while worklist.counts[_WAITING]:
                    _pop_earliest(worklist)
                return False
            worklist.log[row, 0], worklist.log[row, 1] = task, old
            worklist.counts[_LOGGED] += 1
        _set_end(graph, side, task, hour)
        following = graph.link[1 - side, task]
        if following < len(duration):
            enqueue(worklist, following, end[side, following] - duration[following])
        for edge in range(network.before_at[1 - side, task], network.before_at[1 - side, task + 1]):
            other = network.before[1 - side, edge]
            start = end[side, other] - duration[other]
            if max(ready[side, other], end[side, graph.link[side, other]]) != start:
                enqueue(worklist, other, start)
    return True


@inlined_kernel
def undo_retiming(graph: SolutionGraph, worklist: Worklist, side: int) -> None:
    """Takes back the last ``retime``."""
    for row in range(worklist.counts[_LOGGED] - 1, -1, -1):
        _set_end(graph, side, worklist.log[row, 0], worklist.log[row, 1])
