"""A table in no particular format, and how its figures are worded."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import compress
from typing import Any, NamedTuple

from msrcpsp_instances.text import percent

MARKS = {"better": "+", "worse": "−"}
"""The results of a significance test, and their signs."""
RECONSTRUCTED, MATCHED, NEW_RECORD = "†", "‡", "*"
SIGNS = {
    RECONSTRUCTED: "reconstruction",
    MATCHED: "has schedules that were known before",
    NEW_RECORD: "new record",
}
"""What may follow a name or a value and point to a note, and what CSV says in its place."""


class Link(NamedTuple):
    """``address`` is relative to the site's root, or begins with ``https://``."""

    text: str
    address: str


class Datum(NamedTuple):
    """A cell. ``text`` is plain, and not escaped yet. ``value`` is the number behind it, if any.

    ``mark`` is one of ``MARKS``, or empty. ``signs`` are some of ``SIGNS``. CSV has the ``whole``
    text, if ``text`` is a short form. ``about`` is what the cell names: an instance by its name, or
    an entry by its row in a ranking. Only HTML shows the rest: a ``link``, a CSS ``style``, a
    swatch of ``colour``, and ``small`` print.
    """

    text: str
    value: float | None = None
    bold: bool = False
    mark: str = ""
    signs: str = ""
    whole: str = ""
    about: object = None
    link: str = ""
    style: str = ""
    colour: str = ""
    small: tuple[str | Link, ...] = ()


UNKNOWN = Datum("–")


class Column(NamedTuple):
    """Neighbours with one ``group`` share it as a heading, which ``signs`` follow.

    Cells have marks only if ``marked``.
    """

    title: str
    numeric: bool = True
    group: str = ""
    marked: bool = False
    signs: str = ""

    @property
    def heading(self) -> str:
        """For a format that has only one row of headings."""
        return f"{self.group}{self.signs} {self.title}".strip()


class Table(NamedTuple):
    """A table that has no rows still has something to say in its ``notes``.

    ``caption`` continues the title, and the last ``footer`` rows sum up the others. ``label`` is
    what a LaTeX document refers to it by, if that is not the title. CSV, which joins tables, puts
    their ``origin`` before each row.
    """

    title: str
    columns: tuple[Column, ...] = ()
    rows: tuple[tuple[Datum, ...], ...] = ()
    notes: tuple[str, ...] = ()
    caption: str = ""
    footer: int = 0
    label: str = ""
    origin: Mapping[str, str] = {}

    def keeping(self, wanted: Callable[[Column], bool]) -> "Table":
        """The table with only some of its columns."""
        kept = list(map(wanted, self.columns))
        rows = tuple(tuple(compress(row, kept)) for row in self.rows)
        return self._replace(columns=tuple(compress(self.columns, kept)), rows=rows)

    def grid(self, form: str, cell: Callable[[Datum], str], headings: Sequence[str] = ()) -> str:
        """The cells aligned, in one of tabulate's forms."""
        from tabulate import tabulate  # Most callers want only CSV.

        rows = [list(map(cell, row)) for row in self.rows]
        sides = ["right" if column.numeric else "left" for column in self.columns]
        return tabulate(rows, headings, form, colalign=sides, disable_numparse=True)


Cell = Datum | str | int
"""Plain text or a count stands for its ``Datum``."""
Cells = Mapping[Any, Cell]
"""A row, by ``Column`` or by its title."""


def table(title: str, rows: Sequence[Cells], notes: Iterable[str] = ()) -> Table:
    """A cell that a row lacks is a dash.

    A column given by its title holds text if its first cell is a ``str``, or names something.
    """
    columns, cells = [], []
    for key in dict.fromkeys(key for row in rows for key in row):
        cells.append([_datum(row.get(key, UNKNOWN)) for row in rows])
        text = isinstance(rows[0].get(key), str) or cells[-1][0].about is not None
        columns.append(key if isinstance(key, Column) else Column(key, numeric=not text))
    return Table(title, tuple(columns), tuple(zip(*cells, strict=True)), tuple(notes))


def titled(titles: Sequence[Column | str], rows: Iterable[Sequence[Cell]]) -> list[Cells]:
    return [dict(zip(titles, row, strict=True)) for row in rows]


def _datum(cell: Cell) -> Datum:
    return Datum(cell) if isinstance(cell, str) else number(cell) if isinstance(cell, int) else cell


def number(value: Fraction | float | None, spec: str = ".0f") -> Datum:
    return UNKNOWN if value is None else Datum(format(float(value), spec), float(value))


def share(value: Fraction | float | None) -> Datum:
    return UNKNOWN if value is None else Datum(percent(value), float(value))


def instance_cell(name: str) -> Datum:
    return Datum(name, about=name)
