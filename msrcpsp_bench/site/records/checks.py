"""Recomputes the figures of a shipped record from its schedules and its certificate."""

from fractions import Fraction
from typing import Literal, NamedTuple, Self

from msrcpsp_bench.fronts.bounded import BoundedFront
from msrcpsp_bench.statistics.indicators import Points, hypervolume
from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.store import load_entry
from msrcpsp_validator import Objective, Scores
from msrcpsp_validator.modes import FIVE, PARETO
from msrcpsp_validator.records import record_for
from msrcpsp_validator.records.fronts import five_front, reference_front, schedules_of

RecordState = Literal["proven", "long", "open", "unbounded"]
"""A ``long`` record is closed by a long proof, which no build checks."""


class ScheduleFigures(NamedTuple):
    """``value`` and ``bound`` are in the unit of the mode. ``gap`` is 0 only for an optimum.

    ``long_bound`` is what the record says of its long proof, which is not checked here.
    """

    value: float
    bound: float
    gap: float
    duration: int
    cost: float
    long_bound: int | None = None

    @classmethod
    def of(cls, value: Fraction, bound: Fraction, scores: Scores, long: int | None) -> Self:
        gap = _gap(value, bound)
        return cls(float(value), float(bound), gap, scores.duration, float(scores.cost), long)

    @property
    def state(self) -> RecordState:
        return "proven" if self.gap == 0 else "long" if self.long_bound == self.duration else "open"


class FrontFigures(NamedTuple):
    """The least cost is ``proven`` at so many ``deadlines``. ``gap`` is the widest at any of them.

    A front of five objectives has no bound, and so no deadlines.
    """

    points: int
    hypervolume: float
    deadlines: int | None = None
    proven: int | None = None
    gap: float | None = None

    @property
    def state(self) -> RecordState:
        if self.deadlines is None:
            return "unbounded"
        return "proven" if self.proven == self.deadlines else "open"


Figures = ScheduleFigures | FrontFigures


def check(entry: CatalogueEntry, mode: str, validated: Figures | None = None) -> Figures | None:
    """None if the instance has no record in this mode. It must be installed.

    ``validated`` are a front's figures under the same rules for schedules, which then need no
    second look: they take nearly all the time.
    """
    instance = load_entry(entry)
    if instance.fingerprint != entry.fingerprint:
        raise InputError(f"the installed {entry.name} is not the catalogue's")
    if mode == PARETO:
        return _front(instance, validated.points if isinstance(validated, FrontFigures) else None)
    if mode == FIVE:
        points = None if validated else five_front(instance)
        return FrontFigures(len(points), _volume(instance, points)) if points else validated
    objective = Objective(mode)
    if (record := record_for(instance, objective)) is None:
        return None
    value = objective.figure(instance, record.scores.evaluation)
    bound = objective.figure(instance, record.evaluation_bound)
    return ScheduleFigures.of(value, bound, record.scores, record.long_bound)


def _front(instance: Instance, valid: int | None) -> FrontFigures | None:
    if (front := reference_front(instance)) is None:
        return None
    points = list(front.points)
    if valid != len(points):  # Only points with a valid schedule count.
        points = list(schedules_of(instance, points))
    bounded = BoundedFront(points, front.bounds)
    # A point is furthest from the bound at the last deadline before the next point.
    ends = [*(duration - 1 for duration, _ in points[1:]), instance.total_duration]
    widest = max(
        _gap(cost, front.bounds.cost_at(end) or cost)
        for (_, cost), end in zip(points, ends, strict=True)
    )
    volume = _volume(instance, points)
    return FrontFigures(len(points), volume, bounded.deadlines, bounded.proven(), widest)


def _gap(value: Fraction, bound: Fraction) -> float:
    return float((value - bound) / (bound or 1))


def _volume(instance: Instance, points: Points) -> float:
    return round(hypervolume(instance, points), 8)  # Its last digits may depend on the system.
