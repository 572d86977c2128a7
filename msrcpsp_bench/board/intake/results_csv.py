"""Reads the ``results.csv`` of the iMOPSE C++ optimizer: a front as values, without schedules."""

from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

from msrcpsp_bench.board.entry import Scored, SubmittedRun, undominated
from msrcpsp_instances import InputError
from msrcpsp_instances.errors import located
from msrcpsp_instances.files import plain, read_text
from msrcpsp_instances.files.numbers import column, is_number, whole
from msrcpsp_instances.files.tables import Row, column_name, parse_rows
from msrcpsp_instances.text import quoted
from msrcpsp_validator.modes import FIVE, PARETO

# For each objective, the words by which a header may name it, and what an error calls its values.
_OBJECTIVES = (
    ({"duration", "makespan"}, "whole hours"),
    ({"cost"}, "a cost"),
    ({"cash", "cashflow"}, "a cash flow"),
    ({"skill", "overuse"}, "a skill overuse"),
    ({"resource", "resources"}, "a resource use"),
)


def read_front(path: Path, instance: str, mode: str | None) -> tuple[SubmittedRun, list[str]]:
    """The five objectives if the file has them, unless ``mode`` asks for two, and notes on it.

    They are the first columns, in the order of ``FiveScores``, unless a header puts them elsewhere.
    """
    rows = parse_rows(plain(read_text(path)), path)
    above = list(takewhile(_is_text, rows))
    if not (rows := rows[len(above) :]):
        raise InputError("the file lists no point", path)
    titled = bool(above) and sum(map(bool, above[-1].cells)) != 1
    places = _named_columns(above[-1], path) if titled else _first_columns(rows, path)
    five = len(places) == len(_OBJECTIVES)
    if mode == FIVE and not five:
        cause = "the mode five needs five columns, one for each objective"
        raise InputError(cause, path, (above[-1] if titled else rows[0]).line)
    width = len(above[-1].cells) if titled else max(len(places), len(rows[0].cells))
    durations = [_duration(row, places, width, path) for row in rows]
    others = [
        column([(line, cells[place]) for line, cells in rows], what, path)
        for place, (_, what) in zip(places[1:], _OBJECTIVES[1:], strict=False)
    ]
    listed = list(zip(durations, *others, strict=True))
    for (line, _), values in zip(rows, listed, strict=True):
        if values[0] <= 0 or min(values) < 0:
            raise InputError("a duration must be positive, and no other value negative", path, line)
    points = undominated([Scored(values, "") for values in listed])
    run = SubmittedRun(instance, FIVE if five else PARETO, points, listed=tuple(listed))
    note = f"only duration and cost are read, of its {width} columns"
    return in_two_objectives(run) if mode == PARETO else run, [] if five or width < 3 else [note]


def in_two_objectives(run: SubmittedRun) -> SubmittedRun:
    points = undominated([Scored(point.values[:2], "") for point in run.points])
    return run._replace(mode=PARETO, points=points)


def _duration(row: Row, places: list[int], width: int, path: Path) -> int:
    """The first objective of a row, after a check that it has the others."""
    line, cells = row
    if len(cells) <= max(places):
        wanted = "whole hours and a cost, such as 269;117611.5"
        wanted = wanted if len(places) == 2 else "five values, as in other rows"
        raise InputError(f"expected {wanted}, found {quoted(';'.join(cells))}", path, line)
    if len(cells) > width:
        cause = f"expected {width} fields, found {len(cells)}: has a comma split a number?"
        raise InputError(cause, path, line)
    with located(path, line):
        return whole(cells[places[0]], "whole hours")


def _is_text(row: Row) -> bool:
    """Whether a row is a title or a header. One with a number in it may be a damaged point."""
    return not any(cell.lstrip("+-")[:1].isdigit() for cell in row.cells)


def _first_columns(rows: Sequence[Row], path: Path) -> list[int]:
    """One row of five cells makes five objectives, so that a damaged cell is named."""
    if len(rows[0].cells) > 2 and rows[0].cells[0].startswith("0."):
        cause = "these are the normalised values of a single-objective method, and no front"
        raise InputError(f"{cause}: give its .sol files instead", path, rows[0].line)
    five = any(len(cells) == 5 and any(map(is_number, cells[2:])) for _, cells in rows)
    return list(range(5 if five else 2))


def _named_columns(header: Row, path: Path) -> list[int]:
    words = [column_name(cell).split("_") for cell in header.cells]
    found = [[k for k, own in enumerate(words) if names & set(own)] for names, _ in _OBJECTIVES]
    if any(len(places) != 1 for places in found[:2]):
        cause = "the header must name one duration (or makespan) column and one cost column"
        raise InputError(cause, path, header.line)
    five = all(len(places) == 1 for places in found)
    return [places[0] for places in (found if five else found[:2])]
