"""What the default solver does for each thing that it may be asked."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from msrcpsp_solvers.search.campaign import Campaign
from msrcpsp_validator import Objective


def cheapest_within(campaign: Campaign, deadline: int) -> None:
    """Lowers the cost at a deadline that a known schedule meets."""
    crew = campaign.crew
    campaign.evidence.curve.tighten(deadline)
    for effort in _efforts(campaign):
        if campaign.archive.cost_at(deadline) <= campaign.least_cost(deadline):
            return
        campaign.cheapen([deadline] * crew.workers, effort)


def shortest_within(campaign: Campaign, cost: float) -> None:
    """Lowers the duration at a cost that a known schedule keeps to."""
    crew, evidence, shortest = campaign.crew, campaign.evidence, campaign.shortest()
    evidence.curve.refine(evidence.shortest.value, lambda *_: not crew.stopped)
    for effort in _efforts(campaign):
        known = next(c.duration for c in campaign.archive.members if c.cost <= cost)
        first = max(evidence.shortest.value, evidence.curve.earliest(cost))
        if first >= known:
            return
        if first < campaign.archive.members[0].duration:
            shortest.close(rounds=1, enough=first)
        cuts = (round(crew.between(1, known - first)) for _ in range(crew.workers))
        campaign.cheapen([known - cut for cut in cuts], effort, enough=cost)


def best_balance(campaign: Campaign, objective: Objective) -> None:
    """Works on the deadlines whose bound still promises a better evaluation."""
    crew, evidence, shortest = campaign.crew, campaign.evidence, campaign.shortest()
    rate = evidence.exchange_rate(objective)
    evidence.refine_for(objective)
    visited: set[int] = set()
    for effort in _efforts(campaign):
        known = min(rate * c.duration + c.cost for c in campaign.archive.members)
        centre = evidence.curve.cheapest_deadline(rate, evidence.shortest.value)
        steps = np.arange(-200, 201) * max(crew.grain, int(crew.hour))
        near = [d for d in (centre + steps).tolist() if d >= evidence.shortest.value]
        promise = {d: known * (1 - 1e-14) - rate * d - campaign.least_cost(d) for d in near}
        hopeful = sorted((d for d in near if promise[d] > 0), key=lambda d: -promise[d])
        if not hopeful:
            return
        if centre < campaign.archive.members[0].duration and centre == evidence.shortest.value:
            shortest.close(rounds=1)
        ranks = (int(crew.between(1, len(hopeful) + 1)) - 1 for _ in range(crew.workers))
        deadlines = [hopeful[rank if visited else 0] for rank in ranks]
        for deadline in sorted(set(deadlines) - visited):
            evidence.curve.tighten(deadline)
        visited.update(deadlines)
        campaign.cheapen(deadlines, effort)


def _efforts(campaign: Campaign) -> Iterator[float]:
    """Moves a task for one episode after another, until the budget ends."""
    for turn in count():
        if campaign.crew.stopped:
            return
        yield campaign.crew.between(100, min(200 + 50 * turn, 5000))
