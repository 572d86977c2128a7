"""An archive of bounded size for two objectives or five, which the front methods fill."""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Indices, Ints
from msrcpsp_solvers.kernels.evaluator import copy
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel

SIZE, ADMITTED = range(2)
REFUSED = -1


class BoundedArchive(NamedTuple):
    """Non-dominated points with their schedules. With two objectives, the shortest comes first.

    Point ``k`` is ``points[k]``, and has its schedule in row ``row[k]`` of ``resources`` and
    ``finishes``, so that reordering points copies no schedule. The entries of ``row`` after the
    last point are the unused rows. There is one spare row, for a new point before the least useful
    one is dropped. ``counts`` holds the number of points, and how many were ever admitted.

    The rest serves five objectives. ``scale`` makes them comparable. ``lead[k]`` is at most the
    least by which any other point falls short of point ``k``; see ``_shortfall``. ``ends`` is
    scratch space.
    """

    points: Floats
    row: Ints
    resources: Indices
    finishes: Ints
    counts: Ints
    scale: Floats
    lead: Floats
    ends: Ints


def new_archive(tasks: int, room: int, scale: Floats) -> BoundedArchive:
    """For at most ``room`` points. ``scale`` has a positive factor for each objective."""
    return BoundedArchive(
        points=np.zeros((room + 1, len(scale))),
        row=np.arange(room + 1, dtype=np.int64),
        resources=np.zeros((room + 1, tasks), np.uint32),
        finishes=np.zeros((room + 1, tasks), np.int64),
        counts=np.zeros(2, np.int64),
        scale=scale,
        lead=np.zeros(room + 1),
        ends=np.zeros(min(room, len(scale)), np.int64),
    )


@lean_kernel
def offer(archive: BoundedArchive, point: Floats, resource: Indices, finish: Ints) -> int:
    """Adds a schedule unless a point is as good in every objective. Drops those that it dominates.

    Returns the schedule's row, or ``REFUSED``.
    """
    two = len(point) == 2
    index = _make_way_in_two(archive, point) if two else _make_way_in_five(archive, point)
    if index == REFUSED:
        return REFUSED
    size = archive.counts[SIZE]
    row: int = archive.row[size]
    copy(archive.points[size], point)
    for later in range(size, index, -1):
        _swap(archive, later - 1, later)
    archive.counts[SIZE] += 1
    if archive.counts[SIZE] == len(archive.row):
        least = _least_hypervolume(archive) if two else _least_lead(archive)
        _drop(archive, least)
        if least == index:
            return REFUSED
    copy(archive.resources[row], resource)
    copy(archive.finishes[row], finish)
    archive.counts[ADMITTED] += 1
    return row


@inlined_kernel
def _make_way_in_two(archive: BoundedArchive, point: Floats) -> int:
    """Drops the points that this one dominates, and returns its index; or ``REFUSED``."""
    points, duration, cost = archive.points, point[0], point[1]
    index, high = 0, archive.counts[SIZE]
    while index < high:
        middle = (index + high) >> 1
        if points[middle, 0] <= duration:
            index = middle + 1
        else:
            high = middle
    if index > 0 and points[index - 1, 1] <= cost:
        return REFUSED
    if index > 0 and points[index - 1, 0] == duration:
        index -= 1
    while index < archive.counts[SIZE] and points[index, 1] >= cost:
        _drop(archive, index)
    return index


@inlined_kernel
def _make_way_in_five(archive: BoundedArchive, point: Floats) -> int:
    """Like ``_make_way_in_two``. The index is the last, and the leads are brought up to date."""
    points, lead = archive.points, np.inf
    for k in range(archive.counts[SIZE] - 1, -1, -1):
        lead = min(lead, _shortfall(points[k], point, archive.scale))
        if lead == 0:
            return REFUSED
    for k in range(archive.counts[SIZE] - 1, -1, -1):
        shortfall = _shortfall(point, points[k], archive.scale)
        archive.lead[k] = min(archive.lead[k], shortfall)
        if shortfall == 0:
            _drop(archive, k)
    size: int = archive.counts[SIZE]
    archive.lead[size] = lead
    return size


@inlined_kernel
def _shortfall(point: Floats, other: Floats, scale: Floats) -> float:
    """The scaled sum of all by which a point is worse than the other: 0 if it is as good."""
    total = 0.0
    for objective in range(5):
        total += (max(point[objective], other[objective]) - other[objective]) * scale[objective]
    return total


@inlined_kernel
def _least_hypervolume(archive: BoundedArchive) -> int:
    """The point that adds the least hypervolume. The two ends are always kept."""
    points, least, lowest = archive.points, 1, np.inf
    for k in range(1, archive.counts[SIZE] - 1):
        area = (points[k + 1, 0] - points[k, 0]) * (points[k - 1, 1] - points[k, 1])
        if area < lowest:
            least, lowest = k, area
    return least


@inlined_kernel
def _least_lead(archive: BoundedArchive) -> int:
    """The point that another comes closest to dominating. The best in each objective is kept.

    A lead grows when a neighbour is dropped, so the least is recomputed until it proves true.
    """
    points, lead, ends, size = archive.points, archive.lead, archive.ends, archive.counts[SIZE]
    for objective in range(len(ends)):
        end = 0
        for k in range(size):
            if points[k, objective] < points[end, objective]:
                end = k
        ends[objective] = end
    while True:
        least, lowest = 0, np.inf
        for k in range(size):
            if lead[k] < lowest and k not in ends:
                least, lowest = k, lead[k]
        actual = np.inf
        for k in range(size):
            if k != least:
                actual = min(actual, _shortfall(points[k], points[least], archive.scale))
        if actual <= lowest:
            return least
        lead[least] = actual


@inlined_kernel
def _drop(archive: BoundedArchive, index: int) -> None:
    archive.counts[SIZE] -= 1
    if len(archive.scale) == 2:
        for k in range(index, archive.counts[SIZE]):
            _swap(archive, k, k + 1)
    else:
        _swap(archive, index, archive.counts[SIZE])


@inlined_kernel
def _swap(archive: BoundedArchive, one: int, other: int) -> None:
    points = archive.points
    for k in range(points.shape[1]):
        points[one, k], points[other, k] = points[other, k], points[one, k]
    archive.row[one], archive.row[other] = archive.row[other], archive.row[one]
    archive.lead[one], archive.lead[other] = archive.lead[other], archive.lead[one]
