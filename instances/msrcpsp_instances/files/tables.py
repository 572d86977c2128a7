"""Reads CSV as spreadsheets save it: with commas, semicolons or tabs, quoted and padded."""

import csv
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from msrcpsp_instances.errors import InputError, StrPath
from msrcpsp_instances.files.reading import plain, split_lines
from msrcpsp_instances.limits import MAX_LINE_LENGTH


class Row(NamedTuple):
    """The trimmed cells of a row, without the empty ones at its end."""

    line: int
    cells: list[str]


class CsvTable(NamedTuple):
    """``rows`` holds each row's line and its cells by column name. ``titles`` stand above it."""

    titles: list[Row]
    rows: list[tuple[int, dict[str, str]]]


def parse_rows(text: str, path: StrPath | None = None) -> list[Row]:
    """The rows that are not empty, split at the delimiter that most lines have."""
    lines = split_lines(text, path)
    if declared := re.fullmatch('"?sep=([,;\t|])"?[,;\\s]*', lines[0], re.IGNORECASE):
        return list(_rows(["", *lines[1:]], declared[1], path))
    unquoted = [re.sub('"[^"]*"', "", line).strip() for line in lines[:200]]
    # A comma loses a tie: beside another delimiter it is a decimal mark.
    delimiter = max(";\t,", key=lambda mark: sum(mark in line for line in unquoted))
    return list(_rows(lines, delimiter, path))


def parse_table(
    text: str,
    columns: Sequence[str],
    path: StrPath | None = None,
    optional: Collection[str] = (),
    synonyms: Mapping[str, str] | None = None,
) -> CsvTable:
    """The rows below the first that names all of ``columns``, in any order and letter case.

    Other columns are left out. A missing cell, or ``optional`` column, reads as empty.
    ``synonyms`` maps other names of a column to its own.
    """

    def names_in(row: Row) -> list[str]:
        return [(synonyms or {}).get(name, name) for name in map(column_name, row.cells)]

    rows = parse_rows(text, path)
    headers = (k for k, row in enumerate(rows) if set(columns) <= set(names_in(row)))
    if (index := next(headers, None)) is None:
        raise InputError(f"expected the header {','.join(columns)}", path, 1)
    header = rows[index]
    names = names_in(header)
    wanted = [*columns, *optional]
    if twice := [name for name in wanted if names.count(name) > 1]:
        raise InputError(f"the header has two columns named {twice[0]}", path, header.line)
    body = []
    for line, cells in rows[index + 1 :]:
        if len(cells) > len(names):
            raise InputError(f"expected {len(names)} fields, found {len(cells)}", path, line)
        named = dict(zip(names, cells, strict=False))
        body.append((line, {name: named.get(name, "") for name in wanted}))
    return CsvTable(rows[:index], body)


def column_name(cell: str) -> str:
    """A header cell in lower case, with underscores between words, and no unit in brackets."""
    name = re.sub(r"[(\[].{0,20}[)\]]$", "", plain(cell).lower())
    return "_".join(re.findall(r"[^\W_]+", name))


def _rows(lines: list[str], delimiter: str, path: StrPath | None) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_LENGTH))
    # One line more shows a quote that is never closed, which would swallow the rest of the file.
    source = (f"{line}\n" for line in [*lines, ""])
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for fields in reader:
            if line <= len(lines) < reader.line_num:
                raise InputError("a quotation mark is never closed", path, line)
            cells = [field.strip() for field in fields]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(str(error), path, line) from None
