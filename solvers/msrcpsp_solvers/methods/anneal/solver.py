"""The default solver: simulated annealing that computes its own bound, and stops on reaching it.

Each objective that involves cost is reduced to one question: the least cost within a deadline.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import count
from typing import Annotated

import numpy as np

from msrcpsp_instances import InputError, Instance
from msrcpsp_solvers.budget import Budget, reserve_for
from msrcpsp_solvers.kernels.rng import log_uniform
from msrcpsp_solvers.methods.anneal.cost_search import CostSearch
from msrcpsp_solvers.methods.anneal.duration_search import DurationSearch
from msrcpsp_solvers.methods.anneal.graph import Candidate
from msrcpsp_solvers.methods.anneal.search import Search
from msrcpsp_solvers.parameters import Between
from msrcpsp_solvers.protocol import traits
from msrcpsp_validator import Objective, Schedule

# Reporting a last schedule and checking the certificate take about as long as this many reports.
_REPORTS_TO_FINISH = 3
# Many deadlines meet the linear bound within this many turns, and so need no knapsack.
_TURNS_BEFORE_KNAPSACKS = 2
_MOST_KNAPSACK_DEADLINES = 400
_TURNS_BEFORE_PRICES = 12
_CHOICES_PER_EVALUATION = 500  # Pricing so many takes about as long as a move.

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
    archive = search.archive
    per_hour, per_cost, _ = objective.coefficients(instance)
    rate = search.bounds.exchange_rate(objective) if per_hour and per_cost else None
    hours = math.inf if deadline is None else deadline
    money = math.inf if max_cost is None else Fraction(str(max_cost)) // instance.cost_unit
    money = min(money, 1e300)  # The search counts in floats, and no cost comes near this.

    def rank(c: Candidate) -> tuple[float, ...]:
        """Lower is better: the excess over the limits, the objective, and the tie rule."""
        value = rate * c.duration + c.cost if rate else c.duration if per_hour else c.cost
        return max(0, c.duration - hours), max(0, c.cost - money), value, c.duration, c.cost

    report = _reporter(search, rank)
    search.on_improvement = lambda: report(min(archive.members, key=rank))
    if budget.limits.evaluations:  # Only such runs are compared at checkpoints, which take time.
        search.on_checkpoint = report
    if deadline is not None:
        DurationSearch(search).close(target=deadline)
        if archive.members[0].duration <= deadline:
            DurationSearch(search, cheapest=True).close(rounds=4, target=deadline)
            _cheapest_within(search, min(deadline, instance.total_duration))
    elif max_cost is not None:
        DurationSearch(search, cheapest=True).close(rounds=4)
        if archive.members[-1].cost <= money:
            _shortest_within(search, money)
    elif rate:
        _best_balance(search, objective)
    elif per_hour:
        DurationSearch(search).close()
        if ties:
            _cheapest_within(search, archive.members[0].duration)
    else:
        DurationSearch(search, cheapest=True).close(rounds=math.inf if ties else 0)
    budget.certify(search.bounds.certificate())
    return search.schedule(min(archive.members, key=rank))


def _reporter(
    search: Search, rank: Callable[[Candidate], tuple[float, ...]]
) -> Callable[[Candidate], None]:
    """Reports each new best schedule that keeps to the deadline and the cost limit."""
    budget, seen = search.budget, None

    def report(best: Candidate) -> None:
        nonlocal seen
        began = budget.seconds
        if seen is not None and rank(best) >= rank(seen):
            return
        if not any(rank(best)[:2]):
            budget.report(search.schedule(best))
        elif seen is None:
            budget.validate(search.schedule(best))  # Only to learn how long that takes.
        else:
            return
        seen, search.reserve = best, reserve_for(_REPORTS_TO_FINISH * (budget.seconds - began))

    return report


def _cheapest_within(search: Search, deadline: int) -> None:
    """Lowers the cost at a deadline that a known schedule meets."""
    costs = CostSearch(search)
    search.bounds.curve.tighten(deadline)
    for turn, effort in enumerate(_efforts(search)):
        if turn == _TURNS_BEFORE_KNAPSACKS:
            search.raise_bound([deadline])
        if turn == _TURNS_BEFORE_PRICES:
            hourly = search.bounds.hourly(deadline)
        if turn >= _TURNS_BEFORE_PRICES:
            # Prices get as many evaluations as the episode, for as long as they gain.
            each = hourly.choices // _CHOICES_PER_EVALUATION + 200
            steps = max(1, int(effort * search.tasks / each))
            hourly.strengthen(steps, search.archive.cost_at(deadline), search.charging(each))
        if search.archive.cost_at(deadline) <= search.bounds.curve.at(deadline):
            return
        costs.step([deadline] * search.workers, effort)


def _shortest_within(search: Search, cost: float) -> None:
    """Lowers the duration at a cost that a known schedule keeps to."""
    bounds, shortest, costs = search.bounds, DurationSearch(search), CostSearch(search)
    stopped = search.charging(0)
    bounds.curve.refine(bounds.shortest.value, lambda *_: not stopped())
    for turn, effort in enumerate(_efforts(search)):
        known = next(c.duration for c in search.archive.members if c.cost <= cost)
        if turn >= _TURNS_BEFORE_KNAPSACKS:
            first = max(bounds.shortest.value, bounds.curve.earliest(cost))
            search.raise_bound(range(first, known)[:_MOST_KNAPSACK_DEADLINES])
        first = max(bounds.shortest.value, bounds.curve.earliest_with_floors(cost))
        if first >= known:
            return
        if first < search.archive.members[0].duration:
            shortest.close(rounds=1, target=first)
        # Tries deadlines between the bound and the known duration, mostly just below the latter.
        savings = (round(log_uniform(search.rng, 1, known - first)) for _ in range(search.workers))
        costs.step([known - hours for hours in savings], effort, target_cost=cost)


def _best_balance(search: Search, objective: Objective) -> None:
    """Minimises a weighted sum of duration and cost.

    It takes the deadlines around the one where the bound on that sum is lowest, and works on those
    whose bound is still below the best schedule, mostly on the ones with the largest possible gain.
    """
    bounds, shortest, costs = search.bounds, DurationSearch(search), CostSearch(search)
    rate = bounds.exchange_rate(objective)
    bounds.refine_for(objective, search.charging(0))
    visited: set[int] = set()
    for turn, effort in enumerate(_efforts(search)):
        known = min(rate * c.duration + c.cost for c in search.archive.members)
        centre = bounds.curve.cheapest_deadline(rate, bounds.shortest.value)
        steps = np.arange(-200, 201) * max(search.time_step, int(search.temperature_unit))
        near = [d for d in (centre + steps).tolist() if d >= bounds.shortest.value]
        # The factor keeps a rounding error from looking like a possible gain.
        gain = {d: known * (1 - 1e-14) - rate * d - search.bounds.curve.at(d) for d in near}
        promising = sorted((d for d in near if gain[d] > 0), key=lambda d: -gain[d])
        if not promising:
            return
        if centre < search.archive.members[0].duration and centre == bounds.shortest.value:
            shortest.close(rounds=1)
        beyond = len(promising) + 1
        ranks = (int(log_uniform(search.rng, 1, beyond)) - 1 for _ in range(search.workers))
        deadlines = [promising[rank if visited else 0] for rank in ranks]
        for deadline in sorted(set(deadlines) - visited):
            bounds.curve.tighten(deadline)
        visited.update(deadlines)
        if turn >= _TURNS_BEFORE_KNAPSACKS:
            search.raise_bound(promising)
        costs.step(deadlines, effort)


def _efforts(search: Search) -> Iterator[float]:
    """Moves per task for each next episode, until the budget ends. Episodes tend to grow."""
    for turn in count():
        if search.stopped:
            return
        yield log_uniform(search.rng, 100, min(200 + 50 * turn, 5000))
