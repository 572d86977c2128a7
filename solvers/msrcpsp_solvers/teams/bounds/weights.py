"""The weights bound (Mingozzi et al., 1998) with time windows (Brucker and Knust, 2000).

A deadline gives each task a window, and the windows' ends cut time into intervals. A linear program
seeks weights for the tasks and a limit for each interval, such that no set of tasks that can run in
it weighs more, and yet the weighted work exceeds what the intervals hold. Those sets are the
columns of its dual, and are generated as they are needed.
"""

from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.guards import off_the_clock
from msrcpsp_solvers.kernels.arrays import Floats, Ints
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.kernels.network import Flags
from msrcpsp_solvers.teams.kernels.arrays import Relaxation, Words, fits

# The checker visits about half a million nodes a second.
_MOST_NODES = 300_000
_ROUNDS, _KEPT = 80, 8
_SCALES = (1, 2, 3, 4, 6, 12, 30, 100, 1000, 100_000)


class _Stack(NamedTuple):
    """One row for each depth. ``cursor`` has the position in ``candidates``, and their number.

    ``weight`` has that of the set so far, and the sum of the candidates left. ``found`` receives
    the last _KEPT sets that were each the heaviest so far, in no order.
    """

    candidates: Ints
    cursor: Ints
    weight: Floats
    spare: Words
    found: Flags


class WeightsBound:
    """``nodes`` counts its work so far, in nodes of the search for the heaviest set."""

    def __init__(
        self, relaxation: Relaxation, compatible: Flags, stopped: Callable[[], bool]
    ) -> None:
        self._relaxation, self._compatible, self._stopped = relaxation, compatible, stopped
        self.nodes, tasks = 0, len(relaxation.duration)
        self._stack = _Stack(
            np.zeros((tasks + 1, tasks), np.int64),
            np.zeros((tasks + 1, 2), np.int64),
            np.zeros((tasks + 1, 2)),
            np.tile(relaxation.capacity, (tasks + 1, 1)),
            np.zeros((_KEPT, tasks), np.bool_),
        )
        self._duration = relaxation.duration.astype(np.float64)
        self._sets: Flags = np.diag(relaxation.duration > 0)[relaxation.duration > 0]

    def refute(self, deadline: int, ceiling: int) -> tuple[int, list[int], int] | None:
        """The latest deadline from this one up to ``ceiling`` - 1 that one weighting refutes.

        It comes with those weights, as small whole numbers, and the nodes that a check takes.
        """
        weights = self._optimise(deadline)
        if weights is None:
            return None
        later = range(ceiling - 1, deadline, -1)
        latest = later.start - bisect_left(later, True, key=lambda d: self._check(weights, d) > 0)
        for scale in _SCALES:
            whole = (weights / weights.max() * scale).round()
            if nodes := self._check(whole, latest):
                return latest, whole.astype(np.int64).tolist(), nodes
        return None

    def _check(self, weights: Floats, deadline: int) -> int:
        """The nodes that the checker needs to refute the deadline, or 0 if it cannot."""
        lengths, present = self._intervals(deadline, weights > 0)
        room, before = 0.0, self.nodes
        for length, tasks in zip(lengths, present, strict=True):
            room += length * self._heaviest(weights, tasks, 0.0, before + _MOST_NODES)[0]
        nodes = self.nodes - before
        return nodes if nodes < _MOST_NODES and weights @ self._duration > room * (1 + 1e-9) else 0

    def _optimise(self, deadline: int) -> Floats | None:
        """The best weights, or None once it is clear that none refute the deadline."""
        with off_the_clock():
            from scipy.optimize import linprog

        tasks = len(self._duration)
        lengths, present = self._intervals(deadline, self._duration > 0)
        # Where one interval has all the tasks of its neighbour, its limit is no lower.
        steps = np.eye(len(lengths))[:-1] - np.eye(len(lengths))[1:]
        grows = (present[:-1] > present[1:]).sum(axis=1) == 0
        shrinks = (present[:-1] < present[1:]).sum(axis=1) == 0
        order = np.vstack([steps[grows], -steps[shrinks]])
        fixed = np.hstack([np.zeros((len(order), tasks)), order])
        gain = np.append(self._duration / deadline, np.zeros(len(lengths)))
        room = np.append(np.zeros(tasks), lengths / deadline)
        for _ in range(_ROUNDS):
            sets, intervals = _rows(self._sets, present, grows, shrinks)
            limits = -np.eye(len(lengths))[intervals]
            matrix = np.vstack([np.hstack([self._sets[sets], limits]), fixed])
            zeros = np.zeros(len(matrix))
            result = linprog(-gain, matrix, zeros, [room], [1], method="highs-ds")
            self.nodes += 100 * len(matrix)
            if self._stopped() or result.x is None or gain @ result.x <= 1 + 1e-7:
                return None
            weights = np.where(result.x[:tasks] > 1e-9, result.x[:tasks], 0) * (self._duration > 0)
            fresh = self._price(weights, present, result.x[tasks:])
            if fresh is None:
                return None
            if not len(fresh):
                break
            self._sets = np.unique(np.vstack([self._sets, fresh]), axis=0)
        return weights

    def _price(self, weights: Floats, present: Flags, limits: Floats) -> Flags | None:
        """Sets that are too heavy for their interval, or None if that is too hard to decide."""
        found, until = [], self.nodes + 2 * _MOST_NODES
        for tasks, limit in zip(present, limits, strict=True):
            _, count = self._heaviest(weights, tasks, limit + 1e-6, until)
            found.append(self._stack.found[:count].copy())
        return None if self._stopped() or self.nodes >= until else np.vstack(found)

    def _heaviest(
        self, weights: Floats, present: Flags, floor: float, until: int
    ) -> tuple[float, int]:
        """The greatest weight above ``floor``, and the sets found. ``until`` limits ``nodes``."""
        tasks: Ints = np.flatnonzero(present & (weights > 0))
        tasks = tasks[np.argsort(-weights[tasks], kind="stable")]
        state = self._relaxation, self._compatible, self._stack, tasks, weights
        best, found, nodes = _branch_and_bound(*state, float(floor), until - self.nodes)
        self.nodes += nodes
        return best, found

    def _intervals(self, deadline: int, counted: Flags) -> tuple[Ints, Flags]:
        """The lengths of the intervals between the windows' ends, and who may run in each."""
        first, last = self._relaxation.margin[0], deadline - self._relaxation.margin[1]
        hours = np.unique([first[counted], last[counted]])
        return np.diff(hours), counted & (first <= hours[:-1, None]) & (hours[:-1, None] < last)


def _rows(sets: Flags, present: Flags, grows: Flags, shrinks: Flags) -> tuple[Ints, Ints]:
    """The pairs of a set and an interval that it can run in, unless a neighbour implies them."""
    possible = sets.astype(np.float32) @ ~present.T == 0
    needed = possible.copy()
    needed[:, 1:] &= ~(possible[:, :-1] & grows)
    needed[:, :-1] &= ~(possible[:, 1:] & shrinks & ~grows)
    rows, intervals = needed.nonzero()
    return rows, intervals


@lean_kernel
def _branch_and_bound(
    relaxation: Relaxation,
    compatible: Flags,
    stack: _Stack,
    tasks: Ints,
    weights: Floats,
    floor: float,
    most_nodes: int,
) -> tuple[float, int, int]:
    """The greatest weight of sorted ``tasks`` that can run at once, the sets found, and the nodes.

    It visits the same nodes as the checker will, so its count tells what a check will cost.
    """
    candidates, cursor, weight, spare = stack.candidates, stack.cursor, stack.weight, stack.spare
    cursor[0, 0], cursor[0, 1], weight[0, 0], weight[0, 1] = 0, len(tasks), 0, 0
    for k in range(len(tasks)):
        candidates[0, k] = tasks[k]
        weight[0, 1] += weights[tasks[k]]
    guard, demand = relaxation.guard, relaxation.demand
    best, found, nodes, depth = floor, 0, 0, 0
    while depth >= 0 and nodes < most_nodes:
        if cursor[depth, 0] == cursor[depth, 1] or weight[depth, 0] + weight[depth, 1] <= best:
            depth -= 1
            continue
        task = candidates[depth, cursor[depth, 0]]
        cursor[depth, 0] += 1
        weight[depth, 1] -= weights[task]
        nodes += 1
        for w in range(len(guard)):
            spare[depth + 1, w] = spare[depth, w] - demand[task, w]
        count, rest = 0, 0.0
        for k in range(cursor[depth, 0], cursor[depth, 1]):
            other = candidates[depth, k]
            if compatible[task, other] and fits(guard, spare, depth + 1, demand, other):
                candidates[depth + 1, count] = other
                count, rest = count + 1, rest + weights[other]
        depth += 1
        cursor[depth, 0], cursor[depth, 1] = 0, count
        weight[depth, 0], weight[depth, 1] = weight[depth - 1, 0] + weights[task], rest
        if not count and weight[depth, 0] > best:
            best = weight[depth, 0]
            members = stack.found[found % _KEPT]
            for other in range(len(members)):
                members[other] = False
            for level in range(depth):
                members[candidates[level, cursor[level, 0] - 1]] = True
            found += 1
    return best, found, nodes
