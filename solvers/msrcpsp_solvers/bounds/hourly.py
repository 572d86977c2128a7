"""Raises the bound on the cost at one deadline where precedence keeps cheap resources idle.

It is the time-indexed Lagrangian relaxation: each hour of each resource has a price, and tasks may
overlap. The validator's ``certificates.cost_steps`` has the argument. The prices are found by
subgradient steps: an hour that two tasks want gets dearer, and one that none wants cheaper.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.bounds.cost_curve import CostCurve, Floor
from msrcpsp_solvers.kernels.arrays import Floats, Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.network import HEAD, TAIL, Eligibility, Network
from msrcpsp_solvers.learning.proofs import Names, in_order
from msrcpsp_validator.certificates.model import Hourly

_MOST_CHOICES = 4_000_000  # of a task, a resource and a start: the checker looks at each
_MOST_PRICES = 100_000
_PRECISION = 4000  # The highest salary is scaled up to about this.
_HIGHEST_PRICE = 1000  # times the highest salary, so that sums are known to be exact
_REACH = 0.02  # of the range of costs
_MOMENTUM = 0.8
_PATIENCE, _SHRINK, _LEAST_STEP = 15, 0.7, 0.002


class _Forest(NamedTuple):
    """The relations that are kept: a ``successor`` for each task, or -1.

    ``order`` lists predecessors first. Task ``t`` has the entries from ``first_start[t]`` to
    ``first_start[t + 1]`` of a table by start hour, the first of them for its head.
    """

    order: Ints
    successor: Ints
    first_start: Ints


class HourlyBound:
    """Is ``finished`` once its steps are too short to gain, or if the instance is too large.

    ``choices`` measures the work of one step, and the checker's.
    """

    def __init__(self, curve: CostCurve, names: Names, deadline: int) -> None:
        self._curve, self._names, self._deadline = curve, names, deadline
        network, eligibility = curve.network, curve.eligibility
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
        self._forest = _Forest(
            np.argsort(network.margin[HEAD], kind="stable"),
            _kept_successors(network),
            np.append(0, starts.cumsum()),
        )
        multipliers = self._scale * curve.tangent_at(deadline).multipliers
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
        if proof is not None and self._best > self._scale * self._curve.at(self._deadline):
            cost = -(-int(self._best) // self._scale)
            self._curve.add([Floor(self._deadline, cost, self._as_step(proof))])

    def _evaluate(self, prices: Floats) -> tuple[float, Floats]:
        """The bound at these prices, and how many tasks want each hour."""
        network, eligibility, forest = self._curve.network, self._curve.eligibility, self._forest
        paid = np.zeros((len(prices), self._deadline + 1))
        np.cumsum(prices + self._scale * network.rate[:, None], axis=1, out=paid[:, 1:])
        wanted, pay = np.zeros_like(prices), np.zeros(forest.first_start[-1])
        start = np.empty_like(network.duration)
        total = _cheapest_placing(network, eligibility, forest, paid, pay, start, wanted)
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
        rows = (tuple(map(int, row)) if row.any() else () for row in prices)
        tasks, resources = self._names
        successors = np.append(tasks, 0)[self._forest.successor].tolist()
        return Hourly(self._scale, in_order(resources, rows), in_order(tasks, successors))


def _kept_successors(network: Network) -> Ints:
    """For each task, the successor that leaves it the least time; -1 if it has none."""
    behind = network.duration + network.margin[TAIL]
    successors = np.split(network.before[TAIL], network.before_at[TAIL, 1:-1])
    return np.array([row[behind[row].argmax()] if len(row) else -1 for row in successors], np.int64)


@lean_kernel
def _cheapest_placing(
    network: Network,
    eligibility: Eligibility,
    forest: _Forest,
    paid: Floats,
    pay: Floats,
    start: Ints,
    wanted: Floats,
) -> float:
    """Gives each task its cheapest resource and start, and returns the total pay.

    ``paid[r, h]`` is what the resource's hours before ``h`` cost. ``pay`` begins as zeros, and
    becomes what a task and the tree before it pay, by its start. ``wanted`` counts the tasks in
    each resource's hours.
    """
    head, at, total = network.margin[HEAD], forest.first_start, 0.0
    for task in forest.order:
        hours, following = network.duration[task], forest.successor[task]
        for entry in range(at[task], at[task + 1]):
            hour = head[task] + entry - at[task]
            pay[entry] += _cheapest(eligibility, paid, task, hour, hours)[1]
        if following >= 0:
            entry, least = at[task], np.inf
            for later in range(at[following], at[following + 1]):
                latest = head[following] + later - at[following] - hours
                while entry < at[task + 1] and head[task] + entry - at[task] <= latest:
                    least = min(least, pay[entry])
                    entry += 1
                pay[later] += least
    for task in forest.order[::-1]:
        hours, following = network.duration[task], forest.successor[task]
        last, best = at[task + 1], at[task]
        if following >= 0:
            last = min(last, at[task] + start[following] - hours - head[task] + 1)
        for entry in range(at[task], last):
            if pay[entry] < pay[best]:
                best = entry
        if following < 0:
            total += pay[best]
        hour = start[task] = head[task] + best - at[task]
        chosen, _ = _cheapest(eligibility, paid, task, hour, hours)
        for busy in range(hour, hour + hours):
            wanted[chosen, busy] += 1
    return total


@inlined_kernel
def _cheapest(
    eligibility: Eligibility, paid: Floats, task: int, start: int, hours: int
) -> tuple[int, float]:
    """The resource on which the task pays least from this start, and what it pays there."""
    kind, chosen, least = eligibility.kind[task], eligibility.choice[0], np.inf
    for k in range(eligibility.choice_at[kind], eligibility.choice_at[kind + 1]):
        who = eligibility.choice[k]
        if paid[who, start + hours] - paid[who, start] < least:
            chosen, least = who, paid[who, start + hours] - paid[who, start]
    return chosen, least
