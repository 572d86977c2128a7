"""The site's own tables of a board's entries, and the links and colours that any table gets."""

from bisect import bisect_left
from collections.abc import Container, Iterable, Mapping, Sequence
from fractions import Fraction

from markupsafe import Markup

from msrcpsp_bench.board.entry import Entry
from msrcpsp_bench.board.ranking.model import BestKnown, Ranking, RankingRow, Standings, Summary
from msrcpsp_bench.board.ranking.sets import TRACKS
from msrcpsp_bench.board.reports.tables import front_figures
from msrcpsp_bench.board.reports.wording import (
    best_cell,
    failure_notes,
    label,
    mean_cell,
    sign_notes,
    signed,
    signs,
    valued,
)
from msrcpsp_bench.plots.colours import Palette
from msrcpsp_bench.site import addresses
from msrcpsp_bench.tables.html import html
from msrcpsp_bench.tables.table import (
    MATCHED,
    RECONSTRUCTED,
    UNKNOWN,
    Column,
    Datum,
    Link,
    Table,
    instance_cell,
    number,
    share,
)
from msrcpsp_instances.catalogue.entry import LIBRARY_OF_SET, MSPSP_SETS
from msrcpsp_validator.modes import FRONTS, MODES

LEADING = 10
"""So many entries of a ranking are drawn, and given a column."""
HEAT_STEPS = 0, 0.001, 0.01, 0.05, 0.2
"""The largest gap of each shade but the last."""
_LONG = 50
"""A table with more rows shows its first ones, and has a filter."""

SiteRow = dict[str, Datum]
"""A row, by the titles of the columns."""
Placings = dict[Entry, list[tuple[Ranking, RankingRow]]]


def site_table(rows: Sequence[SiteRow], notes: Iterable[str] = ()) -> Table:
    """A column that says nothing in any row is left out. One without a number holds text."""
    titles = dict.fromkeys(title for row in sorted(rows, key=len, reverse=True) for title in row)
    cells = {title: [row.get(title, UNKNOWN) for row in rows] for title in titles}
    kept = {
        Column(title, any(cell.value is not None for cell in own)): own
        for title, own in cells.items()
        if any(cell.small or cell.text not in ("", UNKNOWN.text) for cell in own)
    }
    return Table("", tuple(kept), tuple(zip(*kept.values(), strict=True)), tuple(notes))


def as_html(table: Table, root: str, mode: str, colours: Palette, pages: Container[str]) -> Markup:
    """Entries link to their pages, and so do the instances that have ``pages``, at the ``mode``."""

    def linked(cell: Datum) -> Datum:
        if isinstance(row := cell.about, RankingRow):
            colour = colours.get(row.entry.about.name, "")
            return cell._replace(link=addresses.of_entry(row.entry), style="entry", colour=colour)
        if isinstance(name := cell.about, str):
            link = addresses.of_instance(name, mode) if name in pages else ""
            return cell._replace(link=link, style="name")
        return cell

    grid = html(table._replace(rows=tuple(tuple(map(linked, row)) for row in table.rows)), root)
    style = "table long" if len(table.rows) > _LONG else "table"
    return Markup(f'<div class="{style}">{grid}</div>')


def rankings(standings: Standings) -> Table:
    """A line for each, with its leader."""
    rows: list[SiteRow] = []
    for ranking in standings.rankings:
        first = [row for row in ranking.ranked if row.rank == 1]
        title = short_title(ranking.set_name, ranking.mode)
        about = (f"{MODES[ranking.mode].unit} on {len(ranking.instances):,} instances",)
        cells = {"Ranking": Datum(title, link=addresses.of_ranking(ranking), small=about)}
        if first:
            joint = (f"jointly with {len(first) - 1} more",) if first[1:] else ()
            cells["Leader"] = signed(first[0])._replace(small=joint)
            cells["Its mean gap"] = gap_cell(first[0].gap)
        apart = (f"+{len(ranking.unranked)} unranked",) if ranking.unranked else ()
        rows.append(cells | {"Entries": number(len(ranking.ranked))._replace(small=apart)})
    return site_table(rows)


def tracks(standings: Standings) -> Table:
    entered = {ranking.set_name: ranking for ranking in standings.rankings if ranking.track}
    rows: list[SiteRow] = []
    for name, track in TRACKS.items():
        ranking = entered.get(name)
        link = addresses.of_ranking(ranking) if ranking else ""
        rows.append(
            {
                "Track": Datum(name, link=link, style="entry", small=(track.about,)),
                "Entries": number(len(ranking.ranked) if ranking else 0),
                "Command": Datum(track.command(), style="prose command"),
            }
        )
    return site_table(rows)


def standing(ranking: Ranking) -> Table:
    """What decides the ranking, narrow enough for a phone."""
    rows = [
        {
            "Rank": Datum(ordinal(rank), rank, style="rank first" if rank == 1 else "rank"),
            "Entry": _described(row, row.short_budget if row.budget else "budget not stated"),
            "Mean gap": gap_cell(row.gap),
            "Records": number(row.records),
        }
        for row in ranking.rows
        if (rank := row.rank)
    ]
    return site_table(rows, [*failure_notes(ranking, ranking.ranked), *sign_notes(ranking.ranked)])


def matrix(ranking: Ranking) -> Table:
    """The best known on each instance, and the leading entries' mean gaps to it."""
    shown, names = ranking.rows[:LEADING], [*ranking.best, *ranking.fronts]
    known = site_table([_known(ranking, name) for name in names])
    rows = tuple(
        (*cells, *(_mean_gap(row.summaries.get(name)) for row in shown))
        for name, cells in zip(names, known.rows, strict=True)
    )
    columns = *known.columns, *(Column(label(row) + signs(row)) for row in shown)
    note = "An entry's column is its mean gap to the best known."
    if len(ranking.rows) > LEADING:
        note += f" These are the first {LEADING} entries; each entry's page has its own figures."
    return Table("", columns, rows, (note, *failure_notes(ranking, shown)))


def of_entry(ranking: Ranking, row: RankingRow) -> Table:
    rows = [
        {"Instance": instance_cell(name), **_results(ranking.mode, summary)}
        for name, summary in row.summaries.items()
    ]
    return site_table(rows, [_results_note(ranking), *failure_notes(ranking, [row])])


def of_instance(ranking: Ranking, name: str) -> Table:
    """The signs and the counts are this instance's alone."""
    ran = [row for row in ranking.rows if name in row.summaries]
    ran.sort(key=lambda row: row.summaries[name].gap)
    here = [row.on_instance(name) for row in ran]
    rows = [
        {"Entry": _described(own, row.short_budget), **_results(ranking.mode, own.summaries[name])}
        for row, own in zip(ran, here, strict=True)
    ]
    notes = [_results_note(ranking), *failure_notes(ranking, here), *sign_notes(here)]
    return site_table(rows, notes)


def placings(standings: Standings) -> Placings:
    found: Placings = {entry: [] for entry in standings.entries}
    for ranking in standings.rankings:
        for row in ranking.rows:
            found[row.entry].append((ranking, row))
    return found


def methods(placings: Placings) -> Table:
    rows = []
    for entry, own in placings.items():
        address = addresses.of_entry(entry)
        places = (
            Link(f"{place(r, row)} in {short_title(r.set_name, r.mode)}", f"{address}#{r.key}")
            for r, row in own
        )
        marks, small = RECONSTRUCTED if entry.reconstruction else "", _description(entry)
        if any(row.copied_runs for _, row in own):
            marks, small = marks + MATCHED, (*small, "some runs match known schedules")
        name = Datum(entry.about.name, signs=marks, link=address, style="entry", small=small)
        budgets = dict.fromkeys(row.short_budget for _, row in own)
        rows.append(
            {
                "Entry": name._replace(about=own[0][1] if own else None),
                "Method": Datum(entry.about.method, style="prose"),
                "Budget": Datum("; ".join(budgets) or entry.about.budget, style="budget"),
                "Ranks": Datum("", style="prose ranks", small=tuple(places)),
            }
        )
    return site_table(rows)


def instances(standings: Standings, by_instance: Mapping[str, Sequence[Ranking]]) -> Table:
    rows = []
    for name, own in by_instance.items():
        instance = standings.instances[name]
        rows.append(
            {
                "Instance": instance_cell(name),
                "Tasks": number(len(instance.tasks)),
                "Resources": number(len(instance.capacities or instance.resources)),
                "Relations": number(sum(len(task.predecessors) for task in instance.tasks)),
                **{r.mode.upper(): _record(name, r.mode, r.best[name]) for r in own if r.best},
            }
        )
    return site_table(rows)


def gap_cell(gap: Fraction | float | None) -> Datum:
    return share(gap)._replace(style="" if gap is None else f"heat{bisect_left(HEAT_STEPS, gap)}")


def marked(cell: Datum, optimal: bool, new: bool = False) -> Datum:
    marks = {"optimal": optimal, "new": new}
    return cell._replace(style=" ".join(filter(marks.get, marks)))


def ordinal(number: int) -> str:
    suffix = {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{'th' if 11 <= number % 100 <= 13 else suffix}"


def place(ranking: Ranking, row: RankingRow) -> str:
    if row.rank is None:
        return "unranked"
    tied = any(other.rank == row.rank and other is not row for other in ranking.rows)
    return f"joint {ordinal(row.rank)}" if tied else ordinal(row.rank)


def short_title(set_name: str, mode: str) -> str:
    """A set without costs has one mode. Those of MSPSP do not say whose they are."""
    library = LIBRARY_OF_SET.get(set_name)
    if set_name in TRACKS or (library and library.suffix != ".def"):
        return f"MSPSP {set_name}" if set_name in MSPSP_SETS else set_name
    return f"{set_name} {MODES[mode].short_title}"


def _known(ranking: Ranking, name: str) -> SiteRow:
    cells = {"Instance": instance_cell(name)}
    if best := ranking.best.get(name):
        record = _record(name, ranking.mode, best)
        return cells | {"Best known": record, "Bound": valued(ranking.mode, best.bound)}
    front = ranking.fronts[name]
    cells["Known points"] = number(len(front.points))
    if MODES[ranking.mode].fixed_scale:
        return cells | {"Hypervolume": valued(ranking.mode, front.hypervolume)}
    return cells | {"New points": number(front.new)}


def _mean_gap(summary: Summary | None) -> Datum:
    if summary is None:
        return UNKNOWN
    failed = (f"{summary.failed} failed",) if summary.failed else ()
    return gap_cell(summary.gap)._replace(small=failed)


def _results(mode: str, summary: Summary) -> SiteRow:
    times = [run.seconds for run in summary.runs if run.seconds is not None]
    return {
        "Mean gap": _mean_gap(summary),
        "Best": best_cell(mode, summary)._replace(bold=summary.record),
        "Mean": mean_cell(mode, summary),
        "SD": valued(mode, summary.deviation),
        **(front_figures(summary.indicators) if mode in FRONTS else {}),
        "Runs": number(len(summary.runs)),
        "Distinct": number(len(summary.distinct)),
        "Matching": number(sum(map(bool, summary.matches)) or None),
        "Seconds": number(sum(times) / len(times) if times else None, ".2f"),
    }


def _results_note(ranking: Ranking) -> str:
    return (
        f"Best, mean and SD are of the {MODES[ranking.mode].unit}. Bold: the best known value, by "
        "a schedule of the entry's own, and with * a new record. Matching runs have a schedule "
        "that was known before."
    )


def _record(name: str, mode: str, best: BestKnown) -> Datum:
    cell = marked(valued(mode, best.value), best.optimal, best.new)
    return cell._replace(link=addresses.of_record(name, mode))


def _described(row: RankingRow, budget: str) -> Datum:
    """The entry, with what its name and signs stand for."""
    small = [*_description(row.entry), budget]
    if row.copied_runs:
        verb = "matches" if row.copied_runs == 1 else "match"
        small.append(f"{row.copied_runs} of {row.runs} runs {verb} known schedules")
    if row.failed:
        small.append(f"{row.failed} of {row.runs} runs failed")
    return signed(row)._replace(small=tuple(small))


def _description(entry: Entry) -> tuple[str | Link, ...]:
    name = () if entry.full_name == entry.about.name else (entry.full_name,)
    return (*name, Link("reconstruction", entry.paper)) if entry.reconstruction else name
