"""Lays out series of steps or dots on two axes."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from msrcpsp_bench.plots.axis import Axis, Scale
from msrcpsp_bench.plots.drawing import (
    GRID,
    INK,
    MUTED,
    WHITE,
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

_FEW_DOTS = 60


class Series(NamedTuple):
    """``band``, if any, holds a low and a high value for each point."""

    name: str
    points: Sequence[XY]
    style: Style
    colour: str = INK
    band: Sequence[tuple[float, float]] = ()


class LineChart(NamedTuple):
    """``labels`` name the x and y axes, ``scale`` is that of x, and y covers ``y_range`` too.

    The first series lies on top. Falling steps are cut where they lie above the ``ceiling``.
    ``size`` is the width of the picture and the height of its axes.
    """

    title: str
    series: Sequence[Series]
    labels: tuple[str, str]
    scale: Scale
    y_range: Sequence[float] = ()
    y_scale: Scale = "linear"
    ceiling: float | None = None
    size: tuple[int, int] = 560, 270

    def key(self, series: Series) -> Key:
        name, points, style, colour, _ = series
        if self.ceiling is not None and (last := points[-1][1]) > self.ceiling:
            name += f" (off the chart, at {last:,.6g})"
        dashed = style in ("bound", "floor")
        return Key(name, colour, "dashes" if dashed else "ring" if style == "rings" else "box")


def laid_out(chart: LineChart) -> Drawing:
    series, (width, height) = chart.series, chart.size
    drawing = Drawing(chart.title, width, 4, source=chart)
    if chart.title:
        drawing.add_line(chart.title, 14, bold=True)
    top = drawing.height + 8
    points = [point for one in series for point in one.points]
    heights = [*chart.y_range, *(y for _, y in points)]
    heights += [y for one in series for ends in one.band for y in ends]
    if chart.ceiling is not None:
        heights = [min(heights), chart.ceiling]
    up = Axis.around(heights, top + height, top, chart.y_scale)
    left = 34 + max((text_width(text, 12) for _, text in up.ticks(36)), default=0)
    across = Axis.around((x for x, _ in points), left, width - 36, chart.scale)
    _frame(drawing, across, up, chart.labels)
    drawing.add(*(_band(one, across, up) for one in reversed(series) if one.band))
    most = max((len(one.points) for one in series if one.style in ("dots", "rings")), default=0)
    for one in reversed(series):
        pixels = _cut([(across.at(x), up.at(y)) for x, y in one.points], top)
        drawing.add(*_shapes(one, _thinned(pixels), up, 7 if most <= _FEW_DOTS else 4.5))
    drawing.height = up.start + 44
    drawing.add_legend(list(map(chart.key, series)), left if width > 400 else 12)
    return drawing


def _frame(drawing: Drawing, across: Axis, up: Axis, labels: tuple[str, str]) -> None:
    widest = max((text_width(text, 12) for _, text in across.ticks(40)), default=0)
    for x, text in across.ticks(max(56, widest + 6)):
        drawing.add(Stroke([(x, up.start), (x, up.end)], GRID))
        drawing.add(Label(x, up.start + 12, text, 12, MUTED, "middle"))
    for y, text in up.ticks(36):
        drawing.add(Stroke([(across.start, y), (across.end, y)], GRID))
        drawing.add(Label(across.start - 6, y, text, 12, MUTED, "end"))
    drawing.add(
        Stroke([(across.start, up.end), (across.start, up.start), (across.end, up.start)], MUTED),
        Label((across.start + across.end) / 2, up.start + 31, labels[0], 12, INK, "middle"),
        Label(14, (up.start + up.end) / 2, labels[1], 12, INK, "middle", rotated=True),
    )


def _shapes(series: Series, pixels: list[XY], up: Axis, diameter: float) -> list[Shape]:
    name, _, style, colour, _ = series
    if not pixels:
        return []
    if style == "rings":
        return [Dots(pixels, colour, diameter + 3.5, name), Dots(pixels, WHITE, diameter)]
    if style == "dots" or len(pixels) == 1:
        few = len(series.points) <= _FEW_DOTS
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
    xs = [across.at(x) for x, _ in series.points]
    low, high = (
        stairs(_thinned(list(zip(xs, map(up.at, edge), strict=True))))
        for edge in zip(*series.band, strict=True)
    )
    return Area([*low, *reversed(high)], series.colour)


def _thinned(pixels: list[XY]) -> list[XY]:
    """Leaves out points that fall on the one before, which keeps long series small."""
    kept = pixels[:1]
    for x, y in pixels[1:-1]:
        if abs(x - kept[-1][0]) + abs(y - kept[-1][1]) >= 1:
            kept.append((x, y))
    return kept + pixels[1:][-1:]
