"""The figures that iMOPSE's paretoAnalyzer prints, for setting results beside its authors' papers.

Its reference is the non-dominated union of the compared runs, scaled to 0..1 by its own range.
So its figures change with whatever else is compared.
"""

from collections.abc import Sequence
from typing import SupportsFloat

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from msrcpsp_bench.statistics.indicators import scaled
from msrcpsp_validator.pareto import non_dominated

Front = Sequence[Sequence[SupportsFloat]]
_KEYS = "imopse_hv", "imopse_igd", "imopse_pfs", "imopse_nd", "imopse_nd_tpfs"
_SHORT_RANGE = 16


def analyzer_figures(methods: Sequence[Sequence[Front]]) -> list[dict[str, float]]:
    """For each method, given as the fronts of its runs, the means of the analyzer's figures.

    They are HV, IGD, PFS (a front's size), ND (its points that none beats) and ND over the
    reference's size. A method without a front has none.
    """
    width = min((len(front[0]) for runs in methods for front in runs), default=0)
    if not width:
        return [{} for _ in methods]
    fronts = [[[tuple(map(float, p[:width])) for p in own] for own in runs] for runs in methods]
    union = _union([front for runs in fronts for front in runs], width)
    values = np.array(sorted(union))
    span = values.min(axis=0), values.max(axis=0)
    best = set(non_dominated(union, width))

    def figures(front: Sequence[tuple[float, ...]]) -> tuple[float, ...]:
        points, unbeaten = scaled(np.array(front), *span), sum(p in best for p in front)
        distances, _ = KDTree(points).query(scaled(values, *span))
        igd = float(np.linalg.norm(distances)) / len(union)
        return _area(points), igd, len(front), unbeaten, unbeaten / len(union)

    means = (np.mean(list(map(figures, runs)), axis=0).tolist() if runs else () for runs in fronts)
    return [dict(zip(_KEYS, own, strict=False)) for own in means]


def _union(fronts: Sequence[Sequence[tuple[float, ...]]], width: int) -> set[tuple[float, ...]]:
    """A front is taken to be valid, so a point stays that only its own front beats, by rounding."""
    union = set(non_dominated((point for front in fronts for point in front), width))
    for front in fronts:
        if doubtful := set(front).difference(non_dominated(front, width)):
            others = np.reshape([p for own in fronts if own is not front for p in own], (-1, width))
            union |= {point for point in doubtful if not (others <= point).all(axis=1).any()}
    return union


def _area(points: NDArray[np.float64]) -> float:
    """The steps of duration and cost, from (1, 1). What lies beyond 1 subtracts.

    So does a step up in cost, to a point that only further objectives keep on the front.
    """
    durations, costs = points[_sorted_as_gcc(points[:, 0].tolist()), :2].T
    return float((1 - durations) @ -np.diff(costs, prepend=1))


def _sorted_as_gcc(keys: Sequence[float]) -> list[int]:
    """The positions by key, with equal keys in the order that GCC's ``std::sort`` leaves them.

    The area depends on that order. It is Musser's introsort: partitions around a median of three
    down to short ranges, and then a stable pass. Its turn to heapsort, on rare input, is left out.
    """
    order, ranges = list(range(len(keys))), [(0, len(keys))]
    while ranges:
        first, end = ranges.pop()
        if end - first <= _SHORT_RANGE:
            continue
        left, middle, right = first + 1, (first + end) // 2, end - 1
        a, b, c = (keys[order[k]] for k in (left, middle, right))
        if a < b:
            median = middle if b < c else right if a < c else left
        else:
            median = left if a < c else right if b < c else middle
        order[first], order[median] = order[median], order[first]
        pivot = keys[order[first]]
        while True:
            while keys[order[left]] < pivot:
                left += 1
            while pivot < keys[order[right]]:
                right -= 1
            if left >= right:
                break
            order[left], order[right] = order[right], order[left]
            left, right = left + 1, right - 1
        ranges += (first, left), (left, end)
    return sorted(order, key=keys.__getitem__)
