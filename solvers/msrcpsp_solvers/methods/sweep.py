"""The default front solver: the cheapest schedule at one deadline after another."""

from itertools import islice
from time import perf_counter

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.methods.anneal import Workers
from msrcpsp_solvers.protocol import traits
from msrcpsp_solvers.search.campaign import Campaign
from msrcpsp_validator import Objective, Schedule

_MOST_DEADLINES = 5000
_FIRST_DEADLINES = 24
_LONG_EFFORT = 1500


@traits(front=True)
def sweep(
    instance: Instance,
    objective: Objective,
    budget: Budget,
    rng: np.random.Generator,
    workers: Workers = 1,
) -> list[Schedule]:
    """The default for fronts: anneals each deadline from its neighbour, up to the cost bound."""
    campaign = Campaign(instance, budget, rng, workers)
    archive, crew, evidence = campaign.archive, campaign.crew, campaign.evidence
    ends = campaign.shortest(), campaign.shortest_cheapest()
    _reserve_time(campaign)
    for end in ends:
        end.close(rounds=8)
    evidence.curve.refine(evidence.shortest.value, lambda *_: not crew.stopped)

    # The first passes are coarse, so that the front has its shape whenever the budget ends.
    count, effort = _FIRST_DEADLINES, 160.0
    while not crew.stopped:
        deadlines = _deadlines(campaign, count)
        complete = len(deadlines) < count or count == _MOST_DEADLINES
        if complete and ends[0].closed and not any(_gap(campaign, d) for d in deadlines):
            break
        _visit(campaign, deadlines[:: rng.choice([1, -1])], effort)
        # The widest gaps are mostly at the short end, where only long episodes get far.
        widest = sorted(deadlines, key=lambda d: -_gap(campaign, d))[: len(deadlines) // 200 + 1]
        _visit(campaign, widest, _LONG_EFFORT / 2)
        for end in ends:
            end.close(rounds=1)
        count = min(3 * count, _MOST_DEADLINES)
        effort = min(1.6 * effort, _LONG_EFFORT) if complete else max(16, effort / 2)
    budget.certify(evidence.certificate())
    return [crew.schedule(member) for member in archive.members]


def _deadlines(campaign: Campaign, most: int) -> list[int]:
    """From the shortest schedule to just before the cheapest, denser where the front is steep."""
    members, grain = campaign.archive.members, campaign.crew.grain
    first, span = members[0].duration, (members[-1].duration - members[0].duration) // grain
    if span <= most:
        return [first + k * grain for k in range(span)]
    return [first + (k + (span - most) * k**2 // most**2) * grain for k in range(most)]


def _gap(campaign: Campaign, deadline: int) -> float:
    return max(0.0, campaign.archive.cost_at(deadline) - campaign.least_cost(deadline))


def _visit(campaign: Campaign, deadlines: list[int], effort: float) -> None:
    """One episode for each deadline that is still open when its turn comes."""
    crew = campaign.crew
    waiting = (deadline for deadline in deadlines if _gap(campaign, deadline))
    while not crew.stopped and (batch := list(islice(waiting, crew.workers))):
        campaign.cheapen(batch, effort)


def _reserve_time(campaign: Campaign) -> None:
    """Keeps back the time that it will take to turn the archive into schedules."""
    crew, began = campaign.crew, perf_counter()
    crew.schedule(campaign.archive.members[0])
    each = perf_counter() - began

    def note_news() -> None:
        crew.budget.improved()
        crew.reserve = 1.5 * each * len(campaign.archive.members)

    crew.on_news = note_news
