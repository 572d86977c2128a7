"""The default solver: a search that computes its own bound, and stops on reaching it."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Annotated

import numpy as np

from msrcpsp_instances import InputError, Instance
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.parameters import Between
from msrcpsp_solvers.search import questions
from msrcpsp_solvers.search.archive import Candidate
from msrcpsp_solvers.search.campaign import Campaign
from msrcpsp_validator import Objective, Schedule

Workers = Annotated[int, "cores to use; the result depends on their number", Between(1, 256)]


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
) -> Schedule:
    """The default: annealing that proves its own lower bound, and stops on reaching it."""
    if deadline is not None and objective.weight != 0:
        raise InputError("the parameter deadline goes with mode co")
    if max_cost is not None and objective.weight != 1:
        raise InputError("the parameter max_cost goes with mode do")
    campaign = Campaign(instance, budget, rng, workers)
    archive, crew = campaign.archive, campaign.crew
    per_hour, per_cost, _ = objective.coefficients(instance)
    rate = campaign.evidence.exchange_rate(objective) if per_hour and per_cost else None
    hours = math.inf if deadline is None else deadline
    money = math.inf if max_cost is None else Fraction(str(max_cost)) // instance.cost_unit

    def rank(c: Candidate) -> tuple[float, ...]:
        value = rate * c.duration + c.cost if rate else c.duration if per_hour else c.cost
        return max(0, c.duration - hours), max(0, c.cost - money), value, c.duration, c.cost

    crew.on_news = _reporter(campaign, rank)
    if deadline is not None:
        _meet_deadline(campaign, deadline)
    elif max_cost is not None:
        campaign.shortest_cheapest().close(rounds=4)
        if archive.members[-1].cost <= money:
            questions.shortest_within(campaign, money)
    elif rate:
        questions.best_balance(campaign, objective)
    elif per_hour:
        campaign.shortest().close()
        if ties:
            questions.cheapest_within(campaign, archive.members[0].duration)
    else:
        campaign.shortest_cheapest().close(rounds=math.inf if ties else 0)
    budget.certify(campaign.evidence.certificate())
    return crew.schedule(min(archive.members, key=rank))


def _meet_deadline(campaign: Campaign, deadline: int) -> None:
    campaign.shortest().close(enough=deadline)
    if campaign.archive.members[0].duration <= deadline:
        campaign.shortest_cheapest().close(rounds=4, enough=deadline)
        questions.cheapest_within(campaign, min(deadline, campaign.crew.instance.total_duration))


def _reporter(
    campaign: Campaign, rank: Callable[[Candidate], tuple[float, ...]]
) -> Callable[[], None]:
    """Reports each new best schedule that keeps to the deadline and the cost limit."""
    reported = None

    def report() -> None:
        nonlocal reported
        best = min(campaign.archive.members, key=rank)
        if best is not reported and not any(rank(best)[:2]):
            reported = best
            campaign.crew.budget.report(campaign.crew.schedule(best))

    return report
