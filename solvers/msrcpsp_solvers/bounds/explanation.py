"""Walks the trail back from a contradiction, and keeps only the steps that it needed.

``needs`` has the shape of ``Knowledge.facts``, and holds the weakest facts that suffice.
"""

from msrcpsp_solvers.bounds.propagation import NO_ROOM, work_inside
from msrcpsp_solvers.bounds.trail import (
    DETAIL,
    GIVEN,
    OLD,
    PRECEDENCE,
    REASON,
    ROW,
    STAFF,
    TASK,
    Knowledge,
    members,
)
from msrcpsp_solvers.kernels.arrays import Hours
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.search.network import HEAD, TAIL, Network


@lean_kernel
def explain(
    network: Network,
    known: Knowledge,
    deadline: int,
    conflict: tuple[int, int, int, int],
    needs: Hours,
) -> None:
    """Notes what a contradiction from ``propagate`` rests on."""
    kind, culprit, head, tail = conflict
    facts = known.facts
    if kind == NO_ROOM:
        needs[TAIL, culprit] = min(facts[TAIL, culprit], deadline + 1 - network.duration[culprit])
        needs[HEAD, culprit] = deadline + 1 - network.duration[culprit] - needs[TAIL, culprit]
        return
    for k in range(members(known, HEAD, culprit)):
        task = known.scratch[HEAD, k]
        if work_inside(network, known, task, head, tail):
            needs[STAFF, task] = ~known.teams[culprit]
            for resource in range(len(network.rate)):
                early, late = known.window[HEAD, resource], known.window[TAIL, resource]
                if not facts[STAFF, task] >> resource & 1:
                    _need(needs, HEAD, task, min(facts[HEAD, task], early))
                    _need(needs, TAIL, task, min(facts[TAIL, task], late))
                elif early != head or late != tail:
                    needs[STAFF, task] |= 1 << resource


@lean_kernel
def unwind(network: Network, known: Knowledge, deadline: int, needs: Hours, steps: Hours) -> int:
    """Undoes the trail down to its last given fact, which stays, and replaces needs by causes.

    Writes the queue steps that were needed as ``(side, task, team, since)``, last first, and
    returns their number.
    """
    count = 0
    while known.depth[0] and known.trail[known.depth[0] - 1, REASON] != GIVEN:
        known.depth[0] -= 1
        entry = known.trail[known.depth[0]]
        side, task, cause = entry[ROW], entry[TASK], entry[DETAIL]
        known.facts[side, task] = entry[OLD]
        margin = needs[side, task]
        if margin <= entry[OLD]:
            continue
        needs[side, task] = 0
        if entry[REASON] == PRECEDENCE:
            _need(needs, side, cause, margin - network.duration[cause])
        else:
            since = _explain_queue(network, known, deadline, needs, side, task, cause, margin)
            steps[count, 0], steps[count, 1], steps[count, 2], steps[count, 3] = (
                side,
                task,
                cause,
                since,
            )
            count += 1
    return count


@inlined_kernel
def _explain_queue(
    network: Network,
    known: Knowledge,
    deadline: int,
    needs: Hours,
    side: int,
    task: int,
    team: int,
    margin: int,
) -> int:
    """Needs the fewest tasks whose work delays ``task`` to ``margin``, and returns from when."""
    duration, near, far = network.duration, known.facts[side], known.facts[1 - side]
    size, outsiders = known.team_size[team], ~known.teams[team]
    rivals = size == 1 and known.facts[STAFF, task] == outsiders
    room = deadline - near[task] - duration[task]
    queue, count, work, since = known.scratch[side], 0, 0, 0
    for k in range(members(known, side, team)):
        other = queue[k]
        if not known.ahead[side, other, task]:
            if other == task or not rivals or duration[other] + far[other] <= room:
                continue
            _need(needs, side, task, near[task])
            _need(needs, 1 - side, other, room + 1 - duration[other])
            needs[STAFF, task] |= outsiders
        queue[count] = other
        count += 1
        work += duration[other]
        since = margin - (work + size - 1) // size
        if near[other] >= since:
            break
    for k in range(count):
        _need(needs, side, queue[k], since)
        needs[STAFF, queue[k]] |= outsiders
    return since


@inlined_kernel
def _need(needs: Hours, side: int, task: int, margin: int) -> None:
    needs[side, task] = max(needs[side, task], margin)
