"""Runs the genetic algorithm in episodes, each with a population that suits its length."""

import numpy as np

from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.kernels.network import HEAD, TAIL
from msrcpsp_solvers.teams.kernels.arrays import NEVER
from msrcpsp_solvers.teams.search.context import Context
from msrcpsp_solvers.teams.search.population import (
    BORN,
    FOUNDING_PASSES,
    SHORTEST,
    Population,
    evolve,
    new_population,
)

# The schedules of the first episode, and how many times longer each is than the one before.
_FIRST_EPISODE, _GROWTH = 500, 4
# A founder's priorities are off by about this many mean durations.
_NOISE = 1.5
# The least distance between members at first, as a part of that between the founders.
_SPACING = 0.55
_MOST_TEAM_ENTRIES = 10_000_000


class Evolution:
    """Evolves schedules with real teams if ``staffed``, or else schedules of the relaxation.

    The spacing between members falls to nothing over an episode, so that the population converges
    as that ends, and no sooner (Segura et al., 2016). The last episode takes all that is left of
    the budget. The best schedule so far is among the founders of each.
    """

    def __init__(self, context: Context, staffed: bool) -> None:
        self._context, self._staffed = context, staffed
        self._effort = context.staffed_effort if staffed else context.relaxed_effort
        load = context.arrays.skill_sets.demand / context.arrays.skill_sets.capacity
        load *= context.arrays.tasks.duration[:, None]
        weight = load @ (load.sum(axis=0) / load.sum(axis=0).max()) ** 4
        self._weight = weight / weight.sum()
        self._length, self._began, self._spacing = _FIRST_EPISODE, context.progress, 0.0
        self._last = (context.budget.limits.evaluations or NEVER) < _GROWTH * _FIRST_EPISODE
        self._population = self._found()

    def advance(self, goal: int) -> Ints | None:
        """Works for one slice, or until it can return the starts of a schedule within ``goal``."""
        context, population = self._context, self._population
        born, founding = int(population.counts[BORN]), FOUNDING_PASSES * len(population.score[HEAD])
        if born == founding:
            start = population.start[HEAD]
            self._spacing = _SPACING * float(np.abs(start[1:] - start[:-1]).sum(1, float).mean())
        used = context.progress - self._began
        done = used / max(1 - self._began, 1e-9) if self._last else born / self._length
        if done >= 1 and not self._last:
            self._begin_episode(used)
            return None
        most = context.allowance(
            self._effort, founding - born if born < founding else self._length // 16
        )
        if context.duration == NEVER:  # The first schedule is made whatever the clock says.
            most = 1
        spacing = self._spacing * max(0.0, 1 - done)
        generated, found = evolve(context.scheme, population, spacing, goal, most)
        context.spend_on_search(generated * self._effort + 30_000, generated)
        context.relaxed_duration = min(context.relaxed_duration, int(population.counts[SHORTEST]))
        return population.child_start.copy() if found else None

    def _begin_episode(self, used: float) -> None:
        """``used`` is the part of the budget that the one before took."""
        self._began = self._context.progress
        left = 1 - self._began
        self._last = left < used * _GROWTH * (1 + _GROWTH)
        self._length = max(16, int(self._length * (left / used if self._last else _GROWTH)))
        self._population = self._found()

    def _found(self) -> Population:
        context = self._context
        kinds = len(context.workforce.size) if self._staffed else 0
        most = _MOST_TEAM_ENTRIES // (len(self._weight) * max(1, kinds))
        size = max(2, min(most, round(self._length ** (1 / 3))))
        orders = np.array([self._founders(side, size) for side in (HEAD, TAIL)], order="C")
        population = new_population(orders, self._weight, kinds, context.rng_state)
        if context.duration < NEVER:
            orders[HEAD, 0] = context.order_by(context.start)
            population.team[HEAD, 0] = context.team[:, :kinds]
        return population

    def _founders(self, side: int, size: int) -> Indices:
        """Orders by the longest chain still to come: the first exactly, the rest nearly."""
        relaxation, order = self._context.arrays.relaxation, self._context.arrays.tasks.order
        order = order if side == HEAD else order[::-1]
        noise = self._context.rng.normal(0, _NOISE * relaxation.duration.mean(), (len(order), size))
        noise[:, 0] = 0
        keys = noise - (relaxation.margin[1 - side] + relaxation.duration)[:, None]
        at, before = relaxation.before_at[side].tolist(), relaxation.before[side]
        for task in order.tolist():
            latest = keys[before[at[task] : at[task + 1]]].max(axis=0, initial=-np.inf)
            keys[task] = np.maximum(keys[task], latest)
        return order[np.argsort(keys[order].T, kind="stable")]
