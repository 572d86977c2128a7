"""Runs the searches and the bounds in turns, until the best schedule meets the checked bound."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.teams.search.context import Context
from msrcpsp_solvers.teams.search.phases import (
    construct,
    plateau_search,
    relaxed_search,
    squeezing_search,
    staffed_search,
)
from msrcpsp_solvers.teams.search.proving import Proving
from msrcpsp_validator import Schedule

# Beyond this many tasks × kinds, a repair would not finish in any reasonable time.
_LARGEST_REPAIR = 10_000


@dataclass
class _Worker:
    """Gets ``share`` of the effort. ``slowest`` is the longest that one of its slices has taken."""

    slices: Iterator[None]
    share: float
    effort: int = 0
    slowest: float = 0.0


def solve_teams(instance: Instance, budget: Budget, rng: np.random.Generator) -> Schedule:
    context = Context(instance, budget, rng)
    proving = Proving(context)
    construct(context)
    began = budget.seconds
    context.report()
    last_report = budget.seconds - began
    workers = [
        _Worker(staffed_search(context), 0.12),
        # The search gets a start: its first milliseconds often reach the bound as it is.
        _Worker(proving.slices(), 0.8, effort=16_000_000),
    ]
    if context.workforce.offers.size <= _LARGEST_REPAIR:
        workers.append(_Worker(relaxed_search(context), 0.26))
        workers.append(_Worker(plateau_search(context), 0.28))
        workers.append(_Worker(squeezing_search(context), 0.1, effort=500_000))
    while workers and not proving.closed and not budget.exhausted:
        worker = min(workers, key=lambda w: w.effort / w.share)
        began, effort = budget.seconds, context.effort
        # A slice that might end after the time limit is not begun.
        late = budget.seconds_left < worker.slowest + last_report
        if late or next(worker.slices, StopIteration) is StopIteration:
            workers.remove(worker)
        worker.effort += context.effort - effort + 1
        worker.slowest = max(worker.slowest, budget.seconds - began)
        if budget.seconds_left > 2 * last_report:
            context.report()
    schedule = context.report(now=True)
    proving.finish()
    return schedule
