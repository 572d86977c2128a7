"""The default solver for five objectives."""

from collections.abc import Iterable

from numpy.random import Generator

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.kernels.arrays import from_schedule
from msrcpsp_solvers.methods.front_search import FrontSearch, Points
from msrcpsp_solvers.methods.mosa.episodes import Episodes
from msrcpsp_solvers.methods.sweep import evenly, sweep
from msrcpsp_solvers.protocol import traits
from msrcpsp_validator import Objective, Schedule

_SWEEP_SHARE = 0.15  # Of the budget.
_SEEDS = 40  # Schedules taken from the duration–cost front.
_LONGEST_EPISODE = 300_000  # Moves: some tens of milliseconds.


@traits(five=True)
def mosa(
    instance: Instance, objective: Objective, budget: Budget, rng: Generator, points: Points = 1000
) -> Iterable[Schedule]:
    """The default for five objectives: anneals weighted sums from sweep's front, and delays tasks.

    With two objectives it is ``sweep``.
    """
    if not objective.five:
        return evenly(sweep(instance, objective, budget, rng), points)
    search = FrontSearch(instance, budget, points, five=True)
    with budget.share(_SWEEP_SHARE, 2**62):
        front = sweep(instance, Objective("bo"), budget, rng)
    for schedule in evenly(front, min(_SEEDS, search.room)):
        resource, start = from_schedule(instance, schedule)
        search.add(resource, start - start.min() + search.arrays.duration)
    return search.run(_LONGEST_EPISODE, Episodes(search, rng).run)
