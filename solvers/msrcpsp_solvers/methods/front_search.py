"""What the front methods share: an archive for two objectives or five, filled within the budget."""

from collections.abc import Callable, Iterator
from typing import Annotated, NamedTuple

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget, reserve_for
from msrcpsp_solvers.kernels.archive import ADMITTED, SIZE, BoundedArchive, new_archive, offer
from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Indices, Ints, to_arrays
from msrcpsp_solvers.kernels.evaluator import decode
from msrcpsp_solvers.kernels.five import CASH_FLOW, COST, Scorer, new_overuse, new_scorer, score
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.methods.handover import Handover
from msrcpsp_solvers.parameters import Between
from msrcpsp_validator import Schedule
from msrcpsp_validator.five import five_ranges

MostPoints = Annotated[int, "most schedules on the front", Between(2, 10_000)]

_MOST_ENTRIES = 20_000_000  # Points times tasks: as schedules, they take about 2 GB.


class Collector(NamedTuple):
    """``point``, ``finish`` and ``free`` describe the schedule that was scored last."""

    arrays: Arrays
    scorer: Scorer
    archive: BoundedArchive
    point: Floats
    finish: Ints
    free: Ints


@lean_kernel
def collect(collector: Collector, order: Indices, resource: Indices) -> int:
    """Decodes and scores a solution, and offers it to the archive. Returns what ``offer`` does."""
    arrays, scorer, archive, point, finish, free = collector
    decode(arrays, order, resource, finish, free)
    score(arrays, scorer, resource, finish, point)
    return offer(archive, point, resource, finish)


class FrontSearch:
    """The archive of one run, and the means to score schedules for it.

    Under a time limit, the archive holds no more points than can be handed over in time.
    """

    def __init__(self, instance: Instance, budget: Budget, points: int, five: bool) -> None:
        self._budget, self.arrays = budget, to_arrays(instance)
        self._task_ids = np.array([task.id for task in instance.tasks])
        self._resource_ids = np.array([resource.id for resource in instance.resources])
        self.scorer = new_scorer(self.arrays, new_overuse(instance, self.arrays) if five else None)
        scale = _scale(instance) if five else np.ones(2)
        self._handover = Handover(instance, budget, self._serial_schedule, five)
        room = min(self._handover.room, _MOST_ENTRIES / len(instance.tasks))
        self.room = min(points, max(len(scale), int(room)))
        self.archive = new_archive(len(instance.tasks), self.room, scale)
        times = np.empty_like(self.arrays.duration), np.empty(len(self.arrays.rate), np.int64)
        self._point = np.zeros(len(scale))
        self.collector = Collector(self.arrays, self.scorer, self.archive, self._point, *times)

    @property
    def points(self) -> Floats:
        """The objectives of the archive's points, a row each."""
        return self.archive.points[: self.archive.counts[SIZE]]

    def add(self, resource: Indices, finish: Ints) -> None:
        """Moves a schedule to hour 0, scores it, and offers it to the archive."""
        finish = finish - (finish - self.arrays.duration).min()
        score(self.arrays, self.scorer, resource, finish, self._point)
        offer(self.archive, self._point, resource, finish)

    def run(self, largest: int, advance: Callable[[int], int]) -> Iterator[Schedule]:
        """Calls ``advance(n)``, which makes up to n evaluations and returns how many, to the end.

        While the archive is empty, one evaluation is made whatever the clock says. The schedules
        are built as they are read, so that Ctrl-C loses only those that were not.
        """
        budget, counts, each = self._budget, self.archive.counts, self._handover.each
        while count := budget.allowance(largest) if counts[SIZE] else 1:
            if counts[SIZE] and budget.seconds_left <= reserve_for(each * counts[SIZE]):
                break  # Only the time to hand the front over is left.
            admitted = counts[ADMITTED]
            budget.spend(advance(count))
            if counts[ADMITTED] > admitted:
                budget.improved()
        rows = self.archive.row[: counts[SIZE]]
        return (self._schedule(self.archive.resources[r], self.archive.finishes[r]) for r in rows)

    def _schedule(self, resource: Indices, finish: Ints) -> Schedule:
        """In the order that a schedule keeps, which numpy finds far sooner."""
        start = finish - self.arrays.duration
        order = np.lexsort((self._task_ids, start))
        columns = self._task_ids[order], self._resource_ids[resource[order]], start[order]
        return Schedule(zip(*(column.tolist() for column in columns), strict=True))

    def _serial_schedule(self) -> Schedule:
        """One task after another, each on its first capable resource."""
        arrays, finish = self.arrays, np.empty_like(self.arrays.duration)
        finish[arrays.order] = np.cumsum(arrays.duration[arrays.order])
        return self._schedule(arrays.capable[arrays.capable_at[arrays.kind]], finish)


def _scale(instance: Instance) -> Floats:
    """One over each objective's range in iMOPSE's normalisation, in the kernels' units."""
    lows, highs = np.array(five_ranges(instance), np.float64)
    spans: Floats = highs - lows
    spans[[COST, CASH_FLOW]] /= float(instance.cost_unit)
    return 1 / np.maximum(spans, 1)
