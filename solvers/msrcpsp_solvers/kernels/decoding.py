"""Turns a task order and a resource per task into hours. Nothing here checks its input."""

import numpy as np

from msrcpsp_solvers.kernels.arrays import Arrays, Hours, Indices
from msrcpsp_solvers.kernels.jit import inlined_kernel


@inlined_kernel
def ready_at(arrays: Arrays, task: int, finish: Hours) -> int:
    """The hour at which the task's last predecessor finishes."""
    hour, k, end = 0, arrays.pred_at[task], arrays.pred_at[task + np.uint32(1)]
    # A `range` loop gets vectorised, which for so few predecessors halves the decoder's speed.
    while k != end:
        hour = max(hour, finish[arrays.pred[k]])
        k = np.uint32(k + np.uint32(1))
    return hour


@inlined_kernel
def decode(
    arrays: Arrays, order: Indices, resource: Indices, finish: Hours, free: Hours
) -> tuple[int, float]:
    """Puts each task in turn behind its predecessors and its resource's earlier tasks.

    Returns the duration and the cost. Leaves each task's last hour in ``finish``, and each
    resource's in ``free``.
    """
    for who in range(len(free)):
        free[who] = 0
    duration, cost = 0, 0.0
    for task in order:
        chosen, hours = resource[task], arrays.duration[task]
        end = max(free[chosen], ready_at(arrays, task, finish)) + hours
        finish[task] = free[chosen] = end
        duration = max(duration, end)
        cost += hours * arrays.rate[chosen]
    return duration, cost
