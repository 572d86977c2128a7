"""Reads iMOPSE ``.def`` files: free text and counts, then two tables."""

import re
from collections.abc import Iterable
from functools import cache

from msrcpsp_instances import limits
from msrcpsp_instances.errors import InputError
from msrcpsp_instances.files import split_lines
from msrcpsp_instances.files.numbers import decimal_mark, whole
from msrcpsp_instances.formats import def_rows
from msrcpsp_instances.model import Instance, Resource, Task
from msrcpsp_instances.rules import RowError
from msrcpsp_instances.text import passed_over, quoted

_LIMITS = {
    "resources": limits.MAX_RESOURCES,
    "tasks": limits.MAX_TASKS,
    "precedence relations": limits.MAX_RELATIONS,
}
# What spreadsheets make of a rule of equals signs, which they take for a formula.
_BROKEN_RULES = ("#name?", "#error!", "err:510")


def parse_def(text: str, name: str) -> Instance:
    reader = _Reader(_rows(text))
    try:
        return reader.read(name)
    except RowError as error:
        raise InputError(error.cause, line=reader.line_of(error.row)) from None
    except InputError as error:
        if reader.line is None:
            raise InputError(error.cause, line=text.rstrip().count("\n") + 1) from None
        cut = reader.line == len(reader.rows)
        hint = "; the file ends in this row, and may be cut" if cut else ""
        raise InputError(error.cause + hint, line=reader.line) from None


class _Reader:
    """Sorts the rows into their tables, and then reads each table.

    ``line`` is the line at work, or None for a fault of the whole file.
    """

    def __init__(self, rows: list[str]) -> None:
        self.rows = rows
        self.line: int | None = None
        self.tables: dict[str, dict[int, str]] = {}
        self.stated: dict[str, int] = {}
        self.ruled = False
        self.remarks: list[int] = []
        self.tasks: dict[int, Task] = {}
        self.resources: dict[int, Resource] = {}

    def read(self, name: str) -> Instance:
        self._sort_rows()
        self._require_headings()
        relations = self._read_tables()
        self.line = None
        notes = [f"{name}: {note}" for note in self._compare_counts(relations)]
        if self.ruled and (len(self.rows) in self.tasks or len(self.rows) in self.resources):
            raise InputError("the file is cut: it ends inside a row, without the closing rule")
        if self.remarks:
            notes.append(f"{name}: {passed_over(self.remarks)}")
        return Instance(self.tasks.values(), self.resources.values(), name, notes, format=".def")

    def line_of(self, row: Task | Resource) -> int:
        rows = self.tasks if isinstance(row, Task) else self.resources
        return max(line for line, other in rows.items() if other.id == row.id)

    def _sort_rows(self) -> None:
        table = None
        last = next((k for k in range(len(self.rows), 0, -1) if self._is_data(k)), 0)
        for line, row in enumerate(self.rows, 1):
            self.line = line
            if row[:1].isdigit() and table is not None:
                table[line] = row
            elif not row.strip("=-_' ") or row in _BROKEN_RULES:
                self.ruled |= "=" in row
            elif heading := def_rows.heading(row):
                table = self.tables.setdefault(heading, {})
            elif table is None:
                self._read_count(row)
            elif self._is_data(line):
                table[line] = row
            elif row[0] == "#" or (line > last and self.tables.get("task")):
                self.remarks.append(line)
            else:
                table[line] = row

    def _is_data(self, line: int) -> bool:
        row = self.rows[line - 1]
        return row[:1].isdigit() or (bool(row.strip("=")) and def_rows.could_be_data(row))

    def _read_count(self, row: str) -> None:
        noun, _, count = map(str.strip, row.partition(":"))
        count = count.removesuffix(".0").removesuffix(",0")
        if noun in _LIMITS and count.isdecimal():
            self.stated[noun] = _within_limit(noun, whole(count, "a count"))

    def _require_headings(self) -> None:
        self.line = None
        for table, heading in def_rows.HEADINGS.items():
            if table not in self.tables:
                self.line = self._place_of_heading(table)
                if self.line is None:
                    short = " ".join(heading.split()[:2])
                    raise InputError(f"no '{short}' table: the file is cut, or is no .def file")
                found = quoted(self.rows[self.line - 1])
                raise InputError(f"expected the heading '{heading}', found {found}")

    def _place_of_heading(self, table: str) -> int | None:
        """The line where a table begins whose heading is missing or worded otherwise."""
        filled = [(k, row) for k, row in enumerate(self.rows, 1) if row]
        is_row = [bool(re.match(r"\d+ \d\S* [a-z]", row)) for _, row in filled]
        firsts = [k for k, row in enumerate(is_row) if row and not (k and is_row[k - 1])]
        if len(firsts) <= (nth := list(def_rows.HEADINGS).index(table)):
            return None
        line_above, above = filled[max(0, firsts[nth] - 1)]
        is_heading = above.strip("=- ") and not def_rows.heading(above)
        return line_above if is_heading else filled[firsts[nth]][0]

    def _read_tables(self) -> int:
        """Returns the number of precedence relations."""
        resources, tasks = self.tables["resource"], self.tables["task"]
        salary_mark = _decimal_mark(resources.values())
        for self.line, row in resources.items():
            self.resources[self.line] = def_rows.resource(row, salary_mark)
            _within_limit("resources", len(self.resources))
        duration_mark = cache(lambda: _decimal_mark(tasks.values()))
        relations = 0
        for self.line, row in tasks.items():
            task = self.tasks[self.line] = def_rows.task(row, duration_mark)
            relations += len(task.predecessors)
            _within_limit("tasks", len(self.tasks))
            _within_limit("precedence relations", relations)
        return relations

    def _compare_counts(self, relations: int) -> list[str]:
        found = dict(zip(_LIMITS, (len(self.resources), len(self.tasks), relations), strict=True))
        notes = []
        for noun, stated in self.stated.items():
            mismatch = f"the header counts {stated} {noun}, but {found[noun]} are listed"
            # One official file miscounts its relations.
            if found[noun] < stated and noun != "precedence relations":
                raise InputError(f"the file is cut: {mismatch}")
            if found[noun] != stated:
                notes.append(mismatch)
        return notes


def _rows(text: str) -> list[str]:
    """The lines in lower case, with single spaces for whatever a spreadsheet put between cells."""
    text = text.lower()
    if "," in text and re.search(r'id[ \t"]*,[ \t"]*salary', text):
        text = re.sub('("[^"\n]*")|,', lambda found: found[1] or " ", text)
    lines = split_lines(text.replace(";", " ").replace('"', " "))
    return [" ".join(line.split()).rstrip(", ") for line in lines]


def _decimal_mark(rows: Iterable[str]) -> str | None:
    """Of the second column. The format's own mark is the point, if every figure has one."""
    words = [word for row in rows for word in row.split(" ", 2)[1:2]]
    return "." if all("." in word for word in words) else decimal_mark(words)


def _within_limit(noun: str, count: int) -> int:
    if count > _LIMITS[noun]:
        raise InputError(f"more than the limit of {_LIMITS[noun]:,} {noun}")
    return count
