"""The weights bound (Mingozzi et al., 1998) with time windows (Brucker and Knust, 2000).

A deadline gives each task a window, and the windows' ends cut time into intervals. A linear program
seeks weights for the tasks and a limit for each interval, such that no set of tasks that can run in
it weighs more, and yet the weighted work exceeds what the intervals hold. Those sets are the
columns of its dual, and are generated as they are needed.
"""

from collections.abc import Callable

import numpy as np

from msrcpsp_solvers.guards import off_the_clock
from msrcpsp_solvers.kernels.arrays import Floats, Ints
from msrcpsp_solvers.kernels.network import Flags
from msrcpsp_solvers.teams.bounds.pairs import Pairs
from msrcpsp_solvers.teams.bounds.pricing import KEPT, heaviest, new_stack
from msrcpsp_solvers.teams.kernels.arrays import Relaxation

# The checker visits about half a million nodes a second.
MOST_NODES = 300_000
_ROUNDS = 80
_SCALES = (1, 2, 3, 4, 6, 12, 30, 100, 1000, 100_000)


class WeightsBound:
    """``proceed(nodes)`` hears of the work done, and says whether there is budget for more."""

    def __init__(
        self, relaxation: Relaxation, pairs: Pairs, proceed: Callable[[int], bool]
    ) -> None:
        self._relaxation, self._compatible, self._proceed = relaxation, pairs.compatible, proceed
        self._stack = new_stack(relaxation)
        self._duration = relaxation.duration.astype(np.float64)
        self._sets: Flags = np.diag(relaxation.duration > 0)[relaxation.duration > 0]

    def refute(self, deadline: int, ceiling: int) -> tuple[int, list[int], int] | None:
        """The latest deadline from this one up to ``ceiling`` - 1 that one weighting refutes.

        It comes with those weights, as small whole numbers, and the nodes that a check takes.
        """
        weights = self._optimise(deadline)
        if weights is None:
            return None
        low, high = deadline, ceiling - 1
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (middle, high) if self._check(weights, middle) else (low, middle - 1)
        for scale in _SCALES:
            whole = (weights / weights.max() * scale).round()
            if nodes := self._check(whole, low):
                return low, whole.astype(np.int64).tolist(), nodes
        return None

    def _check(self, weights: Floats, deadline: int) -> int:
        """The nodes that the checker needs to refute the deadline, or 0 if it cannot."""
        lengths, present = self._intervals(deadline, weights > 0)
        room, nodes = 0.0, 0
        for length, tasks in zip(lengths, present, strict=True):
            limit, _, used = self._heaviest(weights, tasks, 0.0, MOST_NODES - nodes)
            room, nodes = room + length * limit, nodes + used
        self._proceed(nodes)
        return nodes if nodes < MOST_NODES and weights @ self._duration > room * (1 + 1e-9) else 0

    def _optimise(self, deadline: int) -> Floats | None:
        """The best weights, or None once it is clear that none refute the deadline."""
        with off_the_clock():
            from scipy.optimize import linprog

        tasks = len(self._duration)
        lengths, present = self._intervals(deadline, self._duration > 0)
        # Where one interval has all the tasks of its neighbour, its limit is no lower.
        steps = np.eye(len(lengths))[:-1] - np.eye(len(lengths))[1:]
        grows = ~(present[:-1] & ~present[1:]).sum(axis=1).astype(np.bool_)
        shrinks = ~(present[1:] & ~present[:-1]).sum(axis=1).astype(np.bool_)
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
            if not self._proceed(100 * len(matrix)) or result.x is None:
                return None
            if gain @ result.x <= 1 + 1e-7:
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
        found, nodes = [], 0
        for tasks, limit in zip(present, limits, strict=True):
            _, count, used = self._heaviest(weights, tasks, limit + 1e-6, 2 * MOST_NODES - nodes)
            found.append(self._stack.found[: min(count, KEPT)].copy())
            nodes += used
        fresh = np.vstack(found)
        solved = nodes < 2 * MOST_NODES
        return fresh if self._proceed(nodes) and solved else None

    def _heaviest(
        self, weights: Floats, present: Flags, floor: float, most_nodes: int
    ) -> tuple[float, int, int]:
        tasks: Ints = np.flatnonzero(present & (weights > 0))
        tasks = tasks[np.argsort(-weights[tasks], kind="stable")]
        state = self._relaxation, self._compatible, self._stack
        return heaviest(*state, tasks, weights, float(floor), most_nodes)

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
