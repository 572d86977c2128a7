"""Dominance between schedules, in exact arithmetic."""

from collections.abc import Iterable
from typing import Any, TypeVar

P = TypeVar("P", bound=tuple[Any, ...])


def non_dominated(points: Iterable[P]) -> list[P]:
    """Of tuples that begin ``(duration, cost, ...)``, those that no other beats, shortest first.

    Of equal points, the first is kept.
    """
    front: list[P] = []
    for point in sorted(points, key=lambda p: p[:2]):
        if not front or point[1] < front[-1][1]:
            front.append(point)
    return front
