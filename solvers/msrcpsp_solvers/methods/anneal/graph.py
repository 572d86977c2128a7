"""The annealer's solution: a sequence of tasks for each resource, with heads and tails.

Evaluation is incremental: after a move, ``retime`` visits only the tasks whose times change.
"""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.kernels.jit import Int64, inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.network import HEAD, TAIL, Flags, Network

_WAITING, _LOGGED = 0, 1

NO_LIMIT = -1
"""As the limit of ``retime``: it cannot fail, and keeps no log."""


class SolutionGraph(NamedTuple):
    """The resources' sequences, which with precedence decide all times.

    Each sequence is a circular doubly linked list. Nodes below the number of tasks are tasks, and
    node ``tasks + r`` is the *sentinel* of resource ``r``, between its last task and its first.

    - ``link[HEAD, t]`` is the node before ``t``, and ``link[TAIL, t]`` the node after it.
    - ``end[HEAD, t]`` is the task's earliest finish, and ``end[TAIL, t]`` its duration plus its
      tail. Both are 0 for a sentinel.
    - ``ready[side, t]`` is the latest ``end`` of its predecessors (or successors) by precedence.
    - ``load[r]`` is the resource's hours of work.
    """

    network: Network
    resource: Indices
    load: Ints
    link: Indices
    end: Ints
    ready: Ints


class Candidate(NamedTuple):
    """A feasible schedule by task position. Its cost is in cost units."""

    duration: int
    cost: float
    resource: Indices
    finish: Ints

    def copy(self) -> "Candidate":
        return Candidate(self.duration, self.cost, self.resource.copy(), self.finish.copy())


def new_graph(network: Network) -> SolutionGraph:
    tasks, resources = len(network.duration), len(network.rate)
    return SolutionGraph(
        network,
        np.zeros(tasks, np.uint32),
        np.zeros(resources, np.int64),
        np.zeros((2, tasks + resources), np.uint32),
        np.zeros((2, tasks + resources), np.int64),
        np.zeros((2, tasks), np.int64),
    )


def graph_of(network: Network, resource: Indices, hours: Ints) -> SolutionGraph:
    """This assignment, timed, in the order of hours that put each task after its predecessors."""
    graph = new_graph(network)
    _arrange(graph, resource, np.argsort(hours, kind="stable"))
    return graph


def candidate_of(graph: SolutionGraph) -> Candidate:
    finish = graph.end[HEAD, : len(graph.resource)].copy()
    cost = float((graph.network.rate * graph.load).sum())
    return Candidate(int(finish.max()), cost, graph.resource.copy(), finish)


@inlined_kernel
def attach(graph: SolutionGraph, side: int, task: Int64, resource: Int64, behind: Int64) -> None:
    """Puts a task on a resource, right behind the node ``behind`` as seen from ``side``."""
    ahead = graph.link[1 - side, behind]
    graph.link[side, task], graph.link[1 - side, task] = behind, ahead
    graph.link[1 - side, behind] = graph.link[side, ahead] = task
    graph.resource[task] = resource
    graph.load[resource] += graph.network.duration[task]


@inlined_kernel
def detach(graph: SolutionGraph, task: int) -> None:
    previous, following = graph.link[HEAD, task], graph.link[TAIL, task]
    graph.link[TAIL, previous], graph.link[HEAD, following] = following, previous
    graph.load[graph.resource[task]] -= graph.network.duration[task]


@inlined_kernel
def ready_time(graph: SolutionGraph, side: int, task: Int64) -> int:
    """Computes ``graph.ready[side, task]`` anew."""
    ready, network = 0, graph.network
    for edge in range(network.before_at[side, task], network.before_at[side, task + 1]):
        ready = max(ready, graph.end[side, network.before[side, edge]])
    return ready


@inlined_kernel
def finish(graph: SolutionGraph, side: int, resource: Int64) -> int:
    """When the resource ends its last task."""
    hour: int = graph.end[side, graph.link[side, len(graph.resource) + resource]]
    return hour


@inlined_kernel
def makespan(graph: SolutionGraph, side: int) -> int:
    latest = 0
    for resource in range(len(graph.load)):
        latest = max(latest, finish(graph, side, resource))
    return latest


@inlined_kernel
def lateness(graph: SolutionGraph, side: int, deadline: int) -> int:
    """The hours by which resources finish after the deadline, summed."""
    total = 0
    for resource in range(len(graph.load)):
        total += max(0, finish(graph, side, resource) - deadline)
    return total


@inlined_kernel
def clear(graph: SolutionGraph) -> None:
    """Empties every resource's sequence."""
    for resource in range(len(graph.load)):
        node = len(graph.resource) + resource
        graph.link[HEAD, node] = graph.link[TAIL, node] = node
        graph.load[resource] = 0


@lean_kernel
def _arrange(graph: SolutionGraph, resource: Indices, order: Ints) -> None:
    clear(graph)
    for task in order:
        last = graph.link[HEAD, len(order) + resource[task]]
        attach(graph, HEAD, task, resource[task], last)
    for side in range(2):
        for k in range(len(order)):
            task = order[k if side == HEAD else len(order) - 1 - k]
            graph.ready[side, task] = ready_time(graph, side, task)
            start = max(graph.ready[side, task], graph.end[side, graph.link[side, task]])
            graph.end[side, task] = start + graph.network.duration[task]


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
