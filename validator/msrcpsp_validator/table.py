"""Tables for people: rich on a terminal, plain when piped."""

import sys
from collections.abc import Collection, Sequence

from msrcpsp_instances.text import printable


def print_table(
    headers: Sequence[str],
    rows: Sequence[Sequence[object]],
    numeric: Collection[str] = (),
    styles: Sequence[str] | None = None,
) -> None:
    """``numeric`` names the columns to align right, and ``styles`` has a colour for each row."""
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    if sys.stdout.isatty():
        _print_rich(headers, cells, numeric, styles or [""] * len(rows))
        return
    widths = [max(map(len, column)) for column in zip(headers, *cells, strict=True)]
    pads = [str.rjust if header in numeric else str.ljust for header in headers]
    for row in (headers, *cells):
        padded = (pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=True))
        print("  ".join(padded).rstrip())


def _print_rich(
    headers: Sequence[str], cells: list[list[str]], numeric: Collection[str], styles: Sequence[str]
) -> None:
    # Importing rich takes longer than a whole validation.
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in headers:
        right = header in numeric
        table.add_column(
            header, justify="right" if right else "left", no_wrap=right, overflow="fold"
        )
    for row, style in zip(cells, styles, strict=True):
        table.add_row(*map(Text, row), style=style)
    Console().print(table)
