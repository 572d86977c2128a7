"""Gathers the bounds of one instance into a certificate."""

from functools import cached_property

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.bounds.curve import CostCurve
from msrcpsp_solvers.bounds.duration import DurationBound
from msrcpsp_solvers.search.network import Network, Staffing, reduced_rates, staffing_of
from msrcpsp_validator import Objective
from msrcpsp_validator.certificates import Certificate
from msrcpsp_validator.certificates.model import Refutation


class Evidence:
    """Each bound is worked out when it is first asked for, and only those are certified."""

    def __init__(
        self, instance: Instance, network: Network, staffing: Staffing, rng: np.random.Generator
    ) -> None:
        self._instance = instance
        self._network = network
        self._rng = rng
        self._staffing = staffing
        self.thrifty_staffing = staffing_of(
            staffing.kind, reduced_rates(staffing, network.rate) == 0
        )
        """Each task's cheapest resources."""
        self.shortest = DurationBound(instance, network, staffing, rng)

    @cached_property
    def shortest_cheapest(self) -> DurationBound:
        """The bound on the duration at the least cost."""
        return DurationBound(self._instance, self._network, self.thrifty_staffing, self._rng)

    @cached_property
    def curve(self) -> CostCurve:
        return CostCurve(self._network, self._staffing, self.shortest.value)

    def exchange_rate(self, objective: Objective) -> float:
        """How many cost units an hour is worth, for an objective that counts both."""
        per_hour, per_cost, _ = objective.coefficients(self._instance)
        return float(per_hour / (per_cost * self._instance.cost_unit))

    def refine_for(self, objective: Objective) -> None:
        """Finds the curve where it is as steep as the objective, which bounds the evaluation."""
        if all(objective.coefficients(self._instance)[:2]):
            rate = self.exchange_rate(objective)
            self.curve.refine(self.shortest.value, lambda a, b: a.slope >= rate >= b.slope)

    def certificate(self) -> Certificate:
        instance, claims = self._instance, []
        if self.shortest.proof:
            claims.append(Refutation(self.shortest.refuted, None, self.shortest.proof))
        if "shortest_cheapest" in vars(self):
            bound = self.shortest_cheapest
            least = sum(
                t.duration * min(r.salary for r in instance.capable(t)) for t in instance.tasks
            )
            cost = int(least / instance.cost_unit) + 1
            claims.append(Refutation(bound.refuted, cost, bound.proof))
        ids = [resource.id for resource in instance.resources]
        lines = self.curve.lines(ids) if "curve" in vars(self) else ()
        return Certificate(instance.name, instance.fingerprint, tuple(claims), lines)
