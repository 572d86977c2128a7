"""Tables in the terminal."""

import sys
from collections.abc import Iterator, Sequence
from itertools import pairwise

from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments
from rich.style import Style
from rich.text import Text

from msrcpsp_bench.tables.table import MARKS, Column, Datum, Table
from msrcpsp_instances.text import printable

_BOLD = Style(bold=True)


def print_in_terminal(tables: Sequence[Table]) -> None:
    """A note that several tables have stands under the last of them."""
    console = Console(file=sys.stdout, highlight=False)
    for k, table in enumerate(tables):
        console.print(Text(printable(table.title), style="bold"), soft_wrap=True)
        if table.caption:
            console.print(Text(printable(table.caption)))
        if table.rows:
            # Cropping would cut figures short in a narrow window. A long line is the lesser harm.
            console.print(
                Segments(_grid(table, "-" if console.options.ascii_only else "─")), crop=False
            )
        later = {note for other in tables[k + 1 :] for note in other.notes}
        for note in table.notes:
            if note not in later:
                console.print(Text(printable(note), style="dim"))
        console.print()


def _grid(table: Table, dash: str) -> Iterator[Segment]:
    """rich's own tables take seconds for some hundred rows."""
    groups = [
        Datum(c.group + c.signs if c.group != before.group else "", bold=True)
        for before, c in pairwise([Column(""), *table.columns])
    ]
    head = [groups] if any(group.text for group in groups) else []
    head.append([Datum(column.title, bold=True) for column in table.columns])
    rows = [*head, *table.rows]
    texts = [[printable(datum.text + datum.signs) for datum in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*texts, strict=True)]
    rule = dash * (sum(widths) + 2 * sum(1 + column.marked for column in table.columns) - 2)
    for k, (row, own) in enumerate(zip(rows, texts, strict=True)):
        if k in (len(head), len(rows) - table.footer):
            yield Segment(f"{rule}\n")
        gap = ""
        for column, width, datum, text in zip(table.columns, widths, row, own, strict=True):
            padding = " " * (width - cell_len(text))
            left, right = (padding, "") if column.numeric else ("", padding)
            yield Segment(gap + left + text, _BOLD if datum.bold else None)
            if column.marked:  # A mark has room of its own, so that the digits stay aligned.
                yield Segment(f" {MARKS.get(datum.mark, ' ')}")
            gap = f"{right}  "
        yield Segment.line()
