"""PSPLIB's table: the mean excess over the critical path, beside the published figures."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from fractions import Fraction

from msrcpsp_bench.board.ranking.gaps import gap, mean
from msrcpsp_bench.board.ranking.model import Ranking, RankingRow
from msrcpsp_bench.board.ranking.sets import members
from msrcpsp_bench.board.reports.caveats import (
    budget_cell,
    budget_notes,
    failure_notes,
    sign_notes,
    signed,
)
from msrcpsp_bench.literature.reported.psplib import OVER_OPTIMUM, SOURCE, published_excess
from msrcpsp_bench.tables.table import Column, Datum, Table, number, share
from msrcpsp_instances import catalogue

_COLUMNS = (
    Column("Method", numeric=False),
    Column("Budget", numeric=False),
    Column("Instances"),
    Column("Excess"),
    Column("Basis", numeric=False),
)


def excess(ranking: Ranking, row: RankingRow, names: Collection[str]) -> Fraction | None:
    """The mean over the runs and then over these instances. None unless all have the measure."""
    shares = []
    for name in names:
        if name not in ranking.best or (baseline := ranking.best[name].baseline) is None:
            return None
        shares.append(gap(row.summaries[name].mean, baseline))
    return mean(shares)


def excess_tables(ranking: Ranking) -> list[Table]:
    """One for each set, since their figures are far apart."""
    sets = defaultdict(list)
    for name, best in ranking.best.items():
        if best.baseline is not None:
            known = catalogue.by_name(name)
            sets[known.sets[0] if known else "your instances"].append(name)
    return [_table(ranking, *item) for item in sets.items() if ranking.ranked]


def _table(ranking: Ranking, set_name: str, names: Sequence[str]) -> Table:
    rows, size, valid = ranking.ranked, number(len(names)), Datum("validated schedules")
    lines = [
        (signed(row), budget_cell(row), size, share(excess(ranking, row, names)), valid)
        for row in rows
    ]
    known = [gap(b.value, b.baseline) for b in map(ranking.best.get, names) if b and b.baseline]
    lines.append((Datum("Best known"), Datum("any"), size, share(mean(known)), valid))
    notes = [*failure_notes(ranking, rows), *budget_notes(rows), *sign_notes(rows)]
    if published := published_excess(set_name):
        whole = len(members(set_name))
        used = {allowance.evaluations for row in rows for allowance in row.allowances}
        alike = [figure for figure in published if figure.schedules in used] or published
        for method, schedules, own in sorted(alike, key=lambda f: (f.schedules, f.excess)):
            budget = Datum(f"{schedules:,} schedules")
            lines.append((Datum(method), budget, number(whole), share(own), Datum("published")))
        notes.append(
            f"Published figures are {SOURCE}. They count each pass of a justification as a "
            "schedule. Evaluations here are as each method counts them."
        )
        if len(names) < whole:
            notes.append(f"They are over all of {set_name}, and do not compare with a part.")
    over = "optimum" if set_name == OVER_OPTIMUM else "critical path"
    return Table(
        f"Mean excess over the {over} on {set_name}",
        _COLUMNS,
        tuple(lines),
        tuple(notes),
        label=f"excess-{set_name}" if ranking.comparison else f"excess-{ranking.key}-{set_name}",
    )
