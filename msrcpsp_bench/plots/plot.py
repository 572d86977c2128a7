"""A finished picture, and the ways to get it out."""

import io
import os
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from msrcpsp_bench.plots.drawing import Drawing
from msrcpsp_bench.plots.svg import as_svg
from msrcpsp_instances import InputError
from msrcpsp_instances.files import StrPath, write_atomic
from msrcpsp_instances.files.checksums import stamped
from msrcpsp_instances.text import quoted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Destination = StrPath | IO[Any]
_FORMATS = ("svg", "png", "pdf")


class Plot:
    """A picture that can be saved, or drawn on matplotlib axes. In Jupyter it shows itself.

    The ``plot_`` functions make one. With ``ax``, it is drawn there at once.
    """

    def __init__(self, drawing: Drawing, ax: "Axes | None" = None) -> None:
        self._drawing = drawing
        self._drawn = ax is not None
        if ax is not None:
            self.draw(ax)

    def save(self, target: Destination, format: str | None = None) -> None:
        """Writes it to a path, atomically, or to an open file, which stays open.

        ``format`` is "svg", "png" or "pdf". By default it is the suffix of the file's name, and
        SVG for a file without a name. A file in text mode takes only SVG.
        """
        if isinstance(target, str | os.PathLike):
            write_atomic(target, self.to_bytes(format or picture_format(target)))
            return
        suffix = Path(str(getattr(target, "name", ""))).suffix[1:].lower()
        data = self.to_bytes(format or (suffix if suffix in _FORMATS else "svg"))
        if not isinstance(target, io.TextIOBase) and "b" in str(getattr(target, "mode", "b")):
            target.write(data)
        elif data.startswith(b"<svg"):
            # Character references keep the XML right in whichever encoding the file has.
            target.write(data.decode().encode("ascii", "xmlcharrefreplace").decode())
        else:
            raise InputError("a PNG or a PDF needs a binary file: open it with mode 'wb'")

    def to_bytes(self, format: str = "svg") -> bytes:
        """The content of a file in this format: "svg", "png" or "pdf"."""
        if format.lower() not in _FORMATS:
            raise InputError(f"a picture's format is svg, png or pdf, not {quoted(format)}")
        if format.lower() == "svg":
            return stamped(as_svg(self._drawing).encode())
        from msrcpsp_bench.plots.with_matplotlib import rendered  # matplotlib is slow to load.

        return stamped(rendered(self._drawing, format.lower()))

    def draw(self, ax: "Axes | None" = None) -> "Axes":
        """Draws it on these axes, or on pyplot's current ones, and returns them.

        The axes get the chart's own units, such as hours and cost, so you can add to them.
        """
        from msrcpsp_bench.plots.with_matplotlib import draw_on

        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.gca()
        draw_on(self._drawing, ax)
        return ax

    def __repr__(self) -> str:
        return f"<Plot {quoted(self._drawing.title)}>"

    def _repr_svg_(self) -> str | None:
        """A plot that went to the user's axes is shown by their figure, and not a second time."""
        return None if self._drawn else self.to_bytes().decode()


def picture_format(path: StrPath) -> str:
    """The format that a picture's name asks for."""
    suffix = Path(path).suffix[1:].lower()
    if suffix not in _FORMATS:
        raise InputError("a picture's name must end in .svg, .png or .pdf", path)
    return suffix
