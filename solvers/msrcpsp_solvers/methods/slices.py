"""Runs a kernel in slices, between which the budget is read and the best schedule reported."""

from collections.abc import Callable
from typing import Annotated

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.kernels.archive import ADMITTED, Archive
from msrcpsp_solvers.kernels.arrays import Arrays, to_schedule
from msrcpsp_solvers.kernels.judge import EVALUATIONS, FOUND_AT, Judge
from msrcpsp_solvers.parameters import Between
from msrcpsp_validator import Schedule

Points = Annotated[int, "most schedules on the front", Between(2, 10_000)]

# Array entries that a slice may visit: some tens of milliseconds for the slowest method.
_WORK = 8_000_000


def largest_slice(arrays: Arrays) -> int:
    """In evaluations, not seconds, so that a run does not depend on the clock."""
    return max(1, _WORK // (4 * len(arrays.duration) + len(arrays.pred) + len(arrays.capable) // 4))


def best_schedule(instance: Instance, arrays: Arrays, judge: Judge) -> Schedule:
    start = judge.best_finish - arrays.duration
    return to_schedule(instance, judge.best_resource.tolist(), start.tolist())


def search(
    instance: Instance, budget: Budget, arrays: Arrays, judge: Judge, advance: Callable[[int], None]
) -> Schedule:
    """Calls ``advance(n)``, which must make n evaluations, until the budget is exhausted.

    The first evaluation is made whatever the clock says, so that there is a schedule to return.
    """
    largest = largest_slice(arrays)
    count = 1
    while count:
        before = int(judge.counts[EVALUATIONS])
        advance(count)
        # Spending in two parts dates the improvement, and so the stagnation, exactly.
        until_best = max(0, int(judge.counts[FOUND_AT]) - before)
        budget.spend(until_best)
        if until_best:
            budget.report(best_schedule(instance, arrays, judge))
        budget.spend(count - until_best)
        # Slices start small and grow, which gives the trace its shape at little cost.
        count = budget.allowance(min(before + count, largest))
    assert budget.best is not None
    return budget.best[1]


def fill(budget: Budget, archive: Archive, largest: int, advance: Callable[[int], int]) -> None:
    """Like ``search``, for a front. ``advance(n)`` makes up to n evaluations and says how many."""
    count = 1
    while count:
        admitted = archive.counts[ADMITTED]
        budget.spend(advance(count))
        if archive.counts[ADMITTED] > admitted:
            budget.improved()
        count = budget.allowance(largest)
