"""The annealing kernel: moves one task, or exchanges two, at a fixed temperature."""

import math
from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Indices, Ints
from msrcpsp_solvers.kernels.jit import Int64, inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.network import HEAD, TAIL, Eligibility, Network
from msrcpsp_solvers.kernels.rng import RngState, below, uniform
from msrcpsp_solvers.methods.anneal.kernels.graph import (
    SolutionGraph,
    attach,
    detach,
    lateness,
    makespan,
)
from msrcpsp_solvers.methods.anneal.kernels.moves import (
    NOWHERE,
    Energy,
    best_slot,
    critical_tasks,
    energy_change,
    exchange_partner,
)
from msrcpsp_solvers.methods.anneal.kernels.retiming import (
    NO_LIMIT,
    Worklist,
    enqueue,
    retime,
    undo_retiming,
)

_MOVES_PER_PATH = 16  # A critical path is traced anew after this many moves.


class TemperatureLevel(NamedTuple):
    """The settings of one call of the kernel: ``moves`` moves at one temperature.

    It ends early on finding a schedule that meets the deadline and costs at most ``target_cost``.
    While the schedule is late, a share ``critical_share`` of the moves takes a task on a critical
    path. The other moves take one from ``pool``. ``side`` says in which direction of time lateness
    is measured.
    """

    moves: int
    temperature: float
    side: int
    target_cost: float
    critical_share: float
    pool: Indices


class Incumbent(NamedTuple):
    """The best schedule so far: the least late, then the cheapest, then the shortest."""

    duration: Ints
    cost: Floats
    resource: Indices
    finish: Ints


@lean_kernel
def anneal(
    network: Network,
    eligibility: Eligibility,
    graph: SolutionGraph,
    energy: Energy,
    level: TemperatureLevel,
    best: Incumbent,
    worklist: Worklist,
    path: Indices,
    rng_state: RngState,
) -> int:
    """Changes ``graph`` and ``best``, and returns the moves tried. ``path`` is scratch space.

    A move shifts a task on its resource, gives it to another resource, or exchanges it with a task
    of that resource. It is tested in three steps of growing expense: by the loads, by the longest
    path through the task, and by retiming the graph.
    """
    tasks, side, deadline = len(graph.resource), level.side, energy.deadline
    late, length, critical = lateness(graph, side, deadline), makespan(graph, side), 0
    _update_incumbent(network, graph, best, length, deadline)
    for move in range(level.moves):
        if best.duration[0] <= deadline and best.cost[0] <= level.target_cost:
            return move
        if late and move % _MOVES_PER_PATH == 0:
            critical = critical_tasks(network, graph, rng_state, side, deadline, path)
        if late and critical and uniform(rng_state) < level.critical_share:
            task = path[below(rng_state, critical)]
        else:
            task = level.pool[below(rng_state, len(level.pool))]
        source, kind = graph.resource[task], eligibility.kind[task]
        first = eligibility.choice_at[kind]
        target = eligibility.choice[
            first + below(rng_state, eligibility.choice_at[kind + 1] - first)
        ]
        if target == source and not late and below(rng_state, 8):
            # A shift does not change the cost, so when on time most shifts are skipped.
            continue

        # The Metropolis rule accepts a rise in energy up to this random threshold. It is drawn
        # before the move is evaluated, so that cheap estimates can reject most moves.
        threshold = -level.temperature * math.log(1.0 - uniform(rng_state))
        horizon = max(length, deadline)
        # `leaving` makes room on the target: a task of it, its sentinel, or in a shift the task.
        leaving, delta = task, 0.0
        if target != source:
            found = exchange_partner(
                network,
                eligibility,
                graph,
                energy,
                rng_state,
                side,
                task,
                target,
                threshold,
                horizon,
            )
            if found == NOWHERE:
                continue
            leaving = np.uint32(found)
            back = network.duration[leaving] if leaving < tasks else 0
            delta = energy_change(graph.load, energy, source, target, network.duration[task] - back)
        # The longest path may grow only by what is left of the threshold.
        limit = horizon + int(min(max(0.0, threshold - delta), horizon))
        other = leaving if leaving < tasks else task
        slot = best_slot(network, graph, rng_state, task, leaving, deadline, limit)
        if slot == NOWHERE:
            continue
        other_slot = slot
        if other != task:
            other_slot = best_slot(network, graph, rng_state, other, task, deadline, limit)
            if other_slot == NOWHERE:
                continue

        # Make the move, and retime from the moved tasks and their old and new neighbours.
        previous = graph.link[HEAD, task], graph.link[HEAD, other]
        following = graph.link[TAIL, task], graph.link[TAIL, other]
        _relink(network, graph, task, target, slot, other, source, other_slot)
        # The times on `side` decide whether the move is accepted. Those on the other side are
        # updated only if it is.
        for now in (side, 1 - side):
            left = following if now == HEAD else previous
            joined = graph.link[1 - now, task], graph.link[1 - now, other]
            for node in (task, other, left[0], left[1], joined[0], joined[1]):
                if node < tasks:
                    start = max(graph.ready[now, node], graph.end[now, graph.link[now, node]])
                    enqueue(worklist, node, start)
            settled = retime(network, graph, worklist, now, limit if now == side else NO_LIMIT)
            if now != side:
                late, length = lateness(graph, side, deadline), makespan(graph, side)
                _update_incumbent(network, graph, best, length, deadline)
            elif not settled or delta + lateness(graph, side, deadline) - late > threshold:
                undo_retiming(network, graph, worklist, side)
                _relink(network, graph, task, source, previous[0], other, target, previous[1])
                break
    return level.moves


@inlined_kernel
def _relink(
    network: Network,
    graph: SolutionGraph,
    task: int,
    resource: int,
    slot: Int64,
    other: int,
    other_resource: int,
    other_slot: Int64,
) -> None:
    """Puts ``task`` on ``resource`` after the node ``slot``, and likewise ``other``."""
    detach(network, graph, task)
    if other != task:
        detach(network, graph, other)
        attach(network, graph, HEAD, other, other_resource, other_slot)
    attach(network, graph, HEAD, task, resource, slot)


@inlined_kernel
def _update_incumbent(
    network: Network, graph: SolutionGraph, best: Incumbent, length: int, deadline: int
) -> None:
    known = max(best.duration[0], deadline), best.cost[0], best.duration[0]
    if length > known[0]:
        return
    cost = 0.0
    for resource in range(len(graph.load)):
        cost += network.rate[resource] * graph.load[resource]
    if (max(length, deadline), cost, length) < known:
        best.duration[0], best.cost[0] = length, cost
        for task in range(len(graph.resource)):
            best.resource[task], best.finish[task] = graph.resource[task], graph.end[HEAD, task]
