"""Hands a drawing to matplotlib, whose state and settings it leaves alone.

A file gets the drawing's own shapes. The user's axes get the chart in its own units, so that they
can add to it.
"""

import io
import warnings
from collections.abc import Sequence
from typing import Any, Literal

from matplotlib import style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon, Rectangle
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D

from msrcpsp_bench.plots.axis import Axis
from msrcpsp_bench.plots.colours import MUTED, VIOLATION
from msrcpsp_bench.plots.drawing import Area, Box, Dots, Drawing, Label, Shape, Stroke, text_width
from msrcpsp_bench.plots.gantt_rows import GanttChart
from msrcpsp_bench.plots.line_chart import BAND_OPACITY, LineChart, Series, Style
from msrcpsp_bench.plots.scatter_matrix import LAST, PAIRS, ScatterMatrix, captions
from msrcpsp_instances.text import printable

_TASK_FONT = 7
_ALIGN: dict[str, Literal["left", "center", "right"]]
_ALIGN = {"start": "left", "middle": "center", "end": "right"}
_STYLES: dict[Style, dict[str, Any]] = {
    "steps": {"drawstyle": "steps-post"},
    "line": {"marker": "o", "markersize": 4},
    "trace": {"drawstyle": "steps-post", "marker": "o", "markevery": [-1]},
    "dots": {"linestyle": "", "marker": "o", "markersize": 4},
    "rings": {"linestyle": "", "marker": "o", "markersize": 7, "zorder": 1.9},
    "bound": {"drawstyle": "steps-post", "linestyle": "--", "linewidth": 1, "zorder": 1.8},
    "floor": {"drawstyle": "steps-post", "linestyle": "--", "linewidth": 1, "zorder": 1.8},
}
_MAX_PIXELS = 12_000
_POINTS_PER_INCH = 72
# Without a date, the same drawing gives the same bytes.
_METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": "msrcpsp-bench"},
    "pdf": {"Creator": "msrcpsp-bench", "CreationDate": None},
}


def rendered(drawing: Drawing, file_format: str) -> bytes:
    """A pixel of the drawing is a point in a PDF, and two pixels in a PNG."""
    zoom = min(2, _MAX_PIXELS / max(drawing.width, drawing.height))
    file = io.BytesIO()
    # Journals refuse Type 3 fonts.
    with style.context(["default", {"pdf.fonttype": 42}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((drawing.width / _POINTS_PER_INCH, drawing.height / _POINTS_PER_INCH))
        flip = Affine2D().scale(1 / drawing.width, -1 / drawing.height).translate(0, 1)
        place = flip + figure.transFigure
        for shape in drawing.shapes:
            artist = _artist(shape)
            artist.set(transform=place, zorder=0)
            figure.add_artist(artist)
        figure.savefig(
            file, format=file_format, dpi=zoom * _POINTS_PER_INCH, metadata=_METADATA[file_format]
        )
    return file.getvalue()


def _artist(shape: Shape) -> Artist:
    match shape:
        case Box(x, y, width, height, fill, edge):
            return Rectangle((x, y), width, height, fc=fill, ec=edge or "none", lw=0.6)
        case Area(points, colour, opacity):
            return Polygon(points, fc=colour, ec="none", alpha=opacity)
        case Stroke(points, colour, width, dashed):
            xs, ys = zip(*points, strict=True)
            return Line2D(xs, ys, color=colour, linewidth=width, linestyle="--" if dashed else "-")
        case Dots(points, colour, diameter):
            xs, ys = zip(*points, strict=True)
            return Line2D(xs, ys, color=colour, linestyle="", marker="o", ms=diameter, mew=0)
        case Label(x, y, text, size, colour, anchor, bold, rotated):
            return Text(
                x,
                y,
                text,
                color=colour,
                fontsize=size,
                fontweight="bold" if bold else "normal",
                horizontalalignment=_ALIGN[anchor],
                verticalalignment="center_baseline",
                rotation=90 * rotated,
                rotation_mode="anchor",
                parse_math=False,
            )


def draw_on(drawing: Drawing, ax: Axes) -> None:
    if drawing.source is not None:  # A diagram has its title among its shapes.
        ax.set_title(printable(drawing.title), parse_math=False)
    match drawing.source:
        case LineChart() as chart:
            _line_chart(chart, ax)
        case GanttChart() as chart:
            _gantt_chart(chart, ax)
        case ScatterMatrix() as matrix:
            _scatter_matrix(matrix, ax)
        case _:
            _diagram(drawing, ax)


def _line_chart(chart: LineChart, ax: Axes) -> None:
    lines = [_series(series, ax) for series in chart.series]
    if chart.x.scale == "log":
        ax.set_xscale("log")
    if chart.y.scale == "gap":
        ax.set_yscale("symlog", linthresh=0.1)
    if chart.ceiling is not None:
        lowest = min(y for series in chart.series for _, y in series.points)
        ax.set_ylim(Axis.around([lowest, chart.ceiling], 0, 1, "linear")[:2])
    ax.set_xlabel(chart.x.label, parse_math=False)
    ax.set_ylabel(chart.y.label, parse_math=False)
    _legend(ax, lines, [chart.key(series).name for series in chart.series])


def _series(series: Series, ax: Axes) -> Artist:
    xs, ys, *band = zip(*series.points, strict=True)
    [line] = ax.plot(xs, ys, color=series.colour, label=printable(series.name))
    line.set(**_STYLES[series.style])
    if band:
        low, high = band
        ax.fill_between(xs, low, high, step="post", color=series.colour, alpha=BAND_OPACITY, lw=0)
    return line


def _gantt_chart(chart: GanttChart, ax: Axes) -> None:
    """x is the hour, and y the number of the row, from 0 at the top."""
    labels = []
    for y, row in enumerate(chart.rows):
        height = 0.8 / row.lanes
        for lane in range(row.lanes):
            bars = [bar for bar in row.bars if bar.lane == lane]
            top = y - 0.4 + lane * height
            spans = [(float(bar.start), float(bar.finish - bar.start)) for bar in bars]
            colours = [bar.colour for bar in bars]
            ax.broken_barh(spans, (top, height), facecolors=colours, edgecolor=MUTED, linewidth=0.5)
            labels += [(bar, top + height / 2) for bar in bars]
    ax.set_yticks(range(len(chart.rows)), [row.name for row in chart.rows])
    ax.set_ylim(len(chart.rows) - 0.5, -0.5)
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.set_xlabel("Hour")
    first, last = ax.get_xlim()
    points_per_hour = ax.bbox.width * 72 / ax.figure.dpi / (last - first)
    for bar, middle in labels:
        if text_width(str(bar.task), _TASK_FONT) < (bar.finish - bar.start) * points_per_hour:
            colour = "white" if bar.colour == VIOLATION else "black"
            style = {"ha": "center", "va": "center", "size": _TASK_FONT, "clip_on": True}
            ax.text((bar.start + bar.finish) / 2, middle, str(bar.task), style, color=colour)
    patches = [Patch(facecolor=key.colour, edgecolor=MUTED) for key in chart.legend]
    _legend(ax, patches, [key.name for key in chart.legend], beside=True)


def _scatter_matrix(matrix: ScatterMatrix, ax: Axes) -> None:
    """The panels are ``ax.child_axes``, column by column."""
    ax.set_axis_off()
    for x, y in PAIRS:
        panel = ax.inset_axes((x / LAST, 1 - y / LAST, 0.93 / LAST, 0.93 / LAST))
        for one in reversed(matrix.series):
            xs, ys = ([point[k] for point in one.points] for k in (x, y))
            panel.plot(xs, ys, "o", color=one.colour, markersize=2, markeredgewidth=0)
        below, beside = captions(x, y)
        panel.locator_params(nbins=3)
        panel.tick_params(labelbottom=bool(below), labelleft=bool(beside), labelsize="x-small")
        panel.set_xlabel(below, size="small")
        panel.set_ylabel(beside, size="small")
    patches = [Patch(color=one.colour) for one in matrix.series]
    _legend(ax, patches, [one.name for one in matrix.series])


def _diagram(drawing: Drawing, ax: Axes) -> None:
    """A diagram has no units: its shapes fill the axes, and its text shrinks with them."""
    ax.set(xlim=(0, drawing.width), ylim=(drawing.height, 0))
    ax.set_axis_off()
    zoom = 72 / ax.figure.dpi * min(ax.bbox.width / drawing.width, ax.bbox.height / drawing.height)
    for shape in drawing.shapes:
        artist = ax.add_artist(_artist(shape))
        if isinstance(artist, Text):
            artist.set_fontsize(float(artist.get_fontsize()) * min(1, zoom))


def _legend(
    ax: Axes, handles: Sequence[Artist], names: Sequence[str], *, beside: bool = False
) -> None:
    """matplotlib would read ``$`` as mathematics, and leave out a name that begins with ``_``."""
    if handles:
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if beside else {}
        legend = ax.legend(handles, [" "] * len(handles), fontsize="small", **place)
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set(text=printable(name), parse_math=False)
