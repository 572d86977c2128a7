"""The default solver: simulated annealing that computes its own bound, and stops on reaching it."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Annotated

import numpy as np

from msrcpsp_instances import InputError, Instance
from msrcpsp_solvers.budget import Budget, reserve_for
from msrcpsp_solvers.methods.anneal import objectives
from msrcpsp_solvers.methods.anneal.kernels.graph import Candidate
from msrcpsp_solvers.methods.anneal.search import Search
from msrcpsp_solvers.parameters import Between
from msrcpsp_solvers.protocol import traits
from msrcpsp_validator import Objective, Schedule

# Reporting a last schedule and checking the certificate take about as long as this many reports.
_REPORTS_TO_FINISH = 3

Workers = Annotated[int, "cores to use, except with teams; results depend on it", Between(1, 256)]


@traits(teams=True)
def anneal(
    instance: Instance,
    objective: Objective,
    budget: Budget,
    rng: np.random.Generator,
    ties: Annotated[
        bool, "go on to the cheapest shortest (DO), the shortest cheapest (CO)"
    ] = False,
    deadline: Annotated[int | None, "in CO: end within these hours", Between(1)] = None,
    max_cost: Annotated[float | None, "in DO: cost at most this", Between(0)] = None,
    workers: Workers = 1,
    proving: Annotated[
        float, "with teams: the provers' share of the work", Between(0, 0.95)
    ] = 0.45,
) -> Schedule:
    """The default: annealing that proves its own lower bound, and stops on reaching it."""
    if instance.teams:
        if deadline is not None or max_cost is not None:
            raise InputError("deadline and max_cost trade time for cost, and teams have no cost")
        from msrcpsp_solvers.teams.search.solver import solve_teams

        return solve_teams(instance, budget, rng, proving)
    if deadline is not None and objective.weight != 0:
        raise InputError("the parameter deadline goes with mode co")
    if max_cost is not None and objective.weight != 1:
        raise InputError("the parameter max_cost goes with mode do")
    search = Search(instance, budget, rng, workers)
    archive, context = search.archive, search.context
    per_hour, per_cost, _ = objective.coefficients(instance)
    rate = search.bounds.exchange_rate(objective) if per_hour and per_cost else None
    hours = math.inf if deadline is None else deadline
    money = math.inf if max_cost is None else Fraction(str(max_cost)) // instance.cost_unit

    def rank(c: Candidate) -> tuple[float, ...]:
        """Lower is better: the excess over the limits, the objective, and the tie rule."""
        value = rate * c.duration + c.cost if rate else c.duration if per_hour else c.cost
        return max(0, c.duration - hours), max(0, c.cost - money), value, c.duration, c.cost

    report = _reporter(search, rank)
    context.on_improvement = lambda: report(min(archive.members, key=rank))
    if budget.limits.evaluations:  # Only such runs are compared at checkpoints, which take time.
        context.on_checkpoint = report
    if deadline is not None:
        _meet_deadline(search, deadline)
    elif max_cost is not None:
        search.shortest_cheapest().close(rounds=4)
        if archive.members[-1].cost <= money:
            objectives.shortest_within(search, money)
    elif rate:
        objectives.best_balance(search, objective)
    elif per_hour:
        search.shortest().close()
        if ties:
            objectives.cheapest_within(search, archive.members[0].duration)
    else:
        search.shortest_cheapest().close(rounds=math.inf if ties else 0)
    budget.certify(search.bounds.certificate())
    return context.schedule(min(archive.members, key=rank))


def _meet_deadline(search: Search, deadline: int) -> None:
    """First finds any schedule within the deadline, and then lowers its cost."""
    search.shortest().close(target=deadline)
    if search.archive.members[0].duration <= deadline:
        search.shortest_cheapest().close(rounds=4, target=deadline)
        objectives.cheapest_within(search, min(deadline, search.context.instance.total_duration))


def _reporter(
    search: Search, rank: Callable[[Candidate], tuple[float, ...]]
) -> Callable[[Candidate], None]:
    """Reports each new best schedule that keeps to the deadline and the cost limit."""
    context, budget, seen = search.context, search.context.budget, None

    def report(best: Candidate) -> None:
        nonlocal seen
        began = budget.seconds
        if seen is not None and rank(best) >= rank(seen):
            return
        if not any(rank(best)[:2]):
            budget.report(context.schedule(best))
        elif seen is None:
            budget.validate(context.schedule(best))  # Only to learn how long that takes.
        else:
            return
        seen, context.reserve = best, reserve_for(_REPORTS_TO_FINISH * (budget.seconds - began))

    return report
