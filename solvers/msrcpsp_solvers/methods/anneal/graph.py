"""The annealer's solution: a sequence of tasks for each resource, with heads and tails."""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.kernels.jit import Int64, inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.network import HEAD, TAIL, Network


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
