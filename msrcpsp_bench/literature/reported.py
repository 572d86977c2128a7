"""Figures from the literature, and their tables. They have no schedules, so they are never ranked.

Those of the HAntCO paper were computed on MS Project files, not on the ``.def`` files: durations
are 8-hour days, and costs lie about 1.8% below the provable minimum, because the ``.def`` files
round fractional task durations up. ``hours`` and ``scaled_cost`` undo both.
"""

import csv
import re
from collections.abc import Collection
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import NamedTuple

from msrcpsp_bench.tables.table import Datum, Table, instance_cell, number, table, titled
from msrcpsp_instances import Instance, catalogue
from msrcpsp_instances.facts import critical_path

PAPER = (
    "Myszkowski, Skowroński, Olech and Oślizło, Hybrid Ant Colony Optimization in solving "
    "Multi-Skill Resource-Constrained Project Scheduling Problem, Soft Computing, 2015"
)
HOURS_PER_DAY = 8
SCALE = 0.982
OVER_OPTIMUM = "j30"
EXCESS_NOTE = (
    "Published figures are as collected in github.com/marcbara/brdeh-ils-rcpsp, partly at second "
    "hand. They count each pass of a justification as a schedule. Evaluations here are as each "
    "method counts them."
)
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
    f"Reported values, as printed in {PAPER}. They have no schedules, and are not ranked.",
    f"They come from MS Project files, not from the .def files. Days have {HOURS_PER_DAY} "
    f"hours. The lowest costs lie below the provable minimum of the .def files, mostly at about "
    f"{SCALE} of it: the originals of D1 to D6 have fractional task durations, which the "
    ".def files round up. Those originals also have links on summary tasks that the .def files "
    "lack, so their durations cannot be compared.",
)
_PAPER_TITLES = {
    2: "best results of ACO and the heuristics",
    3: "best results of HAntCO",
    4: "mean results of ACO",
    5: "mean results of HAntCO",
}


class Figure(NamedTuple):
    """A pair of duration and cost from tables 2 to 5 of the HAntCO paper.

    ``update`` is as printed: ``A``, ``E``, ``D``, ``E/D``, ``*`` for all three, or empty.
    ``mode`` is ``do``, ``bo`` or ``co``, and ``statistic`` is ``best`` or ``mean`` (of ten runs).
    """

    table: int
    instance: str
    method: str
    update: str
    mode: str
    statistic: str
    days: float
    cost: float

    @property
    def variant(self) -> str:
        """For ACO and the heuristics, the paper prints only the best variant on each instance."""
        if self.method == "HAntCO":
            return {"E": "ELITE", "D": "DIFF"}[self.update]
        return "ACO" if self.method == "ACO" else "Heuristic"

    @property
    def hours(self) -> float:
        """The duration on the scale of the ``.def`` files."""
        return self.days * HOURS_PER_DAY / SCALE

    @property
    def scaled_cost(self) -> float:
        """The cost on the scale of the ``.def`` files."""
        return self.cost / SCALE


@cache
def figures() -> tuple[Figure, ...]:
    return tuple(
        Figure(int(table), name, method, update, mode.lower(), statistic, float(days), float(cost))
        for table, name, method, update, mode, statistic, days, cost in _rows("paper")
    )


def comparable(instance_name: str) -> bool:
    """False for D1 to D6. Their ``.def`` files lack the originals' links on summary tasks."""
    return not re.search(r"_D\d$", instance_name)


def baseline(instance: Instance, best: Fraction) -> Fraction | None:
    """The critical path, or in j30 the optimum. None for an instance of another kind."""
    entry = catalogue.entry_of(instance)
    if not (entry.suffix == ".sm" if entry else instance.capacities):
        return None
    if entry and entry.reported_duration and OVER_OPTIMUM in entry.sets:
        return min(best, Fraction(entry.reported_duration))
    return Fraction(critical_path(instance))


def published_excess(set_name: str, budgets: Collection[object]) -> list[tuple[str, int, float]]:
    """Each method, its number of generated schedules, and its mean excess on the whole set.

    They are those at these ``budgets``, if there are any.
    """
    rows = (row for row in _rows("psplib") if row[1] == set_name)
    every = [(method, int(count), float(percent) / 100) for method, _, count, percent in rows]
    return sorted([row for row in every if row[1] in budgets] or every, key=lambda row: row[1:])


class Reported(NamedTuple):
    """The shortest duration that others have published, and in words whose it is."""

    hours: int
    source: str


def reported_duration(name: str) -> Reported | None:
    if (entry := catalogue.by_name(name)) is None:
        return None
    hours = entry.reported_duration or min(_d36_hours().get(name, ()), default=None)
    return Reported(hours, _SOURCES[entry.suffix]) if hours else None


def reported_tables(instance_names: Collection[str]) -> list[Table]:
    """The tables that have something on these instances, whose names are the first column."""
    paper_tables = (_paper(k, instance_names) for k in _PAPER_TITLES)
    tables = [_durations(instance_names), *paper_tables, _team_durations(instance_names)]
    return [found for found in tables if found.rows]


@cache
def _d36_hours() -> dict[str, list[int]]:
    return {name: list(map(int, hours)) for name, *hours in _rows("durations")}


def _durations(names: Collection[str]) -> Table:
    rows = [
        (instance_cell(n), best, a, b) for n, (best, a, b) in _d36_hours().items() if n in names
    ]
    cells = titled(("Instance", "Best reported", "Published A", "Published B"), rows)
    return table("Reported durations in hours", cells, _DURATION_NOTES)


def _team_durations(names: Collection[str]) -> Table:
    claim = {True: "yes", False: "no", None: ""}
    rows = [
        (instance_cell(entry.name), entry.reported_duration, claim[entry.claimed_optimal])
        for entry in map(catalogue.by_name, names)
        if entry and entry.reported_duration
    ]
    cells = titled(("Instance", "Reported", "Claimed optimal"), rows)
    return table("Reported durations of instances with teams", cells, _TEAM_NOTES)


def _paper(which: int, names: Collection[str]) -> Table:
    rows: dict[str, dict[str, Datum]] = {}
    for figure in figures():
        if figure.table == which and figure.instance in names:
            row = rows.setdefault(figure.instance, {"Instance": instance_cell(figure.instance)})
            variant = f"{figure.variant} {figure.mode.upper()}"
            row[f"{variant} days"] = number(figure.days, ".10g")
            row[f"{variant} cost"] = number(figure.cost, ".10g")
    title = f"Reported in the HAntCO paper, table {which}: {_PAPER_TITLES[which]}"
    return table(title, [*rows.values()], _PAPER_NOTES)


def _rows(name: str) -> list[list[str]]:
    text = Path(__file__).with_name("figures").joinpath(f"{name}.csv").read_text("ascii")
    return list(csv.reader(text.splitlines()))[1:]
