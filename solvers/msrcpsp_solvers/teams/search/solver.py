"""Runs the searches and the provers in turns, until the best schedule meets the bound."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.teams.search.context import Context
from msrcpsp_solvers.teams.search.evolution import Evolution
from msrcpsp_solvers.teams.search.phases import (
    feasible_search,
    plateau_search,
    repairing_search,
    squeezing_search,
)
from msrcpsp_solvers.teams.search.proving import Proving
from msrcpsp_validator import Schedule

# Beyond this many tasks × kinds, a repair would not finish in any reasonable time.
_LARGEST_REPAIR = 10_000
_MILLISECOND = 1_000_000  # of effort


@dataclass
class _Worker:
    """Gets ``share`` of the effort, once the run has taken ``turn``.

    ``slowest`` is the longest that one of its slices has taken, in seconds.
    """

    slices: Iterator[None]
    share: float
    turn: float = 0.0
    slowest: float = 0.0


def solve_teams(
    instance: Instance, budget: Budget, rng: np.random.Generator, proving: float
) -> Schedule:
    """The provers get the share ``proving`` of the effort, for as long as they have work."""
    context = Context(instance, budget, rng)
    provers, search = Proving(context), feasible_search(context)
    next(search)
    began = budget.seconds
    context.report()
    last_report = budget.seconds - began
    workers = _searches(context, search, 1 - proving)
    if proving:
        workers.append(_Worker(provers.slices(), proving, 10 * _MILLISECOND))
    while workers and not provers.closed and not budget.exhausted:
        worker = min(workers, key=lambda w: w.turn)
        began, effort = budget.seconds, context.effort
        # A slice that might end after the time limit is not begun.
        late = budget.seconds_left < worker.slowest + last_report
        if late or next(worker.slices, StopIteration) is StopIteration:
            workers.remove(worker)
        worker.turn += (context.effort - effort + 1) / worker.share
        worker.slowest = max(worker.slowest, budget.seconds - began)
        if budget.seconds_left > 2 * last_report:
            context.report()
    schedule = context.report(now=True)
    provers.finish()
    return schedule


def _searches(context: Context, feasible: Iterator[None], share: float) -> list[_Worker]:
    """The later ones wait a while, so that an easy instance is solved before they are compiled."""
    if context.fixed_teams is not None or context.workforce.offers.size > _LARGEST_REPAIR:
        return [_Worker(feasible, share)]
    relaxed = Evolution(context, staffed=False)
    return [
        _Worker(feasible, 0.2 * share),
        _Worker(repairing_search(context, relaxed), 0.33 * share, 40 * _MILLISECOND),
        _Worker(squeezing_search(context), 0.1 * share, 40 * _MILLISECOND),
        _Worker(plateau_search(context, relaxed), 0.37 * share, 100 * _MILLISECOND),
    ]
