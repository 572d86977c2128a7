"""How entries and their values are written, in every table and on the site."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations

from msrcpsp_bench.board.ranking.model import BestKnown, Ranking, RankingRow, Summary
from msrcpsp_bench.board.ranking.sets import in_usual_order, whole_set
from msrcpsp_bench.tables.table import NEW_RECORD, Datum
from msrcpsp_instances.text import decimal, plural
from msrcpsp_validator.modes import MODES


def label(row: RankingRow, short: bool = True) -> str:
    """What a table calls an entry. If it was given as a path, ``short`` is the path's last part."""
    name = (short and row.entry.label) or row.entry.about.name
    return name if row.entry.verified else f"{name} (unverified)"


def varied_params(rows: Sequence[RankingRow]) -> list[str]:
    """The parameters in which two variants of one solver differ."""
    found = (
        key
        for a, b in combinations((row.entry for row in rows), 2)
        if a.about.details.get("solver") == b.about.details.get("solver")
        for key in (*a.params, *b.params)
        if a.params.get(key) != b.params.get(key)
    )
    return list(dict.fromkeys(found))


def scope(ranking: Ranking) -> str:
    """The instances and the mode, as in "d36 (DO)" or "12 instances (CO)"."""
    names = shown_instances(ranking)
    where = names[0] if len(names) == 1 else whole_set(names) or plural(len(names), "instance")
    return f"{where} ({MODES[ranking.mode].short_title})"


def shown_instances(ranking: Ranking) -> Sequence[str]:
    """Those that some entry ran, also if all its runs failed."""
    failed = (name for row in ranking.rows for name in row.unsolved)
    return in_usual_order({*ranking.best, *ranking.fronts, *failed})


def scores_text(best: BestKnown) -> str:
    hours = f"{best.scores.duration} hours"
    return hours if best.teams else f"{hours} at a cost of {decimal(best.scores.cost)}"


def value_text(mode: str, value: Fraction | float | None) -> str:
    if value is None:
        return "–"
    text = f"{float(value):.{MODES[mode].decimals}f}"
    return text.removesuffix(".0") if mode == "do" else text


def valued(mode: str, value: Fraction | float | None) -> Datum:
    return Datum(value_text(mode, value), None if value is None else float(value))


def best_cell(mode: str, summary: Summary) -> Datum:
    """What a failure counts as is nobody's best."""
    if not summary.solved:
        return Datum("failed")
    return valued(mode, summary.best)._replace(signs=NEW_RECORD if summary.new_record else "")


def mean_cell(mode: str, summary: Summary) -> Datum:
    """A mean of whole hours keeps its decimal, so that the column is aligned."""
    return Datum(f"{float(summary.mean):.{MODES[mode].decimals}f}", float(summary.mean))
