"""Raises heads and tails by precedence, by pairs of tasks that clash, and by time-tabling.

Each function returns False at a conflict, whose entry is then the last on the trail.
"""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.network import Flags
from msrcpsp_solvers.learning.nogoods import Nogoods, propagate_nogoods
from msrcpsp_solvers.learning.trail import (
    CAUSES,
    FIRST_RULE,
    OLD,
    PROPAGATED,
    SIZE,
    VARIABLE,
    Trail,
    propagate_precedence,
    push,
    upper,
)
from msrcpsp_solvers.teams.kernels.arrays import NEVER, Relaxation, Words
from msrcpsp_solvers.teams.kernels.generation import fits

# Its cause is the task's earliest finish, the others' latest start, their number, and those tasks.
CLASH = FIRST_RULE


class Timetable(NamedTuple):
    """Work space for the compulsory parts: the hours from a latest start to an earliest finish.

    ``part[task]`` is that range, and ``hours`` are all their ends in order. The last row of
    ``spare`` is scratch space. The tasks that ``task`` clashes with, and no precedence orders, are
    ``rivals[rivals_at[task]:rivals_at[task + 1]]``.
    """

    part: Ints
    hours: Ints
    spare: Words
    rivals_at: Ints
    rivals: Ints


def new_timetable(relaxation: Relaxation, clashing: Flags) -> Timetable:
    tasks = len(clashing)
    return Timetable(
        np.zeros((tasks, 2), np.int64),
        np.zeros(2 * tasks, np.int64),
        np.zeros((2 * tasks + 1, len(relaxation.guard)), np.uint64),
        np.append(0, clashing.sum(axis=1).cumsum()).astype(np.int64),
        np.ascontiguousarray(clashing.nonzero()[1], np.int64),
    )


@lean_kernel
def propagate(relaxation: Relaxation, trail: Trail, nogoods: Nogoods, table: Timetable) -> bool:
    """To a fixed point, with the cheap rules first."""
    quiet, side, at, before = 0, 0, relaxation.before_at, relaxation.before
    while quiet < 2:
        while trail.counts[PROPAGATED] < trail.counts[SIZE]:
            entry = trail.entries[trail.counts[PROPAGATED]]
            trail.counts[PROPAGATED] += 1
            if not (
                propagate_precedence(trail, at, before, relaxation.duration, entry[VARIABLE])
                and propagate_nogoods(trail, nogoods, entry[VARIABLE], entry[OLD])
                and propagate_pairs(relaxation, trail, table, entry[VARIABLE])
            ):
                return False
        if not _timetable(relaxation, trail, table, side):
            return False
        quiet = quiet + 1 if trail.counts[PROPAGATED] == trail.counts[SIZE] else 0
        side = 1 - side
    return True


@inlined_kernel
def propagate_pairs(relaxation: Relaxation, trail: Trail, table: Timetable, variable: int) -> bool:
    """Of two rivals, one that cannot finish before the other's latest start goes second."""
    for k in range(table.rivals_at[variable >> 1], table.rivals_at[(variable >> 1) + 1]):
        rival = 2 * table.rivals[k] + (variable & 1)
        for second, first in ((rival, variable), (variable, rival), (rival ^ 1, variable ^ 1)):
            finish = trail.value[first] + relaxation.duration[first >> 1]
            own_finish = trail.value[second] + relaxation.duration[second >> 1]
            if finish > trail.value[second] and own_finish > upper(trail, first):
                at = trail.counts[CAUSES]
                trail.causes[at], trail.causes[at + 1] = own_finish, upper(trail, first)
                trail.causes[at + 2], trail.causes[at + 3] = 1, first >> 1
                trail.counts[CAUSES] = at + 4
                if not push(trail, second, finish, (CLASH, at)):
                    return False
    return True


@inlined_kernel
def _timetable(relaxation: Relaxation, trail: Trail, table: Timetable, side: int) -> bool:
    """A task cannot run at an hour whose compulsory parts leave it no room."""
    part, hours, duration = table.part, table.hours, relaxation.duration
    count = _sort_parts(relaxation, trail, table, side)
    for segment in range(count - 1):
        for w in range(len(relaxation.guard)):
            table.spare[segment, w] = relaxation.capacity[w]
    for task in range(len(duration)):
        for segment in range(count - 1 if part[task, 0] < part[task, 1] else 0):
            if part[task, 0] <= hours[segment] < part[task, 1]:
                if not fits(relaxation, table.spare, segment, task):
                    return _delay(relaxation, trail, table, 2 * task + side, segment)
                for w in range(len(relaxation.guard)):
                    table.spare[segment, w] -= relaxation.demand[task, w]
    for task in range(len(duration)):
        variable = 2 * task + side
        for segment in range(count - 1 if duration[task] else 0):
            start = trail.value[variable]
            if hours[segment] >= start + duration[task]:
                break
            if hours[segment + 1] <= start or part[task, 0] <= hours[segment] < part[task, 1]:
                continue
            blocked = not fits(relaxation, table.spare, segment, task)
            if blocked and not _delay(relaxation, trail, table, variable, segment):
                return False
    return True


@inlined_kernel
def _sort_parts(relaxation: Relaxation, trail: Trail, table: Timetable, side: int) -> int:
    """Fills ``part`` and ``hours``, and counts the different hours."""
    hours, count = table.hours, 0
    for task in range(len(table.part)):
        since = table.part[task, 0] = upper(trail, 2 * task + side)
        until = table.part[task, 1] = trail.value[2 * task + side] + relaxation.duration[task]
        if since < until:
            for hour in (since, until):
                slot = count
                while slot and hours[slot - 1] > hour:
                    slot -= 1
                if not slot or hours[slot - 1] < hour:
                    for k in range(count, slot, -1):
                        hours[k] = hours[k - 1]
                    hours[slot] = hour
                    count += 1
    return count


@lean_kernel
def _delay(
    relaxation: Relaxation, trail: Trail, table: Timetable, variable: int, segment: int
) -> bool:
    """Moves a task behind a minimal set of the segment's tasks that leaves it no room."""
    task, at, count = variable >> 1, trail.counts[CAUSES], 0
    others, scratch = trail.causes[at + 3 :], len(table.spare) - 1
    for other in range(len(table.part)):
        if other != task and table.part[other, 0] <= table.hours[segment] < table.part[other, 1]:
            others[count] = other
            count += 1
    for left_out in range(count - 1, -1, -1):
        for w in range(len(relaxation.guard)):
            table.spare[scratch, w] = relaxation.capacity[w] - relaxation.demand[task, w]
        for k in range(count):
            if k == left_out:
                continue
            if not fits(relaxation, table.spare, scratch, others[k]):
                count -= 1
                others[left_out] = others[count]
                break
            for w in range(len(relaxation.guard)):
                table.spare[scratch, w] -= relaxation.demand[others[k], w]
    latest_start, earliest_finish = 0, NEVER
    for k in range(count):
        latest_start = max(latest_start, table.part[others[k], 0])
        earliest_finish = min(earliest_finish, table.part[others[k], 1])
    trail.causes[at] = trail.value[variable] + relaxation.duration[task]
    trail.causes[at + 1], trail.causes[at + 2] = latest_start, count
    trail.counts[CAUSES] = at + 3 + count
    return push(trail, variable, earliest_finish, (CLASH, at))
