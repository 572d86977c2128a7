"""The prover's variables, and its deductions: queues, energy, and one resource for each task.

Each deduction returns False at a conflict, which is then the trail's last entry.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Indices, Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.network import Eligibility, Flags, Network, work_by_kind
from msrcpsp_solvers.learning import trail as tr
from msrcpsp_solvers.learning.nogoods import Log, propagate_nogoods
from msrcpsp_solvers.learning.trail import Trail, push, value_before

# The third row of a snapshot, after HEAD and TAIL: a bit for each resource that a task may use.
ALLOWED = 2
# A task is off a resource since it is on another (the cause), or on the only one left. The cause of
# a QUEUE is its group. That of ENERGY is the group, the window's head and tail, and the size of the
# trail when the work in the window was counted.
ON_ANOTHER, ONLY_ONE_LEFT, QUEUE, ENERGY = range(tr.FIRST_RULE, tr.FIRST_RULE + 4)

_MOST_RESOURCES = 62
_UNWATCHED = 1 << _MOST_RESOURCES  # The mask of a task that needs none of the prover's resources.
_MOST_OPTIONS = 6000
_MOST_GROUPS = 200


class Problem(NamedTuple):
    """The first arrays are those of a ``Network``. Sets of resources are bit masks.

    - ``order[side]`` is a topological order. ``ahead[side, a, b]`` says that a chain of precedence
      puts ``a`` before ``b``, as seen from that side.
    - A task with several ``capable`` resources has an *option* for each: a pair of variables that
      say "on it" and "off it". Its pairs are ``range(options_at[task], options_at[task + 1])``.
      ``task_of`` and ``bit`` go by pair. The last pair has a span of 0: raising it is a conflict.
    - ``groups`` begin with the ``singles``. A task is *confined* to a group if it has no allowed
      resource outside it.
    """

    duration: Ints
    before_at: Indices
    before: Indices
    order: Ints
    ahead: Flags
    capable: Ints
    options_at: Ints
    task_of: Ints
    bit: Ints
    groups: Ints
    group_size: Ints
    singles: int
    longest: int


class Scratch(NamedTuple):
    """Work space. ``known`` and ``root`` are snapshots, and ``rows`` have a number for each task.

    ``used`` is the last conflict that each group had a part in. ``noise`` varies the search.
    """

    known: Ints
    root: Ints
    rows: Ints
    used: Ints
    noise: Floats
    counts: Ints


def busiest_resources(network: Network, eligibility: Eligibility) -> Ints:
    """The resources that get a bit: those with the most work, if each task were shared evenly."""
    sizes = np.diff(eligibility.choice_at).astype(np.int64)
    shares = np.repeat(work_by_kind(network, eligibility) / sizes, sizes)
    load = np.bincount(eligibility.choice, shares)
    return np.sort(np.argsort(-load, kind="stable")[: min(_MOST_RESOURCES, (load > 0).sum())])


def new_problem(
    network: Network, eligibility: Eligibility, resources: Ints, distance: Ints
) -> Problem:
    """A task that could use another resource is taken to need none. That loses no schedule.

    So are the most flexible tasks, where there would be too many options.
    """
    watched, tasks = eligibility.allowed[:, resources], len(network.duration)
    sizes = np.diff(eligibility.choice_at).astype(np.int64)[eligibility.kind]
    kept = watched.sum(axis=1)[eligibility.kind] == sizes
    by_size = np.argsort(sizes, kind="stable")
    kept[by_size] &= (sizes * kept)[by_size].cumsum() <= _MOST_OPTIONS
    bits = 1 << np.arange(len(resources))
    capable = np.where(kept, (watched @ bits)[eligibility.kind], _UNWATCHED)
    task_of, place = (watched[eligibility.kind] & (kept & (sizes > 1))[:, None]).nonzero()
    groups = _groups(capable[kept].tolist(), len(resources))
    return Problem(
        network.duration,
        network.before_at,
        network.before,
        np.argsort(network.margin, axis=1, kind="stable"),
        distance >= 0,
        capable,
        tasks + np.searchsorted(task_of, np.arange(tasks + 1)),
        np.concatenate([np.arange(tasks), task_of, [-1]]),
        np.concatenate([np.zeros(tasks, np.int64), bits[place], [0]]),
        np.array(groups, np.int64),
        np.array([group.bit_count() for group in groups], np.int64),
        len(resources),
        int(network.duration.max()),
    )


def _groups(kinds: list[int], resources: int) -> list[int]:
    """Each resource, all of them, the resources of each kind, and small unions of those.

    A small group also counts without each one of its members. If the whole is tight, that shows
    how much work this member must take.
    """
    smallest = sorted(set(kinds), key=lambda group: (group.bit_count(), group))[:_MOST_GROUPS]
    unions = {a | b for a, b in combinations(smallest, 2) if a & b and (a | b).bit_count() <= 4}
    singles = [1 << r for r in range(resources)]
    rests = {g & ~one for g in (*smallest, *unions) if 2 < g.bit_count() <= 4 for one in singles}
    ranked = sorted({*singles, *smallest, *unions}, key=lambda group: (group.bit_count(), group))
    groups = {*[*ranked, *sorted(rests.difference(ranked))][:_MOST_GROUPS], 2**resources - 1}
    return sorted(groups, key=lambda group: (group.bit_count(), group))


@inlined_kernel
def take_snapshot(problem: Problem, trail: Trail, size: int, snapshot: Ints) -> None:
    """Fills in the heads, tails and allowed resources from when the trail had that size."""
    for task in range(len(problem.duration)):
        for side in range(2):
            snapshot[side, task] = value_before(trail, 2 * task + side, size)
        allowed = problem.capable[task]
        for pair in range(problem.options_at[task], problem.options_at[task + 1]):
            allowed &= ~(problem.bit[pair] * (0 <= trail.latest[2 * pair + 1] < size))
        snapshot[ALLOWED, task] = allowed


@inlined_kernel
def list_confined(problem: Problem, known: Ints, side: int, group: int, found: Ints) -> int:
    """Lists a group's confined tasks by falling head or tail, and counts them."""
    count, outside = 0, ~problem.groups[group]
    # An insertion sort, which is fast because this order is nearly the sorted one.
    for k in range(len(found) - 1, -1, -1):
        task = problem.order[side, k]
        if not known[ALLOWED, task] & outside:
            slot = count
            while slot and known[side, found[slot - 1]] < known[side, task]:
                found[slot] = found[slot - 1]
                slot -= 1
            found[slot] = task
            count += 1
    return count


@inlined_kernel
def least_inside(hours: int, length: int, head_excess: int, tail_excess: int) -> int:
    """What a task must work in a window, if its head and tail exceed the window's by so much."""
    return max(0, min(min(hours, length), hours + min(head_excess, tail_excess)))


@lean_kernel
def follow(problem: Problem, trail: Trail, log: Log) -> bool:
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
        if not (consistent and propagate_nogoods(trail, log, entry)):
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
    problem: Problem, trail: Trail, log: Log, scratch: Scratch, side: int, group: int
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
    size = problem.group_size[group]
    count = list_confined(problem, scratch.known, side, group, queue)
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
            consistent = push(trail, variable, margin, (QUEUE, group))
            if not (consistent and follow(problem, trail, log)):
                return False
    return True


@lean_kernel
def propagate_energy(
    problem: Problem, trail: Trail, scratch: Scratch, side: int, group: int
) -> bool:
    """Energetic reasoning, in the fullest window up to each confined task's latest finish."""
    take_snapshot(problem, trail, trail.counts[tr.SIZE], scratch.known)
    rows, size = scratch.rows, problem.group_size[group]
    deadline = trail.span[0] + problem.duration[0]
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
