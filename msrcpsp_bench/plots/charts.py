"""The charts of measured figures: convergence, performance profile and front.

Without ``colours`` by name, the names get those of ``colours.palette``.
"""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from statistics import median_low
from typing import Any

from msrcpsp_bench.plots import scatter_matrix
from msrcpsp_bench.plots.axis import Axis
from msrcpsp_bench.plots.colours import Palette, palette
from msrcpsp_bench.plots.drawing import INK, MUTED, XY, Drawing
from msrcpsp_bench.plots.line_chart import LineChart, Series, Style, laid_out
from msrcpsp_instances import InputError

_SHORTEST = 1e-4
"""Where a logarithmic axis of seconds begins at the earliest."""
_OUTLIER = 5
"""A trace is cut if it begins this many times as far above the best value as the median one."""
PLOTTED_DEADLINES = 3000
"""A bound is drawn at about this many deadlines, which is more than a chart has pixels."""

_OBJECTIVES = "Duration in hours", "Cost", "Cash flow", "Skill overuse", "Resource use"
_DURATION = "Duration (makespan) in hours"
_FRONT_SIZE = 820, 440
_UNPROVEN = "#c3cad4"

Front = Sequence[Sequence[Any]]
"""Points that begin with their two or five objectives."""
Curves = Mapping[str, Sequence[XY]]
Bands = Mapping[str, Sequence[tuple[float, float, float, float]]]
"""At each effort, a low, a middle and a high gap in percent."""


def convergence(
    traces: Curves, title: str, labels: tuple[str, str], bound: tuple[str, float] | None = None
) -> Drawing:
    """Traces are (effort, best value so far). ``bound`` names a level to draw.

    An outlier leaves the chart at the top, so that it does not flatten the other traces.
    """
    series = _traces(traces)
    ceiling = _ceiling(series, [bound[1]] if bound else [])
    if bound:
        reach = Axis.around((x for s in series for x, _ in s.points), 0, 1, "log")
        ends = reach.low, reach.high
        series.append(Series(bound[0], [(x, bound[1]) for x in ends], "bound"))
    return laid_out(LineChart(title, series, labels, "log", ceiling=ceiling))


def gaps(
    traces: Curves, title: str, labels: tuple[str, str], *, colours: Palette | None = None
) -> Drawing:
    """Traces are (effort, gap in percent). Both axes are logarithmic, and the gaps reach 0."""
    return laid_out(LineChart(title, _traces(traces, colours), labels, "log", y_scale="gap"))


def shares(
    curves: Curves, title: str, labels: tuple[str, str], *, colours: Palette | None = None
) -> Drawing:
    """Curves are (effort, a share in percent), such as that of the targets reached."""
    return laid_out(LineChart(title, _traces(curves, colours), labels, "log", (0, 100)))


def convergence_band(
    bands: Bands, title: str, labels: tuple[str, str], *, colours: Palette | None = None
) -> Drawing:
    """A line for each middle gap, over a band from the low to the high one."""
    middles = {name: [(x, middle) for x, _, middle, _ in points] for name, points in bands.items()}
    series = [
        one._replace(band=[(low, high) for _, low, _, high in bands[one.name]])
        for one in _traces(middles, colours)
    ]
    return laid_out(LineChart(title, series, labels, "log", y_scale="gap"))


def lines(curves: Curves, title: str, labels: tuple[str, str]) -> Drawing:
    """Measured points joined by straight lines, over a logarithmic axis. Heights begin at 0."""
    return laid_out(LineChart(title, _coloured(curves, "line", None), labels, "log", (0,)))


def profile(
    gaps: Mapping[str, Sequence[float]],
    instances: int,
    title: str,
    *,
    colours: Palette | None = None,
) -> Drawing:
    """The performance profile of Dolan and Moré. An instance without a gap is never reached."""
    end = max(1, 140 * max((gap for own in gaps.values() for gap in own), default=0))
    curves = {}
    for name, own in gaps.items():
        steps = [(100 * gap, 100 * k / instances) for k, gap in enumerate(sorted(own), 1)]
        curves[name] = [(0.0, 0.0), *steps, (end, 100 * len(own) / instances)]
    labels = "Gap to the best known, %", "Instances within that gap, %"
    return laid_out(LineChart(title, _coloured(curves, "steps", colours), labels, "gap", (0, 100)))


def front(
    fronts: Mapping[str, Front],
    title: str,
    bound: Front | None = None,
    *,
    known: Front = (),
    colours: Palette | None = None,
) -> Drawing:
    """Dots for each front, over ``bound``: the least cost that each deadline allows.

    The ``known`` front lies beneath the others. A point that meets the bound is marked as proven.
    If all have five objectives, there is a panel for each pair of them, and no bound.
    """
    lengths = [len(point) for points in fronts.values() for point in points]
    if min(lengths, default=0) >= len(_OBJECTIVES):
        if bound:
            raise InputError("a bound is drawn for duration and cost alone: give each point[:2]")
        colours = colours or palette(fronts)
        clouds = [
            scatter_matrix.Cloud(name, [list(map(float, p[:5])) for p in points], colours[name])
            for name, points in fronts.items()
            if len(points)
        ]
        return scatter_matrix.laid_out(scatter_matrix.ScatterMatrix(title, clouds, _OBJECTIVES))
    series = _coloured({name: _floats(points) for name, points in fronts.items()}, "dots", colours)
    floor, best = _floats(bound or ()), _floats(known)
    proven = _meeting(floor, {*best, *(point for one in series for point in one.points)})
    series += [
        Series("proven optimal", sorted(proven), "rings", INK),
        Series("best known, not proven", [p for p in best if p not in proven], "rings", _UNPROVEN),
        Series("lower bound", floor, "floor", MUTED),
    ]
    drawn = [one for one in series if one.points]
    return laid_out(LineChart(title, drawn, (_DURATION, "Cost"), "whole", size=_FRONT_SIZE))


def excess(fronts: Curves, title: str, *, colours: Palette | None = None) -> Drawing:
    """Points are (duration, cost above the bound in percent). This tells close fronts apart."""
    labels = _DURATION, "Cost above the bound, %"
    series = _coloured(fronts, "dots", colours)
    return laid_out(LineChart(title, series, labels, "whole", (0,), "gap", size=_FRONT_SIZE))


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


def _traces(curves: Curves, colours: Palette | None = None) -> list[Series]:
    clamped = {name: [(max(x, _SHORTEST), y) for x, y in own] for name, own in curves.items()}
    return _coloured(clamped, "trace", colours)


def _coloured(curves: Curves, style: Style, colours: Palette | None) -> list[Series]:
    """An empty curve is not drawn, but takes its colour, so that the others keep theirs."""
    colours = colours or palette(curves)
    return [Series(name, points, style, colours[name]) for name, points in curves.items() if points]
