"""The serial decoder of the built-in team methods, for other people's methods."""

import numpy as np
from numpy.typing import ArrayLike

from msrcpsp_instances import InputError
from msrcpsp_instances.store import InstanceLike, as_instance
from msrcpsp_solvers.budget import Budget, count_decoded
from msrcpsp_solvers.decoder import BaseDecoder, Decoded, Positions
from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.teams.kernels.arrays import kinds_of, to_team_arrays, workforce_of
from msrcpsp_solvers.teams.kernels.generation import (
    Scheme,
    generate_rows,
    last_schedule,
    new_scheme,
)
from msrcpsp_validator import Schedule
from msrcpsp_validator.objective import ObjectiveLike, as_objective


class TeamDecoder(BaseDecoder):
    """Turns a task order into scores or a schedule, on an instance with teams.

    Each task in turn starts at the first hour at which a team is free for it, also in a gap. Its
    members come from the ``kinds`` of resource that it prefers. With ``budget``, every row that
    ``evaluate`` scores counts as one evaluation.

    Tasks go by their position in ``instance.tasks``, those of no duration included. ``order`` is
    one row that lists predecessors first, or a batch of such rows. ``preference`` has a number for
    each kind, the lowest first: one row for all tasks, an array of tasks × kinds, or such an array
    for each row of the batch. By default, the kinds that others need least go first.
    """

    def __init__(
        self, instance: InstanceLike, objective: ObjectiveLike = None, budget: Budget | None = None
    ) -> None:
        instance = as_instance(instance)
        if not instance.teams:
            raise InputError(f"{instance.name} has no teams: use Decoder")
        as_objective(objective).require_fit(instance)
        arrays = to_team_arrays(instance)
        super().__init__(instance, arrays.tasks, budget)
        self._relaxation = arrays.relaxation
        self._workforce = workforce_of(instance, arrays.skill_sets)

    @property
    def kinds(self) -> list[list[int]]:
        """The IDs of the resources of each kind. They have the same useful skills."""
        return list(kinds_of(self._instance).values())

    def evaluate(self, order: ArrayLike, preference: ArrayLike | None = None) -> Decoded:
        """The ``evaluation`` and ``duration`` of a row, or of each row. The ``cost`` is 0."""
        durations, _, single = self._decode(order, preference)
        count_decoded(len(durations), self._budget)
        duration = durations.item() if single else durations
        return Decoded(duration / self._instance.total_duration, duration, duration * 0.0)

    def schedule(self, order: ArrayLike, preference: ArrayLike | None = None) -> Schedule:
        """The schedule that ``evaluate`` scores, for one row. It counts as no evaluation."""
        _, scheme, single = self._decode(order, preference)
        if not single:
            raise InputError("a schedule is made from one row, not from a batch")
        return last_schedule(self._instance, scheme)

    def sample(self, rng: np.random.Generator, count: int) -> Positions:
        """A batch of random orders."""
        return self._sample(rng, count)[1]

    def _decode(self, order: ArrayLike, preference: ArrayLike | None) -> tuple[Ints, Scheme, bool]:
        """The durations, the last row's state, and whether it was no batch."""
        orders = self._checked_orders(order)
        rows, rankings = orders.reshape(-1, self._tasks), self._rankings(preference)
        if len(rankings) not in (1, len(rows)):
            raise InputError(f"order has {len(rows)} rows, but preference has {len(rankings)}")
        scheme = new_scheme(self._relaxation, self._workforce)
        durations = np.empty(len(rows), np.int64)
        generate_rows(scheme, rows.astype(np.uint32), rankings, durations)
        return durations, scheme, orders.ndim == 1

    def _rankings(self, preference: ArrayLike | None) -> Indices:
        tasks, kinds = shape = self._workforce.offers.shape
        try:
            keys = np.asarray(self._workforce.scarcity if preference is None else preference, float)
        except (TypeError, ValueError):
            raise InputError("preference must hold numbers, in rows of one length") from None
        if not 1 <= keys.ndim <= 3 or keys.shape[-2:] not in ((kinds,), shape):
            shapes = f"({kinds},), ({tasks}, {kinds}) or (rows, {tasks}, {kinds})"
            raise InputError(f"preference must have the shape {shapes}, not {keys.shape}")
        if np.isnan(keys).any():
            raise InputError("preference holds NaN")
        ranked = np.argsort(keys, kind="stable")
        return np.broadcast_to(ranked, (len(keys) if keys.ndim == 3 else 1, *shape)).astype(
            np.uint32, order="C"
        )
