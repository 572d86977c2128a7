"""Quality indicators of fronts of two objectives or five, from moocore.

``hypervolume`` and ``igd_plus`` use the *fixed scale*: each objective as ``(v - min)/(max - min)``
with iMOPSE's min and max, which follow from the instance alone. ``FrontIndicators`` scales by a
reference front's own range instead. A hypervolume is measured from 1.1 in every objective.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import moocore
import numpy as np
from numpy.typing import NDArray

from msrcpsp_instances import InputError, Instance
from msrcpsp_validator import Objective, Schedule
from msrcpsp_validator.five import five_ranges
from msrcpsp_validator.pareto import non_dominated

Values = tuple[int | Fraction, ...]
"""A point's two or five objectives."""
Points = Iterable[Sequence[Any]]
REFERENCE_POINT = 1.1


def hypervolume(instance: Instance, front: Points) -> float:
    """The volume that a front dominates on the fixed scale, up to 1.1 in each objective.

    More is better. ``front`` is a ``FrontResult.points``, or rows of two or five raw values. Each
    objective is normalised as iMOPSE does, by a min and a max that follow from the instance alone,
    so the figure does not depend on what else is compared.
    """
    return _volume(_on_fixed_scale(instance, front))


def igd_plus(instance: Instance, front: Points, reference: Points) -> float:
    """The mean distance by which a front falls short of the points of a reference front.

    0 is the best. The fronts and the scale are as for ``hypervolume``.
    """
    own, wanted = _on_fixed_scale(instance, front), _on_fixed_scale(instance, reference)
    if own.shape[1] != wanted.shape[1]:
        raise InputError(
            f"the front has {own.shape[1]} objectives, its reference {wanted.shape[1]}"
        )
    return float(moocore.igd_plus(own, ref=wanted))


class FrontIndicators:
    """Scores duration–cost fronts on the range of a best known front, or of a curve of bounds."""

    def __init__(self, reference: Iterable[Values]) -> None:
        points = np.array(non_dominated(reference), dtype=float)
        self._ideal, span = points.min(axis=0), np.ptp(points, axis=0)
        # A front of one point has no range, so distances are relative to that point.
        self._span = np.where(span > 0, span, np.maximum(self._ideal, 1))
        self._scaled = (points - self._ideal) / self._span
        self._volume = _volume(self._scaled)

    def hypervolume_ratio(self, front: Sequence[Values]) -> float:
        """The front's hypervolume over that of the reference. 1 is the best."""
        return _volume(self._scale(front)) / self._volume

    def igd_plus(self, front: Sequence[Values]) -> float:
        """The mean distance by which the front falls short of a reference point. 0 is the best."""
        return float(moocore.igd_plus(self._scale(front), ref=self._scaled))

    def _scale(self, front: Sequence[Values]) -> NDArray[np.float64]:
        scaled: NDArray[np.float64] = (np.array(front, dtype=float) - self._ideal) / self._span
        return scaled


def scaled(
    values: NDArray[np.float64], lows: NDArray[np.float64], highs: NDArray[np.float64]
) -> NDArray[np.float64]:
    """``(v - low)/(high - low)`` in each column, and 0 in one that has no range."""
    result: NDArray[np.float64] = (values - lows) / np.where(highs > lows, highs - lows, np.inf)
    return result


def _on_fixed_scale(instance: Instance, front: Points) -> NDArray[np.float64]:
    rows = [point[:-1] if isinstance(point[-1], Schedule) else point for point in front]
    if {len(row) for row in rows} not in ({2}, {5}):
        raise InputError("a front needs a point or more, all with two objectives or all with five")
    values = np.array(rows, dtype=float)
    if not np.isfinite(values).all():
        raise InputError("the objectives of a front must be finite numbers")
    Objective("five" if values.shape[1] == 5 else "bo").require_fit(instance)
    lows, highs = np.array(five_ranges(instance), dtype=float)[:, : values.shape[1]]
    return scaled(values, lows, highs)


def _volume(points: NDArray[np.float64]) -> float:
    return float(moocore.hypervolume(points, ref=[REFERENCE_POINT] * points.shape[1]))
