"""Tables as HTML, for the site and for notebooks. A template would be too slow for long ones."""

from html import escape

from msrcpsp_bench.tables.table import MARKS, Column, Datum, Link, Table
from msrcpsp_instances.text import printable


def html(table: Table, root: str | None = None) -> str:
    """The grid, without its title and notes. Every text is escaped here.

    ``root`` leads from a page to the root of its site, whose style sheet aligns the cells and
    whose script sorts them. Without it, the table stands alone.
    """
    head = "".join(_heading(column, root) for column in table.columns)
    body = "\n".join(
        f"<tr>{''.join(_cell(*own, root) for own in zip(row, table.columns, strict=True))}</tr>"
        for row in table.rows
    )
    return f"<table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}\n</tbody></table>"


def html_text(text: str) -> str:
    return escape(printable(text))


def _heading(column: Column, root: str | None) -> str:
    text = html_text(column.heading)
    content = text if root is None else f'<button type="button">{text}</button>'
    return f'<th scope="col"{_style(column, "", root)}>{content}</th>'


def _cell(datum: Datum, column: Column, root: str | None) -> str:
    content = _part(Link(datum.text, datum.link) if datum.link else datum.text, root)
    if datum.bold:
        content = f"<b>{content}</b>"
    if datum.colour:
        content = f'<i class="key" style="background:{escape(datum.colour)}"></i>{content}'
    if datum.signs:
        content += f"<sup>{html_text(datum.signs)}</sup>"
    if datum.mark:
        content += f" {MARKS[datum.mark]}"
    if datum.small:
        parts = (f"<span>{_part(part, root)}</span>" for part in datum.small)
        content += f" <small>{' '.join(parts)}</small>"
    value = "" if datum.value is None or root is None else f' data-value="{datum.value:.12g}"'
    return f"<td{_style(column, datum.style, root)}{value}>{content}</td>"


def _style(column: Column, own: str, root: str | None) -> str:
    if root is None:
        return ' style="white-space:nowrap"' if column.numeric else ' style="text-align:left"'
    classes = own if column.numeric else f"text {own}".strip()
    return f' class="{classes}"' if classes else ""


def _part(part: str | Link, root: str | None) -> str:
    if isinstance(part, str):
        return html_text(part)
    if part.address.startswith("https://"):
        return f'<a href="{escape(part.address)}">{html_text(part.text)}</a>'
    download = "" if ".html" in part.address else " download"
    return f'<a href="{root or ""}{escape(part.address)}"{download}>{html_text(part.text)}</a>'
