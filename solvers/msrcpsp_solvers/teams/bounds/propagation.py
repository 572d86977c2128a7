"""The team prover's deductions: by precedence, by rivals, by time-tabling, and about counts.

Each function returns False at a conflict, whose entry is then the last on the trail. Without
staffing, ``staffing`` is None, and numba compiles nothing that concerns counts.
"""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel
from msrcpsp_solvers.learning import trail as tr
from msrcpsp_solvers.learning.nogoods import Log, propagate_nogoods
from msrcpsp_solvers.learning.trail import Trail, push, upper
from msrcpsp_solvers.teams.bounds.formulation import Problem, Staffing
from msrcpsp_solvers.teams.kernels.arrays import fits

# A task waits for a RIVAL, which is the cause. It must WAIT for a crowd, or its count is at most
# the SHARE that the crowd leaves: the cause is then a segment's first hour, the group and the task.
# The cause of a SUM is its row.
RIVAL, WAIT, SHARE, SUM = range(tr.FIRST_RULE, tr.FIRST_RULE + 4)


class Timetable(NamedTuple):
    """Work space for the compulsory parts: the hours from a latest start to an earliest finish.

    Event ``2 * task`` is that finish and ``2 * task + 1`` that start, at ``hour[event]``. They
    change little from call to call, so their ``order`` is kept. The parts' ends cut time into
    segments, each with a ``first`` hour and ``spare`` capacity. Each event has its ``segment``.
    """

    hour: Ints
    order: Ints
    segment: Ints
    first: Ints
    spare: Ints


def new_timetable(problem: Problem) -> Timetable:
    events = 2 * len(problem.duration)
    return Timetable(
        np.zeros(events, np.int64),
        np.arange(events, dtype=np.int64),
        np.zeros(events, np.int64),
        np.full(events + 2, -1, np.int64),
        np.tile(problem.capacity, (events + 1, 1)),
    )


@inlined_kernel
def propagate(
    problem: Problem, staffing: Staffing | None, trail: Trail, log: Log, table: Timetable
) -> bool:
    """To a fixed point, with the cheap rules first."""
    at, before, duration = problem.before_at, problem.before, problem.duration
    while True:
        while trail.counts[tr.PROPAGATED] < trail.counts[tr.SIZE]:
            entry = trail.entries[trail.counts[tr.PROPAGATED]]
            trail.counts[tr.PROPAGATED] += 1
            variable = entry[tr.VARIABLE]
            if variable < 2 * len(duration):
                if not tr.propagate_precedence(trail, at, before, duration, variable):
                    return False
                if not propagate_rivals(problem, trail, variable):
                    return False
            elif staffing is not None:
                staffing.changed[staffing.task_of[variable >> 1]] = 1
            if not propagate_nogoods(trail, log, entry):
                return False
        if staffing is not None:
            if not _sums(staffing, trail):
                return False
            if not _is_quiet(trail):
                continue
            _pack_counts(problem, staffing, trail)
        if not (_add_parts(problem, trail, table) and _waits(problem, trail, table)):
            return False
        if staffing is not None:  # noqa: SIM102 (numba drops only a branch with this test alone)
            if _is_quiet(trail) and not _shares(problem, staffing, trail, table):
                return False
        if _is_quiet(trail):
            return True


@inlined_kernel
def propagate_rivals(problem: Problem, trail: Trail, variable: int) -> bool:
    """Of two rivals, one that cannot finish before the other's latest start goes second."""
    task, duration = variable >> 1, problem.duration
    finish, start = trail.value[variable] + duration[task], upper(trail, variable)
    for k in range(problem.rivals_at[task], problem.rivals_at[task + 1]):
        rival = 2 * problem.rivals[k] + (variable & 1)
        rival_start, rival_finish = upper(trail, rival), trail.value[rival] + duration[rival >> 1]
        if finish > rival_start:
            if rival_finish > trail.value[variable]:
                return push(trail, variable, rival_finish, (RIVAL, rival >> 1))  # And comes again.
            tail = problem.deadline - start
            if tail > trail.value[rival ^ 1] and not push(trail, rival ^ 1, tail, (RIVAL, task)):
                return False
        else:
            delayed = rival_finish > start and finish > trail.value[rival]
            if delayed and not push(trail, rival, finish, (RIVAL, task)):
                return False
    return True


@inlined_kernel
def _is_quiet(trail: Trail) -> bool:
    return bool(trail.counts[tr.PROPAGATED] == trail.counts[tr.SIZE])


@inlined_kernel
def _add_parts(problem: Problem, trail: Trail, table: Timetable) -> bool:
    """Fills in the timetable. At one hour, finishes come before starts."""
    hour, order, spare, demand = table.hour, table.order, table.spare, problem.demand
    for task in range(len(problem.duration)):
        hour[2 * task] = trail.value[2 * task] + problem.duration[task]
        hour[2 * task + 1] = upper(trail, 2 * task)
    for k in range(1, len(order)):
        event, slot = order[k], k
        key = 2 * hour[event] + (event & 1)
        while slot and 2 * hour[order[slot - 1]] + (order[slot - 1] & 1) > key:
            order[slot] = order[slot - 1]
            slot -= 1
        order[slot] = event
    segment = 0
    for k in range(len(order)):
        event, task = order[k], order[k] >> 1
        if hour[2 * task + 1] < hour[2 * task]:
            if hour[event] > table.first[segment]:
                segment += 1
                table.first[segment] = hour[event]
                for w in range(len(problem.guard)):
                    spare[segment, w] = spare[segment - 1, w]
            if event & 1 and not fits(problem.guard, spare, segment, demand, task):
                why = _crowd(trail, hour[event], _short(problem, table, segment, task), task)
                return push(trail, 2 * task, hour[event] + 1, (WAIT, why))
            for w in range(len(problem.guard)):
                spare[segment, w] += -demand[task, w] if event & 1 else demand[task, w]
        table.segment[event] = segment
    table.first[segment + 1] = problem.deadline + 1
    return True


@inlined_kernel
def _waits(problem: Problem, trail: Trail, table: Timetable) -> bool:
    """A task cannot run in a segment whose compulsory parts leave it no room."""
    hour, first, deadline = table.hour, table.first, problem.deadline
    for task in range(len(problem.duration)):
        hours, finish, start = problem.duration[task], hour[2 * task], hour[2 * task + 1]
        if finish - hours == start:
            continue
        segment = min(table.segment[2 * task], table.segment[2 * task + 1])
        while segment and first[segment + 1] > finish - hours:
            outside = first[segment] < min(finish, start)  # The task's own part is counted already.
            if outside and not fits(problem.guard, table.spare, segment, problem.demand, task):
                why = _crowd(trail, first[segment], _short(problem, table, segment, task), task)
                if not push(trail, 2 * task, first[segment + 1], (WAIT, why)):
                    return False
                break
            segment -= 1
        segment = max(table.segment[2 * task], table.segment[2 * task + 1])
        while first[segment] < start + hours:
            outside = first[segment + 1] > max(finish, start)
            if outside and not fits(problem.guard, table.spare, segment, problem.demand, task):
                since = deadline - first[segment + 1]
                why = _crowd(trail, since, _short(problem, table, segment, task), task)
                if not push(trail, 2 * task + 1, deadline - first[segment], (WAIT, why)):
                    return False
                break
            segment += 1
    return True


@inlined_kernel
def _field(problem: Problem, words: Ints, row: int, group: int) -> int:
    return int(words[row, problem.word[group]] >> problem.shift[group] & problem.mask[group])


@inlined_kernel
def _short(problem: Problem, table: Timetable, segment: int, task: int) -> int:
    """The first group that has too few members left for a task that does not fit."""
    group, spare, demand = 0, table.spare, problem.demand
    while _field(problem, demand, task, group) <= _field(problem, spare, segment, group):
        group += 1
    return group


@inlined_kernel
def _crowd(trail: Trail, since: int, group: int, task: int) -> int:
    at = trail.counts[tr.CAUSES]
    trail.causes[at], trail.causes[at + 1], trail.causes[at + 2] = since, group, task
    trail.counts[tr.CAUSES] = at + 3
    return int(at)


@inlined_kernel
def _sums(staffing: Staffing, trail: Trail) -> bool:
    """Narrows each term of a row to what the others leave."""
    terms, terms_at = staffing.terms, staffing.terms_at
    for task in range(len(staffing.changed)):
        if not staffing.changed[task]:
            continue
        staffing.changed[task] = 0
        for row in range(staffing.rows_at[task], staffing.rows_at[task + 1]):
            lacking, beyond, widest = staffing.total[row], -staffing.total[row], 0
            for k in range(terms_at[row], terms_at[row + 1]):
                least, most = trail.value[terms[k]], upper(trail, terms[k])
                lacking, beyond, widest = lacking - least, beyond + most, max(widest, most - least)
            slack, flip = (lacking, 1) if lacking <= beyond else (beyond, 0)
            for k in range(terms_at[row], terms_at[row + 1] if widest > slack else 0):
                variable = terms[k] ^ flip
                value = upper(trail, variable) - slack
                if value > trail.value[variable] and not push(trail, variable, value, (SUM, row)):
                    return False
    return True


@inlined_kernel
def _pack_counts(problem: Problem, staffing: Staffing, trail: Trail) -> None:
    for task in range(len(problem.duration)):
        for w in range(len(problem.guard)):
            problem.demand[task, w] = staffing.grow[task, w] = 0
        for group in range(len(problem.size)):
            count, least, more = problem.count_of[task, group], problem.least[task, group], 0
            if count >= 0:
                least, more = trail.value[count], upper(trail, count) - trail.value[count]
            problem.demand[task, problem.word[group]] += least << problem.shift[group]
            staffing.grow[task, problem.word[group]] += more << problem.shift[group]


@inlined_kernel
def _shares(problem: Problem, staffing: Staffing, trail: Trail, table: Timetable) -> bool:
    """During its compulsory part, a task takes no more of a group than the others leave."""
    for task in range(len(problem.duration)):
        part = table.hour[2 * task + 1] < table.hour[2 * task]
        for segment in range(table.segment[2 * task + 1], table.segment[2 * task] if part else 0):
            if fits(problem.guard, table.spare, segment, staffing.grow, task):
                continue
            for group in range(len(problem.size)):
                count = problem.count_of[task, group]
                taken = _field(problem, problem.demand, task, group)
                most = taken + _field(problem, table.spare, segment, group)
                if count >= 0 and most < upper(trail, count):
                    why = _crowd(trail, table.first[segment], group, task)
                    if not push(trail, count + 1, trail.span[count >> 1] - most, (SHARE, why)):
                        return False
    return True
