"""Tables for people: rich on a terminal, plain when piped."""

import sys
from collections.abc import Collection, Sequence
from contextlib import suppress

from msrcpsp_instances.text import printable


def print_table(
    headers: Sequence[str],
    rows: Sequence[Sequence[object]],
    numeric: Collection[str] = (),
    styles: Sequence[str] | None = None,
) -> None:
    """``numeric`` names the columns to align right, and ``styles`` has a colour for each row."""
    cells = [list(headers), *([printable(str(cell)) for cell in row] for row in rows)]
    right = [header in numeric for header in headers]
    with suppress(ImportError):  # The one-file validator runs on a bare Python.
        if sys.stdout.isatty():
            _print_rich(cells, right, styles or [""] * len(rows))
            return
    print("\n".join(_aligned(cells, right)))


def _aligned(cells: list[list[str]], right: list[bool]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    pads = [str.rjust if flush else str.ljust for flush in right]
    return [
        "  ".join(pad(c, w) for pad, c, w in zip(pads, row, widths, strict=True)).rstrip()
        for row in cells
    ]


def _print_rich(cells: list[list[str]], right: list[bool], styles: Sequence[str]) -> None:
    # Importing rich takes longer than a whole validation.
    from rich.console import Console
    from rich.text import Text

    console = Console(soft_wrap=True)
    lines = _aligned(cells, right)
    width = max(map(len, lines))
    if width > console.width:
        # A path folded into a narrow column could be neither read nor copied.
        rests = _aligned([row[1:] for row in cells], right[1:])
        lines = [f"{row[0]}\n  {rest}" for row, rest in zip(cells, rests, strict=True)]
    console.print(Text(lines[0], "bold"))
    console.print(Text(("-" if console.options.ascii_only else "─") * min(width, console.width)))
    for line, style in zip(lines[1:], styles, strict=True):
        console.print(Text(line, style))
