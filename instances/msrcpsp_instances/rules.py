"""What makes tasks and resources a solvable instance."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from msrcpsp_instances import limits
from msrcpsp_instances.errors import InputError
from msrcpsp_instances.text import listed

if TYPE_CHECKING:
    from msrcpsp_instances.model import Instance, Resource, Task


class RowError(InputError):
    """A fault in one task or resource. A reader turns ``row`` into the line of its file."""

    row: Task | Resource


def check(instance: Instance) -> None:
    """Raises ``InputError`` at the first fault."""
    for noun, rows, most in (
        ("resource", instance.resources, limits.MAX_RESOURCES),
        ("task", instance.tasks, limits.MAX_TASKS),
    ):
        if not 1 <= len(rows) <= most:
            raise InputError(f"an instance needs 1 to {most:,} {noun}s, not {len(rows):,}")
        seen: set[int] = set()
        for row in rows:
            _check_row(noun, row, seen)
    if sum(len(task.predecessors) for task in instance.tasks) > limits.MAX_RELATIONS:
        raise InputError(f"more than the limit of {limits.MAX_RELATIONS:,} precedence relations")
    for task in instance.tasks:
        _check_task(instance, task, seen)
    if len(instance.topological_order) < len(instance.tasks):
        raise _cycle(instance)


def exact_salary(resource: Resource) -> Fraction:
    """The salary as a fraction. A float counts as the decimal that it prints as."""
    try:
        given = resource.salary
        salary = given if type(given) is Fraction else Fraction(str(given))
    except (ValueError, ZeroDivisionError):
        raise _fault(resource, f"resource {resource.id} has no finite salary") from None
    if not 0 <= salary <= limits.MAX_SALARY or 10**limits.MAX_DIGITS % salary.denominator:
        raise _fault(
            resource,
            f"the salary of resource {resource.id} {'is negative; it ' if salary < 0 else ''}"
            f"must be a decimal number from 0 to {limits.MAX_SALARY:,}",
        )
    return salary


def topological_order(instance: Instance) -> tuple[Task, ...]:
    """Always takes the first listed task that is ready. Leaves out what a cycle blocks."""
    tasks = instance.tasks
    earlier: set[int] = set()
    for task in tasks:
        if not earlier.issuperset(task.predecessors):
            break
        earlier.add(task.id)
    else:
        return tasks
    from heapq import heappop, heappush  # Most files are in order, and start faster without it.

    position = {task.id: k for k, task in enumerate(tasks)}
    waiting = [len(task.predecessors) for task in tasks]
    ready = [k for k, count in enumerate(waiting) if count == 0]
    order = []
    while ready:
        task = tasks[heappop(ready)]
        order.append(task)
        for successor in instance.successors(task):
            k = position[successor]
            waiting[k] -= 1
            if waiting[k] == 0:
                heappush(ready, k)
    return tuple(order)


def _check_row(noun: str, row: Task | Resource, seen: set[int]) -> None:
    if type(row.id) is not int or row.id < 0:
        raise _fault(row, f"a {noun} ID must be a whole number from 0 up, not {row.id!r}")
    if row.id in seen:
        raise _fault(row, f"{noun} ID {row.id} is used twice")
    seen.add(row.id)
    for kind, level in row.skills:
        if kind < 0 or level < 0:
            raise _fault(row, f"{noun} {row.id} has a negative skill type or level")
    if len(row.skills) > 1 and len(dict(row.skills)) < len(row.skills):
        raise _fault(row, f"{noun} {row.id} lists one skill type twice")


def _check_task(instance: Instance, task: Task, ids: set[int]) -> None:
    if type(task.duration) is not int or not 1 <= task.duration <= limits.MAX_DURATION:
        raise _fault(
            task,
            f"task {task.id} has duration {task.duration!r}; it must be a whole number of hours "
            f"from 1 to {limits.MAX_DURATION:,}",
        )
    for predecessor in task.predecessors:
        if predecessor not in ids:
            raise _fault(task, f"task {task.id} has the unknown predecessor {predecessor}")
    if not task.skills:
        raise _fault(task, f"task {task.id} names no skill")
    if not instance.capable(task):
        raise _fault(task, f"no resource can do task {task.id}, which needs {listed(task.skills)}")


def _cycle(instance: Instance) -> RowError:
    free = {task.id for task in instance.topological_order}
    task = next(task for task in instance.tasks if task.id not in free)
    # Every blocked task has a blocked predecessor, so walking backwards must close a loop.
    step: dict[int, int] = {}
    while task.id not in step:
        step[task.id] = len(step)
        task = instance.task(next(p for p in task.predecessors if p not in free))
    loop = [str(task_id) for task_id in [task.id, *reversed(list(step)[step[task.id] :])]]
    if len(loop) > 21:
        loop[10:-10] = [f"({len(loop) - 20} more)"]
    return _fault(task, f"the precedence relations form a cycle: {' -> '.join(loop)}")


def _fault(row: Task | Resource, cause: str) -> RowError:
    error = RowError(cause)
    error.row = row
    return error
