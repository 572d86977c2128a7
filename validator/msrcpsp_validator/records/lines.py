"""Every shipped schedule of an instance, as a line by which to recognise it. None is validated."""

import re
from functools import partial
from pathlib import Path
from typing import Any

from msrcpsp_instances import Instance
from msrcpsp_validator.modes import FIVE, WEIGHTED
from msrcpsp_validator.records import FOLDER, front_lines, load, stored_schedule
from msrcpsp_validator.records.front_schedules import decompress


def record_lines(instance: Instance, folder: Path = FOLDER) -> set[str]:
    """Those of the records in all modes, and of the points of both reference fronts.

    They are lines of ``front_schedules`` without delays: who does which tasks, in which order.
    """
    lines = set(front_lines(instance, folder).values())
    for track in (*WEIGHTED, FIVE):
        lines.update(load(instance, track, folder, partial(_lines, instance)) or ())
    return lines


def _lines(instance: Instance, data: Any) -> list[str]:
    if "schedules" in data:
        lines = decompress(instance, data["schedules"], data["points"])
        return [re.sub(r"\+\d+", "", line) for line in lines]
    number = {task.id: str(k) for k, task in enumerate(sorted(instance.tasks), 1)}
    tasks: dict[int, list[str]] = {resource.id: [] for resource in sorted(instance.resources)}
    for task, resource, _ in stored_schedule(instance, data):
        tasks[resource].append(number[task])
    return ["|".join(map(" ".join, tasks.values()))]
