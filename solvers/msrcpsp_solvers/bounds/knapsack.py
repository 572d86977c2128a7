"""Raises the linear bound on the cost, which may split a task, by keeping tasks whole.

The linear bound fills each resource with a multiplier up to the deadline. Whole tasks can often do
that only with dearer choices, or not at all. For one group of such resources, a knapsack finds the
least that this adds. The validator's ``certificates.knapsack`` has the argument.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from msrcpsp_solvers.bounds.cost_curve import CostBound, Floor, Tangent
from msrcpsp_solvers.bounds.knapsack_table import LoadTable
from msrcpsp_solvers.kernels.arrays import Floats, Ints
from msrcpsp_solvers.kernels.network import Eligibility, Flags, Network
from msrcpsp_validator.certificates.model import Knapsack

_MOST_HOURS = 200_000  # A table has an entry for each hour of work.
_MOST_PAIRS = 200_000  # of a kind and a resource
_MOST_CHECKING = 16_000_000  # in the checker's units of work, of which the real count is far less


class Knapsacks:
    """Adds floors to the bound. ``checking`` estimates the checker's work on them, from above."""

    def __init__(
        self, network: Network, eligibility: Eligibility, ids: Sequence[int], bound: CostBound
    ) -> None:
        self._network, self._eligibility, self._ids = network, eligibility, ids
        self._bound, self._curve = bound, bound.curve
        self._tried: set[tuple[float, int]] = set()
        self.checking = 0
        hours, resources = int(network.duration.sum()), len(network.rate)
        exact = 4 * resources * hours * network.rate.max() < 2**53
        self._applies = exact and hours <= _MOST_HOURS and eligibility.allowed.size <= _MOST_PAIRS

    def strengthen(
        self,
        deadlines: Iterable[int],
        stopped: Callable[[], bool],
        ceiling: Callable[[int], float] = lambda deadline: math.inf,
    ) -> None:
        """Tries the groups of each deadline's tangent, and asks ``stopped`` before each.

        ``ceiling`` gives a cost that is known to be feasible, so that no bound can exceed it.
        """
        by_slope = defaultdict(list)
        for deadline in deadlines if self._applies else ():
            slope = self._curve.tangent_at(deadline).slope
            if slope and (slope, deadline) not in self._tried:
                by_slope[slope].append(deadline)
        for slope, batch in by_slope.items():
            if stopped():
                return
            batch.sort()
            ceilings = np.array([ceiling(deadline) for deadline in batch])
            self._try(self._curve.tangent_at(batch[0]), np.array(batch), ceilings, stopped)
            self._tried.update((slope, deadline) for deadline in batch)

    def _try(
        self, tangent: Tangent, deadlines: Ints, ceilings: Floats, stopped: Callable[[], bool]
    ) -> None:
        network, kind, multipliers = self._network, self._eligibility.kind, tangent.multipliers
        rates = np.where(self._eligibility.allowed, network.rate + multipliers, np.inf)
        lowest = rates.min(axis=1)
        line = (network.duration * lowest[kind]).sum() - tangent.slope * deadlines
        known = np.array([self._bound.at(deadline) for deadline in deadlines.tolist()])
        per_claim = 400 + 7 * len(kind) + 20 * len(multipliers) + 5 * len(self._eligibility.choice)
        for group in _groups(network.rate, multipliers, rates == lowest[:, None]):
            (open_,) = (known < ceilings).nonzero()
            if not len(open_) or self.checking > _MOST_CHECKING or stopped():
                return
            inside, outside = (rates[:, g].min(axis=1, initial=np.inf) for g in (group, ~group))
            table = LoadTable(network.duration, (inside - outside)[kind], multipliers[group].min())
            spare = table.least_extra(group.sum() * deadlines[open_], (known - line)[open_])
            (raised,) = spare.nonzero()
            if not len(raised):
                continue
            at, spare = open_[raised], spare[raised]
            costs = line[at] + spare
            # Of several deadlines with one cost, the last stands for all.
            kept = np.append(costs[:-1] > costs[1:], True)
            moves, loads = table.size_below(spare.max())
            checking = 2 * moves * loads + (int(kept.sum()) + 2) * (per_claim + loads)
            if self.checking + checking <= _MOST_CHECKING:
                self.checking += checking
                known[at] = costs
                step = self._as_step(group, multipliers)
                found = zip(*(a[kept].tolist() for a in (deadlines[at], costs, spare)), strict=True)
                # With the largest excess first, the checker makes each table only once.
                self._bound.add(Floor(hour, cost, step, excess) for hour, cost, excess in found)

    def _as_step(self, group: Flags, multipliers: Floats) -> Knapsack:
        members = tuple(self._ids[r] for r in group.nonzero()[0].tolist())
        return Knapsack(members, tuple(map(int, multipliers[np.argsort(self._ids)])))


def _groups(rate: Floats, multipliers: Floats, preferred: Flags) -> Iterator[Flags]:
    """The groups of resources with a multiplier whose load may be hard to make up exactly.

    ``preferred`` marks each kind's resources of no reduced cost. Resources that share such a kind
    can pass hours to each other, so they are joined, from the cheapest up. Each resource is also
    tried alone, and with all others that one kind prefers.
    """
    priced = multipliers > 0
    alone = [np.arange(len(rate)) == r for r in np.argsort(rate, kind="stable") if priced[r]]
    joined: list[Flags] = []
    label = np.arange(len(rate))
    included = np.zeros(len(rate), np.bool_)
    for single in alone:
        included |= single
        sharing = preferred[preferred[:, single].any(axis=1)].any(axis=0) & included | single
        joined.append(np.isin(label, label[sharing]))
        label[joined[-1]] = single.argmax()
    distinct = {g.tobytes(): g for g in [*alone, *joined, *(preferred & priced)] if g.any()}
    return iter(distinct.values())
