"""The prover's deductions. Each function returns False at a conflict, the trail's last entry."""

import numpy as np

from msrcpsp_solvers.bounds.prover.problem import (
    ALLOWED,
    Problem,
    Scratch,
    least_inside,
    list_confined,
    take_snapshot,
)
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.learning import trail as tr
from msrcpsp_solvers.learning.nogoods import Nogoods, propagate_nogoods
from msrcpsp_solvers.learning.trail import Trail, push

# A task is off a resource since it is on another (the cause), or on the only one left. The cause of
# a QUEUE is its group. That of ENERGY is the group, the window's head and tail, and the size of the
# trail when the work in the window was counted.
ON_ANOTHER, ONLY_ONE_LEFT, QUEUE, ENERGY = range(tr.FIRST_RULE, tr.FIRST_RULE + 4)


@lean_kernel
def follow(problem: Problem, trail: Trail, nogoods: Nogoods) -> bool:
    """Follows up each new entry by the cheap rules: precedence, options and nogoods."""
    at, before, duration = problem.before_at, problem.before, problem.duration
    while trail.counts[tr.PROPAGATED] < trail.counts[tr.SIZE]:
        entry = trail.entries[trail.counts[tr.PROPAGATED]]
        trail.counts[tr.PROPAGATED] += 1
        variable = entry[tr.VARIABLE]
        if variable < 2 * len(duration):
            consistent = tr.propagate_precedence(trail, at, before, duration, variable)
        else:
            consistent = _one_resource(problem, trail, variable)
        if not (consistent and propagate_nogoods(trail, nogoods, entry)):
            return False
    return True


@inlined_kernel
def _one_resource(problem: Problem, trail: Trail, variable: int) -> bool:
    task, left, last = problem.task_of[variable >> 1], 0, variable & ~1
    for on in range(2 * problem.options_at[task], 2 * problem.options_at[task + 1], 2):
        if on != variable and not trail.value[on + 1]:
            left, last = left + 1, on
            if not variable & 1 and not push(trail, on + 1, 1, (ON_ANOTHER, variable)):
                return False
    if variable & 1 and left <= 1 and not trail.value[last]:
        return push(trail, last, 1, (ONLY_ONE_LEFT, last))
    return True


@lean_kernel
def propagate_queue(
    problem: Problem, trail: Trail, nogoods: Nogoods, scratch: Scratch, side: int, group: int
) -> bool:
    """Raises each task's head (or tail) by the work that the group must do before it.

    That is the work of its ancestors that are confined to the group. On a single resource, it
    also includes the tasks that have no room after it (detectable precedences).
    """
    # `near` is the margin being raised, and `far` the opposite one. For each task, `work` sums the
    # hours of the tasks before it, and `reach` is the best margin found, times the size.
    take_snapshot(problem, trail, trail.counts[tr.SIZE], scratch.known)
    duration, near, far = problem.duration, scratch.known[side], scratch.known[1 - side]
    queue, work, reach = scratch.rows[0], scratch.rows[1], scratch.rows[2]
    count, size = (
        list_confined(problem, scratch.known, side, group, queue),
        problem.group_size[group],
    )
    for task in range(len(duration)):
        work[task] = reach[task] = 0
    for k in range(count):
        other = queue[k]
        ahead, hours, since = problem.ahead[side, other], duration[other], near[other] * size
        for task in range(len(duration)):
            mask = -np.int64(ahead[task])  # A branch would keep this from being vectorised.
            work[task] += hours & mask
            reach[task] = max(reach[task], (since + work[task]) & mask)
    for k in range(count if size == 1 else 0):
        task, total = queue[k], 0
        room, behind = trail.span[task] - near[task], problem.ahead[1 - side, task]
        for j in range(count):
            other = queue[j]
            if j != k and (behind[other] or duration[other] + far[other] > room):
                total += duration[other]
                reach[task] = max(reach[task], near[other] + total)
    # What precedence can pass on needs no step in the proof, so it goes first.
    for task in problem.order[side]:
        variable = 2 * task + side
        if reach[task] > trail.value[variable] * size:
            margin = (reach[task] + size - 1) // size
            if not (
                push(trail, variable, margin, (QUEUE, group)) and follow(problem, trail, nogoods)
            ):
                return False
    return True


@lean_kernel
def propagate_energy(
    problem: Problem, trail: Trail, scratch: Scratch, side: int, group: int
) -> bool:
    """Energetic reasoning, in the fullest window up to each confined task's latest finish."""
    take_snapshot(problem, trail, trail.counts[tr.SIZE], scratch.known)
    rows, size, deadline = (
        scratch.rows,
        problem.group_size[group],
        trail.span[0] + problem.duration[0],
    )
    count = list_confined(problem, scratch.known, side, group, rows[0])
    # Side by side in memory, so that the loops below become vector instructions.
    nears, fars, hours, margins, rooms = rows[1], rows[2], rows[3], rows[4], rows[5]
    for k in range(count):
        nears[k], fars[k] = scratch.known[side, rows[0, k]], scratch.known[1 - side, rows[0, k]]
        hours[k] = problem.duration[rows[0, k]]
    tightest = 0
    for j in range(count):
        near, far, work, most = 0, fars[j], 0, -1
        for k in range(count):
            part = max(0, hours[k] + min(0, fars[k] - far))
            work += part
            if (part > 0) & (work + size * nears[k] > most):
                near, most = nears[k], work + size * nears[k]
        length = deadline - near - far
        room = size * length
        for k in range(count):
            room -= least_inside(hours[k], length, nears[k] - near, fars[k] - far)
        margins[j], rooms[j] = near, room if length > 0 else deadline
        tightest = j if rooms[j] < rooms[tightest] else tightest
    before = trail.counts[tr.SIZE]
    for j in range(tightest if count and rooms[tightest] < 0 else 0, count):
        if rooms[j] < problem.longest:
            head, tail = (fars[j], margins[j]) if side else (margins[j], fars[j])
            consistent = _make_room(problem, trail, scratch, (group, head, tail, rooms[j]))
            if trail.counts[tr.SIZE] > before:
                return consistent
    return True


@inlined_kernel
def _make_room(
    problem: Problem, trail: Trail, scratch: Scratch, window: tuple[int, int, int, int]
) -> bool:
    """Moves tasks out of a window that has only ``room`` hours to spare, or off its group."""
    group, head, tail, room = window
    known, members, at = scratch.known, problem.groups[group], trail.counts[tr.CAUSES]
    length, before = trail.span[0] + problem.duration[0] - head - tail, trail.counts[tr.SIZE]
    trail.causes[at], trail.causes[at + 1] = group, head
    trail.causes[at + 2], trail.causes[at + 3] = tail, before
    consistent = room >= 0 or push(trail, len(trail.value) - 2, 1, (ENERGY, at))
    for task in range(len(problem.duration)):
        hours = problem.duration[task]
        if hours <= room or not known[ALLOWED, task] & members:
            continue
        inside = least_inside(hours, length, known[0, task] - head, known[1, task] - tail)
        if not known[ALLOWED, task] & ~members:
            most = room + inside
            for side in range(2):
                rim = tail if side else head
                early = known[side, task] - rim
                if consistent and least_inside(hours, length, early, length - early - hours) > most:
                    consistent = push(trail, 2 * task + side, rim + length - most, (ENERGY, at))
        elif inside > room:
            for pair in range(problem.options_at[task], problem.options_at[task + 1]):
                if consistent and problem.bit[pair] & members & known[ALLOWED, task]:
                    consistent = push(trail, 2 * pair + 1, 1, (ENERGY, at))
    trail.counts[tr.CAUSES] = at + 4 * (trail.counts[tr.SIZE] > before)
    return bool(consistent)
