"""Gathers the bounds of one instance into a certificate."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.bounds.cost_curve import CostBound, CostCurve
from msrcpsp_solvers.bounds.duration import DurationBound
from msrcpsp_solvers.bounds.hourly import HourlyBound
from msrcpsp_solvers.bounds.knapsack import Knapsacks
from msrcpsp_solvers.budget import reserve_for
from msrcpsp_solvers.kernels.network import Eligibility, Network, cheapest_only
from msrcpsp_validator import Objective
from msrcpsp_validator.certificates import Certificate
from msrcpsp_validator.certificates.model import Refutation

_SECONDS_PER_CHECKING = 5e-8  # A cautious rate for the estimates of the checker's work.
_NEAR = 200  # This many deadlines on each side of the best one may decide a weighted sum.


class LowerBounds:
    """The bounds of one instance. ``shortest`` bounds the duration.

    The others are computed on first use, and the certificate holds only those that were.
    """

    def __init__(
        self,
        instance: Instance,
        network: Network,
        eligibility: Eligibility,
        rng: np.random.Generator,
    ) -> None:
        self._instance = instance
        self._network = network
        self._rng = rng
        self._resource_ids = [resource.id for resource in instance.resources]
        self._hourly_checking = 0
        self.tasks = len(instance.tasks)
        self._eligibility = eligibility
        self.shortest = DurationBound(instance, network, eligibility, rng)

    @cached_property
    def cheapest_resources(self) -> Eligibility:
        """The eligibility that allows each task only its cheapest resources."""
        return cheapest_only(self._eligibility, self._network.rate)

    @cached_property
    def shortest_cheapest(self) -> DurationBound:
        """The bound on the duration at the least cost."""
        return DurationBound(self._instance, self._network, self.cheapest_resources, self._rng)

    @cached_property
    def curve(self) -> CostCurve:
        return CostCurve(self._network, self._eligibility, self.shortest.value)

    @cached_property
    def cost(self) -> CostBound:
        return CostBound(self.curve)

    @cached_property
    def knapsacks(self) -> Knapsacks:
        return Knapsacks(self._network, self._eligibility, self._resource_ids, self.cost)

    def hourly(self, deadline: int) -> HourlyBound:
        """Starts a search for hourly prices, at a deadline that is not below ``shortest``."""
        ids = [task.id for task in self._instance.tasks], self._resource_ids
        bound = HourlyBound(self._network, self._eligibility, ids, self.cost, deadline)
        self._hourly_checking += 0 if bound.finished else 2 * bound.choices
        return bound

    @property
    def checking_seconds(self) -> float:
        """About how long the validator will take over the certificate so far."""
        computed = vars(self)
        work = sum(computed[part].checking for part in ("curve", "knapsacks") if part in computed)
        ends = (computed[end] for end in ("shortest", "shortest_cheapest") if end in computed)
        proofs = reserve_for(sum(bound.check_seconds for bound in ends))
        return proofs + _SECONDS_PER_CHECKING * float(work + self._hourly_checking)

    def exchange_rate(self, objective: Objective) -> float:
        """How many cost units an hour is worth, for an objective that counts both."""
        per_hour, per_cost, _ = objective.coefficients(self._instance)
        return float(per_hour / (per_cost * self._instance.cost_unit))

    def refine_for(self, objective: Objective, stopped: Callable[[], bool]) -> None:
        """Finds the tangents whose slope is near the exchange rate: they bound the evaluation."""
        if all(objective.coefficients(self._instance)[:2]):
            rate = self.exchange_rate(objective)
            self.curve.refine(
                self.shortest.value, lambda a, b: a.slope >= rate >= b.slope and not stopped()
            )

    def strengthen_for(self, objective: Objective, stopped: Callable[[], bool]) -> None:
        """Raises the bound at the deadline that decides the evaluation, until that stays one."""
        if not all(objective.coefficients(self._instance)[:2]):
            return
        rate, first = self.exchange_rate(objective), self.shortest.value
        centre, tried = self.curve.cheapest_deadline(rate, first), set[int]()
        near = list(range(max(first, centre - _NEAR), centre + _NEAR))
        while not stopped():
            near.sort(key=lambda deadline: rate * deadline + self.cost.at(deadline))
            if near[0] in tried:
                return
            tried.add(near[0])
            self.curve.tighten(near[0])
            self.knapsacks.strengthen(near[:40], stopped)

    def certificate(self) -> Certificate:
        instance, claims = self._instance, []
        if self.shortest.proof:
            claims.append(Refutation(self.shortest.refuted, None, self.shortest.proof))
        if "shortest_cheapest" in vars(self):
            bound = self.shortest_cheapest
            # A schedule below the minimum cost plus one unit uses only cheapest resources.
            claims.append(Refutation(bound.refuted, self._least_cost() + 1, bound.proof))
        if "cost" in vars(self):
            claims += self.cost.refutations()
        lines = self.curve.lines(self._resource_ids) if "curve" in vars(self) else ()
        return Certificate(instance.name, instance.fingerprint, tuple(claims), lines)

    def _least_cost(self) -> int:
        """In cost units, and exact however large."""
        instance, cheapest = self._instance, self.cheapest_resources
        resources = (instance.resources[r] for r in cheapest.choice[cheapest.choice_at[:-1]])
        rates = [int(resource.salary / instance.cost_unit) for resource in resources]
        tasks = zip(self._network.duration.tolist(), cheapest.kind.tolist(), strict=True)
        return sum(hours * rates[kind] for hours, kind in tasks)
