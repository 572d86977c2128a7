"""The serial decoder that the built-in methods use, for other people's methods."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from msrcpsp_instances import InputError
from msrcpsp_instances.store import InstanceLike, as_instance
from msrcpsp_solvers.budget import Budget, count_decoded
from msrcpsp_solvers.decoder.base import BaseDecoder, Decoded, Positions
from msrcpsp_solvers.decoder.five import DecodedFive, score_rows
from msrcpsp_solvers.decoder.lanes import LANES, decode_lanes, new_lanes, new_prices
from msrcpsp_solvers.decoder.rows import (
    BAD_ORDER,
    Workspace,
    check_orders,
    decode_rows,
)
from msrcpsp_solvers.kernels import priorities
from msrcpsp_solvers.kernels.arrays import Floats, Ints, capable_flags, to_arrays, to_schedule
from msrcpsp_solvers.kernels.five import Overuse, new_overuse, new_scorer
from msrcpsp_solvers.kernels.solutions import random_solutions
from msrcpsp_validator import Schedule
from msrcpsp_validator.objective import ObjectiveLike, as_objective


class Decoder(BaseDecoder):
    """Turns a resource per task and a task order into scores or a schedule.

    Each task in turn starts as early as its predecessors and its resource's earlier tasks allow. An
    optimal schedule is always among the results. With ``budget``, every row that is
    scored counts as one evaluation, and the solver must not ``spend`` it again.

    Tasks and resources go by their position in ``instance.tasks`` and ``instance.resources``, not
    by ID. Every argument is one row with an entry per task, or a batch of such rows. A wrong shape
    or type, a resource without the skill or an order that breaks precedence raises ``InputError``
    with the row and column. Threads may share a decoder.
    """

    def __init__(
        self, instance: InstanceLike, objective: ObjectiveLike = None, budget: Budget | None = None
    ) -> None:
        instance, objective = as_instance(instance), as_objective(objective)
        if instance.teams:
            raise InputError(
                f"Decoder gives each task one resource, but the tasks of "
                f"{instance.name or 'this instance'} need teams: use TeamDecoder"
            )
        arrays = to_arrays(instance)
        super().__init__(instance, arrays, budget)
        self._file_order = arrays.order.astype(np.int64)
        self._unit = [float(part) for part in instance.cost_unit.as_integer_ratio()]
        self._coefficients = [float(c) for c in objective.coefficients(instance)]
        self._capable = capable_flags(arrays)[arrays.kind]
        self._capable.flags.writeable = False
        self._price = new_prices(arrays, self._capable)

    @property
    def capable(self) -> NDArray[np.bool_]:
        """A read-only array of tasks × resources, true where the resource can do the task."""
        return self._capable

    def evaluate(self, resources: ArrayLike, order: ArrayLike | None = None) -> Decoded:
        """The ``evaluation``, ``duration`` and ``cost`` of a row, or of each row of a batch.

        ``order`` lists predecessors first, and defaults to ``instance.topological_order``. A single
        row of either argument serves for a whole batch of the other. The fastest call is a batch of
        ``int64`` resources with a single order. The exact scores come from ``solve`` or
        ``validate``.
        """
        durations, units, _, single = self._decode(resources, order)
        count_decoded(len(durations), self._budget)
        duration = durations.item() if single else durations
        cost = (units.item() if single else units) * self._unit[0] / self._unit[1]
        per_hour, per_cost, constant = self._coefficients
        return Decoded(per_hour * duration + per_cost * cost + constant, duration, cost)

    def evaluate_five(self, resources: ArrayLike, order: ArrayLike | None = None) -> DecodedFive:
        """Like ``evaluate``, but gives the five objectives, raw. No task is delayed."""
        chosen, orders, count, single = self._batch(resources, order)
        rows = chosen.reshape(-1, self._tasks), orders.reshape(-1, self._tasks)
        scorer, points = new_scorer(self._arrays, self._overuse), np.empty((count, 5))
        scratch = self._workspace(), scorer, (np.empty(1, np.int64), np.empty(1))
        fault = score_rows(self._arrays, self._capable, rows, scratch, points)
        self._refuse(fault, orders if fault[0] == BAD_ORDER else chosen)
        count_decoded(count, self._budget)
        duration, cost, cash_flow, overuse, use = points.T
        money = (units * self._unit[0] / self._unit[1] for units in (cost, cash_flow))
        columns = duration.astype(np.int64), *money, overuse.astype(np.int64), use.copy()
        return DecodedFive(*(column.item() if single else column for column in columns))

    def schedule(self, resources: ArrayLike, order: ArrayLike | None = None) -> Schedule:
        """The schedule that ``evaluate`` scores, for one row. It counts as no evaluation."""
        *_, workspace, single = self._decode(resources, order)
        if not single:
            raise InputError("a schedule is made from one row, not from a batch")
        start = workspace.finish - self._arrays.duration
        return to_schedule(self._instance, workspace.resource.tolist(), start.tolist())

    def assign(self, order: ArrayLike) -> Positions:
        """The greedy resources: each task in turn gets the one that can start it first."""
        orders = self._positions(order, "order")
        self._check_orders(orders)
        chosen = priorities.assign(self._arrays, orders.astype(np.uint32), priorities.START)
        return chosen.astype(np.int64)

    def sample(self, rng: np.random.Generator, count: int) -> tuple[Positions, Positions]:
        """A batch of random valid resources, and one of orders."""
        if count < 0:
            raise InputError(f"cannot sample {count} rows")
        orders, resources = random_solutions(self._arrays, rng, count)
        return resources.astype(np.int64), orders.astype(np.int64)

    @cached_property
    def _overuse(self) -> Overuse:
        return new_overuse(self._instance)

    def _batch(
        self, resources: ArrayLike, order: ArrayLike | None
    ) -> tuple[Positions, Positions, int, bool]:
        """The resources, the orders, how many rows they make, and whether they are no batch."""
        chosen = self._positions(resources, "resources")
        orders = self._file_order if order is None else self._positions(order, "order")
        sizes = {len(rows) for rows in (chosen, orders) if rows.ndim == 2}
        if len(sizes) > 1:
            raise InputError(f"resources has {len(chosen)} rows, but order has {len(orders)}")
        return chosen, orders, max(sizes, default=1), not sizes

    def _decode(
        self, resources: ArrayLike, order: ArrayLike | None
    ) -> tuple[Ints, Floats, Workspace, bool]:
        """Durations, costs in cost units, the last row's state, and whether it was no batch."""
        chosen, orders, count, single = self._batch(resources, order)
        scores, workspace, done = (np.empty(count, np.int64), np.empty(count)), self._workspace(), 0
        if orders.ndim == 1 and count >= LANES:
            self._refuse(check_orders(self._arrays, orders.reshape(1, -1), workspace), orders)
            lanes = new_lanes(self._arrays)
            done = decode_lanes(self._arrays, self._price, (chosen, workspace.order), lanes, scores)
        rows = chosen.reshape(-1, self._tasks), orders.reshape(-1, self._tasks)
        fault = decode_rows(self._arrays, self._capable, rows, workspace, scores, done)
        self._refuse(fault, orders if fault[0] == BAD_ORDER else chosen)
        return *scores, workspace, single
