"""Raises the bound on the cost at one deadline where precedence keeps cheap resources idle.

It is the time-indexed Lagrangian relaxation: each hour of each resource has a price, and tasks may
overlap. The validator's ``certificates.cost_steps`` has the argument. The prices are found by
subgradient steps: an hour that two tasks want gets dearer, and one that none wants cheaper.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from msrcpsp_solvers.bounds.cost_curve import CostBound, Floor
from msrcpsp_solvers.bounds.hourly_kernel import Forest, cheapest_placing
from msrcpsp_solvers.kernels.arrays import Floats, Ints
from msrcpsp_solvers.kernels.network import HEAD, TAIL, Eligibility, Network
from msrcpsp_validator.certificates.model import Hourly

_MOST_CHOICES = 4_000_000  # of a task, a resource and a start: the checker looks at each
_MOST_PRICES = 100_000
_PRECISION = 4000  # The highest salary is scaled up to about this.
_HIGHEST_PRICE = 1000  # times the highest salary, so that sums are known to be exact
_REACH = 0.02  # of the range of costs
_MOMENTUM = 0.8
_PATIENCE, _SHRINK, _LEAST_STEP = 15, 0.7, 0.002


class HourlyBound:
    """Is ``finished`` once its steps are too short to gain, or if the instance is too large.

    ``choices`` measures the work of one step, and the checker's. ``ids`` are those of the tasks
    and of the resources.
    """

    def __init__(
        self,
        network: Network,
        eligibility: Eligibility,
        ids: tuple[Sequence[int], Sequence[int]],
        bound: CostBound,
        deadline: int,
    ) -> None:
        self._network, self._eligibility, self._ids = network, eligibility, ids
        self._bound, self._deadline = bound, deadline
        starts = deadline + 1 - network.margin.sum(axis=0) - network.duration
        resources = np.diff(eligibility.choice_at)[eligibility.kind]
        prices = deadline * len(network.rate)
        self.choices = int((starts * (resources + 3.0)).sum()) + 12 * prices
        self._scale = max(1, int(_PRECISION / max(1, network.rate.max())))
        self._highest_price = _HIGHEST_PRICE * self._scale * network.rate.max()
        exact = 2 * self._highest_price * (prices + int(network.duration.sum())) < 2**53
        self.finished = not (exact and self.choices <= _MOST_CHOICES and prices <= _MOST_PRICES)
        if self.finished:
            return
        self._forest = Forest(
            np.argsort(network.margin[HEAD], kind="stable"),
            _kept_successors(network),
            np.append(0, starts.cumsum()),
        )
        multipliers = self._scale * bound.curve.tangent_at(deadline).multipliers
        self._prices = np.repeat(multipliers[:, None], deadline, axis=1)
        # Without a feasible cost, steps aim this far above the best bound.
        salaries = self._scale * np.ptp(network.rate) * network.duration.sum()
        self._reach = _REACH * salaries
        self._direction = np.zeros_like(self._prices)
        self._best, self._step, self._stalled = -math.inf, 1.0, 0

    def strengthen(self, steps: int, ceiling: float, stopped: Callable[[], bool]) -> None:
        """Asks ``stopped`` before each step. ``ceiling`` is a feasible cost, or inf."""
        proof = None
        for _ in range(steps):
            if self.finished or self._best > self._scale * (ceiling - 1) or stopped():
                break
            prices = self._prices.round()
            value, wanted = self._evaluate(prices)
            self._stalled += 1
            if value > self._best:
                self._best, self._stalled, proof = value, 0, prices
            self._move(wanted - 1, min(self._scale * ceiling, self._best + self._reach) - value)
        if proof is not None and self._best > self._scale * self._bound.at(self._deadline):
            cost = -(-int(self._best) // self._scale)
            self._bound.add([Floor(self._deadline, cost, self._as_step(proof))])

    def _evaluate(self, prices: Floats) -> tuple[float, Floats]:
        """The bound at these prices, and how many tasks want each hour."""
        network, forest = self._network, self._forest
        paid = np.zeros((len(prices), self._deadline + 1))
        np.cumsum(prices + self._scale * network.rate[:, None], axis=1, out=paid[:, 1:])
        wanted, pay = np.zeros_like(prices), np.zeros(forest.first_start[-1])
        start = np.empty_like(network.duration)
        total = cheapest_placing(network, self._eligibility, forest, paid, pay, start, wanted)
        return total - float(prices.sum()), wanted

    def _move(self, excess: Floats, shortfall: float) -> None:
        """Polyak's step, along a running mean of the subgradients."""
        if self._stalled >= _PATIENCE:
            self._step, self._stalled = self._step * _SHRINK, 0
        direction = self._direction = _MOMENTUM * self._direction + excess
        direction[(self._prices == 0) & (direction < 0)] = 0
        norm = float((direction**2).sum())
        self.finished = norm == 0 or self._step < _LEAST_STEP
        if not self.finished:
            moved = self._prices + self._step * shortfall / norm * direction
            self._prices = moved.clip(0, self._highest_price)

    def _as_step(self, prices: Floats) -> Hourly:
        tasks, resources = (np.argsort(ids) for ids in self._ids)
        number = np.append(np.argsort(tasks) + 1, 0)
        rows = (tuple(map(int, row)) if row.any() else () for row in prices[resources])
        return Hourly(
            self._scale, tuple(rows), tuple(number[self._forest.successor[tasks]].tolist())
        )


def _kept_successors(network: Network) -> Ints:
    """For each task, the successor that leaves it the least time; -1 if it has none."""
    behind = network.duration + network.margin[TAIL]
    successors = np.split(network.before[TAIL], network.before_at[TAIL, 1:-1])
    return np.array([row[behind[row].argmax()] if len(row) else -1 for row in successors], np.int64)
