"""The charts of a run's results: its convergence, and its front."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from statistics import median_low
from typing import Any

from msrcpsp_bench.plots.axis import Axis
from msrcpsp_bench.plots.colours import INK, MUTED, Palette
from msrcpsp_bench.plots.drawing import XY, Drawing
from msrcpsp_bench.plots.line_chart import SHORTEST, LineChart, Measure, Series, coloured, laid_out
from msrcpsp_bench.plots.scatter_matrix import OBJECTIVES, scatter_matrix
from msrcpsp_instances import InputError
from msrcpsp_solvers.result import Improvement
from msrcpsp_validator.certificates import Bounds

_OUTLIER = 5
"""A trace is cut if it begins this many times as far above the best value as the median one."""
PLOTTED_DEADLINES = 3000
"""A bound is drawn at about this many deadlines, which is more than a chart has pixels."""
DURATION = Measure("Duration (makespan) in hours", "whole")
_UNPROVEN = "#c3cad4"

Front = Sequence[Sequence[Any]]
"""Points that begin with their two or five objectives."""


def convergence(
    traces: Mapping[str, Sequence[Improvement]], title: str, bound: Fraction | float | None = None
) -> Drawing:
    """An outlier leaves the chart at the top, so that it does not flatten the other traces."""
    # A trace of one point, such as a start schedule that was never bettered, fits either axis.
    telling = [trace for trace in traces.values() if len(trace) > 1] or traces.values()
    counted = all(trace[-1].evaluations for trace in telling if trace)

    def point(step: Improvement) -> XY:
        effort = max(1, step.evaluations) if counted else max(SHORTEST, step.seconds)
        return effort, float(step.evaluation)

    series = coloured({name: list(map(point, trace)) for name, trace in traces.items()}, "trace")
    ceiling = _ceiling(series, [] if bound is None else [float(bound)])
    if bound is not None:
        reach = Axis.around((x for one in series for x, _ in one.points), 0, 1, "log")
        ends = [(reach.low, float(bound)), (reach.high, float(bound))]
        series.append(Series("lower bound", ends, "bound"))
    effort = Measure("Schedules evaluated" if counted else "Seconds", "log")
    return laid_out(LineChart(title, series, effort, Measure("Best evaluation so far"), ceiling))


def front(
    fronts: Mapping[str, Front],
    title: str,
    bound: Front | None = None,
    *,
    known: Front = (),
    colours: Palette | None = None,
    size: tuple[int, int] = (820, 440),
) -> Drawing:
    """Dots for each front, over ``bound``: the least cost that each deadline allows.

    The ``known`` front lies beneath the others. A point that meets the bound is marked as proven.
    If all have five objectives, there is a panel for each pair of them, and no bound.
    """
    lengths = [len(point) for points in fronts.values() for point in points]
    if min(lengths, default=0) >= len(OBJECTIVES):
        if bound:
            raise InputError("a bound is drawn for duration and cost alone: give each point[:2]")
        clouds = {name: [list(map(float, p[:5])) for p in own] for name, own in fronts.items()}
        return scatter_matrix(coloured(clouds, "dots", colours), title)
    dots = {name: _floats(points) for name, points in fronts.items()}
    floor, best = _floats(bound or ()), _floats(known)
    proven = _meeting(floor, set(best).union(*dots.values()))
    series = [
        *coloured(dots, "dots", colours),
        Series("proven optimal", sorted(proven), "rings", INK),
        Series("best known, not proven", [p for p in best if p not in proven], "rings", _UNPROVEN),
        Series("lower bound", floor, "floor", MUTED),
    ]
    drawn = [one for one in series if one.points]
    return laid_out(LineChart(title, drawn, DURATION, Measure("Cost")), size)


def cost_bound(
    bounds: Bounds | None, deadlines: Sequence[int], most: int = PLOTTED_DEADLINES
) -> Front:
    """The least cost at these rising deadlines, and at about ``most`` that lead evenly to them."""
    if bounds is None:
        return []
    first, last = bounds.duration, deadlines[-1]
    evenly = range(first, last, 1 + (last - first) // most)
    return [(d, cost) for d in {*evenly, *deadlines} if (cost := bounds.cost_at(d)) is not None]


def _meeting(bound: Sequence[XY], points: Iterable[XY]) -> set[XY]:
    """The bound at a later deadline holds for an earlier one too, so it need not list them all."""
    deadlines = [deadline for deadline, _ in bound]
    return {
        (duration, cost)
        for duration, cost in points
        if (k := bisect_left(deadlines, duration)) < len(bound) and cost == bound[k][1]
    }


def _ceiling(series: Sequence[Series], levels: Sequence[float]) -> float | None:
    """The highest start of a trace that is no outlier, or None if there are no outliers."""
    lowest = min([*levels, *(y for one in series for _, y in one.points)], default=0)
    starts = [max(y for _, y in one.points) for one in series]
    usual = median_low([start - lowest for start in starts if start > lowest] or [0])
    kept = [start for start in starts if start - lowest <= _OUTLIER * usual]
    return max(kept) if len(kept) < len(starts) else None


def _floats(points: Front) -> list[XY]:
    return sorted((float(point[0]), float(point[1])) for point in points)
