"""The reported figures as tables, each with its source and caveats."""

import csv
from collections import defaultdict
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import NamedTuple

from msrcpsp_bench.literature.reported import paper
from msrcpsp_bench.tables.table import Datum, Table, instance_cell, number, table
from msrcpsp_instances import catalogue

_DURATION_NOTES = (
    "These figures are reported values: their schedules are not on the board, and they are not "
    "ranked.",
    "Best reported: the minima in docs/results.txt of github.com/ignac8/msrcpsp, which gives no "
    "schedules for them.",
    "Published A and B: the two sets of schedules in github.com/Kamil-Krawiec/MS-RCPSP. They pass "
    "the validator, but come without a licence. The source credits them to the GRASP (2016) and "
    "DEGR (2018) papers, and contradicts itself on which is which; A is probably GRASP.",
)
_TEAM_NOTES = (
    _DURATION_NOTES[0],
    "For MSPSP it is the length of the schedule that its authors published, with their solver's "
    "claim. For MSLIB it is the makespan in the instance's file, which comes without a schedule. "
    "For PSPLIB it is the best known in Ghent's Solutions Update.",
)
_SOURCES = {
    ".def": "the least of github.com/ignac8/msrcpsp and github.com/Kamil-Krawiec/MS-RCPSP",
    ".dzn": "the schedule that MSPSP's authors published",
    ".msrcp": "the makespan in MSLIB's file",
    ".sm": "the best known in Ghent's Solutions Update",
}
_PAPER_NOTES = (
    f"Reported values, as printed in {paper.SOURCE}. They have no schedules, and are not ranked.",
    f"They come from MS Project files, not from the .def files. Days have {paper.HOURS_PER_DAY} "
    f"hours. The lowest costs lie below the provable minimum of the .def files, mostly at about "
    f"{paper.SCALE} of it: the originals of D1 to D6 have fractional task durations, which the "
    ".def files round up. Those originals also have links on summary tasks that the .def files "
    "lack, so their durations cannot be compared.",
)
_PAPER_TITLES = {
    2: "best results of ACO and the heuristics",
    3: "best results of HAntCO",
    4: "mean results of ACO",
    5: "mean results of HAntCO",
}


class Reported(NamedTuple):
    """The shortest duration that others have published, and in words whose it is."""

    hours: int
    source: str


def reported_duration(name: str) -> Reported | None:
    if (entry := catalogue.by_name(name)) is None:
        return None
    hours = entry.reported_duration or min(_d36_durations().get(name, ()), default=None)
    return Reported(hours, _SOURCES[entry.suffix]) if hours else None


def reported_tables(instance_names: Collection[str]) -> list[Table]:
    """The tables that have something on these instances, whose names are the first column."""
    paper_tables = (_paper(k, instance_names) for k in _PAPER_TITLES)
    tables = [_durations(instance_names), *paper_tables, _team_durations(instance_names)]
    return [found for found in tables if found.rows]


@cache
def _d36_durations() -> dict[str, list[int]]:
    _, *rows = csv.reader(Path(__file__).with_name("durations.csv").read_text("ascii").splitlines())
    return {name: list(map(int, hours)) for name, *hours in rows}


def _durations(names: Collection[str]) -> Table:
    rows: list[dict[str, Datum | str]] = [
        {
            "Instance": instance_cell(name),
            "Best reported": number(best),
            "Published A": number(a),
            "Published B": number(b),
        }
        for name, (best, a, b) in _d36_durations().items()
        if name in names
    ]
    return table("Reported durations in hours", rows, _DURATION_NOTES, text=["Instance"])


def _team_durations(names: Collection[str]) -> Table:
    known = [entry for entry in map(catalogue.by_name, names) if entry and entry.reported_duration]
    rows: list[dict[str, Datum | str]] = [
        {
            "Instance": instance_cell(entry.name),
            "Reported": number(entry.reported_duration),
            "Claimed optimal": {True: "yes", False: "no", None: ""}[entry.claimed_optimal],
        }
        for entry in known
    ]
    return table("Reported durations of instances with teams", rows, _TEAM_NOTES, ["Instance"])


def _paper(which: int, names: Collection[str]) -> Table:
    found: dict[str, dict[str, Datum]] = defaultdict(dict)
    for figure in paper.figures():
        if figure.table == which and figure.instance in names:
            variant = f"{_method(figure)} {figure.mode.upper()}"
            found[figure.instance][f"{variant} days"] = number(figure.days, ".10g")
            found[figure.instance][f"{variant} cost"] = number(figure.cost, ".10g")
    columns = dict.fromkeys(column for row in found.values() for column in row)
    rows: list[dict[str, Datum | str]] = [
        {"Instance": instance_cell(name), **{key: row.get(key, number(None)) for key in columns}}
        for name, row in found.items()
    ]
    title = f"Reported in the HAntCO paper, table {which}: {_PAPER_TITLES[which]}"
    return table(title, rows, _PAPER_NOTES, text=["Instance"])


def _method(figure: paper.Figure) -> str:
    """For ACO and the heuristics, the paper prints only the best variant on each instance."""
    if figure.method == "HAntCO":
        return {"E": "ELITE", "D": "DIFF"}[figure.update]
    return "ACO" if figure.method == "ACO" else "Heuristic"
