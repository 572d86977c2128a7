"""Runs a method's kernel within the budget.

A kernel cannot read the clock or see Ctrl-C. So it is called for a *slice* of evaluations at a
time, and between slices the budget is read and the best schedule is reported.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget, next_checkpoint, reserve_for
from msrcpsp_solvers.kernels.arrays import Arrays, Ints, to_schedule
from msrcpsp_solvers.kernels.evaluator import EVALUATIONS, FOUND_AT, Evaluator
from msrcpsp_validator import Schedule

# Array entries that a slice may visit: some tens of milliseconds for the slowest method.
_WORK = 8_000_000


def largest_slice(arrays: Arrays) -> int:
    """In evaluations, not seconds, so that a run does not depend on the clock."""
    # A colony reads every pair of task and resource, up to its own limit.
    pairs = min(int(np.diff(arrays.capable_at)[arrays.kind].sum()), 1_000_000)
    work = 4 * len(arrays.duration) + len(arrays.pred) + pairs // 4
    return max(1, _WORK // max(work, 2 * len(arrays.rate)))


def best_schedule(instance: Instance, evaluator: Evaluator) -> Schedule:
    start = evaluator.best_finish - evaluator.arrays.duration
    return to_schedule(instance, evaluator.best_resource.tolist(), start.tolist())


def run_in_slices(
    instance: Instance, budget: Budget, evaluator: Evaluator, advance: Callable[[int], None]
) -> Schedule:
    """Calls ``advance(n)``, which must make n evaluations, until the budget is exhausted."""
    best = partial(best_schedule, instance, evaluator)
    return run_slices(budget, largest_slice(evaluator.arrays), evaluator.counts, advance, best)


def run_slices(
    budget: Budget,
    largest: int,
    counts: Ints,
    advance: Callable[[int], None],
    best: Callable[[], Schedule],
) -> Schedule:
    """The first evaluation is made whatever the clock says, so that there is a schedule."""
    count, reserve = 1, 0.0
    while count:
        before = int(counts[EVALUATIONS])
        advance(count)
        # The evaluations up to the improvement are spent before it is reported, so that the trace
        # and the stagnation limit count from the exact evaluation.
        until_best = max(0, int(counts[FOUND_AT]) - before)
        budget.spend(until_best)
        if until_best:
            began = budget.seconds
            budget.report(best())
            reserve = reserve_for(budget.seconds - began)  # The next slice may end with one too.
        budget.spend(count - until_best)
        if budget.seconds_left < reserve:
            break
        # A slice ends at a checkpoint, so that the trace is exact where methods are compared.
        until_checkpoint = next_checkpoint(budget.evaluations) - budget.evaluations
        count = budget.allowance(min(until_checkpoint, largest))
    assert budget.best is not None
    return budget.best[1]
