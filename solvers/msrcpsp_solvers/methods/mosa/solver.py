"""An episode turns one point of the archive into a new one, for random weights on the objectives.

The constants were tuned on three instances of d36, where the hypervolume hardly depended on them.
"""

import math
from collections.abc import Iterable

import numpy as np
from numpy.random import Generator

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.kernels.arrays import Floats, Indices, from_schedule
from msrcpsp_solvers.kernels.five import CASH_FLOW, COST, DURATION, RESOURCE_USE, SKILL_OVERUSE
from msrcpsp_solvers.kernels.rng import log_uniform, new_rng_state
from msrcpsp_solvers.methods.front_search import FrontSearch, MostPoints
from msrcpsp_solvers.methods.mosa.assignment import Cooling, Prices, new_state, reassign
from msrcpsp_solvers.methods.mosa.smoothing import new_cash_flow, smooth
from msrcpsp_solvers.methods.sweep import evenly, sweep
from msrcpsp_solvers.protocol import traits
from msrcpsp_validator import Objective, Schedule

_SWEEP_SHARE = 0.15  # Of the budget.
_SEEDS = 40  # Schedules taken from the duration–cost front.
_LONGEST_EPISODE = 300_000  # Moves: some tens of milliseconds.
_MOVES_PER_TASK = 42
_DELAY_SHARE = 0.3  # Of an episode's moves.
_DECODES_PER_TASK = 3
_WORK = 10_000_000  # Array entries that an episode's decodes may visit: some tens of milliseconds.
_ONE_OBJECTIVE = 0.15  # The share of episodes that give nearly all weight to one objective.
_ONLY_DECODE = Prices(0.0, 0.0, 0.0, 0.0, 0.0, 0), Cooling(1.0, 1.0, 0, 0)


@traits(five=True)
def mosa(
    instance: Instance,
    objective: Objective,
    budget: Budget,
    rng: Generator,
    points: MostPoints = 1000,
) -> Iterable[Schedule]:
    """The default for five objectives: anneals weighted sums from sweep's front, and delays tasks.

    With two objectives it is ``sweep``.
    """
    if not objective.five:
        return evenly(list(sweep(instance, objective, budget, rng)), points)
    search = FrontSearch(instance, budget, points, five=True)
    with budget.share(_SWEEP_SHARE, 2**62):
        front = list(sweep(instance, Objective("bo"), budget, rng))
    for schedule in evenly(front, min(_SEEDS, search.room)):
        resource, start = from_schedule(instance, schedule)
        search.add(resource, start + search.arrays.duration)
    return search.run(_LONGEST_EPISODE, Episodes(search, rng).run)


class Episodes:
    """Runs one episode after another on an archive that has its first points.

    The first episodes only delay the tasks: of a schedule with the least skill overuse, and then of
    those points.
    """

    def __init__(self, search: FrontSearch, rng: Generator) -> None:
        self._search, self._rng = search, rng
        arrays, overuse = search.arrays, search.scorer.overuse
        self._state, self._flow = new_state(arrays, new_rng_state(rng)), new_cash_flow(arrays)
        self._mean_hours = float(arrays.duration.mean())
        self._mean_load = float(arrays.duration.sum() / len(arrays.rate))
        self._mean_rate, self._rate_spread = float(arrays.rate.mean()), float(arrays.rate.std())
        per_decode = len(arrays.duration) + len(arrays.pred) + len(arrays.rate)
        self._decodes = min(_DECODES_PER_TASK * len(arrays.duration), 1 + _WORK // per_decode)
        self._seeds = [self._solution(index) for index in range(len(search.points))]
        self._seeds.append((arrays.order, overuse.argmin(axis=1)[arrays.kind].astype(np.uint32)))

    def run(self, most: int) -> int:
        """Runs an episode of at most that many moves, and returns how many it made."""
        search, state = self._search, self._state
        moves = min(most, _MOVES_PER_TASK * len(state.order))
        delays = int(_DELAY_SHARE * moves)
        if self._seeds:
            state.order[:], state.resource[:] = self._seeds.pop()
            prices, cooling = _ONLY_DECODE
        else:
            weights = self._weights()
            parent = self._parent(weights)
            state.order[:], state.resource[:] = self._solution(parent)
            prices = self._prices(weights, search.points[parent, DURATION])
            cooling = self._cooling(prices, moves - delays)
        made = reassign(search.arrays, search.scorer.overuse, state, prices, cooling)
        smooth(search.arrays, state, self._flow, 3 * self._mean_rate, delays)
        search.add(state.resource, state.finish)
        return max(1, made) + delays

    def _weights(self) -> Floats:
        """Random weights, each divided by its objective's range in the archive."""
        weights: Floats = self._rng.gamma(1.2, size=5) + 0.001
        if self._rng.random() < _ONE_OBJECTIVE:
            weights *= 0.02
            weights[self._rng.integers(5)] = 1
        search = self._search
        weights /= np.maximum(np.ptp(search.points, axis=0), 0.01 / search.archive.scale)
        return weights

    def _parent(self, weights: Floats) -> int:
        """The point of the least weighted sum, or else of the least weighted Chebyshev distance.

        Only the latter reaches the points that lie in a dent of the front.
        """
        points = self._search.points
        above = (points - points.min(axis=0)) * weights
        distance = above.sum(axis=1)
        if self._rng.random() < 0.5:
            distance = above.max(axis=1) + 0.05 * distance
        return int(distance.argmin())

    def _solution(self, index: int) -> tuple[Indices, Indices]:
        """A point's tasks by start hour, and its resources."""
        archive = self._search.archive
        start = archive.finishes[archive.row[index]] - self._search.arrays.duration
        order = np.argsort(start, kind="stable").astype(np.uint32)
        return order, archive.resources[archive.row[index]].copy()

    def _prices(self, weights: Floats, duration: float) -> Prices:
        """With a deadline near the parent's duration.

        A resource that ends late leaves the others idle, so the cash flow's weight counts for it.
        """
        shortest = self._search.points[:, DURATION].min()
        deadline = max(shortest, duration * math.exp(self._rng.normal(-0.01, 0.12)))
        per_hour = weights[DURATION] + 0.3 * self._mean_rate * weights[CASH_FLOW]
        return Prices(
            cost=float(weights[COST]),
            skill_overuse=float(weights[SKILL_OVERUSE]),
            resource_use=float(weights[RESOURCE_USE]),
            lateness=float(per_hour) * log_uniform(self._rng, 0.1, 1.2),
            mean_load=self._mean_load,
            deadline=int(deadline),
        )

    def _cooling(self, prices: Prices, moves: int) -> Cooling:
        """The temperatures are shares of the energy by which a typical move changes a solution."""
        per_hour = prices.cost * self._rate_spread + prices.resource_use + 0.3 * prices.lateness
        typical = self._mean_hours * per_hour + prices.skill_overuse
        initial = typical * log_uniform(self._rng, 0.01, 0.15)
        return Cooling(initial, 0.005 * typical, moves, self._decodes)
