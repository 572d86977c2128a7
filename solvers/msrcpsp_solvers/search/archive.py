"""The schedules that the search has found and that no other beats."""

import math
from bisect import bisect_left, bisect_right
from operator import attrgetter
from typing import NamedTuple

from msrcpsp_solvers.kernels.arrays import Hours, Indices
from msrcpsp_solvers.search.network import HEAD, Network
from msrcpsp_solvers.search.plan import Plan

_duration = attrgetter("duration")


class Candidate(NamedTuple):
    """A feasible schedule by task position. Its cost is in cost units."""

    duration: int
    cost: float
    resource: Indices
    finish: Hours


def candidate_of(network: Network, plan: Plan) -> Candidate:
    finish = plan.end[HEAD, : len(plan.resource)].copy()
    cost = float((network.rate * plan.load).sum())
    return Candidate(int(finish.max()), cost, plan.resource.copy(), finish)


class Archive:
    """``members`` go from the shortest to the cheapest."""

    def __init__(self) -> None:
        self.members: list[Candidate] = []

    def add(self, candidate: Candidate) -> bool:
        """Keeps the candidate, unless a member is as short and as cheap."""
        if self.cost_at(candidate.duration) <= candidate.cost:
            return False
        first = last = bisect_left(self.members, candidate.duration, key=_duration)
        while last < len(self.members) and self.members[last].cost >= candidate.cost:
            last += 1
        self.members[first:last] = [candidate]
        return True

    def cost_at(self, deadline: int) -> float:
        within = bisect_right(self.members, deadline, key=_duration)
        return self.members[within - 1].cost if within else math.inf

    def neighbour(self, deadline: int, step: int = 0) -> Candidate:
        """The cheapest member within the deadline, or the one ``step`` places beyond it."""
        within = bisect_right(self.members, deadline, key=_duration)
        return self.members[min(max(within - 1 + step, 0), len(self.members) - 1)]
