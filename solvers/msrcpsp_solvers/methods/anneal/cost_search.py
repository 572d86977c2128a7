"""The search for a cheaper schedule within a deadline, guided by the cost bound's multipliers.

The bound gives each resource a Lagrange multiplier. A schedule exceeds the bound by its tasks'
reduced costs, plus a resource's multiplier for each hour that it is idle before the deadline. So an
episode allows only task–resource pairs of low reduced cost, and tries to fill the resources with a
positive multiplier exactly. The charge for an idle hour is capped, so that idle time can pass from
resource to resource until one of them can fill it.
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import entries_of
from msrcpsp_solvers.kernels.network import lowest_by_kind, restricted
from msrcpsp_solvers.kernels.rng import log_uniform, new_rng_state
from msrcpsp_solvers.methods.anneal.annealing import NO_PACKING, Energy, Episode
from msrcpsp_solvers.methods.anneal.search import Search

# Pairs whose reduced cost exceeds this many temperatures would hardly ever be accepted.
_MAX_REDUCED_COST = 10
_REUSE = 0.7  # The probability of drawing a successful setting, once _MEMORY of them are known.
_MEMORY = 12
_COLD = 1e-9


class _Setting(NamedTuple):
    """The parameters of an episode that are drawn at random.

    ``lateness_price`` is the cost that an hour of lateness is worth, as a share of the range of
    salaries. ``cap`` limits the energy of an idle hour. With ``packing``, the episode anneals the
    loads alone before it looks for a sequence.
    """

    lateness_price: float
    initial_temperature: float
    cap: float
    packing: bool


class CostSearch:
    """Adapts to the instance: settings that succeeded lately are likelier to be drawn again."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._successful: deque[_Setting] = deque(maxlen=_MEMORY)

    def step(self, deadlines: Sequence[int], effort: float, target_cost: float = 0) -> None:
        """Runs an episode of ``effort`` moves per task for each deadline.

        An episode ends early on reaching the cost bound, or ``target_cost`` if that is higher.
        """
        search, settings = self._search, [self._setting() for _ in deadlines]
        before, moves = list(map(search.archive.cost_at, deadlines)), int(effort * search.tasks)
        pairs = zip(deadlines, settings, strict=True)
        episodes = [self._episode(*pair, moves, target_cost) for pair in pairs]
        search.run(episodes)
        for episode, setting, cost in zip(episodes, settings, before, strict=True):
            # Almost any setting gains a little, so success means closing 7/8 of the gap.
            now, target = search.archive.cost_at(episode.energy.deadline), episode.target_cost
            if now < cost and 8 * (now - target) <= cost - target:
                self._successful.append(setting)

    def descend(self, deadline: int, moves: int) -> None:
        """Spends the slack of the cheapest schedule within the deadline, and takes no risk."""
        search = self._search
        rate = search.network.rate
        # An hour of lateness outweighs whatever one move can save.
        lateness_price = 2 * max(1.0, float(np.ptp(rate))) * float(search.network.duration.max())
        episode = Episode(
            start=search.archive.neighbour(deadline),
            eligibility=search.eligibility,
            energy=Energy(deadline, rate / lateness_price, np.zeros(len(rate))),
            moves=moves,
            initial_temperature=_COLD,
            final_temperature=_COLD,
            target_cost=0.0,
            critical_share=0.4,
            pool=np.arange(search.tasks, dtype=np.uint32),
            rng_state=new_rng_state(search.rng),
        )
        search.run([episode])

    def _setting(self) -> _Setting:
        """A recent success with its price varied, or else a new random setting."""
        rng = self._search.rng
        if rng.random() < _REUSE * len(self._successful) / _MEMORY:
            setting = self._successful[rng.integers(len(self._successful))]
            varied = setting.lateness_price * log_uniform(rng, 0.6, 1.6)
            return setting._replace(lateness_price=min(max(varied, 0.001), 3.0))
        packing = bool(rng.random() < 0.5)
        return _Setting(
            lateness_price=log_uniform(rng, 0.003, 0.5 if packing else 2.0),
            initial_temperature=log_uniform(rng, 0.15, 2.5),
            cap=log_uniform(rng, 0.4, 2.5),
            packing=packing,
        )

    def _episode(self, deadline: int, setting: _Setting, moves: int, target_cost: float) -> Episode:
        search = self._search
        multipliers = search.bounds.curve.tangent_at(deadline).multipliers
        network, eligibility = search.network, search.eligibility
        kind, _, choice_at, choice = eligibility
        # Starts from the cheapest schedule that is on time, or from the next one, which is late.
        start = search.archive.neighbour(deadline, step=int(search.rng.random() < 0.5))
        rates = network.rate + multipliers
        lateness_price = setting.lateness_price * max(1.0, float(np.ptp(network.rate)))
        initial_temperature = setting.initial_temperature * search.temperature_unit
        lowest, sizes = lowest_by_kind(eligibility, rates), np.diff(choice_at)
        reduced = rates[choice] - np.repeat(lowest, sizes)
        affordable = _MAX_REDUCED_COST * initial_temperature * lateness_price
        kept = reduced * network.duration.min() <= affordable
        kept[entries_of(choice_at, choice, kind, start.resource)] = True
        allowed = restricted(eligibility, kept)
        # The pool has the tasks that can change the cost: those that may use a resource with a
        # multiplier, and those with a reduced cost. Others move only when on a critical path.
        priced = np.maximum.reduceat(multipliers[allowed.choice], allowed.choice_at[:-1]) > 0
        priced &= np.diff(allowed.choice_at) > 1
        overpaid = rates[start.resource] > lowest[kind]
        pool = np.flatnonzero(priced[kind] | overpaid)
        idle_price = np.minimum(multipliers / lateness_price, setting.cap)
        final_temperature = log_uniform(search.rng, 0.04, 0.25) * search.temperature_unit
        return Episode(
            start=start,
            eligibility=allowed,
            energy=Energy(deadline, rates / lateness_price, idle_price),
            moves=moves,
            initial_temperature=initial_temperature,
            final_temperature=min(initial_temperature, final_temperature),
            target_cost=float(max(search.bounds.curve.at(deadline), target_cost)),
            critical_share=0.4,
            pool=(pool if len(pool) else np.arange(search.tasks)).astype(np.uint32),
            rng_state=new_rng_state(search.rng),
            pack_below=search.archive.cost_at(deadline) if setting.packing else NO_PACKING,
            lateness_allowed=2 * search.temperature_unit,
        )
