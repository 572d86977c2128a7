"""The annealing kernel: moves one task, or exchanges two, at a fixed temperature."""

import math
from typing import Any, NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Indices, Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.network import HEAD, TAIL, Eligibility
from msrcpsp_solvers.kernels.rng import RngState, accepted_rise, below, uniform
from msrcpsp_solvers.methods.anneal.graph import (
    NO_LIMIT,
    Candidate,
    SolutionGraph,
    Worklist,
    attach,
    detach,
    enqueue,
    finish,
    lateness,
    makespan,
    retime,
    undo_retiming,
)

_NOWHERE = -1
NO_PACKING = -1.0
_MOVES_PER_PATH = 16  # A critical path is traced anew after this many moves.

_Pair = tuple[Any, Any]
_Scratch = tuple[Worklist, Indices]  # with room for a critical path


class Energy(NamedTuple):
    """What the annealer minimises, in hours. It is the sum over all resources of

        load_price * load + idle_price * max(0, deadline - load) + max(0, finish - deadline)

    The last term is the resource's *lateness*. When only duration counts, the prices are 0.
    """

    deadline: int
    load_price: Floats
    idle_price: Floats


class Episode(NamedTuple):
    """All that decides an episode: one cooling, of ``moves`` moves.

    It ends early on finding a schedule that meets the deadline and costs at most ``target_cost``.
    While the schedule is late, a share ``critical_share`` of the moves takes a task on a critical
    path. The other moves take one from ``pool``.

    With ``pack_below``, it first anneals the loads alone, looking for an assignment that costs less
    than that. It then looks for a sequence in which that assignment meets the deadline.

    If the schedule is late by more than ``lateness_allowed`` plus twice the temperature after a
    temperature level, cost weighs too much against lateness, and the energy's prices are lowered.
    """

    start: Candidate
    eligibility: Eligibility
    energy: Energy
    moves: int
    initial_temperature: float
    final_temperature: float
    target_cost: float
    critical_share: float
    pool: Indices
    rng_state: RngState
    pack_below: float = NO_PACKING
    lateness_allowed: float = math.inf


class Level(NamedTuple):
    """A part of an episode at one temperature. Lateness is measured in the direction ``side``."""

    moves: int
    temperature: float
    side: int


@lean_kernel
def anneal_level(
    graph: SolutionGraph, episode: Episode, level: Level, best: Candidate, scratch: _Scratch
) -> tuple[int, int, float]:
    """Changes ``graph`` and the arrays of ``best``. Returns the moves, its duration and its cost.

    A move shifts a task on its resource, gives it to another resource, or exchanges it with a task
    of that resource. It is tested in three steps of growing expense: by the loads, by the longest
    path through the task, and by retiming the graph.
    """
    energy, rng_state, duration = episode.energy, episode.rng_state, graph.network.duration
    tasks, side, deadline, (worklist, path) = len(duration), level.side, energy.deadline, scratch
    late, length, critical = lateness(graph, side, deadline), makespan(graph, side), 0
    best = _better_of(graph, best, length, deadline)
    for move in range(level.moves):
        if best.duration <= deadline and best.cost <= episode.target_cost:
            return move, best.duration, best.cost
        if late and move % _MOVES_PER_PATH == 0:
            critical = _critical_tasks(graph, rng_state, side, deadline, path)
        if late and critical and uniform(rng_state) < episode.critical_share:
            task = path[below(rng_state, critical)]
        else:
            task = episode.pool[below(rng_state, len(episode.pool))]
        source, target = graph.resource[task], random_choice(episode, task)
        if target == source and not late and below(rng_state, 8):
            # A shift does not change the cost, so when on time most shifts are skipped.
            continue

        # The threshold is drawn before the move is evaluated, so that cheap estimates can reject
        # most moves.
        threshold = accepted_rise(rng_state, level.temperature)
        horizon = max(length, deadline)
        # `leaving` makes room on the target: a task of it, its sentinel, or in a shift the task.
        leaving, delta = task, 0.0
        if target != source:
            found = _exchange_partner(graph, episode, side, task, target, threshold, horizon)
            if found == _NOWHERE:
                continue
            leaving = np.uint32(found)
            back = duration[leaving] if leaving < tasks else 0
            delta = energy_change(graph.load, energy, source, target, duration[task] - back)
        # The longest path may grow only by what is left of the threshold.
        limit = horizon + int(min(max(0.0, threshold - delta), horizon))
        other = leaving if leaving < tasks else task
        slot = _best_slot(graph, rng_state, task, leaving, deadline, limit)
        if slot == _NOWHERE:
            continue
        other_slot = slot
        if other != task:
            other_slot = _best_slot(graph, rng_state, other, task, deadline, limit)
            if other_slot == _NOWHERE:
                continue

        # Make the move, and retime from the moved tasks and their old and new neighbours.
        previous = graph.link[HEAD, task], graph.link[HEAD, other]
        following = graph.link[TAIL, task], graph.link[TAIL, other]
        _relink(graph, (task, other), (target, source), (np.uint32(slot), np.uint32(other_slot)))
        # The times on `side` decide whether the move is accepted. Those on the other side are
        # updated only if it is.
        for now in (side, 1 - side):
            left = following if now == HEAD else previous
            joined = graph.link[1 - now, task], graph.link[1 - now, other]
            for node in (task, other, left[0], left[1], joined[0], joined[1]):
                if node < tasks:
                    start = max(graph.ready[now, node], graph.end[now, graph.link[now, node]])
                    enqueue(worklist, node, start)
            settled = retime(graph, worklist, now, limit if now == side else NO_LIMIT)
            if now != side:
                late, length = lateness(graph, side, deadline), makespan(graph, side)
                best = _better_of(graph, best, length, deadline)
            elif not settled or delta + lateness(graph, side, deadline) - late > threshold:
                undo_retiming(graph, worklist, side)
                _relink(graph, (task, other), (source, target), previous)
                break
    return level.moves, best.duration, best.cost


@inlined_kernel
def _relink(graph: SolutionGraph, tasks: _Pair, resources: _Pair, slots: _Pair) -> None:
    """Puts each of two tasks, which may be the same, on its resource after the node in its slot."""
    detach(graph, tasks[0])
    if tasks[1] != tasks[0]:
        detach(graph, tasks[1])
        attach(graph, HEAD, tasks[1], resources[1], slots[1])
    attach(graph, HEAD, tasks[0], resources[0], slots[0])


@inlined_kernel
def _better_of(graph: SolutionGraph, best: Candidate, length: int, deadline: int) -> Candidate:
    """The less late, then the cheaper, then the shorter, in the arrays of ``best``."""
    known = max(best.duration, deadline), best.cost, best.duration
    if length > known[0]:
        return best
    cost = 0.0
    for resource in range(len(graph.load)):
        cost += graph.network.rate[resource] * graph.load[resource]
    if (max(length, deadline), cost, length) >= known:
        return best
    for task in range(len(graph.resource)):
        best.resource[task], best.finish[task] = graph.resource[task], graph.end[HEAD, task]
    return Candidate(length, cost, best.resource, best.finish)


@inlined_kernel
def random_choice(episode: Episode, task: int) -> int:
    """One of the resources that the episode allows for the task."""
    eligibility, kind = episode.eligibility, episode.eligibility.kind[task]
    first, end = eligibility.choice_at[kind], eligibility.choice_at[kind + 1]
    chosen: int = eligibility.choice[first + below(episode.rng_state, end - first)]
    return chosen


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
def _exchange_partner(
    graph: SolutionGraph,
    episode: Episode,
    side: int,
    task: int,
    target: int,
    threshold: float,
    horizon: int,
) -> int:
    """Draws what ``task`` is exchanged with when it moves to the resource ``target``.

    Returns a task of that resource, or its sentinel for a move without exchange, or ``_NOWHERE``. A
    choice qualifies if it runs at about the task's time, and if the move would stay within the
    acceptance threshold supposing that neither resource were ever idle. One of those is drawn
    uniformly, by reservoir sampling. ``horizon`` is the later of the makespan and the deadline.
    """
    eligibility, energy, rng_state = episode.eligibility, episode.energy, episode.rng_state
    source, tasks, duration = graph.resource[task], len(graph.resource), graph.network.duration
    earliest, latest = graph.ready[HEAD, task], horizon - graph.ready[TAIL, task]
    for resource in (source, target):
        threshold += max(0, finish(graph, side, resource) - energy.deadline)
    chosen, seen = _NOWHERE, 0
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
def _best_slot(
    graph: SolutionGraph, rng_state: RngState, task: int, leaving: int, deadline: int, limit: int
) -> int:
    """The node after which to insert the task, so that the longest path through it is shortest.

    The task goes to the resource of ``leaving``. That is either a task that leaves the resource,
    from whose position the search goes both ways, or the resource's sentinel. Positions that might
    close a cycle are skipped. Paths that meet the deadline count as equal, and ties are drawn at
    random. Returns ``_NOWHERE`` if every path exceeds ``limit``. After Mastrolilli and Gambardella
    (2000).
    """
    duration, end, ready, link = graph.network.duration, graph.end, graph.ready, graph.link
    tasks, hours = len(duration), duration[task]
    chosen, seen = _NOWHERE, 0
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
def _critical_tasks(
    graph: SolutionGraph, rng_state: RngState, side: int, deadline: int, found: Indices
) -> int:
    """Fills ``found`` with a critical path to a random late resource, and counts its tasks."""
    network, task, seen = graph.network, np.uint32(len(found)), 0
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
