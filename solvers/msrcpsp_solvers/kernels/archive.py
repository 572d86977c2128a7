"""The non-dominated schedules that a front method has met."""

from typing import NamedTuple

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Hours, Indices, to_schedule
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.judge import Score, copy
from msrcpsp_validator import Schedule

SIZE, ADMITTED = range(2)


class Archive(NamedTuple):
    """Points, shortest first. ``row`` says where each one's resources and hours are kept.

    Behind the points, ``row`` lists the unused rows. There is room for one point too many.
    """

    duration: Floats
    cost: Floats
    row: Hours
    resources: Indices
    finishes: Hours
    counts: Hours


def new_archive(arrays: Arrays, points: int) -> Archive:
    shape = points + 1, len(arrays.duration)
    return Archive(
        duration=np.zeros(points + 1),
        cost=np.zeros(points + 1),
        row=np.arange(points + 1, dtype=np.int64),
        resources=np.zeros(shape, np.uint32),
        finishes=np.zeros(shape, np.int64),
        counts=np.zeros(2, np.int64),
    )


def schedules_in(instance: Instance, arrays: Arrays, archive: Archive) -> list[Schedule]:
    rows = archive.row[: archive.counts[SIZE]]
    starts = archive.finishes[rows] - arrays.duration
    pairs = zip(archive.resources[rows], starts, strict=True)
    return [to_schedule(instance, resource.tolist(), start.tolist()) for resource, start in pairs]


@lean_kernel
def offer(archive: Archive, score: Score, resource: Indices, finish: Hours) -> None:
    """Admits a schedule that no point equals or beats, and drops those that it beats."""
    _, duration, cost = score
    place, high = 0, archive.counts[SIZE]
    while place < high:
        middle = (place + high) >> 1
        if archive.duration[middle] <= duration:
            place = middle + 1
        else:
            high = middle
    if place > 0 and archive.cost[place - 1] <= cost:
        return
    if place > 0 and archive.duration[place - 1] == duration:
        place -= 1
    while place < archive.counts[SIZE] and archive.cost[place] >= cost:
        _drop(archive, place)
    size = archive.counts[SIZE]
    archive.duration[size], archive.cost[size] = duration, cost
    copy(archive.resources[archive.row[size]], resource)
    copy(archive.finishes[archive.row[size]], finish)
    for later in range(size, place, -1):
        _swap(archive, later)
    archive.counts[SIZE] += 1
    least = -1
    if archive.counts[SIZE] == len(archive.row):
        least = _least_useful(archive)
        _drop(archive, least)
    archive.counts[ADMITTED] += least != place


@inlined_kernel
def _least_useful(archive: Archive) -> int:
    """The inner point that adds the least hypervolume."""
    least, lowest = 1, np.inf
    for k in range(1, archive.counts[SIZE] - 1):
        width = archive.duration[k + 1] - archive.duration[k]
        area = width * (archive.cost[k - 1] - archive.cost[k])
        if area < lowest:
            least, lowest = k, area
    return least


@inlined_kernel
def _drop(archive: Archive, place: int) -> None:
    for later in range(place + 1, archive.counts[SIZE]):
        _swap(archive, later)
    archive.counts[SIZE] -= 1


@inlined_kernel
def _swap(archive: Archive, k: int) -> None:
    """Exchanges a point with the one before it."""
    archive.duration[k - 1], archive.duration[k] = archive.duration[k], archive.duration[k - 1]
    archive.cost[k - 1], archive.cost[k] = archive.cost[k], archive.cost[k - 1]
    archive.row[k - 1], archive.row[k] = archive.row[k], archive.row[k - 1]
