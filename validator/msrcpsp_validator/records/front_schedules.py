"""The schedules of a reference front, stored in about a hundred bytes each.

A schedule is a line such as ``4 17 22||9 2``: the tasks of each resource in their order. Resources
go by ascending ID, and tasks are numbered 1 to n by ascending ID. No hours are stored, since each
task starts as early as its predecessors and its resource allow, or with ``17+3`` three hours
later. Neighbours on a front share long runs of tasks, which xz finds.
"""

import base64
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter

from msrcpsp_instances import InputError, Instance
from msrcpsp_validator.schedule import Schedule


def to_line(instance: Instance, schedule: Schedule, delays: bool = False) -> str:
    """Without ``delays``, the line stands for the schedule with every task as early as can be."""
    number = {task.id: str(k) for k, task in enumerate(sorted(instance.tasks), 1)}
    sequences: dict[int, list[str]] = {r.id: [] for r in sorted(instance.resources)}
    finish: dict[int, int] = {}
    free = dict.fromkeys(sequences, 0)
    for task_id, resource, start in schedule:
        word = number[task_id]
        if delays:
            task = instance.task(task_id)
            if delay := start - max([free[resource], *(finish[p] for p in task.predecessors)]):
                word += f"+{delay}"
            finish[task_id] = free[resource] = start + task.duration
        sequences[resource].append(word)
    return "|".join(map(" ".join, sequences.values()))


def from_line(instance: Instance, line: str) -> Schedule:
    """Whether the schedule is feasible is for the validator to say."""
    tasks = {str(k): task for k, task in enumerate(sorted(instance.tasks), 1)}
    sequences = [[word.partition("+") for word in part.split()] for part in line.split("|")]
    listed = sorted(number for sequence in sequences for number, _, _ in sequence)
    if len(sequences) != len(instance.resources) or listed != sorted(tasks):
        raise InputError("a schedule does not list each resource and each task once")
    choice, waits_for = {}, {}
    for resource, sequence in zip(sorted(instance.resources), sequences, strict=True):
        previous: list[int] = []
        for number, _, delay in sequence:
            task = tasks[number]
            choice[task.id] = resource.id, int(delay or 0), task.duration
            waits_for[task.id] = [*task.predecessors, *previous]
            previous = [task.id]
    try:
        order = list(TopologicalSorter(waits_for).static_order())
    except CycleError:
        raise InputError("a schedule puts a task before one that it has to wait for") from None
    finish: dict[int, int] = {}
    rows = []
    for task_id in order:
        resource_id, late, hours = choice[task_id]
        start = max(map(finish.__getitem__, waits_for[task_id]), default=0) + late
        finish[task_id] = start + hours
        rows.append((task_id, resource_id, start))
    return Schedule(rows)


def compress(lines: Iterable[str]) -> str:
    """The lines as an xz file in Base64, which a record can hold."""
    return base64.b64encode(to_xz(lines)).decode("ascii")


def decompress(instance: Instance, text: str, count: int) -> list[str]:
    return from_xz(instance, base64.b64decode(text), count)


def to_xz(lines: Iterable[str]) -> bytes:
    import lzma  # Kept out of the validator's start-up.

    return lzma.compress("\n".join(lines).encode("ascii"), preset=6 | lzma.PRESET_EXTREME)


def from_xz(instance: Instance, packed: bytes, count: int) -> list[str]:
    """The ``count`` lines. It unpacks no more than those can fill."""
    import lzma

    tasks = len(instance.tasks)
    longest = tasks * len(f"{tasks}+{instance.total_duration} ") + len(instance.resources)
    try:
        unpacked = lzma.LZMADecompressor().decompress(packed, count * longest)
    except lzma.LZMAError as error:
        raise InputError(f"its schedules cannot be unpacked: {error}") from None
    lines = unpacked.decode("ascii").split("\n")
    if len(lines) != count:
        raise InputError(f"it has {count} points and {len(lines)} schedules")
    return lines
