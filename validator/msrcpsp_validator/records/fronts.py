"""The reference fronts that ship with the package, in two objectives and in five.

A front of duration and cost has too many schedules to check on each load. It lists their scores,
and ``schedules_of`` checks those against the schedules in a file beside it. The wheel has that file
only for the samples. A front of five objectives stores no score: its schedules are always checked.
"""

import base64
import re
from collections.abc import Collection
from fractions import Fraction
from functools import lru_cache, partial
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from msrcpsp_instances import InputError, Instance, catalogue
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.store import InstanceLike, as_instance
from msrcpsp_validator.certificates import Bounds, Certificate, check_certificate
from msrcpsp_validator.certificates.json_format import from_json
from msrcpsp_validator.five import FivePoint, five_scores
from msrcpsp_validator.modes import FIVE, PARETO, WEIGHTED
from msrcpsp_validator.pareto import non_dominated
from msrcpsp_validator.records import FRONT_VERSION, load, record_for, stored_schedule
from msrcpsp_validator.records.lines import from_line, from_xz, to_line
from msrcpsp_validator.records.paths import FOLDER, schedules_path
from msrcpsp_validator.schedule import Schedule
from msrcpsp_validator.verdict import validate

MOST_POINTS = 250  # Of a front of five objectives.

DurationAndCost = tuple[int, Fraction]


class ReferenceFront(NamedTuple):
    """The best known ``(duration, cost)`` points as they are listed, and their checked bounds."""

    points: tuple[DurationAndCost, ...]
    certificate: Certificate
    bounds: Bounds


def reference_front(instance: Instance, folder: Path = FOLDER) -> ReferenceFront | None:
    """The reference front of the catalogue instance with this content, if there is one.

    It includes the records of the three modes, each of which had a whole run to itself.
    """

    def checked(data: Any) -> ReferenceFront:
        certificate = from_json(data["certificate"])
        return ReferenceFront(_points(data), certificate, check_certificate(instance, certificate))

    if (front := load(instance, PARETO, folder, checked)) is None:
        return None
    return front._replace(points=tuple(non_dominated([*front.points, *_singles(instance, folder)])))


def schedules_of(
    instance: Instance, points: Collection[DurationAndCost], folder: Path = FOLDER
) -> dict[DurationAndCost, Schedule]:
    """The schedules behind these points of the reference front, leaving out those without one.

    Each is validated, and must have its point's duration and cost.
    """

    def checked(data: Any) -> dict[DurationAndCost, Schedule]:
        lines = _lines(instance, folder, data)
        return {p: _schedule_at(instance, p, lines[p]) for p in points if p in lines}

    stored = load(instance, PARETO, folder, checked) or {}
    found = _singles(instance, folder) | stored
    return {point: found[point] for point in points if point in found}


def front_lines(instance: Instance, folder: Path = FOLDER) -> dict[DurationAndCost, str]:
    """The stored schedules of a front, as lines. None is validated."""
    return load(instance, PARETO, folder, partial(_lines, instance, folder)) or {}


def five_front(instance: InstanceLike, folder: StrPath = FOLDER) -> tuple[FivePoint, ...] | None:
    """The five-objective reference front of the catalogue instance with this content, or None.

    It has at most 250 points, shortest first. They are good trade-offs, not proven ones.
    """
    return cached_five_front(as_instance(instance), Path(folder))


@lru_cache(maxsize=8)  # Each takes some megabytes.
def cached_five_front(instance: Instance, folder: Path) -> tuple[FivePoint, ...] | None:
    def checked(data: Any) -> tuple[FivePoint, ...]:
        schedules = (from_line(instance, line) for line in _five_lines(instance, data))
        return tuple(non_dominated((FivePoint(*five_scores(instance, s), s) for s in schedules), 5))

    return load(instance, FIVE, folder, checked)


def record_lines(instance: Instance, folder: Path = FOLDER) -> set[str]:
    """Every shipped schedule, of the records and of both fronts, to recognise it by.

    These are lines without delays. None is validated.
    """
    five = load(instance, FIVE, folder, partial(_five_lines, instance)) or ()
    lines = {*front_lines(instance, folder).values(), *(re.sub(r"\+\d+", "", own) for own in five)}
    singles = (load(instance, m, folder, partial(stored_schedule, instance)) for m in WEIGHTED)
    return lines | {to_line(instance, schedule) for schedule in singles if schedule}


def _singles(instance: Instance, folder: Path) -> dict[DurationAndCost, Schedule]:
    found = filter(None, (record_for(instance, mode, folder) for mode in WEIGHTED))
    return {(record.scores.duration, record.scores.cost): record.schedule for record in found}


def _points(data: Any) -> tuple[DurationAndCost, ...]:
    pairs = (point.split(":") for point in data["points"].split())
    return tuple((int(duration), Fraction(cost)) for duration, cost in pairs)


def _lines(instance: Instance, folder: Path, data: Any) -> dict[DurationAndCost, str]:
    path = schedules_path(folder, (catalogue.entry_of(instance) or instance).name)
    if data["version"] < FRONT_VERSION or not path.is_file():
        return {}
    points, packed = _points(data), path.read_bytes()
    if sha256(packed).hexdigest() != data["schedules_sha256"]:
        raise InputError(f"{path.name} beside it is not the file of its schedules")
    return dict(zip(points, from_xz(instance, packed, len(points)), strict=True))


def _schedule_at(instance: Instance, point: DurationAndCost, line: str) -> Schedule:
    schedule = from_line(instance, line)
    verdict = validate(instance, schedule)
    if verdict.scores is None:
        raise InputError(f"at {point[0]} hours, {verdict.violations[0].message}")
    if verdict.scores[1:] != point:
        raise InputError(f"the schedule for {point[0]} hours has another duration or cost")
    return schedule


def _five_lines(instance: Instance, data: Any) -> list[str]:
    if not 1 <= data["points"] <= MOST_POINTS:
        raise InputError(f"it must have from 1 to {MOST_POINTS} points")
    return from_xz(instance, base64.b64decode(data["schedules"]), data["points"])
