"""Chooses moves, and estimates their effect from loads, heads and tails before any retiming."""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Indices, Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel
from msrcpsp_solvers.kernels.network import HEAD, TAIL, Eligibility, Network
from msrcpsp_solvers.kernels.rng import RngState, below
from msrcpsp_solvers.methods.anneal.kernels.graph import SolutionGraph, finish

NOWHERE = -1


class Energy(NamedTuple):
    """What the annealer minimises, in hours. It is the sum over all resources of

        load_price * load + idle_price * max(0, deadline - load) + max(0, finish - deadline)

    The last term is the resource's *lateness*. When only duration counts, the prices are 0.
    """

    deadline: int
    load_price: Floats
    idle_price: Floats


@inlined_kernel
def energy_change(load: Ints, energy: Energy, source: int, target: int, hours: int) -> float:
    """The change in energy, without lateness, if ``hours`` of work go from source to target."""
    change = 0.0
    for resource, more in ((source, -hours), (target, hours)):
        room = energy.deadline - load[resource]
        change += energy.load_price[resource] * more
        change += energy.idle_price[resource] * (max(0, room - more) - max(0, room))
    return change


@inlined_kernel
def exchange_partner(
    network: Network,
    eligibility: Eligibility,
    graph: SolutionGraph,
    energy: Energy,
    rng_state: RngState,
    side: int,
    task: int,
    target: int,
    threshold: float,
    horizon: int,
) -> int:
    """Draws what ``task`` is exchanged with when it moves to the resource ``target``.

    Returns a task of that resource, or its sentinel for a move without exchange, or ``NOWHERE``. A
    choice qualifies if it runs at about the task's time, and if the move would stay within the
    acceptance threshold supposing that neither resource were ever idle. One of those is drawn
    uniformly, by reservoir sampling. ``horizon`` is the later of the makespan and the deadline.
    """
    source, tasks, duration = graph.resource[task], len(graph.resource), network.duration
    earliest, latest = graph.ready[HEAD, task], horizon - graph.ready[TAIL, task]
    for resource in (source, target):
        threshold += max(0, finish(graph, side, resource) - energy.deadline)
    chosen, seen = NOWHERE, 0
    other, hours = np.uint32(tasks + target), duration[task]
    while True:
        late = max(0, graph.load[source] - hours - energy.deadline)
        late += max(0, graph.load[target] + hours - energy.deadline)
        if late + energy_change(graph.load, energy, source, target, hours) <= threshold:
            seen += 1
            if seen == 1 or below(rng_state, seen) == 0:
                chosen = int(other)
        other = graph.link[TAIL, other]
        while other < tasks and not (
            eligibility.allowed[eligibility.kind[other], source]
            and horizon - graph.end[TAIL, other] + duration[other] >= earliest
        ):
            other = graph.link[TAIL, other]
        if other >= tasks or graph.end[HEAD, other] - duration[other] > latest:
            return chosen
        hours = duration[task] - duration[other]


@inlined_kernel
def best_slot(
    network: Network,
    graph: SolutionGraph,
    rng_state: RngState,
    task: int,
    leaving: int,
    deadline: int,
    limit: int,
) -> int:
    """The node after which to insert the task, so that the longest path through it is shortest.

    The task goes to the resource of ``leaving``. That is either a task that leaves the resource,
    from whose position the search goes both ways, or the resource's sentinel. Positions that might
    close a cycle are skipped. Paths that meet the deadline count as equal, and ties are drawn at
    random. Returns ``NOWHERE`` if every path exceeds ``limit``. After Mastrolilli and Gambardella
    (2000).
    """
    duration, end, ready, link = network.duration, graph.end, graph.ready, graph.link
    tasks, hours = len(duration), duration[task]
    chosen, seen = NOWHERE, 0
    # The task would go between `behind` and `ahead`. `free` is when the resource would be free for
    # it, `path` the longest path through it, and `seen` the number of ties so far.
    for side in range(2 if leaving < tasks else 1):
        behind = link[side, leaving] if leaving < tasks else np.uint32(leaving)
        ahead = link[1 - side, leaving]
        free = end[side, behind]
        # Only one direction tries the position of `leaving`, and none if the task is there now.
        fresh = side == HEAD and leaving != task
        while max(free, ready[side, task]) + hours + ready[1 - side, task] <= limit:
            done = max(free, ready[side, task]) + hours
            path = max(deadline, done + max(end[1 - side, ahead], ready[1 - side, task]))
            if fresh and path <= limit and not _may_precede(graph, side, ahead, task, duration):
                seen = seen + 1 if path == limit else 1
                limit = path
                if seen == 1 or below(rng_state, seen) == 0:
                    chosen = int(behind if side == HEAD else ahead)
            if ahead >= tasks or _may_precede(graph, 1 - side, ahead, task, duration):
                break
            free = max(free, ready[side, ahead]) + duration[ahead]
            behind, ahead, fresh = ahead, link[1 - side, ahead], True
    return chosen


@inlined_kernel
def _may_precede(graph: SolutionGraph, side: int, other: int, task: int, duration: Ints) -> bool:
    """Whether ``other`` could lead to a predecessor of the task, so that it has to stay ahead."""
    possible: bool = (
        other < len(duration)
        and graph.end[side, other] <= graph.ready[side, task]
        and graph.end[1 - side, other] - duration[other] >= graph.end[1 - side, task]
    )
    return possible


@inlined_kernel
def critical_tasks(
    network: Network,
    graph: SolutionGraph,
    rng_state: RngState,
    side: int,
    deadline: int,
    found: Indices,
) -> int:
    """Fills ``found`` with a critical path to a random late resource, and counts its tasks."""
    task, seen = np.uint32(len(found)), 0
    for resource in range(len(graph.load)):
        if finish(graph, side, resource) > deadline:
            seen += 1
            if below(rng_state, seen) == 0:
                task = graph.link[side, len(found) + resource]
    count = 0
    while task < len(found):
        found[count] = task
        count += 1
        start = graph.end[side, task] - network.duration[task]
        first, last = network.before_at[side, task], network.before_at[side, task + 1]
        task = graph.link[side, task]
        seen = int(graph.end[side, task] == start)
        for edge in range(first, last):
            if graph.end[side, network.before[side, edge]] == start:
                seen += 1
                if below(rng_state, seen) == 0:
                    task = network.before[side, edge]
    return count
