"""The reference fronts of five objectives, which ship with the package.

A file stores schedules and no score: each is validated and scored whenever the front loads.
"""

from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.store import InstanceLike, as_instance
from msrcpsp_validator.five import FivePoint, five_scores
from msrcpsp_validator.modes import FIVE
from msrcpsp_validator.pareto import non_dominated
from msrcpsp_validator.records import FOLDER, load
from msrcpsp_validator.records.front_schedules import decompress, from_line

MOST_POINTS = 250


def five_front(instance: InstanceLike, folder: StrPath = FOLDER) -> tuple[FivePoint, ...] | None:
    """The five-objective reference front of the catalogue instance with this content, or None.

    It has at most 250 points, shortest first. They are good trade-offs, not proven ones.
    """
    return cached_five_front(as_instance(instance), Path(folder))


@lru_cache(maxsize=8)  # Each takes some megabytes.
def cached_five_front(instance: Instance, folder: Path) -> tuple[FivePoint, ...] | None:
    return load(instance, FIVE, folder, partial(_points, instance))


def _points(instance: Instance, data: Any) -> tuple[FivePoint, ...]:
    if not 1 <= data["points"] <= MOST_POINTS:
        raise InputError(f"it must have from 1 to {MOST_POINTS} points")
    lines = decompress(instance, data["schedules"], data["points"])
    schedules = (from_line(instance, line) for line in lines)
    return tuple(non_dominated((FivePoint(*five_scores(instance, s), s) for s in schedules), 5))
