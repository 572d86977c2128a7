"""A lower bound on the cost as a function of the deadline.

The curve is convex and piecewise linear. Each linear program gives one tangent, and every tangent
is a valid bound at all deadlines, so the curve is computed only where it is needed. Floors, which
other proofs give at single deadlines, lie above it.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.bounds.transport import Transport, idle_time
from msrcpsp_solvers.kernels.arrays import Floats
from msrcpsp_solvers.kernels.network import Eligibility, Network, lowest_by_kind, work_by_kind
from msrcpsp_validator.certificates.model import Line, Multiplier, Refutation, Step

_MOST_CHECKING = 10_000_000  # in the checker's units of work: a quarter of its limit
_IDLE_EFFORT = 200_000  # tasks × resources whose idle time is looked for


class Tangent(NamedTuple):
    """The bound ``cost >= height - slope * deadline``, and the multipliers that prove it."""

    height: float
    slope: float
    multipliers: Floats

    def at(self, deadline: int) -> float:
        return self.height - self.slope * deadline


class Floor(NamedTuple):
    """The step proves that no schedule within the deadline costs less, in cost units.

    The checker gets the floors of the highest ``priority`` first.
    """

    deadline: int
    cost: float
    step: Step
    priority: float = 0


class CostCurve:
    """The tangents and floors found so far, for deadlines from ``shortest`` on.

    Heads and tails force a resource to be idle at both ends of a schedule, which lowers its
    capacity, as far as that fits into ``shortest`` hours. On a large instance, only the cheapest
    resources are looked at for that.

    ``checking`` estimates the checker's work on the lines, from above.
    """

    def __init__(self, network: Network, eligibility: Eligibility, shortest: int) -> None:
        self.network, self.eligibility = network, eligibility
        self._transport = Transport(network, eligibility)
        self._work = work_by_kind(network, eligibility)
        self._last = int(network.duration.sum())
        resources = len(network.rate)
        self._margins = [(0, 0)] * resources
        self._idle = np.zeros(resources)
        looked_at = _IDLE_EFFORT // (len(network.duration) + 500)
        for resource in np.argsort(network.rate, kind="stable")[:looked_at]:
            tasks = eligibility.allowed[eligibility.kind, resource]
            head, tail, hours = idle_time(network, tasks, 1)
            if head + tail <= shortest:
                self._margins[resource], self._idle[resource] = (head, tail), hours
        self._flat = self._tangent(np.zeros(resources))
        self._tangents = [self._flat]
        self._heights, self._slopes = np.array([self._flat.height]), np.zeros(1)
        self._floors: list[Floor] = []  # By rising deadline and falling cost.
        self.checking = 0

    def __len__(self) -> int:
        return len(self._tangents) - 1

    @property
    def flat_from(self) -> int:
        """The first deadline at which the lines found so far allow the least cost."""
        return self.earliest(self._flat.height)

    def tangent_at(self, deadline: int) -> Tangent:
        """The highest of the lines found so far."""
        return self._tangents[int((self._heights - self._slopes * float(deadline)).argmax())]

    def at(self, deadline: int) -> float:
        """The best bound so far on the cost of ending within the deadline."""
        later = bisect_left(self._floors, deadline, key=lambda floor: floor.deadline)
        floor = self._floors[later].cost if later < len(self._floors) else 0.0
        return max(floor, self.tangent_at(deadline).at(deadline))

    def earliest_with_floors(self, cost: float) -> int:
        """The first deadline at which the lines and the floors allow this cost."""
        too_dear = (floor.deadline + 1 for floor in self._floors if floor.cost > cost)
        return max(self.earliest(cost), max(too_dear, default=0))

    def earliest(self, cost: float) -> int:
        """The first deadline at which the lines found so far allow this cost."""
        steep = (t for t in self._tangents if t.slope)
        return max((math.ceil((t.height - cost) / t.slope) for t in steep), default=0)

    def cheapest_deadline(self, rate: float, first: int) -> int:
        """Where cost plus ``rate`` an hour is least, by the lines found so far."""

        def rises(deadline: int) -> bool:
            here, there = (self.tangent_at(d).at(d) for d in (deadline, deadline + 1))
            return here - there <= rate

        return first + bisect_left(range(first, self._last), True, key=rises)

    def tighten(self, deadline: int) -> Tangent:
        """Adds the line that touches the curve at this deadline, unless there are too many."""
        if self.checking > _MOST_CHECKING:
            return self.tangent_at(deadline)
        tangent = self._tangent(self._transport.multipliers(deadline - self._idle))
        # The curve has one tangent of each slope.
        others = [known for known in self._tangents if known.slope != tangent.slope]
        if len(others) == len(self._tangents):
            self.checking += self._checking(tangent)
        elif tangent.height <= self._heights[self._slopes == tangent.slope][0]:
            return tangent
        self._tangents = sorted([*others, tangent], key=lambda known: known.slope)
        self._heights, self._slopes = np.array([known[:2] for known in self._tangents]).T
        return tangent

    def refine(self, first: int, wanted: Callable[[Tangent, Tangent], bool]) -> None:
        """Finds all tangents from deadline ``first`` on (Eisner and Severance, 1976).

        It looks for a further one between two neighbours only if ``wanted(left, right)``.
        """
        spans = [(first, self.tighten(first), self._last, self._flat)]
        for start, left, end, right in spans:
            if end - start > 1 and left.slope > right.slope and wanted(left, right):
                crossing = (left.height - right.height) / (left.slope - right.slope)
                # If the curve rises above these two anywhere, it does so where they cross.
                for near in (int(crossing), int(crossing) + 1):
                    deadline = min(max(near, start + 1), end - 1)
                    middle = self.tighten(deadline)
                    if middle.at(deadline) > max(left.at(deadline), right.at(deadline)):
                        spans += [(start, left, deadline, middle), (deadline, middle, end, right)]
                        break

    def add(self, floors: Iterable[Floor]) -> None:
        """Keeps those that no floor at a later deadline implies."""
        kept: list[Floor] = []
        for floor in sorted([*self._floors, *floors], key=lambda f: f[:2], reverse=True):
            if not kept or floor.cost > kept[-1].cost:
                kept.append(floor)
        self._floors = kept[::-1]

    def refutations(self) -> list[Refutation]:
        floors = sorted(self._floors, key=lambda floor: -floor.priority)
        return [Refutation(floor.deadline, int(floor.cost), (floor.step,)) for floor in floors]

    def lines(self, ids: Sequence[int]) -> tuple[Line, ...]:
        """The lines as a certificate holds them, steepest first."""
        return tuple(
            tuple(
                Multiplier(ids[r], int(tangent.multipliers[r]), *self._margins[r])
                for r in tangent.multipliers.nonzero()[0].tolist()
            )
            for tangent in reversed(self._tangents)
            if tangent.slope
        )

    def _checking(self, tangent: Tangent) -> int:
        priced, eligibility = tangent.multipliers > 0, self.eligibility
        rates = len(priced) + 5 * len(eligibility.allowed) + len(eligibility.choice) // 2
        idling = 5 * len(eligibility.kind) * int((priced & (self._idle > 0)).sum())
        return 100 + 50 * int(priced.sum()) + rates + idling

    def _tangent(self, multipliers: Floats) -> Tangent:
        lowest = lowest_by_kind(self.eligibility, self.network.rate + multipliers)
        height = (self._work * lowest).sum() + (multipliers * self._idle).sum()
        return Tangent(float(height), float(multipliers.sum()), multipliers)
