"""The tables of a ranking, worded once for every format."""

from collections.abc import Callable, Iterable, Sequence

from msrcpsp_bench.board.anytime import views
from msrcpsp_bench.board.entry import params_text
from msrcpsp_bench.board.ranking.model import Indicators, Ranking, RankingRow
from msrcpsp_bench.board.reports.anytime_tables import gap_table, target_table
from msrcpsp_bench.board.reports.caveats import (
    CANNOT_KNOW,
    budget_cell,
    budget_notes,
    failure_notes,
    name_notes,
    sign_notes,
    signed,
    signs,
    volume_notes,
)
from msrcpsp_bench.board.reports.excess_table import excess_tables
from msrcpsp_bench.board.reports.indicator_table import indicator_table
from msrcpsp_bench.board.reports.results_table import results_table
from msrcpsp_bench.board.reports.wording import label, valued, varied_params
from msrcpsp_bench.board.statistics import (
    LEVEL,
    PairTest,
    friedman_test,
    instance_tests,
    pair_tests,
)
from msrcpsp_bench.statistics.significance import Significance
from msrcpsp_bench.tables.table import Column, Datum, Table, instance_cell, number, share, table
from msrcpsp_validator.modes import FIVE, FRONTS, MODES, PARETO

_BY_GAP = (
    "rank by their mean gap to the best known value: the mean over an instance's runs, then over "
    "the instances. Exact ties share a rank. Budgets and times are self-reported."
)
RULE = (
    f"Entries that have a valid run on every instance {_BY_GAP} A failed run counts as the worst "
    "result. The other entries are listed apart."
)
_COMPARED = f"Methods {_BY_GAP} One with no valid run on some instance ranks behind the others."
_FRONT_GAP = (
    "The gap of a front is 1 minus its hypervolume over that of the best known front, which "
    "merges all fronts here with the reference front."
)
_SCALES = {
    PARETO: "For the gap and IGD+, duration and cost are scaled to 0..1 by the best known front's "
    "range; the reference point is (1.1, 1.1).",
    FIVE: "Hypervolume and IGD+ are on the fixed scale: each objective is normalised by iMOPSE's "
    "min and max of the instance, and the reference point is 1.1 in each. IGD+ is to the reference "
    "front, or where there is none to the best known.",
}
_PURITY = "Purity is the share of a front's points that lie on the best known front."
MAX_METHODS, _MAX_PAIRED = 8, 20
TESTS = "friedman", "pairs", "instances"
ANYTIME = "budgets", "targets"
KINDS = "ranking", "results", "excess", "indicators", *ANYTIME, *TESTS
# A column is left out if it says the same as the other in every row.
_ECHOES = {"Best": "Mean gap", "To bound": "Mean gap", "Records": "Optima", "Distinct": "Runs"}


def rules(ranking: Ranking) -> list[str]:
    """The notes on a ranking that hold for any entry."""
    notes = [_COMPARED if ranking.comparison else RULE]
    if ranking.track:
        notes.append(f"The track is {ranking.track.title}. {ranking.track.about}")
    if ranking.mode in FRONTS:
        notes.append(f"{_FRONT_GAP} {_SCALES[ranking.mode]} {_PURITY}")
    if any(best.long_bound for best in ranking.best.values()):
        notes.append("To bound and Optima rest on the proofs checked here, not on long ones.")
    return notes


def ranking_table(ranking: Ranking, every_column: bool = False) -> Table:
    """The ranked entries. Columns that are empty or repeat another are left out, if allowed."""
    ranked = sorted(ranking.ranked, key=lambda row: row.rank or 0)
    if not ranked:
        return Table(ranking.title, notes=("No entry has all that it takes to be ranked.",))
    rows = [_standing(ranking, row) for row in ranked]
    if varied := varied_params(ranked):
        for figures, row in zip(rows, ranked, strict=True):
            figures["Parameters"] = Datum(params_text(row.entry.params, varied))
    if not every_column:
        texts = {title: [figures[title].text for figures in rows] for title in rows[0]}
        idle = {title for title, own in texts.items() if own == texts.get(_ECHOES.get(title, ""))}
        idle |= {title for title, own in texts.items() if set(own) == {number(None).text}}
        idle |= set() if any(row.missing for row in ranked) else {"Coverage"}
        if ranking.comparison:  # Among a few methods, the best known need be no record.
            idle.add("Records")
        if all(row["Parameters"].text in row["Entry"].text for row in rows if varied):
            idle.add("Parameters")
        rows = [{title: cell for title, cell in row.items() if title not in idle} for row in rows]
    notes = [*rules(ranking), *failure_notes(ranking, ranked), *volume_notes(ranking, ranked)]
    if "Distinct" in rows[0]:
        notes.append("Distinct counts the runs that repeat no other.")
    if not all(row.entry.verified for row in ranked):
        notes.append(
            "An unverified front came as values without schedules, which nobody can check."
        )
    notes += [CANNOT_KNOW, *name_notes(ranked), *budget_notes(ranked), *sign_notes(ranked)]
    return table(ranking.title, rows, notes, text=["Entry", "Budget", "Parameters"])


def _standing(ranking: Ranking, row: RankingRow) -> dict[str, Datum]:
    figures = {
        "Rank": number(row.rank),
        "Entry": signed(row),
        "Mean gap": share(row.gap),
        "Best": share(row.best_gap),
        "SD": share(row.deviation),
    }
    if MODES[ranking.mode].fixed_scale:
        figures["Hypervolume"] = number(row.indicators.hypervolume, ".4f")
    if ranking.mode in FRONTS:
        figures |= front_figures(row.indicators)
    else:
        figures |= {"To bound": share(row.bound_gap), "Optima": number(row.optima)}
    return figures | {
        "Records": number(row.records),
        **_extent(ranking, row),
        "Distinct": number(row.distinct_runs),
        "Seconds": number(row.seconds, ".2f"),
        "Budget": budget_cell(row),
    }


def _extent(ranking: Ranking, row: RankingRow) -> dict[str, Datum]:
    failed = f" ({row.failed} failed)" if row.failed else ""
    return {
        "Coverage": Datum(f"{row.covered}/{len(ranking.instances)}", row.covered),
        "Runs": Datum(f"{row.runs}{failed}", row.runs),
    }


def unranked_table(ranking: Ranking) -> Table:
    """The entries that lack something. Their mean gaps are left out, since they do not compare."""
    apart = ranking.unranked
    rows: list[dict[str, Datum | str]] = [
        {"Entry": signed(r), **_extent(ranking, r), "Budget": budget_cell(r), "Lacks": r.lacks}
        for r in apart
    ]
    notes = [*budget_notes(apart), *sign_notes(apart)]
    return table(f"{ranking.title}: not ranked", rows, notes, text=["Entry", "Budget"])


def front_figures(indicators: Indicators) -> dict[str, Datum]:
    return {"IGD+": number(indicators.igd_plus, ".4f"), "Purity": share(indicators.purity)}


def tables_of(
    ranking: Ranking, kinds: Iterable[str], most: int | None = MAX_METHODS, csv: bool = False
) -> list[Table]:
    """Those of ``KINDS`` that are asked for. The results are of the ``most`` leading entries.

    Unless that is None, the pairs are those of the first 20. The tests are of ranked entries, on
    each instance of the first two. Only fronts have indicators, only traces give the ``ANYTIME``
    tables, and only PSPLIB's kind has an excess. A program that reads ``csv`` gets every column.
    """
    rows, ranked, kinds = ranking.rows, ranking.ranked, list(kinds)
    pairs = pair_tests(ranked) if {"results", "pairs"}.intersection(kinds) else []
    apart = [unranked_table(ranking)] if ranking.unranked else []
    makers: dict[str, Callable[[], list[Table]]] = {
        "results": lambda: [results_table(ranking, rows[:most], pairs)],
        "excess": lambda: excess_tables(ranking),
        "indicators": lambda: [indicator_table(ranking, rows[:most])] if ranking.fronts else [],
        "ranking": lambda: [ranking_table(ranking, every_column=csv), *apart],
        "budgets": lambda: [gap_table(ranking, view) for view in views(ranking)],
        "targets": lambda: [target_table(ranking, view) for view in views(ranking)],
        "friedman": lambda: [_friedman_table(ranking)],
        "pairs": lambda: [_pair_table(ranking, ranked[: most and _MAX_PAIRED], pairs)],
        "instances": lambda: [_instance_test_table(ranking, *ranked[:2])],
    }
    possible = [kind for kind in kinds if len(ranked) > 1 or kind not in TESTS]
    tables = [table for kind in possible for table in makers[kind]()]
    if possible != kinds:
        note = "The tests need two ranked entries."
        tables.append(Table(f"{ranking.title}: statistics", notes=(note,)))
    return tables


def _pair_table(ranking: Ranking, shown: Sequence[RankingRow], pairs: Sequence[PairTest]) -> Table:
    cells = {row.entry: signed(row) for row in shown}
    rows: list[dict[str, Datum | str]] = [
        {
            "A": cells[pair.a.entry],
            "B": cells[pair.b.entry],
            "Wins": number(pair.wins),
            "Ties": number(pair.ties),
            "Losses": number(pair.losses),
            "p": _p(pair.wilcoxon.p, pair.wilcoxon),
            "Holm p": number(pair.wilcoxon.holm, ".2g"),
            "Effect": number(pair.wilcoxon.effect, "+.2f"),
            "Better": label(pair.better) if pair.better else "undecided",
        }
        for pair in pairs
        if pair.a.entry in cells and pair.b.entry in cells
    ]
    note = (
        "Two-sided, on the mean gaps on each instance; wins are A's. The effect is "
        "the rank-biserial correlation, +1 if A always wins. An entry is called better if Holm's "
        f"p over all pairs is below {LEVEL}."
    )
    notes = [note, *failure_notes(ranking, shown), *sign_notes(shown)]
    if len(shown) < len(ranking.ranked):
        notes.append(
            f"The pairs of the first {len(shown)} of {len(ranking.ranked)} entries are shown."
        )
    return table(f"{ranking.title}: Wilcoxon signed-rank tests", rows, notes, text=["A", "B"])


def _instance_test_table(ranking: Ranking, a: RankingRow, b: RankingRow) -> Table:
    def runs(row: RankingRow, name: str, normality: Significance) -> list[Datum]:
        figures = row.summaries[name].mean, row.summaries[name].deviation
        return [*(valued(ranking.mode, figure) for figure in figures), _p(normality.p, normality)]

    columns = (
        Column("Instance", numeric=False),
        *(
            Column(title, group=label(row), signs=signs(row))
            for row in (a, b)
            for title in ("Mean", "SD", "K–S")
        ),
        *map(Column, ("t-test", "Rank-sum", "A12")),
    )
    rows = tuple(
        (
            instance_cell(test.instance),
            *runs(a, test.instance, test.normality_a),
            *runs(b, test.instance, test.normality_b),
            _p(test.t_test.holm, test.t_test),
            _p(test.rank_sum.holm, test.rank_sum),
            number(test.rank_sum.effect, ".2f"),
        )
        for test in instance_tests(a, b)
    )
    notes = (
        f"Means and deviations are of the {MODES[ranking.mode].unit}.",
        "K–S is the p-value of the Kolmogorov–Smirnov test for normality. Those of Welch's t-test "
        "and Wilcoxon's rank-sum test have Holm's correction over the instances. A12 is the chance "
        f"that a run of {label(a)} beats a run of {label(b)}. Only distinct runs are tested, "
        "and no test applies to a single one.",
        *failure_notes(ranking, [a, b]),
        *sign_notes([a, b]),
    )
    return Table(f"{ranking.title}: tests per instance", columns, rows, notes)


def _friedman_table(ranking: Ranking) -> Table:
    test, ranks = friedman_test(ranking.ranked)
    note = (
        f"Friedman's test does not apply: {test.note}."
        if test.p is None
        else f"Friedman's chi-squared is {test.statistic:.1f} with p = {test.p:.2g}, and Kendall's "
        f"W is {test.effect:.2f}, on {len(ranking.rows[0].summaries)} instances."
    )
    rows: list[dict[str, Datum | str]] = [
        {"Entry": signed(row), "Mean rank": number(rank, ".2f"), "Budget": budget_cell(row)}
        for row, rank in sorted(ranks, key=lambda ranked: ranked[1])
    ]
    tested = [row for row, _ in ranks]
    notes = [note, *failure_notes(ranking, tested), *budget_notes(tested), *sign_notes(tested)]
    return table(f"{ranking.title}: Friedman test", rows, notes, text=["Entry", "Budget"])


def _p(p: float | None, test: Significance) -> Datum:
    return number(p, ".2g", test.note)
