"""Finds lower bounds. Nothing here is trusted: the validator checks each certificate.

``duration`` starts from the critical path and the load bound, and raises that by ``packing`` and
with the ``prover``. ``cost_curve`` bounds the cost at each deadline, and ``knapsack`` and
``hourly`` raise that. The linear programs are in ``transport``.
"""

import math
from collections.abc import Callable
from functools import cached_property
from itertools import count

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_instances.store import InstanceLike, as_instance
from msrcpsp_solvers.bounds.cost_curve import CostCurve
from msrcpsp_solvers.bounds.duration import DurationBound
from msrcpsp_solvers.bounds.hourly import HourlyBound
from msrcpsp_solvers.bounds.knapsack import Knapsacks
from msrcpsp_solvers.budget import Budget, Limits, reserve_for
from msrcpsp_solvers.guards import untimed_compiler
from msrcpsp_solvers.kernels.network import Eligibility, Network, cheapest_only, to_network
from msrcpsp_validator import Objective
from msrcpsp_validator.certificates import Certificate
from msrcpsp_validator.certificates.model import Line, Refutation
from msrcpsp_validator.objective import ObjectiveLike, as_objective

__all__ = ["find_certificate"]

_KNAPSACK_EFFORT = 4_000_000  # groups × tasks: some seconds, and more than d36 needs
_HOURLY_STEPS = 1500
_SECONDS_PER_CHECKING = 5e-8  # A cautious rate for the estimates of the checker's work.
# Before any proof, the checker takes in each task or resource, and each relation.
_SECONDS_PER_ROW, _SECONDS_PER_RELATION = 1e-5, 1.2e-6


def find_certificate(
    instance: InstanceLike,
    objective: ObjectiveLike = None,
    *,
    deadline: int | None = None,
    nodes: int = 0,
    seconds: float | None = None,
    on_progress: Callable[[str], None] | None = None,
) -> Certificate:
    """Bounds for an objective or, without one, for the duration and the whole cost curve.

    ``deadline`` adds the bound on the cost of ending by then.
    With ``nodes``, the prover searches that many nodes for each bound on a duration, and the bounds
    on the cost are raised too. Without, only linear programs are solved. With teams, only the
    duration is bounded, and a node is one conflict of their prover.

    After about ``seconds``, it returns what it has proven so far. ``on_progress`` is told in a few
    words what it is working on.
    """
    instance = as_instance(instance)
    objective = None if objective is None else as_objective(objective)
    budget = Budget(instance, Objective(), Limits(seconds))
    tell = on_progress or (lambda stage: None)
    if instance.teams:
        from msrcpsp_solvers.teams.bounds import team_certificate

        (objective or Objective()).require_fit(instance)
        return team_certificate(instance, nodes, lambda: budget.exhausted)
    with untimed_compiler(budget):
        tell("bounding the duration")
        bounds = LowerBounds(instance, *to_network(instance), np.random.default_rng(0))
        durations = [bounds.shortest]
        if objective is None or objective.weight == 0:
            durations.append(bounds.shortest_cheapest)
        with_cost = objective is None or 0 < objective.weight < 1 or deadline is not None
        for k, bound in enumerate(durations if nodes else (), 1):
            with budget.share(k / len(durations) / (1 + with_cost), 1):
                bound.strengthen(instance.total_duration, nodes, lambda: budget.exhausted)
        if deadline is not None and not bounds.shortest.value <= deadline < instance.total_duration:
            deadline = None
        if with_cost:
            bounds.bound_cost(objective, deadline, nodes > 0, budget, tell)
        return bounds.certificate()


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
        self._instance, self._network, self._eligibility = instance, network, eligibility
        self._rng, self._hourly_checking = rng, 0
        rows, relations = len(network.duration) + len(network.rate), network.before.shape[1]
        self._intake = reserve_for(_SECONDS_PER_ROW * rows + _SECONDS_PER_RELATION * relations)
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
    def knapsacks(self) -> Knapsacks:
        return Knapsacks(self.curve, self.shortest.names.resources)

    def hourly(self, deadline: int) -> HourlyBound:
        """Starts a search for hourly prices, at a deadline that is not below ``shortest``."""
        bound = HourlyBound(self.curve, self.shortest.names, deadline)
        self._hourly_checking += 0 if bound.finished else 2 * bound.choices
        return bound

    @property
    def checking_seconds(self) -> float:
        """About how long the validator will take over the certificate so far."""
        computed = vars(self)
        work = sum(computed[part].checking for part in ("curve", "knapsacks") if part in computed)
        ends = (computed[end] for end in ("shortest", "shortest_cheapest") if end in computed)
        proofs = reserve_for(sum(bound.check_seconds for bound in ends))
        return self._intake + proofs + _SECONDS_PER_CHECKING * float(work + self._hourly_checking)

    def exchange_rate(self, objective: Objective) -> float:
        """How many cost units an hour is worth, for an objective that counts both."""
        per_hour, per_cost, _ = objective.coefficients(self._instance)
        return float(per_hour / (per_cost * self._instance.cost_unit))

    def refine_for(self, objective: Objective, stopped: Callable[[], bool]) -> None:
        """Finds the tangents whose slope is near the exchange rate: they bound the evaluation."""
        rate, first = self.exchange_rate(objective), self.shortest.value
        self.curve.refine(first, lambda a, b: a.slope >= rate >= b.slope and not stopped())

    def bound_cost(
        self,
        objective: Objective | None,
        deadline: int | None,
        whole_tasks: bool,
        budget: Budget,
        tell: Callable[[str], None],
    ) -> None:
        curve, first, groups = self.curve, self.shortest.value, count(1)

        def out_of_time() -> bool:
            return budget.seconds_left <= self.checking_seconds

        def late() -> bool:
            tell(f"bounding the cost, with {len(curve)} lines so far")
            return out_of_time()

        def enough() -> bool:
            tried = next(groups)
            tell(f"raising the {len(curve)} lines of cost, with {tried} knapsacks so far")
            return tried * len(self._instance.tasks) > _KNAPSACK_EFFORT or out_of_time()

        counts_both = objective is not None and all(objective.coefficients(self._instance)[:2])
        if deadline is not None:
            curve.tighten(deadline)
        if objective is None:
            curve.refine(first, lambda *_: not late())
        elif counts_both:
            self.refine_for(objective, late)
        if not whole_tasks:
            return
        if deadline is not None:
            self.knapsacks.strengthen([deadline], enough)
            tell(f"pricing the hours up to {deadline}")
            self.hourly(deadline).strengthen(_HOURLY_STEPS, math.inf, out_of_time)
        if objective is None:
            self.knapsacks.strengthen(range(first, curve.flat_from), enough)
        elif counts_both:
            self.knapsacks.strengthen_for(self.exchange_rate(objective), first, enough)

    def certificate(self) -> Certificate:
        instance, claims, lines = self._instance, [], tuple[Line, ...]()
        if self.shortest.proof:
            claims.append(Refutation(self.shortest.refuted, None, self.shortest.proof))
        if "shortest_cheapest" in vars(self):
            bound = self.shortest_cheapest
            # A schedule below the minimum cost plus one unit uses only cheapest resources.
            claims.append(Refutation(bound.refuted, self._least_cost() + 1, bound.proof))
        if "curve" in vars(self):
            claims += self.curve.refutations()
            lines = self.curve.lines(self.shortest.names.resources)
        return Certificate(instance.name, instance.fingerprint, tuple(claims), lines)

    def _least_cost(self) -> int:
        """In cost units, and exact however large."""
        instance, cheapest = self._instance, self.cheapest_resources
        resources = (instance.resources[r] for r in cheapest.choice[cheapest.choice_at[:-1]])
        rates = [int(resource.salary / instance.cost_unit) for resource in resources]
        tasks = zip(self._network.duration.tolist(), cheapest.kind.tolist(), strict=True)
        return sum(hours * rates[kind] for hours, kind in tasks)
