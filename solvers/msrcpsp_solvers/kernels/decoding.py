"""The serial decoder: from a task order and a resource per task to times. Checks no input."""

import numpy as np

from msrcpsp_solvers.kernels.arrays import Arrays, Indices, Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel


@inlined_kernel
def ready_at(arrays: Arrays, task: int, finish: Ints) -> int:
    """The hour at which the task's last predecessor finishes."""
    hour, k, end = 0, arrays.pred_at[task], arrays.pred_at[task + np.uint32(1)]
    # A `range` loop gets vectorised, which for so few predecessors halves the decoder's speed.
    while k != end:
        hour = max(hour, finish[arrays.pred[k]])
        k = np.uint32(k + np.uint32(1))
    return hour


@inlined_kernel
def decode(
    arrays: Arrays, order: Indices, resource: Indices, finish: Ints, free: Ints
) -> tuple[int, float]:
    """Starts each task in turn as soon as its predecessors and its resource have finished.

    Returns the duration and the cost. Leaves each task's finish time in ``finish``, and the time
    from which each resource is idle in ``free``.
    """
    for r in range(len(free)):
        free[r] = 0
    duration, cost = 0, 0.0
    for task in order:
        chosen, hours = resource[task], arrays.duration[task]
        end = max(free[chosen], ready_at(arrays, task, finish)) + hours
        finish[task] = free[chosen] = end
        duration = max(duration, end)
        cost += hours * arrays.rate[chosen]
    return duration, cost
