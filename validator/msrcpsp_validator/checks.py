"""The rules of feasibility. Every check is one pass over the schedule, whatever its hours."""

from collections.abc import Iterator
from operator import attrgetter
from typing import Literal, NamedTuple

from msrcpsp_instances import Instance, Task
from msrcpsp_instances.text import listed
from msrcpsp_validator.schedule import UNASSIGNED, Schedule

Kind = Literal["assignment", "skill", "precedence", "overlap", "unknown"]


class Violation(NamedTuple):
    """One broken rule. Fields that do not apply are None.

    ``earliest_start`` and ``capable_resources`` say what this rule would allow.
    """

    kind: Kind
    message: str
    task: int
    resource: int | None = None
    start: int | None = None
    line: int | None = None
    other_task: int | None = None
    earliest_start: int | None = None
    capable_resources: tuple[int, ...] | None = None


class _Row:
    """An assignment of a task that the instance has."""

    __slots__ = ("finish", "line", "resource", "start", "task")

    def __init__(self, task: Task, resource: int, start: int, line: int | None) -> None:
        self.task, self.resource, self.start, self.line = task, resource, start, line
        self.finish = start + task.duration

    def breaks(
        self,
        kind: Kind,
        words: str,
        other: int | None = None,
        earliest: int | None = None,
        capable: tuple[int, ...] | None = None,
    ) -> Violation:
        task, message = self.task.id, f"task {self.task.id} {words}"
        return Violation(
            kind, message, task, self.resource, self.start, self.line, other, earliest, capable
        )


def find_violations(instance: Instance, schedule: Schedule) -> list[Violation]:
    """Every violation, in the order of the file's lines, with missing tasks last."""
    found: list[Violation] = []
    rows: list[_Row] = []
    lines = schedule.lines or [None] * len(schedule)
    for (task, resource, start), line in zip(schedule, lines, strict=True):
        try:
            rows.append(_Row(instance.task(task), resource, start, line))
        except KeyError:
            message = f"task {task} is not in the instance"
            found.append(Violation("unknown", message, task, resource, start, line))
    # A task without a resource has no time either, so it cannot be early or in the way.
    timed = [row for row in rows if row.resource != UNASSIGNED]
    found += _repeats(rows)
    found += _staffing(instance, rows)
    found += _negative_starts(timed)
    found += _precedence(timed)
    found += _overlaps(timed)
    found.sort(key=attrgetter("line", "start"))
    return [*found, *_missing(instance, rows)]


def _missing(instance: Instance, rows: list[_Row]) -> Iterator[Violation]:
    present = {row.task.id for row in rows}
    for task in instance.tasks:
        if task.id not in present:
            yield Violation("assignment", f"task {task.id} is missing from the schedule", task.id)


def _repeats(rows: list[_Row]) -> Iterator[Violation]:
    seen: dict[int, _Row] = {}
    for row in rows:
        first = seen.setdefault(row.task.id, row)
        if first is not row:
            words = f"is listed more than once: at hour {first.start} and again at hour {row.start}"
            yield row.breaks("assignment", words)


def _negative_starts(rows: list[_Row]) -> Iterator[Violation]:
    for row in rows:
        if row.start < 0:
            yield row.breaks("assignment", f"starts at hour {row.start}, before hour 0", earliest=0)


def _staffing(instance: Instance, rows: list[_Row]) -> Iterator[Violation]:
    levels = {resource.id: dict(resource.skills) for resource in instance.resources}
    # Many tasks share their needs, and a broken schedule tends to repeat its mistake.
    faults: dict[object, tuple[Kind, str, tuple[int, ...]]] = {}
    for row in rows:
        own = levels.get(row.resource, {})
        for skill_type, level in row.task.skills:
            if skill_type not in own or own[skill_type] < level:
                key = row.task.skills, row.resource
                if key not in faults:
                    faults[key] = _staffing_fault(instance, row, levels.get(row.resource))
                kind, words, capable = faults[key]
                yield row.breaks(kind, words, capable=capable)
                break


def _staffing_fault(
    instance: Instance, row: _Row, own: dict[int, int] | None
) -> tuple[Kind, str, tuple[int, ...]]:
    capable = tuple(resource.id for resource in instance.capable(row.task))
    advice = f"capable resources: {listed(capable)}"
    if row.resource == UNASSIGNED:
        return "assignment", f"has no resource; {advice}", capable
    if own is None:
        words = f"has resource {row.resource}, which is not in the instance; {advice}"
        return "unknown", words, capable
    has = " and ".join(
        f"has only Q{kind}:{own[kind]}" if kind in own else f"lacks Q{kind}"
        for kind, level in row.task.skills
        if kind not in own or own[kind] < level
    )
    words = f"needs {listed(row.task.skills)}, but resource {row.resource} {has}; {advice}"
    return "skill", words, capable


def _precedence(rows: list[_Row]) -> Iterator[Violation]:
    finish = {row.task.id: row.finish for row in rows}
    for row in rows:
        earliest = row.start
        for other in row.task.predecessors:
            if other in finish and finish[other] > earliest:
                earliest = finish[other]
        if earliest == row.start:
            continue
        for other in row.task.predecessors:
            if other in finish and finish[other] > row.start:
                words = (
                    f"starts at hour {row.start}, but its predecessor {other} finishes at hour "
                    f"{finish[other]}; earliest start: hour {earliest}"
                )
                yield row.breaks("precedence", words, other, earliest)


def _overlaps(rows: list[_Row]) -> Iterator[Violation]:
    """Names each task that finds its resource busy once, with the task that holds it longest.

    All clashing pairs could be billions, and would say no more about what has to move.
    """
    busy: dict[int, _Row] = {}
    for row in rows:
        other = busy.get(row.resource)
        if other is not None and other.finish > row.start:
            words = (
                f"(hours {row.start} to {row.finish}) overlaps task {other.task.id} "
                f"(hours {other.start} to {other.finish}) on resource {row.resource}; "
                f"earliest start after it: hour {other.finish}"
            )
            yield row.breaks("overlap", words, other.task.id, other.finish)
        if other is None or row.finish > other.finish:
            busy[row.resource] = row
