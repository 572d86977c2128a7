"""Draws the conclusions that need no case distinction: precedence, queues and overload."""

import numpy as np

from msrcpsp_solvers.bounds.trail import (
    PRECEDENCE,
    QUEUE,
    STAFF,
    Knowledge,
    learn,
    members,
    slack,
)
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.search.network import HEAD, TAIL, Flags, Network

CONSISTENT, SUSPECT, NO_ROOM, OVERLOAD = range(4)


@lean_kernel
def propagate(
    network: Network, known: Knowledge, deadline: int, active: Flags
) -> tuple[int, int, int, int]:
    """Runs to a fixed point with the ``active`` teams.

    A contradiction is ``(NO_ROOM, task, 0, 0)`` or ``(OVERLOAD, team, head, tail)``. Without one,
    ``(SUSPECT, task, resource, 0)`` names a pair that would overload a team.
    """
    first, settled, suspect = 0, -1, (-1, 0)
    singles = len(network.rate)
    while True:
        if known.depth[0] != settled:
            for side in range(2):
                _follow_precedence(network, known, side)
            for task in range(len(network.duration)):
                if slack(network, known, deadline, task) < 0:
                    return NO_ROOM, task, 0, 0
            first, settled, suspect = 0, known.depth[0], (-1, 0)
        # Larger teams cost more and yield less, so they wait until the single ones are done.
        last = singles if first == 0 else len(known.teams)
        for team in range(first, last):
            if active[team]:
                for side in range(2):
                    _queue_up(network, known, deadline, side, team)
        if known.depth[0] != settled:
            continue
        for team in range(first, last):
            if active[team]:
                excess, head, tail = _worst_window(network, known, deadline, team)
                if _narrow_windows(network, known, deadline, team, head, tail, excess) > 0:
                    return OVERLOAD, team, head, tail
                if suspect[0] < 0:
                    suspect = _last_straw(network, known, team, head, tail, -excess)
        if first:
            return (SUSPECT if suspect[0] >= 0 else CONSISTENT), suspect[0], suspect[1], 0
        first = singles


@inlined_kernel
def _follow_precedence(network: Network, known: Knowledge, side: int) -> None:
    for task in known.order[side]:
        margin, cause = known.facts[side, task], -1
        for edge in range(network.before_at[side, task], network.before_at[side, task + 1]):
            other = network.before[side, edge]
            if known.facts[side, other] + network.duration[other] > margin:
                margin, cause = known.facts[side, other] + network.duration[other], other
        if cause >= 0:
            learn(known, side, task, margin, PRECEDENCE, cause)


@inlined_kernel
def _queue_up(network: Network, known: Knowledge, deadline: int, side: int, team: int) -> None:
    """Delays each task by the work that the team must do before it."""
    duration, near, far = network.duration, known.facts[side], known.facts[1 - side]
    count, size = members(known, side, team), known.team_size[team]
    queue, work, reach = known.scratch[side], known.scratch[2], known.scratch[3]
    tasks = len(duration)
    for task in range(tasks):
        work[task] = reach[task] = 0
    for k in range(count):
        other = queue[k]
        ahead, hours, since = known.ahead[side, other], duration[other], near[other] * size
        for task in range(tasks):
            mask = -np.int64(ahead[task])  # A branch would keep this from being vectorised.
            work[task] += hours & mask
            reach[task] = max(reach[task], (since + work[task]) & mask)
    if size == 1:
        for k in range(count):
            task, total = queue[k], 0
            room = deadline - near[task] - duration[task]
            for j in range(count):
                other = queue[j]
                if j != k and (
                    known.ahead[side, other, task] or duration[other] + far[other] > room
                ):
                    total += duration[other]
                    reach[task] = max(reach[task], near[other] + total)
    for task in range(tasks):
        if reach[task] > near[task] * size:
            learn(known, side, task, (reach[task] + size - 1) // size, QUEUE, team)


@inlined_kernel
def _worst_window(
    network: Network, known: Knowledge, deadline: int, team: int
) -> tuple[int, int, int]:
    """The team's greatest excess of work over hours, and the head and tail of that window."""
    size, count = known.team_size[team], members(known, HEAD, team)
    # Side by side in memory, so that the loops below become vector instructions.
    heads, tails, hours = (
        known.scratch[1, :count],
        known.scratch[2, :count],
        known.scratch[3, :count],
    )
    for k in range(count):
        task = known.scratch[HEAD, k]
        heads[k], tails[k] = known.facts[HEAD, task], known.facts[TAIL, task]
        hours[k] = network.duration[task]
    excess, head, tail = -deadline * size, 0, 0
    for after in tails:
        work = -size * (deadline - after)
        for k in range(count):
            counted = tails[k] >= after
            work += hours[k] * counted
            if counted & (work + size * heads[k] > excess):
                excess, head, tail = work + size * heads[k], heads[k], after
    # That counted whole tasks. Move each end of the window in turn, counting parts too.
    for side in range(2 if excess <= 0 else 0):
        for j in range(count):
            before, after = (heads[j], tail) if side == HEAD else (head, tails[j])
            over = -size * (deadline - before - after)
            if over < 0:
                for k in range(count):
                    over += max(0, hours[k] - max(0, before - heads[k]) - max(0, after - tails[k]))
                if over > excess:
                    excess, head, tail = over, before, after
    return excess, head, tail


@inlined_kernel
def work_inside(network: Network, known: Knowledge, task: int, head: int, tail: int) -> int:
    """Hours that the task surely works between ``head`` and ``tail`` hours before the end."""
    outside = max(0, head - known.facts[HEAD, task]) + max(0, tail - known.facts[TAIL, task])
    hours: int = max(0, network.duration[task] - outside)
    return hours


@inlined_kernel
def _narrow_windows(
    network: Network, known: Knowledge, deadline: int, team: int, head: int, tail: int, excess: int
) -> int:
    """The excess, if each resource counts only the hours in which it has a task to do."""
    facts, window = known.facts, known.window
    count = members(known, HEAD, team)
    needed = excess <= 0
    for resource in range(len(network.rate)):
        early, late = head, tail
        if needed and known.teams[team] >> resource & 1:
            early = late = deadline
            for task in known.scratch[HEAD, :count]:
                usable = not facts[STAFF, task] >> resource & 1
                if usable and work_inside(network, known, task, head, tail):
                    early = min(early, max(head, facts[HEAD, task]))
                    late = min(late, max(tail, facts[TAIL, task]))
            excess += max(0, deadline - head - tail) - max(0, deadline - early - late)
        window[HEAD, resource], window[TAIL, resource] = early, late
    return excess


@inlined_kernel
def _last_straw(
    network: Network, known: Knowledge, team: int, head: int, tail: int, room: int
) -> tuple[int, int]:
    """A task that may join the team but has no room in this window, and one of its resources."""
    for task in range(len(network.duration)):
        allowed = ~known.facts[STAFF, task]
        shared = allowed & known.teams[team]
        if shared and shared != allowed and work_inside(network, known, task, head, tail) > room:
            resource = 0
            while not shared >> resource & 1:
                resource += 1
            return task, resource
    return -1, 0
