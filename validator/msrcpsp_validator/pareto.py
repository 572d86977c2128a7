"""Dominance between schedules, in exact arithmetic, for any number of objectives."""

from collections.abc import Iterable
from typing import Any, TypeVar

P = TypeVar("P", bound=tuple[Any, ...])

_BLOCK = 8192  # The rivals that one bit set covers. It bounds the memory at 1 KB a point.


def non_dominated(points: Iterable[P], objectives: int = 2) -> list[P]:
    """Of tuples that begin with that many objectives, those that no other beats, in sorted order.

    The objectives begin ``(duration, cost, ...)``, so the shortest comes first. Of equal points,
    the first is kept.
    """
    # In this order, a point can only be dominated or repeated by an earlier one.
    ranked = sorted(points, key=lambda p: p[:objectives])
    if objectives == 2:
        front: list[P] = []
        for point in ranked:
            if not front or point[1] < front[-1][1]:
                front.append(point)
        return front
    # The positions by each further objective. Of equal values, the earlier position comes first.
    columns = ([point[objective] for point in ranked] for objective in range(1, objectives))
    orders = [sorted(range(len(ranked)), key=column.__getitem__) for column in columns]
    beaten: set[int] = set()
    for first in range(0, len(ranked), _BLOCK):
        beaten |= _beaten_by_block(orders, first)
    return [point for k, point in enumerate(ranked) if k not in beaten]


def _beaten_by_block(orders: list[list[int]], first: int) -> set[int]:
    """The positions that one of the block from ``first`` precedes, itself and in every order.

    A point's rivals are the bits of an integer, so that one ``&`` compares it with thousands.
    """
    rivals = [(1 << min(max(k - first, 0), _BLOCK)) - 1 for k in range(len(orders[0]))]
    for order in orders:
        passed = 0
        for k in order:
            rivals[k] &= passed
            if first <= k < first + _BLOCK:
                passed |= 1 << (k - first)
    return {k for k, left in enumerate(rivals) if left}
