"""The sets of tasks that can run at once, and weights that none of those sets outweighs.

The best weights for what is left of a project are the duals of a covering program (Mingozzi et al.,
1998): run such sets for as few hours as cover each task's duration. The project's last hours are
rows too, since only tasks with a short tail can run in them.
"""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.teams.kernels.arrays import Words, fits

# Duals are often simple fractions, which this keeps exact.
_SCALE = 840
_ROUNDS, _TINY = 60, 1e-7


class Tasks(NamedTuple):
    """The tasks that take time, by ascending tail. A set of them is a bit mask.

    A task's ``partners`` can run beside it. The capacities are packed as in ``Relaxation``.
    """

    duration: Ints
    tail: Ints
    ancestors: Ints
    partners: Ints
    capacity: Words
    guard: Words
    demand: Words


class Concurrent(NamedTuple):
    """``sets[at[k]:at[k + 1]]`` end with task k, and have no room for any task before it.

    ``total`` is the number of all sets that can run at once, and ``widest`` their largest size.
    """

    sets: Ints
    at: Ints
    total: int
    widest: int


def concurrent_sets(tasks: Tasks, most: int) -> Concurrent:
    """It stops once it has counted more than ``most``."""
    size = len(tasks.duration)
    sets, at = np.empty(most, np.int64), np.zeros(size + 1, np.int64)
    stack, spare = np.zeros((3, size + 1), np.int64), np.tile(tasks.capacity, (size + 1, 1))
    count = _enumerate(tasks, stack, spare, sets, at)
    sets = sets[: at.max()].copy()
    return Concurrent(sets, at, count, int(np.bitwise_count(sets).max(initial=0)))


def best_weights(tasks: Tasks, concurrent: Concurrent, left: Ints) -> tuple[float, Floats, int]:
    """The least hours for the durations that are ``left``, their duals, and the sets looked at."""
    size = len(left)
    last = np.flatnonzero(left)[-1]
    # Row size + k is for the hours from the end in which task k can run, but not task k + 1.
    hours = np.concatenate([left, np.diff(tasks.tail[: last + 1])])
    rows = np.flatnonzero(hours)
    amount = hours[rows] + np.linspace(1e-5, 2e-5, len(rows))  # Against cycling.
    duals, tables = np.zeros(2 * size), np.zeros((8, 256))
    duals[rows] = 1
    space = np.eye(len(rows)), np.zeros(len(rows)), np.zeros(size, np.int64)
    rounds = _simplex(concurrent.sets, concurrent.at, rows, amount, duals, tables, *space)
    return float(amount.sum() + tasks.tail[0]), duals[:size], rounds * len(concurrent.sets)


def whole_weights(concurrent: Concurrent, duals: Floats, lifting: Ints) -> tuple[Ints, Ints]:
    """Whole weights, and for each task the heaviest set of it and those before it.

    Each task in ``lifting`` in turn gains all the weight that leaves those maxima as they are.
    """
    weights = (duals.clip(0, 1) * _SCALE + 1e-3).astype(np.int64)
    heaviest, spare = np.zeros_like(weights), np.zeros_like(concurrent.sets)
    _lift(concurrent.sets, concurrent.at, lifting, weights, heaviest, spare, np.zeros((8, 256)))
    return weights, heaviest


@lean_kernel
def _enumerate(tasks: Tasks, stack: Ints, spare: Words, sets: Ints, at: Ints) -> int:
    """A row of the stack has a set, the tasks that could join it, and the next of those to try."""
    guard, demand, count = tasks.guard, tasks.demand, 0
    for last in range(len(tasks.duration)):
        at[last + 1] = at[last]
        depth, task = 0, last
        stack[0, 0], stack[1, 0] = 0, (1 << last) - 1
        while True:
            for w in range(len(guard)):
                spare[depth + 1, w] = spare[depth, w] - demand[task, w]
            others, joining = stack[1, depth] & tasks.partners[task], 0
            for other in range(last):
                if others >> other & 1 and fits(guard, spare, depth + 1, demand, other):
                    joining |= 1 << other
            depth, count = depth + 1, count + 1
            if count > len(sets):
                return count
            stack[0, depth], stack[1, depth] = stack[0, depth - 1] | 1 << task, joining
            if not joining:
                sets[at[last + 1]] = stack[0, depth]
                at[last + 1] += 1
            while depth and not stack[1, depth] & ((1 << task) - 1):
                depth -= 1
                task = stack[2, depth]
            if not depth:
                break
            task -= 1
            while not stack[1, depth] >> task & 1:
                task -= 1
            stack[2, depth] = task
    return count


@inlined_kernel
def _tabulate(weights: Floats, size: int, tables: Floats) -> None:
    """The positive weight of each byte of a set."""
    for task in range(size):
        byte, bit = task >> 3, 1 << (task & 7)
        for lower in range(bit):
            tables[byte, bit + lower] = tables[byte, lower] + max(weights[task], 0.0)


@inlined_kernel
def _weight(tables: Floats, members: int) -> float:
    weight, byte = 0.0, 0
    while members:
        weight += tables[byte, members & 255]
        members, byte = members >> 8, byte + 1
    return weight


@lean_kernel
def _simplex(
    sets: Ints,
    at: Ints,
    rows: Ints,
    amount: Floats,
    duals: Floats,
    tables: Floats,
    inverse: Floats,
    column: Floats,
    offered: Ints,
) -> int:
    """The revised simplex method, from the basis in which each row runs alone. Counts the rounds.

    A round prices all sets, and offers the heaviest that ends with each task.
    """
    size = len(offered)
    for round_ in range(1, _ROUNDS):
        _tabulate(duals, size, tables)
        for last in range(size):
            most = -1.0
            for k in range(at[last], at[last + 1]):
                weight = _weight(tables, sets[k])
                if weight > most:
                    most, offered[last] = weight, sets[k]
        pivots = 0
        while pivots < 2 * size:
            gain, members, ending, dearest = _TINY, 0, -1, 2 * size - 1
            for last in range(size - 1, -1, -1):
                if duals[size + last] > duals[dearest]:
                    dearest = size + last
                weight = duals[dearest] - 1
                for task in range(last + 1):
                    weight += max(duals[task], 0.0) * (offered[last] >> task & 1)
                if weight > gain:
                    gain, members, ending = weight, offered[last], dearest
            if ending < 0:
                break
            pivots += 1
            for r in range(len(rows)):
                column[r] = 0
            for c, row in enumerate(rows):
                if row == ending or (row < size and members >> row & 1 and duals[row] > 0):
                    for r in range(len(rows)):
                        column[r] += inverse[r, c]
            leaving, step = -1, np.inf
            for r in range(len(rows)):
                if column[r] > _TINY and amount[r] < step * column[r]:
                    leaving, step = r, amount[r] / column[r]
            if leaving < 0:
                return round_
            for c, row in enumerate(rows):
                inverse[leaving, c] /= column[leaving]
                duals[row] -= gain * inverse[leaving, c]
            for r in range(len(rows)):
                if r != leaving and column[r] != 0:
                    amount[r] -= step * column[r]
                    for c in range(len(rows)):
                        inverse[r, c] -= column[r] * inverse[leaving, c]
            amount[leaving] = step
        if not pivots:
            return round_
    return _ROUNDS


@lean_kernel
def _lift(
    sets: Ints, at: Ints, lifting: Ints, weights: Ints, heaviest: Ints, spare: Ints, tables: Floats
) -> None:
    _tabulate(weights, len(weights), tables)  # type: ignore[arg-type]
    most = 0
    for last in range(len(weights)):
        for k in range(at[last], at[last + 1]):
            spare[k] = int(_weight(tables, sets[k]))
            most = max(most, spare[k])
        heaviest[last] = most
        for k in range(at[last], at[last + 1]):
            spare[k] = most - spare[k]
    for task in lifting:
        gain, first = most, np.uint64(at[task])
        for k in range(first, np.uint64(len(sets))):
            gain = min(gain, spare[k] if sets[k] >> task & 1 else most)
        weights[task] += gain
        if gain:
            for k in range(first, np.uint64(len(sets))):
                spare[k] -= gain * (sets[k] >> task & 1)
