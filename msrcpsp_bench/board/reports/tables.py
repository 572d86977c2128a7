"""The tables of a ranking, worded once for every format."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from math import log10

from msrcpsp_bench.board.anytime import TARGETS, Anytime, views
from msrcpsp_bench.board.entry import params_text
from msrcpsp_bench.board.ranking.model import (
    Indicators,
    Ranking,
    RankingRow,
    gap,
    mean,
    mean_of_all,
)
from msrcpsp_bench.board.ranking.sets import in_usual_order, members
from msrcpsp_bench.board.reports.results_table import results_table
from msrcpsp_bench.board.reports.wording import (
    CANNOT_KNOW,
    budget_cell,
    budget_notes,
    failure_notes,
    label,
    name_notes,
    scope,
    sign_notes,
    signed,
    signs,
    valued,
    varied_params,
    volume_notes,
)
from msrcpsp_bench.board.statistics import (
    LEVEL,
    PairTest,
    friedman_test,
    instance_tests,
    pair_tests,
)
from msrcpsp_bench.literature.reported import EXCESS_NOTE, OVER_OPTIMUM, published_excess
from msrcpsp_bench.statistics.significance import Significance
from msrcpsp_bench.tables.table import (
    UNKNOWN,
    Cell,
    Cells,
    Column,
    Datum,
    Table,
    instance_cell,
    number,
    share,
    table,
    titled,
)
from msrcpsp_instances import catalogue
from msrcpsp_instances.version import __version__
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
_UNVERIFIED = "An unverified front came as values without schedules, which nobody can check."
_SELF_REPORTED = (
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
_INDICATOR_NOTES = (
    "Fixed scale: each objective is (v − min)/(max − min), with iMOPSE's min and max of the "
    "instance. The hypervolume (HV) is from 1.1 in every objective. IGD+ is to the reference front "
    f"of msrcpsp-bench {__version__}, where it has one. Neither depends on what else is compared.",
    "iMOPSE: as in its paretoAnalyzer, against the non-dominated union of these runs and on that "
    "union's range, so these do depend on it. Its HV is of duration and cost alone, from (1, 1). "
    "Its IGD is the root of the summed squared distances, over the union's size (TPFS). PFS counts "
    "a front's points, and ND those on the union. Beyond two objectives, its HV subtracts for a "
    "point that is beaten in duration and cost, and depends on the order of the points.",
)
MAX_METHODS, _MAX_PAIRED, _MOST_COLUMNS = 8, 20, 10
TESTS = "friedman", "pairs", "instances"
ANYTIME = "budgets", "targets"
KINDS = "ranking", "results", "excess", "indicators", *ANYTIME, *TESTS
# A column is left out if it says the same as the other in every row.
_ECHOES = {"Best": "Mean gap", "To bound": "Mean gap", "Records": "Optima", "Distinct": "Runs"}
_BUDGET = Column("Budget", numeric=False)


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
    makers: dict[str, Callable[[], Iterable[Table]]] = {
        "results": lambda: [results_table(ranking, rows[:most], pairs)],
        "excess": lambda: _excess_tables(ranking),
        "indicators": lambda: [indicator_table(ranking, rows[:most])] if ranking.fronts else [],
        "ranking": lambda: [ranking_table(ranking, every_column=csv), *apart],
        "budgets": lambda: [anytime_table(ranking, view, "budgets") for view in views(ranking)],
        "targets": lambda: [anytime_table(ranking, view, "targets") for view in views(ranking)],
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


def ranking_table(ranking: Ranking, every_column: bool = False) -> Table:
    """The ranked entries. Columns that are empty or repeat another are left out, if allowed."""
    ranked = sorted(ranking.ranked, key=lambda row: row.rank or 0)
    if not ranked:
        return Table(ranking.title, notes=("No entry has all that it takes to be ranked.",))
    varied = varied_params(ranked)
    whole = table(ranking.title, [_standing(ranking, row, varied) for row in ranked])
    texts = {c.title: [row[k].text for row in whole.rows] for k, c in enumerate(whole.columns)}
    idle = {title for title, own in texts.items() if own == texts.get(_ECHOES.get(title, ""))}
    idle |= {title for title, own in texts.items() if set(own) == {UNKNOWN.text}}
    if not any(row.missing for row in ranked):
        idle.add("Coverage")
    if ranking.comparison:  # Among a few methods, the best known need be no record.
        idle.add("Records")
    if all(params_text(row.entry.params, varied) in label(row) for row in ranked):
        idle.add("Parameters")

    notes = [_COMPARED if ranking.comparison else RULE]
    if ranking.track:
        notes.append(f"The track is {ranking.track.title}. {ranking.track.about}")
    if ranking.mode in FRONTS:
        notes.append(f"{_FRONT_GAP} {_SCALES[ranking.mode]} {_PURITY}")
    if any(best.long_bound for best in ranking.best.values()):
        notes.append("To bound and Optima rest on the proofs checked here, not on long ones.")
    notes += [*failure_notes(ranking, ranked), *volume_notes(ranking, ranked)]
    if every_column or "Distinct" not in idle:
        notes.append("Distinct counts the runs that repeat no other.")
    if not all(row.entry.verified for row in ranked):
        notes.append(_UNVERIFIED)
    notes += [CANNOT_KNOW, *name_notes(ranked), *budget_notes(ranked), *sign_notes(ranked)]
    return whole.keeping(lambda c: every_column or c.title not in idle)._replace(notes=tuple(notes))


def _standing(ranking: Ranking, row: RankingRow, varied: Sequence[str]) -> Cells:
    cells: dict[str, Cell] = {
        "Rank": number(row.rank),
        "Entry": signed(row),
        "Mean gap": share(row.gap),
        "Best": share(row.best_gap),
        "SD": share(row.deviation),
    }
    if MODES[ranking.mode].fixed_scale:
        cells["Hypervolume"] = number(row.indicators.hypervolume, ".4f")
    if ranking.mode in FRONTS:
        cells |= front_figures(row.indicators)
    else:
        cells |= {"To bound": share(row.bound_gap), "Optima": row.optima}
    return {
        **cells,
        "Records": row.records,
        **_extent(ranking, row),
        "Distinct": row.distinct_runs,
        "Seconds": number(row.seconds, ".2f"),
        _BUDGET: budget_cell(row),
        **({"Parameters": params_text(row.entry.params, varied)} if varied else {}),
    }


def _extent(ranking: Ranking, row: RankingRow) -> dict[str, Datum]:
    failed = f" ({row.failed} failed)" if row.failed else ""
    return {
        "Coverage": Datum(f"{row.covered}/{len(ranking.instances)}", row.covered),
        "Runs": Datum(f"{row.runs}{failed}", row.runs),
    }


def front_figures(indicators: Indicators) -> dict[str, Datum]:
    return {"IGD+": number(indicators.igd_plus, ".4f"), "Purity": share(indicators.purity)}


def unranked_table(ranking: Ranking) -> Table:
    """The entries that lack something. Their mean gaps are left out, since they do not compare."""
    apart = ranking.unranked
    rows: list[Cells] = [
        {"Entry": signed(r), **_extent(ranking, r), _BUDGET: budget_cell(r), "Lacks": r.lacks}
        for r in apart
    ]
    return table(f"{ranking.title}: not ranked", rows, [*budget_notes(apart), *sign_notes(apart)])


def _excess_tables(ranking: Ranking) -> Iterator[Table]:
    """PSPLIB's measure, beside the published figures. Each set has its own: they are far apart."""
    rows, sets, valid = ranking.ranked, defaultdict(list), "validated schedules"
    for name, best in ranking.best.items():
        if best.baseline and rows:
            known = catalogue.by_name(name)
            excess = gap(best.value, best.baseline)
            sets[known.sets[0] if known else "your instances"].append((name, excess))
    for set_name, own in sets.items():
        lines: list[Sequence[Cell]] = []
        for row in rows:
            found = mean_of_all([row.summaries[name].excess for name, _ in own])
            lines.append((signed(row), budget_cell(row), len(own), share(found), valid))
        lines.append(("Best known", "any", len(own), share(mean([x for _, x in own])), valid))
        notes = _caveats(ranking, rows, budget_notes(rows))
        used = {allowance.evaluations for row in rows for allowance in row.allowances}
        if published := published_excess(set_name, used):
            whole = len(members(set_name))
            for method, count, figure in published:
                lines.append((method, f"{count:,} schedules", whole, share(figure), "published"))
            notes.append(EXCESS_NOTE)
            if len(own) < whole:
                notes.append(f"They are over all of {set_name}, and do not compare with a part.")
        cells = titled(("Method", _BUDGET, "Instances", "Excess", "Basis"), lines)
        over = "optimum" if set_name == OVER_OPTIMUM else "critical path"
        key = f"excess-{set_name}" if ranking.comparison else f"excess-{ranking.key}-{set_name}"
        yield table(f"Mean excess over the {over} on {set_name}", cells, notes)._replace(label=key)


def indicator_table(ranking: Ranking, rows: Sequence[RankingRow], name: str = "") -> Table:
    """A line for each entry on one instance, or on each and then with its means."""

    def on(instance: str) -> list[Cells]:
        present = (row for row in rows if instance in row.summaries)
        return [_indicators(row, row.summaries[instance].indicators) for row in present]

    if name:
        return _indicator_table(ranking, rows, on(name))
    names = in_usual_order(ranking.fronts)
    lines: list[Cells] = [{"Instance": instance_cell(n), **line} for n in names for line in on(n)]
    # Only ranked entries have means over the same instances.
    ranked = [row for row in rows if row.rank and len(names) > 1]
    lines += [{"Instance": "Mean", **_indicators(row, row.indicators)} for row in ranked]
    return _indicator_table(ranking, rows, lines)._replace(footer=len(ranked))


def mean_indicator_table(ranking: Ranking, rows: Sequence[RankingRow]) -> Table:
    return _indicator_table(ranking, rows, [_indicators(row, row.indicators) for row in rows])


def _indicator_table(ranking: Ranking, rows: Sequence[RankingRow], lines: list[Cells]) -> Table:
    notes = *_INDICATOR_NOTES, *_caveats(ranking, rows, volume_notes(ranking, rows))
    return table(f"Indicators on {scope(ranking)}", lines, notes)._replace(
        caption="Means over the runs. A failed run counts only in the fixed scale's HV.",
        label=f"indicators-{ranking.mode if ranking.comparison else ranking.key}",
    )


def _indicators(row: RankingRow, own: Indicators) -> Cells:
    return {
        "Entry": signed(row),
        Column("HV", group="Fixed scale"): number(own.hypervolume, ".4f"),
        Column("IGD+", group="Fixed scale"): number(own.fixed_igd_plus, ".4f"),
        Column("HV", group="iMOPSE"): number(own.imopse_hv, ".4f"),
        Column("IGD", group="iMOPSE"): number(own.imopse_igd, ".5f"),
        Column("PFS", group="iMOPSE"): number(own.imopse_pfs, ".1f"),
        Column("ND", group="iMOPSE"): number(own.imopse_nd, ".1f"),
        Column("ND/TPFS", group="iMOPSE"): number(own.imopse_nd_tpfs, ".4f"),
    }


def anytime_table(ranking: Ranking, view: Anytime, kind: str) -> Table:
    """Of a kind in ``ANYTIME``: the gap at fixed budgets, or the targets reached."""
    rows, gaps, reached = zip(*view.curves, strict=True)
    title, note, best_of, curves = {
        "budgets": ("gap at fixed budgets of", _GAPS, min, gaps),
        "targets": ("targets reached over", _TARGETS, max, reached),
    }[kind]
    lines = [{"Entry": signed(row), _BUDGET: budget_cell(row)} for row in rows]
    unit = " s" if view.effort == "seconds" else ""
    for k in _shown(view.budgets):
        best = best_of((own[k] for own in curves if own[k] is not None), default=0)
        for line, own in zip(lines, curves, strict=True):
            line[f"{view.budgets[k]:,.12g}{unit}"] = share(own[k])._replace(bold=own[k] == best)
    notes = [_SELF_REPORTED, note, *_caveats(ranking, rows, budget_notes(rows))]
    if absent := [label(row) for row in ranking.ranked if row not in rows]:
        notes.append(f"No {view.effort} are stated by {', '.join(absent)}.")
    return table(f"{ranking.title}: {title} {view.effort} (self-reported)", lines, notes)


def _shown(budgets: Sequence[float]) -> list[int]:
    """The powers of ten and the last budget, and three times each power if there is room."""
    for digits in (1, 3), (1,):
        kept = [k for k, b in enumerate(budgets[:-1]) if round(10 ** (log10(b) % 1)) in digits]
        if len(kept) < _MOST_COLUMNS:
            break
    return [*kept, len(budgets) - 1]


def _caveats(ranking: Ranking, rows: Sequence[RankingRow], more: Iterable[str] = ()) -> list[str]:
    return [*failure_notes(ranking, rows), *more, *sign_notes(rows)]


def _pair_table(ranking: Ranking, shown: Sequence[RankingRow], pairs: Sequence[PairTest]) -> Table:
    rows: list[Cells] = [
        {
            "A": signed(pair.a),
            "B": signed(pair.b),
            "Wins": pair.wins,
            "Ties": pair.ties,
            "Losses": pair.losses,
            "p": _p(pair.wilcoxon.p, pair.wilcoxon),
            "Holm p": number(pair.wilcoxon.holm, ".2g"),
            "Effect": number(pair.wilcoxon.effect, "+.2f"),
            "Better": label(pair.better) if pair.better else "undecided",
        }
        for pair in pairs
        if pair.a in shown and pair.b in shown
    ]
    notes = [
        "Two-sided, on the mean gaps on each instance; wins are A's. The effect is "
        "the rank-biserial correlation, +1 if A always wins. An entry is called better if Holm's "
        f"p over all pairs is below {LEVEL}.",
        *_caveats(ranking, shown),
    ]
    if len(shown) < (count := len(ranking.ranked)):
        notes.append(f"The pairs of the first {len(shown)} of {count} entries are shown.")
    return table(f"{ranking.title}: Wilcoxon signed-rank tests", rows, notes)


def _instance_test_table(ranking: Ranking, a: RankingRow, b: RankingRow) -> Table:
    rows = []
    for name, normality, t_test, rank_sum in instance_tests(a, b):
        cells: dict[Column | str, Datum] = {"Instance": instance_cell(name)}
        for row, test in zip((a, b), normality, strict=True):
            column, own = partial(Column, group=label(row), signs=signs(row)), row.summaries[name]
            cells[column("Mean")] = valued(ranking.mode, own.mean)
            cells[column("SD")] = valued(ranking.mode, own.deviation)
            cells[column("K–S")] = _p(test.p, test)
        cells["t-test"], cells["Rank-sum"] = _p(t_test.holm, t_test), _p(rank_sum.holm, rank_sum)
        rows.append({**cells, "A12": number(rank_sum.effect, ".2f")})
    notes = (
        f"Means and deviations are of the {MODES[ranking.mode].unit}.",
        "K–S is the p-value of the Kolmogorov–Smirnov test for normality. Those of Welch's t-test "
        "and Wilcoxon's rank-sum test have Holm's correction over the instances. A12 is the chance "
        f"that a run of {label(a)} beats a run of {label(b)}. Only distinct runs are tested, "
        "and no test applies to a single one.",
        *_caveats(ranking, [a, b]),
    )
    return table(f"{ranking.title}: tests per instance", rows, notes)


def _friedman_table(ranking: Ranking) -> Table:
    test, ranks = friedman_test(ranking.ranked)
    note = (
        f"Friedman's test does not apply: {test.note}."
        if test.p is None
        else f"Friedman's chi-squared is {test.statistic:.1f} with p = {test.p:.2g}, and Kendall's "
        f"W is {test.effect:.2f}, on {len(ranking.rows[0].summaries)} instances."
    )
    rows = [
        {"Entry": signed(row), "Mean rank": number(ranks[row], ".2f"), _BUDGET: budget_cell(row)}
        for row in sorted(ranks, key=ranks.__getitem__)
    ]
    notes = [note, *_caveats(ranking, ranking.ranked, budget_notes(ranking.ranked))]
    return table(f"{ranking.title}: Friedman test", rows, notes)


def _p(p: float | None, test: Significance) -> Datum:
    return Datum(test.note) if p is None else number(p, ".2g")
