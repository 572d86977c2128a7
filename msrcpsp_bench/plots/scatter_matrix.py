"""Lays out fronts of five objectives as a scatter-plot matrix: a panel for each pair."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from msrcpsp_bench.plots.axis import Axis
from msrcpsp_bench.plots.colours import GRID, INK, MUTED, WHITE
from msrcpsp_bench.plots.drawing import XY, Box, Dots, Drawing, Key, Label, Stroke, text_width
from msrcpsp_bench.plots.line_chart import FEW_DOTS, Series

OBJECTIVES = "Duration in hours", "Cost", "Cash flow", "Skill overuse", "Resource use"
PAIRS = list(combinations(range(len(OBJECTIVES)), 2))
"""The panel of x and y lies in column x and row y - 1."""
LAST = len(OBJECTIVES) - 1
_SIDE, _GAP, _LEFT = 144, 12, 66


class ScatterMatrix(NamedTuple):
    """Each point of a series has a value for every objective. The first series lies on top."""

    series: Sequence[Series]


def scatter_matrix(series: Sequence[Series], title: str) -> Drawing:
    step = _SIDE + _GAP
    drawing = Drawing(title, _LEFT + LAST * step + 6, 4, source=ScatterMatrix(series))
    if title:
        drawing.add_line(title, 14, bold=True)
    top = drawing.height + 8
    axes = [
        Axis.around(values, 0, 1, "whole" if all(v.is_integer() for v in values) else "linear")
        for values in zip(*(point for one in series for point in one.points), strict=True)
    ]
    for x, y in PAIRS:
        left, upper = _LEFT + x * step, top + (y - 1) * step
        across = axes[x]._replace(start=left, end=left + _SIDE)
        up = axes[y]._replace(start=upper + _SIDE, end=upper)
        _frame(drawing, across, up, *captions(x, y))
        pixels = [[(across.at(p[x]), up.at(p[y])) for p in one.points] for one in series]
        drawing.add(*_dots(pixels, series))
    drawing.height = top + LAST * step + 30
    drawing.add_legend((Key(one.name, one.colour) for one in series), _LEFT)
    return drawing


def captions(x: int, y: int) -> tuple[str, str]:
    """What stands below and beside a panel. Only those at the edge of the matrix have any."""
    return OBJECTIVES[x] if y == LAST else "", OBJECTIVES[y] if x == 0 else ""


def _frame(drawing: Drawing, across: Axis, up: Axis, below: str, beside: str) -> None:
    drawing.add(Box(across.start, up.end, _SIDE, _SIDE, WHITE, MUTED))
    widest = max((text_width(_short(text), 11) for _, text in across.ticks(36)), default=0)
    for x, text in across.ticks(max(36, widest + 6)):
        drawing.add(Stroke([(x, up.start), (x, up.end)], GRID))
        room = min(x - across.start, across.end - x) + _GAP / 2
        if below and text_width(_short(text), 11) < 2 * room:
            drawing.add(Label(x, up.start + 11, _short(text), 11, MUTED, "middle"))
    for y, text in up.ticks(28):
        drawing.add(Stroke([(across.start, y), (across.end, y)], GRID))
        if beside:
            drawing.add(Label(across.start - 5, y, _short(text), 11, MUTED, "end"))
    if below:
        drawing.add(Label(across.start + _SIDE / 2, up.start + 29, below, 12, INK, "middle"))
    if beside:
        drawing.add(Label(12, up.end + _SIDE / 2, beside, 12, INK, "middle", rotated=True))


def _dots(clouds: Sequence[Sequence[XY]], series: Sequence[Series]) -> list[Dots]:
    """Those that others would hide are left out, to bound the size."""
    diameter = 5 if max(map(len, clouds)) <= FEW_DOTS else 2.4
    taken: set[tuple[float, float]] = set()
    layers = []
    for pixels, one in zip(clouds, series, strict=True):
        spots = {(x // 2, y // 2): (x, y) for x, y in pixels}
        if shown := [pixel for spot, pixel in spots.items() if spot not in taken]:
            layers.append(Dots(shown, one.colour, diameter))
        taken.update(spots)
    return layers[::-1]


def _short(tick: str) -> str:
    """120,000 as 120k, since a panel is narrow."""
    value = float(tick.replace(",", ""))
    for unit, suffix in (1e9, "G"), (1e6, "M"), (1e3, "k"):
        if value >= unit:
            return min(tick, f"{value / unit:.10g}{suffix}", key=len)
    return tick
