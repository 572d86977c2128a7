"""What a reader must know before citing a row: its signs, its budget, and the notes on both."""

from collections import defaultdict
from collections.abc import Sequence

from msrcpsp_bench.board.ranking.model import Row
from msrcpsp_bench.board.reports.wording import label
from msrcpsp_bench.tables.table import MATCHED, RECONSTRUCTED, Datum
from msrcpsp_instances.text import listed

CANNOT_KNOW = (
    "Only the schedules are verified. They do not show which method made them, with what budget, "
    "whether worse runs were held back, or whether they were derived from other people's."
)
MATCH = (
    "Schedules match if each resource does the same tasks in the same order, whatever the hours. "
    "The same solver and seed can cause that. Such runs are ranked, but count as no record or "
    "optimum."
)
_SHORT = 32


def signs(row: Row) -> str:
    return RECONSTRUCTED * row.entry.reconstruction + MATCHED * bool(row.copied_runs)


def signed(row: Row) -> Datum:
    """The entry's cell."""
    return Datum(label(row), signs=signs(row), about=row)


def short_budget(row: Row) -> str:
    """For a column. ``budget_notes`` spell out what had to be cut."""
    text = row.budget.removesuffix(" a run") or "not stated"
    return text if len(text) <= _SHORT else f"{text[: _SHORT - 3].rstrip()}..."


def budget_cell(row: Row) -> Datum:
    return Datum(short_budget(row), whole=row.budget)


def budget_notes(rows: Sequence[Row]) -> list[str]:
    cut = defaultdict(list)
    for row in rows:
        if len(row.budget.removesuffix(" a run")) > _SHORT:
            cut[row.budget].append(label(row))
    return [f"Budget of {', '.join(names)}: {budget}." for budget, names in cut.items()]


def match_text(row: Row) -> str:
    """Such as "5 of 12 runs match a shipped record (3), tabu (2)", or nothing."""
    matches = row.matches.most_common()
    sources = [
        ((entry.label or entry.about.name) if entry else "a shipped record")
        + f" ({count})" * (len(matches) > 1)
        for (entry, _), count in matches
    ]
    verb = "matches" if row.copied_runs == 1 else "match"
    return f"{row.copied_runs} of {row.runs} runs {verb} {listed(sources, 4)}" if matches else ""


def sign_notes(rows: Sequence[Row]) -> list[str]:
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


def name_notes(rows: Sequence[Row]) -> list[str]:
    """The full names of the built-in solvers among these rows."""
    short = (row for row in rows if row.entry.full_name != row.entry.about.name)
    names = [f"{label(row)}: {row.entry.full_name}." for row in short]
    return [" ".join(names)] if names else []
