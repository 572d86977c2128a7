"""What the public decoders share: task orders, and the checks of a user's rows."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.errors import require
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.decoder.rows import BAD_RESOURCE, FINE, Workspace, check_orders
from msrcpsp_solvers.kernels import priorities
from msrcpsp_solvers.kernels.arrays import Arrays

Positions = NDArray[np.int64]


class Decoded(NamedTuple):
    """A row's scores as numbers, or a batch's as arrays. Cost and evaluation are floats."""

    evaluation: Any
    duration: Any
    cost: Any


class BaseDecoder:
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

    def _check_orders(self, orders: Positions) -> None:
        rows = orders.reshape(-1, self._tasks)
        self._refuse(check_orders(self._arrays, rows, self._workspace()), orders)

    def _workspace(self) -> Workspace:
        return Workspace(
            np.empty(self._tasks, np.uint32),
            np.empty(self._tasks, np.uint32),
            np.empty(self._tasks, np.int64),
            np.empty(len(self._arrays.rate), np.int64),
        )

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

    def _refuse(self, fault: tuple[int, int, int], rows: Positions) -> None:
        kind, row, column = fault
        if kind == FINE:
            return
        entries = rows[row] if rows.ndim == 2 else rows
        value = entries[column]
        index = f"[{row}, {column}]" if rows.ndim == 2 else f"[{column}]"
        name, count = ("order", self._tasks)
        if kind == BAD_RESOURCE:
            name, count = ("resources", len(self._arrays.rate))
        if not 0 <= value < count:
            cause = f"but positions run from 0 to {count - 1}"
        elif kind == BAD_RESOURCE:
            task, resource = self._instance.tasks[column], self._instance.resources[value]
            cause = f"but resource {resource.id} lacks the skill for task {task.id}"
        else:
            wrong = "twice" if value in entries[:column] else "before a predecessor"
            cause = f"which lists task {self._instance.tasks[value].id} {wrong}"
        raise InputError(f"{name}{index} is {value}, {cause}")
