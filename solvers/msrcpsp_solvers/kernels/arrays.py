"""An instance as the flat arrays that kernels read."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from msrcpsp_instances import Instance
from msrcpsp_validator import Schedule

# Unsigned, so that numba emits no test for negative indices.
Indices = NDArray[np.uint32]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


class Arrays(NamedTuple):
    """Tasks and resources go by position in the instance, not by ID.

    The predecessors of task ``t`` are ``pred[pred_at[t]:pred_at[t + 1]]``. Successors are
    packed likewise. Tasks that need the same skills are of one ``kind``, and the capable resources
    are packed by kind. ``rate`` is the salary in multiples of ``Instance.cost_unit``: whole
    numbers, whose sums floats hold exactly up to 2**53.
    """

    duration: Ints
    rate: Floats
    order: Indices
    pred_at: Indices
    pred: Indices
    succ_at: Indices
    succ: Indices
    kind: Indices
    capable_at: Indices
    capable: Indices


def to_arrays(instance: Instance) -> Arrays:
    """``order`` is the instance's topological order."""
    tasks = instance.tasks
    task_at = {task.id: k for k, task in enumerate(tasks)}
    resource_at = {resource.id: k for k, resource in enumerate(instance.resources)}
    kinds = {task.skills: task for task in tasks}
    kind_at = {skills: k for k, skills in enumerate(kinds)}
    capable = [[resource.id for resource in instance.capable(task)] for task in kinds.values()]
    pred_at, pred = _packed([task.predecessors for task in tasks], task_at)
    owners = np.repeat(np.arange(len(tasks), dtype=np.uint32), np.diff(pred_at))
    top, bottom = instance.cost_unit.as_integer_ratio()
    salaries = (resource.salary.as_integer_ratio() for resource in instance.resources)
    return Arrays(
        np.array([task.duration for task in tasks], np.int64),
        np.array([float(a * bottom // (b * top)) for a, b in salaries]),
        np.array([task_at[task.id] for task in instance.topological_order], np.uint32),
        pred_at,
        pred,
        offsets_of(np.bincount(pred, minlength=len(tasks))),
        owners[np.argsort(pred, kind="stable")],
        np.array([kind_at[task.skills] for task in tasks], np.uint32),
        *_packed(capable, resource_at),
    )


def _packed(rows: Sequence[Sequence[int]], position: Mapping[int, int]) -> tuple[Indices, Indices]:
    """Rows of IDs, of different lengths, as their offsets and their positions in one array."""
    offsets, ids = offsets_of([len(row) for row in rows]), chain.from_iterable(rows)
    return offsets, np.fromiter(map(position.__getitem__, ids), np.uint32, int(offsets[-1]))


def offsets_of(lengths: ArrayLike) -> Indices:
    """Where each of some packed rows begins, and where the last one ends."""
    return np.append(0, np.cumsum(lengths)).astype(np.uint32)


def entries_of(offsets: Indices, packed: Indices, rows: Indices, values: Indices) -> Ints:
    """Where in ``packed``, whose rows ascend, each of these rows has its value."""
    row_of = np.repeat(np.arange(len(offsets) - 1, dtype=np.int64), np.diff(offsets))
    return np.searchsorted((row_of << 32) + packed, (rows.astype(np.int64) << 32) + values)


def capable_rows(arrays: Arrays) -> list[Indices]:
    """The capable resources of each kind."""
    return np.split(arrays.capable, arrays.capable_at[1:-1])


def capable_table(arrays: Arrays, values: Floats) -> Floats:
    """Kinds × resources: the values, which are parallel to ``capable``, and elsewhere infinity."""
    table = np.full((len(arrays.capable_at) - 1, len(arrays.rate)), np.inf)
    table[np.repeat(np.arange(len(table)), np.diff(arrays.capable_at)), arrays.capable] = values
    return table


def surplus_levels(instance: Instance, arrays: Arrays) -> Floats:
    """By how many levels each capable resource is overqualified. It is parallel to ``capable``."""
    holders: dict[int, list[tuple[int, int]]] = {}
    for position, resource in enumerate(instance.resources):
        for skill, level in resource.skills:
            holders.setdefault(skill, []).append((position, level))
    held = {skill: np.array(pairs, np.float64).T.copy() for skill, pairs in holders.items()}
    kinds = dict.fromkeys(task.skills for task in instance.tasks)
    surplus = []
    for needs, row in zip(kinds, capable_rows(arrays), strict=True):
        spare = np.zeros(len(row))
        for skill, level in needs:
            positions, levels = held[skill]
            spare += levels[positions.searchsorted(row)] - level
        surplus.append(spare)
    return np.concatenate(surplus)


def to_schedule(instance: Instance, resource: Iterable[Any], start: Iterable[Any]) -> Schedule:
    """The schedule that gives each task, by position, a resource position and a start hour."""
    rows = zip(instance.tasks, resource, start, strict=True)
    return Schedule((task.id, instance.resources[r].id, hour) for task, r, hour in rows)


def from_schedule(instance: Instance, schedule: Schedule) -> tuple[Indices, Ints]:
    """The inverse of ``to_schedule``, for a feasible schedule."""
    resource_at = {resource.id: k for k, resource in enumerate(instance.resources)}
    by_task = {assignment.task: assignment for assignment in schedule}
    rows = [by_task[task.id] for task in instance.tasks]
    return (
        np.array([resource_at[row.resource] for row in rows], np.uint32),
        np.array([row.start for row in rows], np.int64),
    )
