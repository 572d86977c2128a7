"""Finds lower bounds. Nothing here is trusted: the validator checks each certificate.

``lower_bounds`` gathers them. ``duration`` starts from the critical path and the ``load`` bound,
and raises that with the ``prover``. ``cost_curve`` bounds the cost at each deadline, and
``knapsack`` and ``hourly`` raise that. The linear programs are in ``transport``.
"""

import math
from collections.abc import Callable
from itertools import count

import numpy as np

from msrcpsp_instances.store import InstanceLike, as_instance
from msrcpsp_solvers.bounds.lower_bounds import LowerBounds
from msrcpsp_solvers.budget import Budget, Limits
from msrcpsp_solvers.guards import untimed_compiler
from msrcpsp_solvers.kernels.network import to_network
from msrcpsp_validator import Objective
from msrcpsp_validator.certificates import Certificate
from msrcpsp_validator.objective import ObjectiveLike, as_objective

__all__ = ["find_certificate"]

_KNAPSACK_EFFORT = 4_000_000  # groups × tasks: some seconds, and more than d36 needs
_HOURLY_STEPS = 1500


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
        from msrcpsp_solvers.teams.bounds.duration import team_certificate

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
            _bound_cost(bounds, objective, deadline, nodes > 0, budget, tell)
        return bounds.certificate()


def _bound_cost(
    bounds: LowerBounds,
    objective: Objective | None,
    deadline: int | None,
    whole_tasks: bool,
    budget: Budget,
    tell: Callable[[str], None],
) -> None:
    curve, groups = bounds.curve, count(1)

    def out_of_time() -> bool:
        return budget.seconds_left <= bounds.checking_seconds

    def late() -> bool:
        tell(f"bounding the cost, with {len(curve)} lines so far")
        return out_of_time()

    def enough() -> bool:
        tried = next(groups)
        tell(f"raising the {len(curve)} lines of cost, with {tried} knapsacks so far")
        return tried * bounds.tasks > _KNAPSACK_EFFORT or out_of_time()

    if deadline is not None:
        curve.tighten(deadline)
    if objective is None:
        curve.refine(bounds.shortest.value, lambda *_: not late())
    else:
        bounds.refine_for(objective, late)
    if not whole_tasks:
        return
    if deadline is not None:
        bounds.knapsacks.strengthen([deadline], enough)
        tell(f"pricing the hours up to {deadline}")
        bounds.hourly(deadline).strengthen(_HOURLY_STEPS, math.inf, out_of_time)
    if objective is None:
        bounds.knapsacks.strengthen(range(bounds.shortest.value, curve.flat_from), enough)
    else:
        bounds.strengthen_for(objective, enough)
