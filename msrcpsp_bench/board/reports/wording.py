"""How entries and their values are written, in every table and on the site.

That includes what a reader must know before citing a row: its signs, budget and failures.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations

from msrcpsp_bench.board.ranking.model import BestKnown, Ranking, RankingRow, Summary
from msrcpsp_bench.board.ranking.sets import in_usual_order, whole_set
from msrcpsp_bench.tables.table import MATCHED, NEW_RECORD, RECONSTRUCTED, Datum, number
from msrcpsp_instances.text import decimal, listed, percent, plural
from msrcpsp_validator.modes import FRONTS, MODES
from msrcpsp_validator.standing import as_reported

CANNOT_KNOW = (
    "Only the schedules are verified. They do not show which method made them, with what budget, "
    "whether worse runs were held back, or whether they were derived from other people's."
)
MATCH = (
    "Schedules match if each resource does the same tasks in the same order, whatever the hours. "
    "The same solver and seed can cause that. Such runs are ranked, but count as no record or "
    "optimum."
)
_SERIAL = "all tasks done one after another, or as the entry's worst run there if that is worse"
_SHORT = 32


def label(row: RankingRow, short: bool = True) -> str:
    """What a table calls an entry. If it was given as a path, ``short`` is the path's last part."""
    name = (short and row.entry.label) or row.entry.about.name
    return name if row.entry.verified else f"{name} (unverified)"


def varied_params(rows: Sequence[RankingRow]) -> list[str]:
    """The parameters in which two variants of one solver differ."""
    found = (
        key
        for a, b in combinations((row.entry for row in rows), 2)
        if a.about.solver == b.about.solver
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
    return f"{hours} at a cost of {decimal(best.scores.cost)}" if best.has_costs else hours


def valued(mode: str, value: Fraction | float | None) -> Datum:
    cell = number(value, f".{MODES[mode].decimals}f")
    return cell._replace(text=cell.text.removesuffix(".0")) if mode == "do" else cell


def value_text(mode: str, value: Fraction | float | None) -> str:
    return valued(mode, value).text


def best_cell(mode: str, summary: Summary) -> Datum:
    """What a failure counts as is nobody's best."""
    if not summary.solved:
        return Datum("failed")
    return valued(mode, summary.best)._replace(signs=NEW_RECORD if summary.new_record else "")


def mean_cell(mode: str, summary: Summary) -> Datum:
    """A mean of whole hours keeps its decimal, so that the column is aligned."""
    return number(summary.mean, f".{MODES[mode].decimals}f")


def signs(row: RankingRow) -> str:
    reconstructed = RECONSTRUCTED if row.entry.reconstruction else ""
    return reconstructed + (MATCHED if row.copied_runs else "")


def signed(row: RankingRow) -> Datum:
    """The entry's cell."""
    return Datum(label(row), signs=signs(row), about=row)


def budget_cell(row: RankingRow) -> Datum:
    """``budget_notes`` spell out what had to be cut."""
    if len(text := row.short_budget) > _SHORT:
        text = f"{text[: _SHORT - 3].rstrip()}..."
    return Datum(text, whole=row.budget)


def budget_notes(rows: Sequence[RankingRow]) -> list[str]:
    cut = defaultdict(list)
    for row in rows:
        if len(row.short_budget) > _SHORT:
            cut[row.budget].append(label(row))
    return [f"Budget of {', '.join(names)}: {budget}." for budget, names in cut.items()]


def failure_notes(ranking: Ranking, rows: Sequence[RankingRow]) -> list[str]:
    """Whose runs failed, and what they count as. Every table with a mean has these notes."""
    failing = [
        f"{label(row)}, {row.failed:,} of {row.runs:,}"
        + (f" (every run on {listed([*row.unsolved], 3)})" if row.unsolved else "")
        for row in rows
        if row.failed
    ]
    if not failing:
        return []
    worth = "a front without a volume" if ranking.mode in FRONTS else _SERIAL
    notes = [f"Failed runs: {'; '.join(failing)}. Each is part of the means, as {worth}."]
    if blank := sorted({n for row in rows for n in row.unsolved if n not in row.summaries}):
        notes.append(f"No schedule is known on {listed(blank)}, so there is no gap.")
    return notes


def volume_notes(ranking: Ranking, rows: Sequence[RankingRow]) -> list[str]:
    """On valid fronts that the hypervolume cannot tell apart."""
    counts = []
    for row in rows if ranking.fronts else ():
        runs = (pair for s in row.summaries.values() for pair in zip(s.runs, s.values, strict=True))
        if count := sum(bool(run.points) and not value for run, value in runs):
            counts.append(f"{plural(count, 'front')} of {label(row)}")
    note = (
        f"Wholly beyond the reference point: {', '.join(counts)}. Such a front has no hypervolume, "
        "and a gap of 100%. Entries with equal gaps rank by IGD+."
    )
    return [note] if counts else []


def match_text(row: RankingRow) -> str:
    """Such as "5 of 12 runs match a shipped record (3), tabu (2)", or nothing."""
    matches = [(entry.about.name, count) for entry, count in row.matches.most_common()]
    sources = [f"{name} ({count})" if len(matches) > 1 else name for name, count in matches]
    verb = "matches" if row.copied_runs == 1 else "match"
    return f"{row.copied_runs} of {row.runs} runs {verb} {listed(sources, 4)}" if matches else ""


def sign_notes(rows: Sequence[RankingRow]) -> list[str]:
    """What the signs of these rows mean."""
    papers = defaultdict(list)
    for row in rows:
        if row.entry.reconstruction:
            papers[row.entry.paper].append(label(row))
    notes = []
    if papers:
        sources = "; ".join(f"{', '.join(names)} after {paper}" for paper, names in papers.items())
        notes.append(
            f"{RECONSTRUCTED} A reconstruction in msrcpsp-bench, not its authors' code, and not "
            f"confirmed by them: {sources}"
        )
    if matched := [f"{label(row)}: {match_text(row)}." for row in rows if row.copied_runs]:
        notes.append(f"{MATCHED} {' '.join(matched)} {MATCH}")
    return notes


def name_notes(rows: Sequence[RankingRow]) -> list[str]:
    """The full names of the built-in solvers among these rows."""
    short = (row for row in rows if row.entry.full_name != row.entry.about.name)
    names = [f"{label(row)}: {row.entry.full_name}." for row in short]
    return [" ".join(names)] if names else []


def new_records(ranking: Ranking, name: str | None = None) -> Iterator[str]:
    """One line for each, of all submitted entries or only of the one with this name."""
    submitted = {row.entry.about.name for row in ranking.rows if not row.entry.reference}
    names = submitted if name is None else submitted & {name}
    for instance, best in ranking.best.items():
        if best.new and best.source in names:
            line = f"new record on {instance} in {ranking.mode.upper()} by {best.source}: "
            line += scores_text(best) + as_reported(best.reported)
            if best.optimal:
                line += ", which is optimal"
            elif best.value == best.long_bound:
                line += ", which meets the bound of a long proof that was not checked here"
            elif best.bound:
                above = percent(best.value / best.bound - 1)
                line += f", {above} above the bound of {value_text(ranking.mode, best.bound)}"
            yield line
    for instance, front in ranking.fronts.items():
        for row in ranking.rows:
            summary, who = row.summaries.get(instance), row.entry.about.name
            if summary and front.novel and who in names:
                points = {p for run in summary.runs for p in run.points} - summary.matched_points
                if own := front.novel.intersection(point.values for point in points):
                    count = plural(len(own), "point")
                    yield f"new record on the front of {instance} by {who}: {count}"
