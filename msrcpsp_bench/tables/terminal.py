"""Tables in the terminal."""

import sys
from collections.abc import Iterator, Sequence
from itertools import pairwise

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from msrcpsp_bench.tables.table import MARKS, Column, Datum, Table
from msrcpsp_instances.text import printable


def print_tables(tables: Sequence[Table]) -> None:
    # Rich would cut figures short to fit a narrow window. A long line is the lesser harm.
    console = Console(file=sys.stdout, width=10_000, highlight=False)
    prose = Console(file=sys.stdout, highlight=False)
    for k, table in enumerate(tables):
        console.print(Text(printable(table.title), style="bold"))
        if table.caption:
            prose.print(Text(printable(table.caption)))
        if table.rows:
            console.print(_grid(table))
        later = {note for other in tables[k + 1 :] for note in other.notes}
        for note in table.notes:
            if note not in later:
                prose.print(Text(printable(note), style="dim"))
        console.print()


def _grid(table: Table) -> RichTable:
    """Marks get a column of their own, so that the digits stay aligned."""

    def cells(row: Sequence[Datum]) -> Iterator[Text]:
        for column, datum in zip(table.columns, row, strict=True):
            yield Text(printable(datum.text + datum.signs), style="bold" if datum.bold else "")
            if column.marked:
                yield Text(MARKS.get(datum.mark, ""))

    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for before, column in pairwise([Column(""), *table.columns]):
        opens = column.group not in ("", before.group)
        group = f"{printable(column.group + column.signs)}\n" if opens else ""
        heading = Text(group + printable(column.title))
        grid.add_column(heading, justify="right" if column.numeric else "left")
        if column.marked:
            grid.add_column()
    for k, row in enumerate(table.rows, 1):
        grid.add_row(*cells(row), end_section=k == len(table.rows) - table.footer)
    return grid
