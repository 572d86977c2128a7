"""The tables of the shipped records."""

from collections.abc import Container, Sequence
from heapq import nsmallest
from itertools import groupby
from statistics import fmean

from msrcpsp_bench.board.reports.wording import valued
from msrcpsp_bench.literature.reported import reported_duration
from msrcpsp_bench.site import addresses
from msrcpsp_bench.site.records.checks import FrontFigures, ScheduleFigures
from msrcpsp_bench.site.records.record_sets import RecordRow, RecordSet, tally_of
from msrcpsp_bench.site.tables import SiteRow, gap_cell, marked, short_title, site_table
from msrcpsp_bench.tables.render import csv_text
from msrcpsp_bench.tables.table import Datum, Link, Table, instance_cell, number, share
from msrcpsp_instances.text import listed
from msrcpsp_validator.modes import FIVE, MODES, PARETO

LONG_PROOF = (
    "A long proof takes up to two minutes to check, so this site has not checked it, and it is "
    "no part of a bound or a gap here. `msrcpsp records NAME --check` checks one."
)
_LIBRARIES = {
    "official": ("iMOPSE", "one resource for each task"),
    "mspsp": ("MSPSP", "a team for each task"),
    "MSLIB1": ("MSLIB1", "a team for each task"),
    "MSLIB1-levels": ("MSLIB1 with levels", "teams, with skill levels"),
    "psplib": ("PSPLIB", "the classic RCPSP"),
}
_SAMPLES = "Samples", "bundled with the toolkit"


def libraries(sets: Sequence[RecordSet]) -> list[tuple[str, str, list[RecordSet]]]:
    """The name of each, what its instances are, and its sets. The samples come last, as one."""
    ordered = sorted(sets, key=lambda own: own.first.bundled)
    groups = groupby(ordered, lambda own: _LIBRARIES.get(own.first.library.name, _SAMPLES))
    return [(*words, list(group)) for words, group in groups]


def of_libraries(sets: Sequence[RecordSet]) -> Table:
    """The shortest schedules of the published instances."""
    rows: list[SiteRow] = []
    for name, about, own in libraries([s for s in sets if s.mode == "do" and not s.first.bundled]):
        link = f"records.html#{own[0].first.library.name}"
        title = Datum(name, link=link, style="entry", small=(about,))
        rows.append({"Library": title, **_counts(own)})
    return site_table(rows)


def overview(sets: Sequence[RecordSet]) -> Table:
    rows: list[SiteRow] = []
    for own in sets:
        name = short_title(own.name, own.mode)
        archive = Datum("zip", link=own.address(".zip"))
        rows.append(
            {
                "Set": Datum(name, link=own.address(), style="entry"),
                **_counts([own]),
                "Mean open gap": share(fmean(own.open_gaps) if own.open_gaps else None),
                "Download": archive if own.offered else number(None),
            }
        )
    return site_table(rows)


def _counts(sets: Sequence[RecordSet]) -> SiteRow:
    tally = tally_of(sets)
    known = MODES[sets[0].mode].bounded and tally.checked > 0
    return {
        "Instances": _count(tally.records),
        "Proven": _count(tally.proven if known else None),
        "By a long proof": _count(tally.long or None),
        "Open": _count(tally.open if known else None)._replace(bold=tally.open > 0),
        "Not checked": _count(tally.records - tally.checked or None),
    }


def smallest_open(sets: Sequence[RecordSet]) -> Table:
    """Where to begin: of each library, the open instances in DO that have the fewest tasks."""
    rows: list[SiteRow] = []
    for _, _, group in libraries([own for own in sets if own.mode == "do"]):
        found = [
            (own, row.entry, row.figures)
            for own in group
            for row in own.rows
            if isinstance(row.figures, ScheduleFigures) and row.figures.state == "open"
        ]
        for own, entry, figures in nsmallest(2, found, lambda f: (f[1].tasks, -f[2].gap)):
            where = Link(own.name, own.address()), f"{entry.tasks} tasks"
            rows.append(
                {
                    "Instance": instance_cell(entry.name)._replace(small=where),
                    "Best known": valued("do", figures.value),
                    "Bound": valued("do", figures.bound),
                }
            )
    return site_table(rows)


def of_set(own: RecordSet, files: Container[str]) -> Table:
    """The open instances come first, by falling gap."""
    mixed = len({row.checked_now for row in own.rows if row.figures}) > 1
    rows: list[SiteRow] = []
    sources = set()
    for row in sorted(own.rows, key=_urgency):
        name = row.entry.name
        cells: SiteRow = {"Instance": instance_cell(name), "Tasks": number(row.entry.tasks)}
        if isinstance(row.figures, FrontFigures):
            cells |= _front(own.mode, row.figures)
        elif row.figures:
            cells |= _schedule(own.mode, row, row.figures)
        if own.mode == "do" and (reported := reported_duration(name)):
            sources.add(reported.source)
            cells["Reported"] = number(reported.hours)._replace(style="reported")
            cells["Reported bound"] = number(row.entry.reported_bound)._replace(style="reported")
            cells["Remark"] = Datum(_remark(reported.hours, row), style="reported")
        if mixed and row.figures:
            cells["Recomputed"] = Datum("in this build" if row.checked_now else "when packaged")
        if offered := links(name, own.mode, files):
            cells["Download"] = Datum("", style="files", small=tuple(offered))
        rows.append(cells)
    notes = [_meaning(own)]
    if any(isinstance(f, ScheduleFigures) and f.long_bound for _, f, *_ in own.rows):
        notes.append(LONG_PROOF)
    notes += (f"Reported, and not checked here: {source}." for source in sorted(sources))
    return site_table(rows, notes)


def _urgency(row: RecordRow) -> tuple[bool, float]:
    return (row.figures.state != "open", -(row.figures.gap or 0)) if row.figures else (True, 1)


def links(name: str, mode: str, files: Container[str]) -> list[Link]:
    """To those of a record's files that the site has."""
    main = {PARETO: "points", FIVE: "schedules"}.get(mode, "schedule")
    if addresses.of_record(name, mode) not in files:
        return []
    kinds = {"": main, ".xz": "schedules", addresses.CERTIFICATE_SUFFIX: "certificate"}
    found = (Link(text, addresses.of_record(name, mode, suffix)) for suffix, text in kinds.items())
    return [link for link in found if link.address in files]


def as_csv(sets: Sequence[RecordSet]) -> str:
    blank = dict.fromkeys([*ScheduleFigures._fields[:-1], *FrontFigures._fields])
    rows = [
        {"set": own.name, "mode": own.mode, "instance": row.entry.name}
        | blank
        | {"checked_in_this_build": row.checked_now, "long_bound": None}
        | row.figures._asdict()
        | ({} if row.entry.has_costs else {"cost": None})
        for own in sets
        for row in own.rows
        if row.figures
    ]
    return csv_text(rows)


def _schedule(mode: str, row: RecordRow, figures: ScheduleFigures) -> SiteRow:
    new = row.ranked is not None and row.ranked.new
    return {
        "Best known": marked(valued(mode, figures.value), figures.state == "proven", new),
        "Bound": valued(mode, figures.bound),
        "Gap": gap_cell(figures.gap) if figures.state == "open" else share(figures.gap),
        "Long proof's bound": number(figures.long_bound),
        "Duration": number(None if mode == "do" else figures.duration),
        "Cost": valued("co", figures.cost if row.entry.has_costs and mode != "co" else None),
    }


def _front(mode: str, figures: FrontFigures) -> SiteRow:
    return {
        "Points": _count(figures.points),
        "Hypervolume": valued(mode, figures.hypervolume),
        "Deadlines": _count(figures.deadlines),
        "Proven": marked(_count(figures.proven), figures.state == "proven"),
        "Widest gap": gap_cell(figures.gap) if figures.state == "open" else share(figures.gap),
    }


def _remark(reported: int, row: RecordRow) -> str:
    remarks = ["reported as optimal"] if row.entry.claimed_optimal else []
    if isinstance(ours := row.figures, ScheduleFigures):
        if reported < ours.bound:
            remarks.append("theirs is below our bound")
        elif ahead := reported - ours.duration:
            remarks.append(f"ours is {abs(ahead)} h {'shorter' if ahead > 0 else 'longer'}")
    return listed(remarks)


def _meaning(own: RecordSet) -> str:
    volume = "The hypervolume is on the fixed scale, which follows from the instance alone."
    if own.mode == FIVE:
        return f"These fronts are samples of good trade-offs, and have no bound. {volume}"
    if own.mode == PARETO:
        return (
            "The deadlines run from the bound on the duration to the first that allows the least "
            "cost. One is proven if the front's cost there meets the bound, and the widest gap is "
            f"the largest share by which it does not. {volume}"
        )
    basic = " A bound may come from the record without levels." if own.first.levels else ""
    return (
        f"Best known and bound are of the {MODES[own.mode].unit}. The gap is the share by which "
        f"the first exceeds the second: a better schedule or a stronger proof can close it.{basic}"
    )


def _count(count: int | None) -> Datum:
    return number(count, ",.0f")
