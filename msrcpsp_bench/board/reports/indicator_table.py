"""The indicators of fronts: ours on the fixed scale, and the iMOPSE analyzer's beside them."""

from collections.abc import Sequence

from msrcpsp_bench.board.ranking.model import Indicators, Ranking, RankingRow
from msrcpsp_bench.board.ranking.sets import in_usual_order
from msrcpsp_bench.board.reports.caveats import failure_notes, sign_notes, signed, volume_notes
from msrcpsp_bench.board.reports.wording import scope
from msrcpsp_bench.tables.table import Column, Datum, Table, instance_cell, number
from msrcpsp_instances.version import __version__

_FIXED, _IMOPSE = "Fixed scale", "iMOPSE"
_COLUMNS = {
    "hypervolume": (Column("HV", group=_FIXED), ".4f"),
    "fixed_igd_plus": (Column("IGD+", group=_FIXED), ".4f"),
    "imopse_hv": (Column("HV", group=_IMOPSE), ".4f"),
    "imopse_igd": (Column("IGD", group=_IMOPSE), ".5f"),
    "imopse_pfs": (Column("PFS", group=_IMOPSE), ".1f"),
    "imopse_nd": (Column("ND", group=_IMOPSE), ".1f"),
    "imopse_nd_tpfs": (Column("ND/TPFS", group=_IMOPSE), ".4f"),
}
_NOTES = (
    "Fixed scale: each objective is (v − min)/(max − min), with iMOPSE's min and max of the "
    "instance. The hypervolume (HV) is from 1.1 in every objective. IGD+ is to the reference front "
    f"of msrcpsp-bench {__version__}, where it has one. Neither depends on what else is compared.",
    "iMOPSE: as in its paretoAnalyzer, against the non-dominated union of these runs and on that "
    "union's range, so these do depend on it. Its HV is of duration and cost alone, from (1, 1). "
    "Its IGD is the root of the summed squared distances, over the union's size (TPFS). PFS counts "
    "a front's points, and ND those on the union. Beyond two objectives, its HV subtracts for a "
    "point that is beaten in duration and cost, and depends on the order of the points.",
)


def indicator_table(ranking: Ranking, rows: Sequence[RankingRow], name: str = "") -> Table:
    """A line for each entry on one instance, or on each and then with its means."""
    if name:
        own = [(row, row.summaries[name].indicators) for row in rows if name in row.summaries]
        return _table(ranking, rows, [_line(*pair) for pair in own])
    lines = [
        (instance_cell(instance), *line)
        for instance in in_usual_order(ranking.fronts)
        for line in indicator_table(ranking, rows, instance).rows
    ]
    means = mean_indicator_table(ranking, rows if len(ranking.fronts) > 1 else ()).rows
    table = _table(ranking, rows, [*lines, *((Datum("Mean"), *line) for line in means)])
    columns = Column("Instance", numeric=False), *table.columns
    return table._replace(columns=columns, footer=len(means))


def mean_indicator_table(ranking: Ranking, rows: Sequence[RankingRow]) -> Table:
    """Only ranked entries have means over the same instances."""
    return _table(ranking, rows, [_line(row, row.indicators) for row in rows if row.rank])


def _table(
    ranking: Ranking, rows: Sequence[RankingRow], lines: Sequence[tuple[Datum, ...]]
) -> Table:
    return Table(
        f"Indicators on {scope(ranking)}",
        (Column("Entry", numeric=False), *(column for column, _ in _COLUMNS.values())),
        tuple(lines),
        (*_NOTES, *failure_notes(ranking, rows), *volume_notes(ranking, rows), *sign_notes(rows)),
        caption="Means over the runs. A failed run counts only in the fixed scale's HV.",
        label=f"indicators-{ranking.mode if ranking.comparison else ranking.key}",
    )


def _line(row: RankingRow, indicators: Indicators) -> tuple[Datum, ...]:
    figures = (number(getattr(indicators, key), spec) for key, (_, spec) in _COLUMNS.items())
    return signed(row), *figures
