"""What a reader must know before citing a row: its signs, budget and failures."""

from collections import defaultdict
from collections.abc import Sequence

from msrcpsp_bench.board.ranking.model import Ranking, RankingRow
from msrcpsp_bench.board.reports.wording import label
from msrcpsp_bench.tables.table import MATCHED, RECONSTRUCTED, Datum
from msrcpsp_instances.text import listed, plural
from msrcpsp_validator.modes import FRONTS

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


def signs(row: RankingRow) -> str:
    reconstructed = RECONSTRUCTED if row.entry.reconstruction else ""
    return reconstructed + (MATCHED if row.copied_runs else "")


def signed(row: RankingRow) -> Datum:
    """The entry's cell."""
    return Datum(label(row), signs=signs(row), about=row)


def budget_cell(row: RankingRow) -> Datum:
    """``budget_notes`` spell out what had to be cut."""
    text = row.short_budget
    return Datum(
        text if len(text) <= _SHORT else f"{text[: _SHORT - 3].rstrip()}...", whole=row.budget
    )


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
    matches = row.matches.most_common()
    sources = [
        ((entry.label or entry.about.name) if entry else "a shipped record")
        + (f" ({count})" if len(matches) > 1 else "")
        for (entry, _), count in matches
    ]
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
