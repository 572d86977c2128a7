"""The table of results that a paper prints: a row an instance, and three columns a method."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial

from msrcpsp_bench.board.entry import params_text
from msrcpsp_bench.board.ranking.model import Ranking, RankingRow
from msrcpsp_bench.board.reports.wording import (
    best_cell,
    failure_notes,
    label,
    mean_cell,
    name_notes,
    scope,
    shown_instances,
    sign_notes,
    signs,
    valued,
    varied_params,
    volume_notes,
)
from msrcpsp_bench.board.statistics import LEVEL, PairTest, rank_sum_tests
from msrcpsp_bench.literature.reported import Reported, reported_duration
from msrcpsp_bench.statistics.significance import Significance
from msrcpsp_bench.tables.table import (
    NEW_RECORD,
    UNKNOWN,
    Column,
    Datum,
    Table,
    instance_cell,
    number,
    share,
)
from msrcpsp_instances.text import plural
from msrcpsp_instances.version import __version__
from msrcpsp_validator.modes import MODES

_BLANK = Datum("")
_Least = tuple[Fraction, Fraction] | None


def results_table(ranking: Ranking, rows: Sequence[RankingRow], pairs: Sequence[PairTest]) -> Table:
    """Of some ``rows`` of a ranking. The others are tested against the first of them."""
    names, mode = shown_instances(ranking), MODES[ranking.mode]
    published = {n: own for n in names if mode.name == "do" and (own := reported_duration(n))}
    known = _known_columns(ranking, published)
    columns = [Column("Instance", numeric=False), *map(Column, known)]
    lines = [[instance_cell(n), *(own.get(n, UNKNOWN) for own in known.values())] for n in names]
    lines += [[Datum(title), *[_BLANK] * len(known)] for title in ("Mean gap", "Wins")]
    rivals = rows if len(rows) > 1 else ()  # A method alone wins nothing.
    least = {name: _least_gaps(name, rivals) for name in names}
    for row in rows:
        column, tested = partial(Column, group=label(row), signs=signs(row)), row is not rows[0]
        columns += [column("Best"), column("Mean", marked=tested), column("SD")]
        tests = rank_sum_tests(row, rows[0]) if tested else {}
        body = [_on_instance(mode.name, n, row, least[n], tests.get(n)) for n in names]
        wins = [number(sum(line[k].bold for line in body)) for k in (0, 1)]
        body += _overall(row, rows[0], rivals, pairs), [*wins, _BLANK]
        if row.failed:
            columns.append(column("Failed"))
            counts = {name: own.failed for name, own in row.summaries.items()} | row.unsolved
            cells = *(number(counts.get(name)) for name in names), _BLANK, _BLANK
            body = [[*line, cell] for line, cell in zip(body, cells, strict=True)]
        for line, figures in zip(lines, body, strict=True):
            line += figures
    unit = "makespan (duration) in hours" if mode.name == "do" else mode.unit
    if mode.fixed_scale:
        unit += " on the fixed scale, from 1.1 in each objective"
    return Table(
        f"Results on {scope(ranking)}",
        tuple(columns),
        tuple(map(tuple, lines if rivals else lines[:-1])),
        (*_known_notes(ranking, published), *_notes(ranking, rows)),
        caption=f"Best, mean and standard deviation (SD) of the {unit}. {_settings(rows)}.",
        footer=2 if rivals else 1,
        label=f"results-{ranking.mode if ranking.comparison else ranking.key}",
    )


def _known_columns(
    ranking: Ranking, published: Mapping[str, Reported]
) -> dict[str, Mapping[str, Datum]]:
    """What stands before the methods: bounds, the record, and what others have published."""
    value, fronts, best = partial(valued, ranking.mode), ranking.fronts, ranking.best
    if MODES[ranking.mode].fixed_scale:
        return {"Best known": {name: value(front.hypervolume) for name, front in fronts.items()}}
    if fronts:
        return {"Known points": {name: number(len(front.points)) for name, front in fronts.items()}}
    optimal = all(own.optimal for own in best.values())
    beaten = any(own.new for own in best.values())
    columns: dict[str, Mapping[str, Fraction | None]] = {
        "Bound": {} if optimal else {name: own.bound for name, own in best.items()},
        "Long bound": {n: own.long_bound for n, own in best.items() if own.long_bound},
        "Optimum" if optimal else "Best known": {name: own.value for name, own in best.items()},
        "Record": {n: own.record for n, own in best.items() if beaten},
        "Published": {name: Fraction(own.hours) for name, own in published.items()},
    }
    return {title: {n: value(v) for n, v in own.items()} for title, own in columns.items() if own}


def _known_notes(ranking: Ranking, published: Mapping[str, Reported]) -> list[str]:
    best, notes, record = ranking.best.values(), [], f"record of msrcpsp-bench {__version__}"
    if any(own.new for own in best):
        notes.append(f"{NEW_RECORD} A new record: it beats the {record}, if only by the tie rule.")
    elif any(own.record is not None for own in best):
        notes.append(f"The best known value is the {record}, where it has one.")
    if any(own.long_bound for own in best):
        notes.append(
            "Bound was checked for this table. Long bound was not: it rests on a long proof, "
            "which `msrcpsp records NAME --check` checks."
        )
    if sources := dict.fromkeys(own.source for own in published.values()):
        notes.append(f"Published: {'; '.join(sources)}. These values are not checked here.")
    return notes


def _least_gaps(name: str, rows: Sequence[RankingRow]) -> _Least:
    """Of the best runs and of the means. Neither a failure nor a front without a volume wins."""
    own = [r.summaries[name] for r in rows if name in r.summaries]
    own = [s for s in own if s.solved and (s.best or not s.best_gap)]
    return (min(s.best_gap for s in own), min(s.gap for s in own)) if own else None


def _on_instance(
    mode: str, name: str, row: RankingRow, least: _Least, test: Significance | None
) -> list[Datum]:
    if (own := row.summaries.get(name)) is None:
        return [Datum("failed") if name in row.unsolved else UNKNOWN, UNKNOWN, UNKNOWN]
    mark = ""
    if test and test.holm is not None and test.holm < LEVEL:
        mark = "better" if (test.effect or 0) > 0.5 else "worse"
    best_gap, gap = least if least and own.solved else (None, None)
    return [
        best_cell(mode, own)._replace(bold=own.best_gap == best_gap),
        mean_cell(mode, own)._replace(bold=own.gap == gap, mark=mark),
        number(own.deviation, f".{MODES[mode].decimals}f"),
    ]


def _overall(
    row: RankingRow, first: RankingRow, rows: Sequence[RankingRow], pairs: Sequence[PairTest]
) -> list[Datum]:
    """Only ranked rows have means over the same instances, and only those that solve all win."""
    if not row.rank:
        return [UNKNOWN] * 3
    rivals = [other for other in rows if other.rank and not other.missing and not row.missing]
    better = next((pair.better for pair in pairs if {pair.a, pair.b} == {row, first}), None)
    mark = "" if better is None else "better" if better is row else "worse"
    best_gap = min((other.best_gap for other in rivals), default=None)
    gap = min((other.gap for other in rivals), default=None)
    return [
        share(row.best_gap)._replace(bold=row.best_gap == best_gap),
        share(row.gap)._replace(bold=row.gap == gap, mark=mark),
        share(row.deviation),
    ]


def _settings(rows: Sequence[RankingRow]) -> str:
    """Such as "ga, tabu: 10 runs per instance, limited to 5 s"."""
    methods, varied = defaultdict(list), varied_params(rows)
    for row in rows:
        counts = [len(summary.runs) for summary in row.summaries.values()]
        runs = plural(max(counts), "run")
        if min(counts) < max(counts):
            runs = f"{min(counts)} to {runs}"
        failed = f" ({row.failed} failed in all)" if row.failed else ""
        budget = row.budget or "budget not stated"
        if all(allowance.limits and not allowance.words for allowance in row.allowances):
            budget = f"limited to {row.short_budget}"
        methods[f"{runs} per instance{failed}, {budget}"].append(_described(row, varied))
    return ". ".join(f"{', '.join(names)}: {text}" for text, names in methods.items())


def _described(row: RankingRow, varied: Sequence[str]) -> str:
    """The label, with the solver and the ``varied`` parameters, where it does not show them."""
    solver, params = row.entry.about.solver, params_text(row.entry.params, varied)
    parts = [params] if params and params not in label(row) else []
    if solver.isidentifier() and solver.casefold() not in label(row).casefold():
        parts.insert(0, f"solver {solver}")
    return f"{label(row)} ({', '.join(parts)})" if parts else label(row)


def _notes(ranking: Ranking, rows: Sequence[RankingRow]) -> list[str]:
    notes = ["Gaps are to the best known value."]
    if len(rows) > 1:
        notes.append("Bold: the best of these methods, ties included; Wins counts them.")
        notes.append(
            f"Marks: significantly better (+) or worse (−) than {label(rows[0])}, two-sided at "
            f"{LEVEL}. Instances: Wilcoxon's rank-sum test with Holm's correction over them, on "
            "distinct runs; a single one is not tested. Mean gap: Wilcoxon's signed-rank test "
            "with Holm's correction over all pairs."
        )
    notes += [*failure_notes(ranking, rows), *volume_notes(ranking, rows)]
    if apart := [label(row) for row in rows if not row.rank]:
        notes.append(f"Not ranked, and so without a mean gap: {', '.join(apart)}.")
    if shipped := [label(row) for row in rows if row.entry.reference]:
        notes.append(f"As implemented and run in msrcpsp-bench: {', '.join(shipped)}.")
    if len(rows) < len(ranking.rows):
        notes.append(f"The first {len(rows)} of {len(ranking.rows)} entries are shown.")
    return [*notes, *name_notes(rows), *sign_notes(rows)]
