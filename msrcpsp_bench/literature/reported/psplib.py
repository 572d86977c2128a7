"""PSPLIB's measure of a heuristic, and the figures that have been published in it."""

import csv
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from msrcpsp_instances import Instance, catalogue
from msrcpsp_instances.facts import critical_path

OVER_OPTIMUM = "j30"
SOURCE = "as collected in github.com/marcbara/brdeh-ils-rcpsp, partly at second hand"


class PublishedExcess(NamedTuple):
    """A method's mean excess on a whole set, as a share, after so many generated schedules."""

    method: str
    schedules: int
    excess: float


def baseline(instance: Instance, best: Fraction) -> Fraction | None:
    """The critical path, or in j30 the optimum. None for an instance of another kind."""
    entry = catalogue.entry_of(instance)
    if not (entry.suffix == ".sm" if entry else instance.capacities):
        return None
    if entry and entry.reported_duration and OVER_OPTIMUM in entry.sets:
        return min(best, Fraction(entry.reported_duration))
    return Fraction(critical_path(instance))


def published_excess(set_name: str) -> list[PublishedExcess]:
    _, *rows = csv.reader(Path(__file__).with_name("psplib.csv").read_text("ascii").splitlines())
    return [
        PublishedExcess(method, int(schedules), float(percent) / 100)
        for method, name, schedules, percent in rows
        if name == set_name
    ]
