"""Reads the values that a paper's table claims, from CSV as a spreadsheet saves it."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from msrcpsp_instances import InputError
from msrcpsp_instances.errors import located
from msrcpsp_instances.files import plain, read_text
from msrcpsp_instances.files.numbers import decimal_mark, is_number, number
from msrcpsp_instances.files.tables import Row, parse_rows
from msrcpsp_instances.text import listed, quoted


def words_of(text: str) -> frozenset[str]:
    return frozenset(_in_order(text))


def _in_order(text: str) -> list[str]:
    """The words in lower case, also out of ``bestCost``."""
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text).lower()
    text = re.sub(r"(?<![a-z])(c[\W_]*max|completion[\W_]*time)", "makespan", text)
    return re.findall(r"[^\W_]+|%", text)


_INSTANCE = words_of("instance instances inst name dataset problem benchmark project file id")
_METHOD = words_of("method algorithm solver approach variant mode")
_QUANTITIES = {
    "duration": words_of("duration durations makespan makespans length days hours ub"),
    "cost": words_of("cost costs"),
}
_STATISTICS = {
    "best": words_of("best min minimum shortest lowest ub"),
    "mean": words_of("mean avg average ave"),
}
# Any of these makes a column something else: a spread, a bound, somebody's record, or a run's time.
_OTHER = words_of(
    "std stdev stddev sd dev deviation σ var variance worst max maximum median gap rpd arpd % diff "
    "lb lower bound known bks bkv opt optimum optimal reference ref literature published record "
    "time runtime cpu s sec secs seconds ms evaluations iterations normalised normalized rank "
    "improvement ratio error"
)
_FILLER = words_of("of the h hour total project value found result schedule")
_SUMMARIES = words_of("average avg mean total sum overall all median min max std best")
_BLANK = re.compile(r"[-?x*.\s]*|n[/.]?a\.?|none|timeout|t/?o", re.IGNORECASE)
# Papers mark a best value, and follow a mean with its spread: **503**, $503^*$, 503.2 ± 1.4.
_MARKUP = re.compile(r"\\(?:textbf|mathbf|textit|underline|emph|bf)\b|[{}$€£*†‡^]|\\\\$")
_AFTERWORD = re.compile(r"\s*(?:(?:±|\+/?-|\\pm|[(\[]).*|h|hours|days|,?\\\\)$")


class ClaimColumn(NamedTuple):
    """``statistic`` is best, mean or, for the value of one schedule, None.

    ``labels`` are the header's other words, such as a method's name.
    """

    header: str
    quantity: str
    statistic: str | None
    labels: frozenset[str]

    def __str__(self) -> str:
        meaning = f"{self.statistic} {self.quantity}" if self.statistic else self.quantity
        return f"{quoted(self.header, 60)} as the {meaning}"


class TableClaim(NamedTuple):
    """A figure as it was printed, which stands for any value within its ``rounding``."""

    line: int
    instance: str
    column: ClaimColumn
    labels: frozenset[str]
    text: str
    value: Fraction
    rounding: Fraction

    @property
    def most(self) -> Fraction:
        return self.value + self.rounding


def read_claims(
    path: str, is_instance: Callable[[str], bool], quantity: str | None, only: Collection[str]
) -> tuple[list[TableClaim], list[str]]:
    """The claims, and notes on which columns were used and what was passed over.

    ``quantity`` is that of a column named only best or mean. ``only`` picks columns.
    """
    text = plain(read_text(path))
    rows = [Row(line, [_bare(cell) for cell in cells]) for line, cells in parse_rows(text, path)]
    with located(path):
        first, key = _first_result(rows, is_instance)
        headers = _headers(rows[:first], key)
        # Two halves of a long table may stand side by side.
        keys = [k for k, header in enumerate(headers) if k == key or header == headers[key] != ""]
        methods = [k for k, header in enumerate(headers) if k not in keys and _is_method(header)]
        others = {k: header for k, header in enumerate(headers) if k not in (*keys, *methods)}
        columns = _columns(others, quantity, only)
        body = list(_results(rows, first, len(headers), keys, methods))
        mark = decimal_mark(_ungrouped(_figure(row.cells[k])) for row in body for k in columns)
        # Where commas part the cells, a point can only mark the decimals.
        point = "." if mark is None and not re.search("[;\t]", text) else mark
        claims, summaries = [], []
        for (line, cells), (k, column) in product(body, columns.items()):
            name = cells[max((own for own in keys if own < k), default=key)]
            if _BLANK.fullmatch(cells[k]):
                continue
            if not name or (words_of(name) & _SUMMARIES and not is_instance(name)):
                summaries.append(line)
                continue
            labels = column.labels.union(*(words_of(cells[own]) for own in methods))
            with located(path, line):
                figure = _value(cells[k], column, mark, point)
            claims.append(TableClaim(line, name, column, labels, cells[k], *figure))
        used = listed(list(columns.values()), 100)
        if not claims:
            raise InputError(f"it has no figure in {used}")
    notes = [f"read {quoted(headers[key] or f'column {key + 1}')} as the instance, {used}"]
    if unused := [quoted(others[k]) for k in others if others[k] and k not in columns]:
        notes.append(f"columns not used: {listed(unused, 20)}")
    if summaries:
        notes.append(f"lines not used, which name no instance: {listed(sorted({*summaries}))}")
    return claims, notes


def _results(
    rows: list[Row], first: int, width: int, keys: list[int], methods: list[int]
) -> Iterator[Row]:
    """The rows from the ``first`` on, at full width, and without a header that is repeated."""
    header_rows = [cells for _, cells in rows[:first]]
    above = dict.fromkeys([*keys, *methods], "")
    for line, cells in rows[first:]:
        if any(map(is_number, cells[width:])):  # A decimal comma may have split a figure.
            raise InputError(f"expected {width} fields, found {len(cells)}", line=line)
        if cells not in header_rows:
            cells = cells + [""] * (width - len(cells))
            if any(cells[k] for k in methods):  # A merged cell stands only in its first row.
                cells = [cell or above.get(k, "") for k, cell in enumerate(cells)]
            above = {k: cells[k] for k in above}
            yield Row(line, cells)


def _bare(cell: str) -> str:
    return " ".join(_MARKUP.sub("", cell).replace("\\_", "_").split())


def _first_result(rows: list[Row], is_instance: Callable[[str], bool]) -> tuple[int, int]:
    """The position of the first row of results, and of the column of instances."""
    cells = [(k, cell) for _, row in rows[:200] if row[1:] for k, cell in enumerate(row[:100])]
    named = Counter(k for k, cell in cells if is_instance(cell))
    headed = (k for k, cell in cells if words_of(cell) and words_of(cell) <= _INSTANCE)
    if (key := named.most_common(1)[0][0] if named else next(headed, None)) is None:
        raise InputError("expected a header with the instances, such as instance,makespan", line=1)
    for first, (line, row) in enumerate(rows):
        name, others = "".join(row[key : key + 1]), row[:key] + row[key + 1 :]
        has_figure = any(is_number(_ungrouped(_figure(cell))) for cell in others)
        if any(others) and (is_instance(name) or (has_figure and not words_of(name) <= _INSTANCE)):
            if first:
                return first, key
            if is_instance(name):
                raise InputError("expected a header above it, such as instance,makespan", line=line)
    raise InputError("the table has a header, but no results")


def _headers(rows: list[Row], key: int) -> list[str]:
    """One for each column, out of up to three rows. An upper one spans the empty cells after it."""
    width = max(key + 1, *(len(cells) for _, cells in rows))
    stacked = [cells + [""] * (width - len(cells)) for _, cells in rows[-3:] if any(cells[1:])]
    for cells in stacked[:-1]:
        for k in range(key + 2, width):
            if not cells[k] and stacked[-1][k]:
                cells[k] = cells[k - 1]
    headers = [" ".join(filter(None, parts)) for parts in zip(*stacked, strict=True)]
    return headers or [""] * width


def _is_method(header: str) -> bool:
    return bool(words_of(header) & _METHOD) and words_of(header) <= _METHOD | {"name"}


def _columns(
    headers: dict[int, str], quantity: str | None, only: Collection[str]
) -> dict[int, ClaimColumn]:
    known = listed([quoted(header) for header in headers.values() if header], 20) or "none"
    for name in only:
        if not any(_is_chosen(header, [name]) for header in headers.values()):
            raise InputError(f"no column's header has the words {quoted(name)}; they are {known}")
    columns = {}
    for k, header in headers.items():
        exact = words_of(header) in map(words_of, only)
        if (not only or _is_chosen(header, only)) and (column := _column(header, quantity, exact)):
            columns[k] = column
    if not columns:
        raise InputError(
            f"no column is named duration, makespan or cost{', best or mean' if quantity else ''}: "
            f"rename one, or choose it with --claims-column. The headers are {known}"
        )
    return columns


def _is_chosen(header: str, only: Collection[str]) -> bool:
    return any(words_of(name) <= words_of(header) for name in only)


def _column(header: str, default: str | None, chosen: bool) -> ClaimColumn | None:
    """One that was ``chosen`` by its whole name holds claims, whatever it is called."""
    words = words_of(header)
    # The last word decides, as in "cost optimisation: days".
    quantities = [q for word in _in_order(header) for q in _QUANTITIES if word in _QUANTITIES[q]]
    statistics = [name for name, signs in _STATISTICS.items() if words & signs]
    if not chosen and (words & _OTHER or not (quantities or statistics)):
        return None
    if (quantity := quantities[-1] if quantities else default) is None:
        return None
    labels = words.difference(*_QUANTITIES.values(), *_STATISTICS.values(), _FILLER)
    # The "mean best" is a mean, of each run's best.
    return ClaimColumn(header, quantity, statistics[-1] if statistics else None, labels)


def _figure(cell: str) -> str:
    return _AFTERWORD.sub("", cell)


def _ungrouped(word: str, mark: str | None = None) -> str:
    """Without thousands separators, where nothing else can be meant."""
    found = re.fullmatch(r"[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*(?:(?!\1)([.,])\d+)?", word)
    if found and (found[1] in "' " or found[2] or found[3] or mark not in (None, found[1])):
        return word.replace(found[1], "")
    return word


def _value(
    cell: str, column: ClaimColumn, mark: str | None, point: str | None
) -> tuple[Fraction, Fraction]:
    """The figure, and half of its last digit."""
    figure = _figure(cell)
    word = _ungrouped(figure, mark)
    known = point if word == figure else word[-4:-3]  # Beside separators, a mark is plain.
    value = number(word, f"a {column.quantity} under {quoted(column.header)}", known)
    digits, _, exponent = word.lower().partition("e")
    decimals = len(re.split("[.,]", digits + ".")[1])
    return value, Fraction(10) ** (int(exponent or 0) - decimals) / 2
