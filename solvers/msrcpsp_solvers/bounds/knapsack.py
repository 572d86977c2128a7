"""Raises the linear bound on the cost, which may split a task, by keeping tasks whole.

The linear bound fills each resource with a multiplier up to the deadline. Whole tasks can often do
that only with dearer choices, or not at all. For one group of such resources, a knapsack finds the
least that this adds. The validator's ``certificates.cost_steps`` has the argument.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from msrcpsp_solvers.bounds.cost_curve import CostCurve, Floor, Tangent
from msrcpsp_solvers.kernels.arrays import Floats, Ints
from msrcpsp_solvers.kernels.network import Flags
from msrcpsp_solvers.learning.proofs import in_order
from msrcpsp_validator.certificates.model import Knapsack

_MOST_HOURS = 200_000  # A table has an entry for each hour of work.
_MOST_PAIRS = 200_000  # of a kind and a resource
_MOST_CHECKING = 16_000_000  # in the checker's units of work, of which the real count is far less
_NEAR = 200  # This many deadlines on each side of the best one may decide a weighted sum.


class Knapsacks:
    """Adds floors to the curve. ``checking`` estimates the checker's work on them, from above."""

    def __init__(self, curve: CostCurve, ids: list[int]) -> None:
        self._curve, self._ids, network = curve, ids, curve.network
        self._tried: set[tuple[float, int]] = set()
        self.checking = 0
        hours, pairs = int(network.duration.sum()), curve.eligibility.allowed.size
        exact = 4 * len(network.rate) * hours * network.rate.max() < 2**53
        self._applies = exact and hours <= _MOST_HOURS and pairs <= _MOST_PAIRS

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

    def strengthen_for(self, rate: float, first: int, stopped: Callable[[], bool]) -> None:
        """Raises the bound where cost plus ``rate`` an hour is least, until that deadline stays."""
        centre, tried = self._curve.cheapest_deadline(rate, first), set[int]()
        near = list(range(max(first, centre - _NEAR), centre + _NEAR))
        while not stopped():
            near.sort(key=lambda deadline: rate * deadline + self._curve.at(deadline))
            if near[0] in tried:
                return
            tried.add(near[0])
            self._curve.tighten(near[0])
            self.strengthen(near[:40], stopped)

    def _try(
        self, tangent: Tangent, deadlines: Ints, ceilings: Floats, stopped: Callable[[], bool]
    ) -> None:
        network, eligibility = self._curve.network, self._curve.eligibility
        kind, multipliers = eligibility.kind, tangent.multipliers
        rates = np.where(eligibility.allowed, network.rate + multipliers, np.inf)
        lowest = rates.min(axis=1)
        line = (network.duration * lowest[kind]).sum() - tangent.slope * deadlines
        known = np.array([self._curve.at(deadline) for deadline in deadlines.tolist()])
        per_claim = 400 + 7 * len(kind) + 20 * len(multipliers) + 5 * len(eligibility.choice)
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
                members = tuple(self._ids[r] for r in group.nonzero()[0].tolist())
                step = Knapsack(members, in_order(self._ids, map(int, multipliers)))
                found = zip(*(a[kept].tolist() for a in (deadlines[at], costs, spare)), strict=True)
                # With the largest excess first, the checker makes each table only once.
                self._curve.add(Floor(hour, cost, step, excess) for hour, cost, excess in found)


class LoadTable:
    """The dynamic program: what each load of a group of resources costs.

    ``dearer`` is how much more an hour of each task costs inside the group than outside it.

    Each task begins on its cheaper side. A *move* takes one to its other side. An hour that the
    load leaves unused costs ``idle_price``.
    """

    def __init__(self, duration: Ints, dearer: Floats, idle_price: float) -> None:
        self._idle_price = idle_price
        self._least_load = int(duration[dearer == -np.inf].sum())
        moving = np.isfinite(dearer) & (dearer != 0)
        added = np.abs(duration[moving] * dearer[moving])
        order = np.argsort(added, kind="stable")
        self._added = added[order]
        self._shift = np.where(dearer < 0, -duration, duration)[moving][order]
        # Moves that add nothing make a subset sum, for which the bits of one integer suffice.
        free = duration[dearer == 0].tolist()
        self._free, sums = len(free), 1
        for hours in free:
            sums |= sums << hours
        count = sums.bit_length()
        octets = np.frombuffer(sums.to_bytes(count // 8 + 1, "little"), np.uint8)
        # `_extra[k]` is for the load `_least_load + k`. Only `_first` to `_last` are in reach yet.
        self._first = int(-self._shift[self._shift < 0].sum())
        self._last = self._first + count
        self._extra = np.full(count + int(np.abs(self._shift).sum()), np.inf)
        reached = np.unpackbits(octets, count=count, bitorder="little").view(np.bool_)
        self._extra[self._first : self._last][reached] = 0

    def least_extra(self, rooms: Ints, known: Floats) -> Floats:
        """The least extra cost of a load within each room, or 0 if that is at most ``known``.

        It takes in the moves from the cheapest up, and ends when the others cannot matter.
        """
        done = 0
        while True:
            least = self._least(rooms)
            least[least <= known] = 0
            if done >= len(self._added) or least.max() <= self._added[done]:
                return np.where(np.isfinite(least), least, 0)
            batch = slice(done, 2 * done + 4)
            self._take_in(self._added[batch].tolist(), self._shift[batch].tolist())
            done = batch.stop

    def size_below(self, extra: float) -> tuple[int, int]:
        """How many moves, and how many loads, cost less than this."""
        return self._free + int((self._added < extra).sum()), int((self._extra < extra).sum())

    def _take_in(self, added: list[float], shifts: list[int]) -> None:
        for cost, shift in zip(added, shifts, strict=True):
            moved = self._extra[self._first + shift : self._last + shift]
            np.minimum(moved, self._extra[self._first : self._last] + cost, out=moved)
            self._first, self._last = self._first + min(shift, 0), self._last + max(shift, 0)

    def _least(self, rooms: Ints) -> Floats:
        extra = self._extra[self._first : self._last]
        best = np.minimum.accumulate(extra - self._idle_price * np.arange(len(extra)))
        above = rooms - (self._least_load + self._first)
        within = best[np.minimum(np.maximum(above, 0), len(extra) - 1)]
        return np.where(above < 0, np.inf, within + self._idle_price * above)


def _groups(rate: Floats, multipliers: Floats, preferred: Flags) -> list[Flags]:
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
    return list(distinct.values())
