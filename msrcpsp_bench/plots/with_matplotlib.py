"""Renders a drawing as PNG or PDF with matplotlib, whose state and settings it leaves alone."""

import io
import warnings
from typing import Literal

from matplotlib import style
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon, Rectangle
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from msrcpsp_bench.plots.drawing import Area, Box, Dots, Drawing, Label, Shape, Stroke

_ALIGN: dict[str, Literal["left", "center", "right"]]
_ALIGN = {"start": "left", "middle": "center", "end": "right"}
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
            artist = artist_of(shape)
            artist.set(transform=place, zorder=0)
            figure.add_artist(artist)
        figure.savefig(
            file, format=file_format, dpi=zoom * _POINTS_PER_INCH, metadata=_METADATA[file_format]
        )
    return file.getvalue()


def artist_of(shape: Shape) -> Artist:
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
