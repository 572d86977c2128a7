"""The serial decoder that the built-in methods use, for other people's methods."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.errors import require
from msrcpsp_instances.store import InstanceLike, as_instance
from msrcpsp_solvers.budget import Budget, count_decoded
from msrcpsp_solvers.decoder.kernels import (
    BAD_RESOURCE,
    FINE,
    Fault,
    Workspace,
    check_orders,
    decode_batch,
    new_workspace,
    score_rows,
)
from msrcpsp_solvers.kernels import priorities
from msrcpsp_solvers.kernels.arrays import Arrays, Floats, capable_table, to_arrays, to_schedule
from msrcpsp_solvers.kernels.five import new_overuse, new_scorer
from msrcpsp_solvers.kernels.solutions import random_solutions
from msrcpsp_validator import Schedule
from msrcpsp_validator.objective import ObjectiveLike, as_objective

Positions = NDArray[np.int64]


class Decoded(NamedTuple):
    """A row's scores as numbers, or a batch's as arrays. Cost and evaluation are floats."""

    evaluation: Any
    duration: Any
    cost: Any


class DecodedFive(NamedTuple):
    """A row's five objectives as numbers, or a batch's as arrays; see ``FiveScores``.

    Duration and skill overuse are integers, and the others floats. ``np.column_stack`` turns a
    batch's into a matrix with a row for each schedule.
    """

    duration: Any
    cost: Any
    cash_flow: Any
    skill_overuse: Any
    resource_use: Any


class BaseDecoder:
    """What the public decoders share: task orders, and the checks of a user's rows."""

    def __init__(self, instance: Instance, arrays: Arrays, budget: Budget | None) -> None:
        require("budget", budget, Budget | None, "the solver's Budget")
        self._instance, self._arrays, self._budget = instance, arrays, budget
        self._tasks = len(instance.tasks)

    def order(self, priority: ArrayLike) -> Positions:
        """From any numbers, such as random keys, the order that takes the lowest ready task."""
        keys = self._rows(priority, "priority", "iuf")
        if np.isnan(keys).any():
            raise InputError("priority holds NaN")
        return priorities.order_by(self._arrays, keys).astype(np.int64)

    def _checked_orders(self, given: ArrayLike) -> Positions:
        orders = self._positions(given, "order").copy()  # Another thread cannot change a copy.
        rows, workspace = orders.reshape(-1, self._tasks), new_workspace(self._arrays, 0)
        self._refuse(check_orders(self._arrays, rows, workspace), orders)
        return orders

    def _sample(self, rng: np.random.Generator, count: int) -> tuple[Positions, Positions]:
        if count < 0:
            raise InputError(f"cannot sample {count} rows")
        orders, resources = random_solutions(self._arrays, rng, count)
        return resources.astype(np.int64), orders.astype(np.int64)

    def _positions(self, given: ArrayLike, name: str) -> Positions:
        """In one type and layout, for which alone the kernels are compiled."""
        rows = np.ascontiguousarray(self._rows(given, name, "iu"), np.int64)
        return rows if rows.flags.writeable and rows.flags.aligned else rows.copy()

    def _rows(self, given: ArrayLike, name: str, kinds: str) -> NDArray[Any]:
        try:
            rows = np.asarray(given)
        except ValueError:
            raise InputError(f"the rows of {name} differ in length") from None
        if rows.ndim not in (1, 2) or rows.shape[-1] != self._tasks:
            shapes = f"({self._tasks},) or (rows, {self._tasks})"
            raise InputError(f"{name} must have the shape {shapes}, not {rows.shape}")
        if rows.dtype.kind not in kinds:
            wanted = "numbers" if "f" in kinds else "integers"
            raise InputError(f"{name} must hold {wanted}, not {rows.dtype}")
        return rows

    def _refuse(self, fault: Fault, orders: Positions, resources: Positions | None = None) -> None:
        kind, row, column = fault
        if kind == FINE:
            return
        name, rows, count = "order", orders, self._tasks
        if kind == BAD_RESOURCE and resources is not None:
            name, rows, count = "resources", resources, len(self._arrays.rate)
        entries = rows[row] if rows.ndim == 2 else rows
        value = entries[column]
        index = f"[{row}, {column}]" if rows.ndim == 2 else f"[{column}]"
        if not 0 <= value < count:
            cause = f"but positions run from 0 to {count - 1}"
        elif kind == BAD_RESOURCE:
            task, resource = self._instance.tasks[column], self._instance.resources[value]
            cause = f"but resource {resource.id} lacks the skill for task {task.id}"
        else:
            wrong = "twice" if value in entries[:column] else "before a predecessor"
            cause = f"which lists task {self._instance.tasks[value].id} {wrong}"
        raise InputError(f"{name}{index} is {value}, {cause}")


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
        self._rates = capable_table(arrays, arrays.rate[arrays.capable])
        self._capable: NDArray[np.bool_] = np.isfinite(self._rates)[arrays.kind]
        self._capable.flags.writeable = False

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
        (*_, durations, units), single = self._decode(resources, order)
        count_decoded(len(durations), self._budget)
        duration = durations.item() if single else durations
        cost = (units.item() if single else units) * self._unit[0] / self._unit[1]
        per_hour, per_cost, constant = self._coefficients
        return Decoded(per_hour * duration + per_cost * cost + constant, duration, cost)

    def evaluate_five(self, resources: ArrayLike, order: ArrayLike | None = None) -> DecodedFive:
        """Like ``evaluate``, but gives the five objectives, raw. No task is delayed."""
        chosen, orders, count, single = self._batch(resources, order)
        scorer, points = new_scorer(self._arrays, self._overuse), np.empty((count, 5))
        rows = chosen.reshape(-1, self._tasks), orders.reshape(-1, self._tasks), self._capable
        workspace = new_workspace(self._arrays, count)
        self._refuse(score_rows(self._arrays, rows, workspace, scorer, points), orders, chosen)
        count_decoded(count, self._budget)
        duration, cost, cash_flow, overuse, use = points.T
        money = (units * self._unit[0] / self._unit[1] for units in (cost, cash_flow))
        columns = duration.astype(np.int64), *money, overuse.astype(np.int64), use.copy()
        return DecodedFive(*(column.item() if single else column for column in columns))

    def schedule(self, resources: ArrayLike, order: ArrayLike | None = None) -> Schedule:
        """The schedule that ``evaluate`` scores, for one row. It counts as no evaluation."""
        workspace, single = self._decode(resources, order)
        if not single:
            raise InputError("a schedule is made from one row, not from a batch")
        start = workspace.finish - self._arrays.duration
        return to_schedule(self._instance, workspace.resource.tolist(), start.tolist())

    def assign(self, order: ArrayLike) -> Positions:
        """The greedy resources: each task in turn gets the one that can start it first."""
        orders = self._checked_orders(order).astype(np.uint32)
        return priorities.assign(self._arrays, orders, priorities.START).astype(np.int64)

    def sample(self, rng: np.random.Generator, count: int) -> tuple[Positions, Positions]:
        """A batch of random valid resources, and one of orders."""
        return self._sample(rng, count)

    @cached_property
    def _overuse(self) -> Floats:
        return new_overuse(self._instance, self._arrays)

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

    def _decode(self, resources: ArrayLike, order: ArrayLike | None) -> tuple[Workspace, bool]:
        """The scores with the last row's state, and whether it was no batch."""
        chosen, orders, count, single = self._batch(resources, order)
        rows = chosen.reshape(-1, self._tasks), orders.reshape(-1, self._tasks), self._capable
        workspace = new_workspace(self._arrays, count)
        self._refuse(decode_batch(self._arrays, self._rates, rows, workspace), orders, chosen)
        return workspace, single
