"""Tables as terminal text, Markdown, LaTeX, HTML and CSV. Other people's text stays text."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from msrcpsp_bench.tables.html import html, html_text
from msrcpsp_bench.tables.latex import latex
from msrcpsp_bench.tables.table import MARKS, SIGNS, Datum, Table
from msrcpsp_instances.text import printable


def show(tables: Sequence[Table], form: str = "terminal") -> None:
    """Prints tables for the ``terminal``, or in a form that ``as_text`` knows."""
    if form == "terminal":
        from msrcpsp_bench.tables.terminal import print_in_terminal  # rich is slow to load.

        print_in_terminal(tables)
    else:
        print(as_text(tables, form), end="")


def as_text(tables: Sequence[Table], form: str) -> str:
    """Tables as ``markdown``, ``latex``, ``html``, or one ``csv`` of all their rows."""
    if form == "csv":
        return csv_text([row for table in tables for row in csv_rows(table)])
    return "\n".join(map({"markdown": markdown, "latex": latex, "html": _html}[form], tables))


def markdown(table: Table) -> str:
    parts = [f"### {markdown_text(table.title)}", markdown_text(table.caption)]
    if table.rows:
        headings = [markdown_text(column.heading) for column in table.columns]
        parts.append(table.grid("pipe", _markdown_cell, headings))
    return "\n\n".join(filter(None, [*parts, *map(markdown_text, table.notes)])) + "\n"


def markdown_text(text: str) -> str:
    """An underscore inside a word, as in instance names, means nothing to Markdown and stays."""
    return re.sub(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text))


def csv_rows(table: Table) -> list[dict[str, object]]:
    """The numbers behind a table, unrounded, with columns of their own for marks and signs."""
    rows: list[dict[str, object]] = [dict(table.origin) for _ in table.rows]
    for fields, row in zip(rows, table.rows, strict=True):
        signs: dict[str, str] = defaultdict(str)
        for column, datum in zip(table.columns, row, strict=True):
            key = f"{column.group} {column.title}".strip()
            fields[key] = datum.value if column.numeric else datum.whole or datum.text
            if column.marked:
                fields[f"{column.group} significance"] = datum.mark
            signs[column.group or column.title] += column.signs + datum.signs
        for name, own in signs.items():
            if own:
                fields[f"{name} note"] = "; ".join(SIGNS[sign] for sign in dict.fromkeys(own))
    return rows


def csv_text(rows: Sequence[Mapping[str, object]]) -> str:
    """The header has every key that some row has."""
    keys = list(dict.fromkeys(key for row in rows for key in row))
    lines: list[Iterable[object]] = [keys, *(map(row.get, keys) for row in rows)] if rows else []
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_field, line) for line in lines)
    return text.getvalue()


def _csv_field(value: object) -> object:
    """A spreadsheet would run text that begins like a formula, so that gets an apostrophe.

    So does what follows a semicolon, which is the separator in much of Europe.
    """
    if isinstance(value, str):
        return re.sub(r'(^|;)(?=[\s"]*[-=+@])', r"\1'", value)
    return float(value) if isinstance(value, Fraction) else value


def _html(table: Table) -> str:
    head = f"<p><b>{html_text(table.title)}.</b> {html_text(table.caption)}</p>"
    grid = html(table) if table.rows else ""
    notes = f"<p><small>{html_text(' '.join(table.notes))}</small></p>"
    # Jupyter would typeset whatever stands between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{head}{grid}{notes}</div>'


def _markdown_cell(datum: Datum) -> str:
    text = markdown_text(datum.text + datum.signs)
    return f"{f'**{text}**' if datum.bold else text} {MARKS.get(datum.mark, '')}".strip()
