"""Lays out series of steps or dots on two axes."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from msrcpsp_bench.plots.axis import Axis, Scale
from msrcpsp_bench.plots.colours import GRID, INK, MUTED, WHITE, Palette, palette
from msrcpsp_bench.plots.drawing import (
    XY,
    Area,
    Dots,
    Drawing,
    Key,
    Label,
    Shape,
    Stroke,
    stairs,
    text_width,
)

Style = Literal["steps", "trace", "dots", "rings", "line", "bound", "floor"]
"""A ``trace`` is steps that end in a dot, and a ``line`` joins dots. ``rings`` are wider than the
dots that may lie on them. A ``bound`` is dashed steps, and a ``floor`` is also shaded beneath."""

Coordinates = Sequence[Sequence[float]]
"""Of each point, x and y. Any further values are the low and the high end of a band around y."""
Curves = Mapping[str, Coordinates]
Size = tuple[int, int]
"""The width of a picture, and the height of its axes."""

BAND_OPACITY = 0.18
SHORTEST = 1e-4
"""Where a logarithmic axis of seconds begins at the earliest."""
FEW_DOTS = 60


class Series(NamedTuple):
    name: str
    points: Coordinates
    style: Style
    colour: str = INK


def coloured(curves: Curves, style: Style, colours: Palette | None = None) -> list[Series]:
    """An empty curve is not drawn, but takes its colour, so that the others keep theirs."""
    colours = colours or palette(curves)
    return [Series(name, points, style, colours[name]) for name, points in curves.items() if points]


class Measure(NamedTuple):
    """What an axis shows. It ``covers`` these values, besides those of the series."""

    label: str
    scale: Scale = "linear"
    covers: Sequence[float] = ()


class LineChart(NamedTuple):
    """The first series lies on top. Falling steps are cut where they lie above the ``ceiling``."""

    title: str
    series: Sequence[Series]
    x: Measure
    y: Measure
    ceiling: float | None = None

    def key(self, series: Series) -> Key:
        name, points, style, colour = series
        if self.ceiling is not None and (last := points[-1][1]) > self.ceiling:
            name += f" (off the chart, at {last:,.6g})"
        dashed = style in ("bound", "floor")
        return Key(name, colour, "dashes" if dashed else "ring" if style == "rings" else "box")


def laid_out(chart: LineChart, size: Size = (560, 270)) -> Drawing:
    series, (width, height) = chart.series, size
    drawing = Drawing(chart.title, width, 4, source=chart)
    if chart.title:
        drawing.add_line(chart.title, 14, bold=True)
    top = drawing.height + 8
    points = [point for one in series for point in one.points]
    heights = [*chart.y.covers, *(y for point in points for y in point[1:])]
    if chart.ceiling is not None:
        heights = [min(heights), chart.ceiling]
    up = Axis.around(heights, top + height, top, chart.y.scale)
    left = 34 + max((text_width(text, 12) for _, text in up.ticks(36)), default=0)
    across = Axis.around(
        [*chart.x.covers, *(p[0] for p in points)], left, width - 36, chart.x.scale
    )
    _frame(drawing, chart, across, up)
    drawing.add(*(_band(one, across, up) for one in reversed(series) if one.points[0][2:]))
    most = max((len(one.points) for one in series if one.style in ("dots", "rings")), default=0)
    for one in reversed(series):
        pixels = _cut([(across.at(p[0]), up.at(p[1])) for p in one.points], top)
        drawing.add(*_shapes(one, _thinned(pixels), up, 7 if most <= FEW_DOTS else 4.5))
    drawing.height = up.start + 44
    drawing.add_legend(map(chart.key, series), left if width > 400 else 12)
    return drawing


def _frame(drawing: Drawing, chart: LineChart, across: Axis, up: Axis) -> None:
    widest = max((text_width(text, 12) for _, text in across.ticks(40)), default=0)
    for x, text in across.ticks(max(56, widest + 6)):
        drawing.add(Stroke([(x, up.start), (x, up.end)], GRID))
        drawing.add(Label(x, up.start + 12, text, 12, MUTED, "middle"))
    for y, text in up.ticks(36):
        drawing.add(Stroke([(across.start, y), (across.end, y)], GRID))
        drawing.add(Label(across.start - 6, y, text, 12, MUTED, "end"))
    drawing.add(
        Stroke([(across.start, up.end), (across.start, up.start), (across.end, up.start)], MUTED),
        Label((across.start + across.end) / 2, up.start + 31, chart.x.label, 12, INK, "middle"),
        Label(14, (up.start + up.end) / 2, chart.y.label, 12, INK, "middle", rotated=True),
    )


def _shapes(series: Series, pixels: list[XY], up: Axis, diameter: float) -> list[Shape]:
    name, _, style, colour = series
    if not pixels:
        return []
    if style == "rings":
        return [Dots(pixels, colour, diameter + 3.5, name), Dots(pixels, WHITE, diameter)]
    if style == "dots" or len(pixels) == 1:
        few = len(series.points) <= FEW_DOTS
        return [Dots(pixels, colour, max(diameter, 5.5) if few else diameter, name)]
    if style == "line":
        return [Stroke(pixels, colour, 2, tip=name), Dots(pixels, colour, 6, name)]
    steps = stairs(pixels)
    if style in ("bound", "floor"):
        beneath = Area([*steps, (steps[-1][0], up.start), (steps[0][0], up.start)], colour, 0.1)
        dashes = Stroke(steps, colour, 1.2, dashed=True, tip=name)
        return [beneath, dashes] if style == "floor" else [dashes]
    line = Stroke(steps, colour, 2, tip=name)
    return [line, Dots(pixels[-1:], colour, 7, name)] if style == "trace" else [line]


def _cut(pixels: list[XY], top: float) -> list[XY]:
    """Falling steps that begin above the chart come in at its top."""
    inside = [(x, y) for x, y in pixels if y >= top]
    return [(inside[0][0], top), *inside] if 0 < len(inside) < len(pixels) else inside


def _band(series: Series, across: Axis, up: Axis) -> Area:
    low, high = (
        stairs(_thinned([(across.at(p[0]), up.at(p[end])) for p in series.points]))
        for end in (2, 3)
    )
    return Area([*low, *reversed(high)], series.colour, BAND_OPACITY)


def _thinned(pixels: list[XY]) -> list[XY]:
    """Leaves out points that fall on the one before, which keeps long series small."""
    kept = pixels[:1]
    for x, y in pixels[1:-1]:
        if abs(x - kept[-1][0]) + abs(y - kept[-1][1]) >= 1:
            kept.append((x, y))
    return kept + pixels[1:][-1:]
