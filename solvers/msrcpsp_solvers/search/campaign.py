"""Search and proof side by side: the steps that the default solvers are made of."""

import math
from collections.abc import Sequence

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.bounds.duration import DurationBound
from msrcpsp_solvers.bounds.evidence import Evidence
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.search.cheapening import Aim, Cheapening
from msrcpsp_solvers.search.crew import Crew
from msrcpsp_solvers.search.network import Staffing
from msrcpsp_solvers.search.shortening import Shortening

_ROUNDS_BEFORE_PROOF = 6
_EVALUATIONS_PER_NODE_AND_TASK = 4


class Pincer:
    """Closes in on the least duration with some staffing, from above and from below."""

    def __init__(self, crew: Crew, staffing: Staffing, bound: DurationBound) -> None:
        self._crew = crew
        self._search = Shortening(crew, staffing)
        self._bound = bound

    @property
    def closed(self) -> bool:
        return self._search.best.duration <= self._bound.value

    def close(self, rounds: float = math.inf, enough: int = 0) -> None:
        """Works for some rounds, or until ``enough`` hours are met or proven out of reach."""
        crew, search, bound = self._crew, self._search, self._bound
        last = search.rounds + rounds
        while not (self.closed or crew.stopped or search.rounds >= last):
            if enough and not bound.value <= enough < search.best.duration:
                return
            moves = search.step(max(bound.value, enough))
            # Most instances close sooner. Proofs are found for small ones, so those get more.
            if search.rounds >= _ROUNDS_BEFORE_PROOF and not self.closed:
                price = _EVALUATIONS_PER_NODE_AND_TASK * max(crew.tasks, 50)
                share = (
                    moves
                    / crew.workers
                    * min(search.rounds / 10, 1.5)
                    * (100 / max(crew.tasks, 100)) ** 2
                )
                nodes = crew.budget.allowance(max(int(share), 20 * price)) // price
                ceiling = min(search.best.duration, enough + 1 if enough else math.inf)
                spent = bound.strengthen(int(ceiling), nodes, lambda: crew.stopped)
                crew.budget.spend(spent * price)


class Campaign:
    def __init__(
        self, instance: Instance, budget: Budget, rng: np.random.Generator, workers: int
    ) -> None:
        self.crew = Crew(instance, budget, rng, workers)
        self.archive = self.crew.archive
        self.evidence = Evidence(instance, self.crew.network, self.crew.staffing, rng)
        self._cheapening = Cheapening(self.crew)

    def shortest(self) -> Pincer:
        return Pincer(self.crew, self.crew.staffing, self.evidence.shortest)

    def shortest_cheapest(self) -> Pincer:
        return Pincer(self.crew, self.evidence.thrifty_staffing, self.evidence.shortest_cheapest)

    def least_cost(self, deadline: int) -> float:
        """The cost bound, as far as the curve is known there."""
        return self.evidence.curve.tangent_at(deadline).at(deadline)

    def cheapen(self, deadlines: Sequence[int], effort: float, enough: float = 0) -> None:
        """An episode of ``effort`` moves a task for each deadline, from a neighbouring schedule."""
        tangents = [self.evidence.curve.tangent_at(deadline) for deadline in deadlines]
        aims = [
            Aim(deadline, tangent.multipliers, max(tangent.at(deadline), enough))
            for deadline, tangent in zip(deadlines, tangents, strict=True)
        ]
        self._cheapening.step(aims, int(effort * self.crew.tasks))
