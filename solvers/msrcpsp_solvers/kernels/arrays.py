"""An instance as the flat arrays that kernels read."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrcpsp_instances import Instance
from msrcpsp_validator import Schedule

# Unsigned, so that numba emits no test for negative indices.
Indices = NDArray[np.uint32]
Hours = NDArray[np.int64]
Floats = NDArray[np.float64]


class Arrays(NamedTuple):
    """Tasks and resources go by position in the instance, not by ID.

    The predecessors of task ``t`` are ``pred[pred_at[t]:pred_at[t + 1]]``. Successors and
    capable resources are packed likewise. ``rate`` is the salary in multiples of
    ``Instance.cost_unit``: whole numbers, whose sums floats hold exactly up to 2**53.
    """

    duration: Hours
    rate: Floats
    order: Indices
    pred_at: Indices
    pred: Indices
    succ_at: Indices
    succ: Indices
    capable_at: Indices
    capable: Indices


def to_arrays(instance: Instance) -> Arrays:
    """``order`` is the instance's topological order."""
    tasks = instance.tasks
    task_at = {task.id: k for k, task in enumerate(tasks)}
    resource_at = {resource.id: k for k, resource in enumerate(instance.resources)}
    kinds = {task.skills: task for task in tasks}
    capable = {need: [resource_at[r.id] for r in instance.capable(t)] for need, t in kinds.items()}
    return Arrays(
        np.array([task.duration for task in tasks], np.int64),
        np.array([float(r.salary / instance.cost_unit) for r in instance.resources]),
        np.array([task_at[task.id] for task in instance.topological_order], np.uint32),
        *packed([[task_at[p] for p in task.predecessors] for task in tasks]),
        *packed([[task_at[s] for s in instance.successors(task)] for task in tasks]),
        *packed([capable[task.skills] for task in tasks]),
    )


def packed(rows: Sequence[Sequence[int]]) -> tuple[Indices, Indices]:
    """Rows of different lengths as their offsets and their concatenation."""
    offsets = np.cumsum([0, *map(len, rows)], dtype=np.uint32)
    return offsets, np.fromiter(chain.from_iterable(rows), np.uint32, int(offsets[-1]))


def to_schedule(instance: Instance, resource: Iterable[Any], start: Iterable[Any]) -> Schedule:
    """The schedule that gives each task, by position, a resource position and a start hour."""
    rows = zip(instance.tasks, resource, start, strict=True)
    return Schedule((task.id, instance.resources[r].id, hour) for task, r, hour in rows)


def from_schedule(instance: Instance, schedule: Schedule) -> tuple[Indices, Hours]:
    """The inverse of ``to_schedule``, for a feasible schedule."""
    resource_at = {resource.id: k for k, resource in enumerate(instance.resources)}
    by_task = {assignment.task: assignment for assignment in schedule}
    rows = [by_task[task.id] for task in instance.tasks]
    return (
        np.array([resource_at[row.resource] for row in rows], np.uint32),
        np.array([row.start for row in rows], np.int64),
    )
