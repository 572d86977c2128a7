"""Lays out a strip chart of gaps: a row for each group, and a dot for each of its values."""

from collections.abc import Sequence
from typing import NamedTuple

from msrcpsp_bench.plots.axis import Axis
from msrcpsp_bench.plots.colours import BAND, GRID, INK, MUTED
from msrcpsp_bench.plots.drawing import XY, Box, Dots, Drawing, Label, Stroke, text_width

_ROW = 30
_FEW_DOTS = 150
_COLOUR = "#c2410c"


class Strip(NamedTuple):
    """``gaps`` are in percent. ``name`` stands left of the row, and ``note`` right of it."""

    name: str
    gaps: Sequence[float]
    note: str


def strip_chart(strips: Sequence[Strip], label: str, width: int) -> Drawing:
    drawing = Drawing(label, width)
    left = 20 + max(text_width(strip.name, 12) for strip in strips)
    right = width - 20 - max(text_width(strip.note, 12) for strip in strips)
    axis = Axis.around((gap for strip in strips for gap in strip.gaps), left, right, "gap")
    top, bottom = 6, 6 + _ROW * len(strips)
    drawing.add(*(Box(4, y, width - 8, _ROW, BAND) for y in range(top, bottom, 2 * _ROW)))
    for x, text in axis.ticks(34):
        drawing.add(Stroke([(x, top), (x, bottom)], GRID))
        drawing.add(Label(x, bottom + 12, text, 12, MUTED, "middle"))
    for number, strip in enumerate(strips):
        y = top + _ROW * (number + 0.5)
        drawing.add(Label(10, y, strip.name), Label(width - 10, y, strip.note, 12, MUTED, "end"))
        diameter = 5 if len(strip.gaps) <= _FEW_DOTS else 3
        if pixels := _swarm([axis.at(gap) for gap in strip.gaps], y, diameter):
            drawing.add(Dots(pixels, _COLOUR, diameter, strip.name))
    drawing.add(Label(width / 2, bottom + 31, label, 12, INK, "middle"))
    drawing.height = bottom + 44
    return drawing


def _swarm(xs: Sequence[float], middle: float, diameter: int) -> list[XY]:
    """Dots that would overlap stack outwards from the middle. A full stack takes no more."""
    lanes = (_ROW - 2 - diameter) // (2 * diameter)
    offsets = sorted(range(-lanes, lanes + 1), key=abs)
    last = dict.fromkeys(offsets, -float(diameter))
    pixels = []
    for x in sorted(xs):
        offset = next((k for k in offsets if x - last[k] >= diameter), None)
        if offset is not None:
            last[offset] = x
            pixels.append((x, middle + offset * diameter))
    return pixels
