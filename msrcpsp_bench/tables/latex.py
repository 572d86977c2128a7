"""Tables as LaTeX that can go into a paper as it is. Other people's text stays text."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from msrcpsp_bench.tables.table import MARKS, Datum, Table
from msrcpsp_instances.text import printable

_FLOAT_ROWS = 40
# In characters. A float is scaled down to the width of the text, which a long table cannot be.
_FLOAT_WIDTH, _LONG_WIDTH = 125, 100
_LATEX = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    # At the start of a row, these would be read as part of the line break before it.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "–": "--",
    "—": "---",
    "−": "$-$",
    "×": r"$\times$",
    "†": r"$^\dagger$",
    "‡": r"$^\ddagger$",
}
_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[a4paper,margin=15mm]{geometry}
\usepackage{booktabs,graphicx,longtable}
\begin{document}
"""


def latex(table: Table) -> str:
    """A float, or a ``longtable`` if it has more rows than a page holds.

    A table with more groups of columns than a page holds is continued in further ones.
    """
    if not table.rows:
        return f"\\paragraph{{{latex_text(table.title)}}} {_notes(table)}\n"
    if len(table.rows) > _FLOAT_ROWS:
        parts = map(_longtable, _split(table, _LONG_WIDTH))
        return "% Needs \\usepackage{booktabs,longtable}\n" + "\n".join(parts)
    parts = map(_float, _split(table, _FLOAT_WIDTH))
    return "% Needs \\usepackage{booktabs,graphicx}\n" + "\n".join(parts)


def latex_document(pages: Iterable[Sequence[Table]]) -> str:
    body = "\\clearpage\n".join("\n".join(map(latex, tables)) for tables in pages if tables)
    return f"{_PREAMBLE}{body}\\end{{document}}\n"


def latex_text(text: str) -> str:
    return "".join(map(_latex_letter, unicodedata.normalize("NFC", printable(text))))


def _float(table: Table) -> str:
    return (
        "\\begin{table}[htbp]\n\\centering\n"
        f"{_caption(table)}\n\\smallskip\\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}\n"
        "\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n"
        f"\\begin{{tabular}}{{{_alignment(table)}}}\n{_head(table)}\n{_body(table)}\n"
        "\\end{tabular}}\n"
        f"\\par\\smallskip\\parbox{{\\linewidth}}{{\\scriptsize {_notes(table)}}}\n\\end{{table}}\n"
    )


def _longtable(table: Table) -> str:
    return (
        "{\\scriptsize\\setlength{\\tabcolsep}{3pt}\n"
        f"\\begin{{longtable}}{{{_alignment(table)}}}\n{_caption(table)}\\\\\n"
        f"{_head(table)}\n\\endfirsthead\n{_head(table)}\n\\endhead\n{_body(table)}\n"
        f"\\end{{longtable}}\n\\noindent {_notes(table)}\\par}}\n"
    )


def _split(table: Table, most: int) -> Iterator[Table]:
    """Parts of about equal width, each of which repeats the columns that are in no group."""
    widths = [
        2 + max(len(column.title), *(len(row[k].text) for row in table.rows))
        for k, column in enumerate(table.columns)
    ]
    groups = list(dict.fromkeys(column.group for column in table.columns if column.group))
    fixed = sum(w for w, column in zip(widths, table.columns, strict=True) if not column.group)
    parts = math.ceil((sum(widths) - fixed) / max(1, most - fixed))
    if parts < 2 or len(groups) < 2:
        yield table
        return
    size = math.ceil(len(groups) / parts)
    for first in range(0, len(groups), size):
        hidden = {*groups[:first], *groups[first + size :]}
        part = table.keeping(lambda column: column.group not in hidden)  # noqa: B023 - used at once
        label = f"{table.label or table.title}-{first // size + 1}"
        yield part._replace(caption="Continued.", label=label) if first else part


def _caption(table: Table) -> str:
    text = f"{table.title}. {table.caption}" if table.caption else table.title
    label = "-".join(re.findall("[a-z0-9]+", (table.label or table.title).lower()))
    return f"\\caption{{{latex_text(text)}}}\\label{{tab:{label}}}"


def _notes(table: Table) -> str:
    return " ".join(map(latex_text, table.notes))


def _alignment(table: Table) -> str:
    marked = r"r@{\hspace{12pt}}"
    return "".join(marked if c.marked else "r" if c.numeric else "l" for c in table.columns)


def _head(table: Table) -> str:
    cells, rules, first = [], "", 1
    for group, members in groupby(table.columns, lambda column: column.group + column.signs):
        span = len(list(members))
        cells.append(f"\\multicolumn{{{span}}}{{c}}{{{latex_text(group)}}}")
        rules += f"\\cmidrule(lr){{{first}-{first + span - 1}}}" if group else ""
        first += span
    groups = [" & ".join(cells) + r" \\", rules] if rules else []
    titles = " & ".join(latex_text(column.title) for column in table.columns)
    return "\n".join([r"\toprule", *groups, rf"{titles} \\", r"\midrule"])


def _body(table: Table) -> str:
    _, _, *lines, _, _ = table.grid("latex_raw", _cell).split("\n")
    if table.footer:
        lines.insert(-table.footer, r"\midrule")
    return "\n".join([*lines, r"\bottomrule"])


def _cell(datum: Datum) -> str:
    text = latex_text(datum.text + datum.signs)
    text = f"\\textbf{{{text}}}" if datum.bold else text
    # A mark takes no width, so that the digits stay aligned.
    sign = MARKS.get(datum.mark, "").replace("−", "-")
    return f"{text}\\rlap{{$^{{{sign}}}$}}" if sign else text


def _latex_letter(letter: str) -> str:
    if letter in _LATEX:
        return _LATEX[letter]
    # pdflatex stops at a letter that its fonts lack. They have nearly all European Latin ones.
    if letter.isascii() or ("À" <= letter <= "ž" and letter not in "ĦħĸĿŀŉŦŧ"):
        return letter
    return f"(U+{ord(letter):04X})"
