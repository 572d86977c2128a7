"""The configuration linear program (Gilmore and Gomory, 1961), for resources with few tasks each.

It seeks a weight for each task and a limit for each resource, such that no set of tasks that fits
on a resource weighs more than its limit, and yet all tasks outweigh all limits. Those sets are the
columns of its dual, and a knapsack generates them as they are needed.
"""

import numpy as np

from msrcpsp_solvers.bounds.proofs import Attempt
from msrcpsp_solvers.guards import off_the_clock
from msrcpsp_solvers.kernels.arrays import Floats
from msrcpsp_solvers.kernels.network import Eligibility, Network
from msrcpsp_solvers.learning.names import Names
from msrcpsp_validator.certificates.model import Packing

_MOST_TASKS = 100
_MOST_TASKS_PER_RESOURCE = 4
_MOST_TABLE = 3_000_000  # Options times hours, which is about the validator's work too.
_ROUNDS = 150
_SCALES = (2, 6, 12, 100, 1000, 100_000, 10_000_000)


class PackingWeights:
    """The sets found for one deadline serve the others."""

    def __init__(self, network: Network, eligibility: Eligibility, names: Names) -> None:
        self._duration, self._eligibility, self._names = network.duration, eligibility, names
        self._sets: dict[tuple[int, tuple[int, ...]], int] = {}  # The hours of each, by resource.

    def refute(self, deadline: int) -> Attempt:
        tasks, eligibility = len(self._duration), self._eligibility
        if tasks > _MOST_TASKS:
            return None
        allowed = eligibility.allowed[eligibility.kind]
        staff = [column.nonzero()[0].tolist() for column in allowed.T[allowed.any(axis=0)]]
        too_large = int(allowed.sum()) * max(deadline, 1000) > _MOST_TABLE
        if too_large or tasks > _MOST_TASKS_PER_RESOURCE * len(staff):
            return None
        self._sets |= {(r, (t,)): 0 for r, able in enumerate(staff) for t in able}
        for _ in range(_ROUNDS):
            solution = self._optimise(deadline, len(staff))
            yield 20 + len(self._sets) // 10
            weights, limits = solution[:tasks], solution[tasks:]
            if weights.sum() <= 1 + 1e-7:
                return None
            heaviest = [self._knapsack(weights, able, deadline) for able in staff]
            if weights.sum() > sum(weight for weight, _ in heaviest) + 1e-6:
                return self._in_whole_numbers(weights, staff, deadline)
            known = len(self._sets)
            for resource, (weight, chosen) in enumerate(heaviest):
                if weight > limits[resource] + 1e-9:
                    self._sets[resource, chosen] = int(self._duration[list(chosen)].sum())
            if len(self._sets) == known:
                break
        return None

    def _optimise(self, deadline: int, resources: int) -> Floats:
        """The weights and then the limits, which add up to 1. All are 0 if the solver fails."""
        with off_the_clock():
            from scipy.optimize import linprog

        tasks = len(self._duration)
        fitting = [key for key, hours in self._sets.items() if hours <= deadline]
        matrix = np.zeros((len(fitting), tasks + resources))
        for row, (resource, chosen) in zip(matrix, fitting, strict=True):
            row[list(chosen)], row[tasks + resource] = 1, -1
        is_limit = (np.arange(tasks + resources) >= tasks).astype(np.float64)
        result = linprog(is_limit - 1, matrix, np.zeros(len(matrix)), [is_limit], [1])
        return np.maximum(0.0, result.x if result.x is not None else 0 * is_limit)

    def _knapsack(
        self, weights: Floats, able: list[int], deadline: int
    ) -> tuple[float, tuple[int, ...]]:
        """The heaviest set of these tasks that fits within the deadline."""
        able = [task for task in able if weights[task] > 0]
        best = np.zeros((len(able) + 1, deadline + 1))
        for k, task in enumerate(able):
            hours, best[k + 1] = self._duration[task], best[k]
            np.maximum(best[k, hours:], best[k, :-hours] + weights[task], out=best[k + 1, hours:])
        chosen, room = [], deadline
        for k in reversed(range(len(able))):
            if best[k + 1, room] > best[k, room]:
                chosen.append(able[k])
                room -= self._duration[able[k]]
        return best[-1, -1], tuple(chosen)

    def _in_whole_numbers(
        self, weights: Floats, staff: list[list[int]], deadline: int
    ) -> tuple[Packing] | None:
        for scale in _SCALES:
            whole = (weights / weights.max() * scale).round()
            if whole.sum() > sum(self._knapsack(whole, able, deadline)[0] for able in staff):
                by_number = sorted(zip(self._names.tasks, whole.tolist(), strict=True))
                return (Packing(tuple(int(weight) for _, weight in by_number)),)
        return None
