"""A picture as a list of plain shapes, in pixels from its top left corner.

Each chart is laid out once, as a drawing. Writing it as SVG takes a millisecond or two, which lets
a site have hundreds, and matplotlib renders the same drawing as PNG or PDF.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from msrcpsp_bench.plots.colours import INK, WHITE
from msrcpsp_instances.text import printable

XY = tuple[float, float]
_CHARACTER_WIDTH = 0.62
"""In units of the font size: a digit of the widest font that is likely to be used."""


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    fill: str
    edge: str = ""
    tip: str = ""


class Area(NamedTuple):
    """A translucent polygon."""

    points: Sequence[XY]
    colour: str
    opacity: float


class Stroke(NamedTuple):
    points: Sequence[XY]
    colour: str
    width: float = 1
    dashed: bool = False
    tip: str = ""


class Dots(NamedTuple):
    points: Sequence[XY]
    colour: str
    diameter: float
    tip: str = ""


class Label(NamedTuple):
    """``y`` is the middle of the line. A ``rotated`` label reads upwards."""

    x: float
    y: float
    text: str
    size: float = 12
    colour: str = INK
    anchor: Literal["start", "middle", "end"] = "start"
    bold: bool = False
    rotated: bool = False


Shape = Box | Area | Stroke | Dots | Label


class Key(NamedTuple):
    """An item of a legend."""

    name: str
    colour: str
    mark: Literal["box", "dashes", "ring"] = "box"

    def shapes(self, x: float, y: float) -> list[Shape]:
        """The mark, 11 pixels wide from ``x``."""
        if self.mark == "dashes":
            return [Stroke([(x - 2, y), (x + 11, y)], self.colour, 1.5, dashed=True)]
        if self.mark == "ring":
            return [Dots([(x + 5.5, y)], self.colour, 11), Dots([(x + 5.5, y)], WHITE, 6)]
        return [Box(x, y - 6, 11, 11, self.colour)]


@dataclass
class Drawing:
    """``title`` says what it shows, for screen readers. Later shapes cover earlier ones.

    ``source`` is the chart that was laid out, in its own units, from which ``draw_on`` draws.
    """

    title: str
    width: float
    height: float = 0
    shapes: list[Shape] = field(default_factory=list)
    source: object = None

    def add(self, *shapes: Shape) -> None:
        self.shapes += shapes

    def add_line(self, text: str, size: float, colour: str = INK, *, bold: bool = False) -> None:
        """Puts a line of text under all that is there, and grows by it."""
        shown = fitted(text, size, (self.width - 24) / (1.1 if bold else 1))
        self.add(Label(12, self.height + size, shown, size, colour, bold=bold))
        self.height += size * 1.6

    def add_legend(self, keys: Iterable[Key], left: float) -> None:
        """Puts names with their colours under all that is there, in as many rows as they need."""
        x = left
        for key in keys:
            text = fitted(key.name, 12, self.width - left - 30)
            if x > left and x + 16 + text_width(text, 12) > self.width - 8:
                x, self.height = left, self.height + 19
            self.add(*key.shapes(x, self.height + 10), Label(x + 16, self.height + 10, text))
            x += 30 + text_width(text, 12)
        self.height += 24


def stairs(pixels: list[XY]) -> list[XY]:
    """Each value holds until the next point."""
    corners = pixels[:1]
    for (_, before), (x, y) in pairwise(pixels):
        corners += [(x, before), (x, y)]
    return corners


def text_width(text: str, size: float) -> float:
    return len(text) * size * _CHARACTER_WIDTH


def fitted(text: str, size: float, width: float) -> str:
    """The text, cut to the width if need be."""
    text, room = printable(text), int(width / text_width(" ", size))
    return text if len(text) <= room else text[: room - 1] + "…"
