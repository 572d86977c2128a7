"""A front's schedules as lines of text, and many such lines packed.

A schedule is a line such as ``4 17 22||9 2``: the tasks of each resource in their order. Resources
go by ascending ID, and tasks are numbered 1 to n by ascending ID. No hours are stored, since each
task starts as early as its predecessors and its resource allow, or with ``17+3`` three hours
later. Neighbours on a front share long runs of tasks, which xz finds.
"""

import base64
from collections import deque
from collections.abc import Iterable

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
    queues = [deque(word.partition("+") for word in part.split()) for part in line.split("|")]
    listed = sorted(number for queue in queues for number, _, _ in queue)
    if len(queues) != len(instance.resources) or listed != sorted(tasks):
        raise InputError("a schedule does not list each resource and each task once")
    free = dict.fromkeys(sorted(resource.id for resource in instance.resources), 0)
    finish: dict[int, int] = {}
    rows = []
    while (timed := len(finish)) < len(tasks):
        for resource, queue in zip(free, queues, strict=True):  # Each goes on until it must wait.
            while queue and all(p in finish for p in tasks[queue[0][0]].predecessors):
                number, _, delay = queue.popleft()
                task = tasks[number]
                start = max([free[resource], *(finish[p] for p in task.predecessors)])
                start += int(delay or 0)
                finish[task.id] = free[resource] = start + task.duration
                rows.append((task.id, resource, start))
        if len(finish) == timed:
            raise InputError("a schedule puts a task before one that it has to wait for")
    return Schedule(rows)


def compress(lines: Iterable[str]) -> str:
    """The lines as an xz file in Base64, which a record can hold."""
    return base64.b64encode(to_xz(lines)).decode("ascii")


def to_xz(lines: Iterable[str]) -> bytes:
    import lzma  # Some builds of Python lack it.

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
