"""The self-reported views of a ranking: the gap at fixed budgets, and the targets reached."""

from collections.abc import Sequence
from math import log10

from msrcpsp_bench.board.anytime import TARGETS, Anytime
from msrcpsp_bench.board.ranking.model import Ranking
from msrcpsp_bench.board.reports.caveats import (
    budget_cell,
    budget_notes,
    failure_notes,
    sign_notes,
    signed,
)
from msrcpsp_bench.board.reports.wording import label
from msrcpsp_bench.tables.table import Column, Table, share

SELF_REPORTED = (
    "Self-reported: this comes from the runs' traces, which cannot be verified, and never ranks. "
    "A run that has ended keeps its last value."
)
_GAPS = (
    "The mean gap to the best known value within each budget, once 95% of the runs have a "
    "schedule; the others count with their first. Bold: the lowest."
)
_TARGETS = (
    f"The targets are gaps of {', '.join(f'{100 * t:g}' for t in TARGETS)}% to the best known "
    "value on each instance. A failed run reaches none. Bold: the most."
)
_MOST_COLUMNS = 10


def gap_table(ranking: Ranking, view: Anytime) -> Table:
    figures = [curve.gaps for curve in view.curves]
    return _table(ranking, view, "gap at fixed budgets of", figures, _GAPS, sign=1)


def target_table(ranking: Ranking, view: Anytime) -> Table:
    figures = [curve.reached for curve in view.curves]
    return _table(ranking, view, "targets reached over", figures, _TARGETS, sign=-1)


def _table(
    ranking: Ranking,
    view: Anytime,
    title: str,
    figures: Sequence[Sequence[float | None]],
    note: str,
    sign: int,
) -> Table:
    """The best of a column is the least of its figures times ``sign``."""
    rows, shown = [curve.row for curve in view.curves], _shown(view.budgets)
    lines = [[signed(row), budget_cell(row)] for row in rows]
    for k in shown:
        best = min((sign * figure for own in figures if (figure := own[k]) is not None), default=0)
        for line, own in zip(lines, figures, strict=True):
            line.append(share(own[k])._replace(bold=own[k] == sign * best))
    unit = " s" if view.effort == "seconds" else ""
    columns = [Column(f"{view.budgets[k]:,.12g}{unit}") for k in shown]
    notes = [
        SELF_REPORTED,
        note,
        *failure_notes(ranking, rows),
        *budget_notes(rows),
        *sign_notes(rows),
    ]
    present = {row.entry for row in rows}
    if absent := [label(row) for row in ranking.ranked if row.entry not in present]:
        notes.append(f"No {view.effort} are stated by {', '.join(absent)}.")
    return Table(
        f"{ranking.title}: {title} {view.effort} (self-reported)",
        (Column("Entry", numeric=False), Column("Budget", numeric=False), *columns),
        tuple(map(tuple, lines)),
        tuple(notes),
    )


def _shown(budgets: Sequence[float]) -> list[int]:
    """The powers of ten and the last budget, and three times each power if there is room."""
    for digits in (1, 3), (1,):
        kept = [k for k, b in enumerate(budgets[:-1]) if round(10 ** (log10(b) % 1)) in digits]
        if len(kept) < _MOST_COLUMNS:
            break
    return [*kept, len(budgets) - 1]
