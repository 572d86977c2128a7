"""The rules of feasibility. Every check is one pass over the schedule, whatever its hours."""

from collections.abc import Iterator, Mapping
from itertools import repeat
from typing import Literal, NamedTuple

from msrcpsp_instances import Instance, Task
from msrcpsp_instances.text import listed
from msrcpsp_validator.schedule import UNASSIGNED, Schedule

Kind = Literal["assignment", "skill", "precedence", "overlap", "unknown"]


class Violation(NamedTuple):
    """One broken rule. Fields that do not apply are None."""

    kind: Kind
    message: str
    task: int
    resource: int | None = None
    start: int | None = None
    line: int | None = None
    other_task: int | None = None
    earliest_start: int | None = None
    capable_resources: tuple[int, ...] | None = None


class _Row(NamedTuple):
    task: Task
    resource: int
    start: int
    finish: int
    line: int | None

    def breaks(self, kind: Kind, message: str) -> Violation:
        return Violation(kind, message, self.task.id, self.resource, self.start, self.line)


def find_violations(instance: Instance, schedule: Schedule) -> list[Violation]:
    """Every violation, in the order of the file's lines, with missing tasks last."""
    found: list[Violation] = []
    rows: list[_Row] = []
    for (task_id, resource, start), line in zip(
        schedule, schedule.lines or repeat(None), strict=False
    ):
        try:
            task = instance.task(task_id)
        except KeyError:
            message = f"task {task_id} is not in the instance"
            found.append(Violation("unknown", message, task_id, resource, start, line))
        else:
            rows.append(_Row(task, resource, start, start + task.duration, line))
    first = {row.task.id: row for row in reversed(rows)}
    # A task without a resource has no time either, so it cannot be early or in the way.
    timed = [row for row in rows if row.resource != UNASSIGNED]
    found += _listings(instance, rows, first)
    found += _staffing(instance, rows)
    found += _precedence(timed)
    found += _overlaps(timed)
    return sorted(found, key=lambda v: (v.start is None, v.line or 0, v.start or 0))


def _listings(
    instance: Instance, rows: list[_Row], first: Mapping[int, _Row]
) -> Iterator[Violation]:
    for row in rows:
        name = row.task.id
        if first[name] is not row:
            message = (
                f"task {name} is listed more than once: at hour {first[name].start} "
                f"and again at hour {row.start}"
            )
            yield row.breaks("assignment", message)
        if row.start < 0 and row.resource != UNASSIGNED:
            message = f"task {name} starts at hour {row.start}, before hour 0"
            yield row.breaks("assignment", message)._replace(earliest_start=0)
    for task in instance.tasks:
        if task.id not in first:
            yield Violation("assignment", f"task {task.id} is missing from the schedule", task.id)


def _staffing(instance: Instance, rows: list[_Row]) -> Iterator[Violation]:
    known = {resource.id for resource in instance.resources}
    kinds = {row.task.skills: row.task for row in rows}
    capable = {needs: tuple(r.id for r in instance.capable(t)) for needs, t in kinds.items()}
    for row in rows:
        task, allowed = row.task, capable[row.task.skills]
        if row.resource in allowed:
            continue
        kind: Kind
        if row.resource == UNASSIGNED:
            kind, problem = "assignment", "has no resource"
        elif row.resource not in known:
            kind, problem = "unknown", f"has resource {row.resource}, which is not in the instance"
        else:
            own = [s for s in instance.resource(row.resource).skills if s.type in dict(task.skills)]
            has = f"has only {listed(own)}" if own else "lacks that skill"
            kind, problem = (
                "skill",
                f"needs {listed(task.skills)}, but resource {row.resource} {has}",
            )
        message = f"task {task.id} {problem}; capable resources: {listed(allowed)}"
        yield row.breaks(kind, message)._replace(capable_resources=allowed)


def _precedence(rows: list[_Row]) -> Iterator[Violation]:
    finish = {row.task.id: row.finish for row in rows}
    for row in rows:
        late = [p for p in row.task.predecessors if p in finish and finish[p] > row.start]
        if not late:
            continue
        earliest = max(finish[p] for p in late)
        for other in late:
            message = (
                f"task {row.task.id} starts at hour {row.start}, but its predecessor {other} "
                f"finishes at hour {finish[other]}; earliest start: hour {earliest}"
            )
            yield row.breaks("precedence", message)._replace(
                other_task=other, earliest_start=earliest
            )


def _overlaps(rows: list[_Row]) -> Iterator[Violation]:
    """Names each task that finds its resource busy once, with the task that holds it longest."""
    busy: dict[int, _Row] = {}
    for row in rows:
        other = busy.get(row.resource)
        if other is not None and other.finish > row.start:
            message = (
                f"task {row.task.id} (hours {row.start} to {row.finish}) overlaps task "
                f"{other.task.id} (hours {other.start} to {other.finish}) on resource "
                f"{row.resource}; earliest start after it: hour {other.finish}"
            )
            yield row.breaks("overlap", message)._replace(
                other_task=other.task.id, earliest_start=other.finish
            )
        if other is None or row.finish > other.finish:
            busy[row.resource] = row
