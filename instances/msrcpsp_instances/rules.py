"""What makes tasks and resources a solvable instance. Each check raises at the first fault."""

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction

from msrcpsp_instances import limits
from msrcpsp_instances.entities import Resource, Task
from msrcpsp_instances.errors import InputError
from msrcpsp_instances.matching import Kind, match
from msrcpsp_instances.precedence import find_cycle
from msrcpsp_instances.text import listed


class RowError(InputError):
    """A fault in one ``field`` of a task or resource. A reader turns both into a line."""

    row: Task | Resource
    field: str


def check_rows(tasks: Sequence[Task], resources: Sequence[Resource], teams: bool) -> None:
    """Counts, IDs, skills, durations and predecessors."""
    for noun, rows, most in (
        ("resource", resources, limits.MAX_RESOURCES),
        ("task", tasks, limits.MAX_TASKS),
    ):
        if not 1 <= len(rows) <= most:
            raise InputError(f"an instance needs 1 to {most:,} {noun}s, not {len(rows):,}")
        ids: set[int] = set()
        for row in rows:
            _check_id(noun, row, ids)
            _check_skills(noun, row, teams)
    if sum(len(task.predecessors) for task in tasks) > limits.MAX_RELATIONS:
        raise InputError(f"more than the limit of {limits.MAX_RELATIONS:,} precedence relations")
    for task in tasks:
        _check_task(task, ids, shortest=0 if teams else 1)


def check_capable(tasks: Sequence[Task], capable: Callable[[Task], Sequence[Resource]]) -> None:
    """Without teams: each task has a resource that can do it."""
    for task in tasks:
        if not capable(task):
            needs = listed(task.skills)
            raise _fault(task, f"no resource can do task {task.id}, which needs {needs}")


def check_teams(
    tasks: Sequence[Task],
    resources: Sequence[Resource],
    kinds: Counter[Kind],
    head_counts_of: Callable[[Task], dict[int, int]],
    role_name: Callable[[int], str],
) -> None:
    """With teams: nobody is paid, there is work, and each task alone can be staffed."""
    for resource in resources:
        if resource.salary:
            raise _fault(
                resource, f"resource {resource.id} has a salary; with teams, all are 0", "salary"
            )
    # A schedule has a pair for each place, and is read up to the same limit as one without teams.
    places = sum(len(task.skills) for task in tasks)
    if not 1 <= places <= limits.MAX_TASKS:
        raise InputError(f"the teams need 1 to {limits.MAX_TASKS:,} places in all, not {places:,}")
    for task in {task.skills: task for task in reversed(tasks)}.values():
        head_counts = head_counts_of(task)
        _, open_places, short = match(head_counts, kinds)
        if open_places:
            wanted = sum(head_counts[skill] for skill in short)
            skills = listed([role_name(role) for role in sorted(short)])
            cause = f"it needs {wanted} for {skills}, and there are {wanted - open_places}"
            raise _fault(task, f"no team can do task {task.id}: {cause}")


def check_acyclic(tasks: Sequence[Task], order: Sequence[Task]) -> None:
    """``order`` is the topological order, as far as there is one."""
    if len(order) < len(tasks):
        cycle = find_cycle(tasks, order)
        ids = [str(task.id) for task in cycle]
        if len(ids) > 21:
            ids[10:-10] = [f"({len(ids) - 20} more)"]
        cause = f"the precedence relations form a cycle: {' -> '.join(ids)}"
        raise _fault(cycle[0], cause, "predecessors")


def exact_salary(resource: Resource) -> Fraction:
    """The salary as a fraction. A float counts as the decimal that it prints as."""
    try:
        given = resource.salary
        salary = given if type(given) is Fraction else Fraction(str(given))
    except (ValueError, ZeroDivisionError):
        raise _fault(resource, f"resource {resource.id} has no finite salary", "salary") from None
    if not 0 <= salary <= limits.MAX_SALARY or 10**limits.MAX_DIGITS % salary.denominator:
        raise _fault(
            resource,
            f"the salary of resource {resource.id} {'is negative; it ' if salary < 0 else ''}"
            f"must be a decimal number from 0 to {limits.MAX_SALARY:,}",
            "salary",
        )
    return salary


def _check_id(noun: str, row: Task | Resource, seen: set[int]) -> None:
    if type(row.id) is not int or row.id < 0:
        raise _fault(row, f"a {noun} ID must be a whole number from 0 up, not {row.id!r}", "id")
    if row.id in seen:
        raise _fault(row, f"{noun} ID {row.id} is used twice", "id")
    seen.add(row.id)


def _check_skills(noun: str, row: Task | Resource, teams: bool) -> None:
    for skill_type, level in row.skills:
        if not (hasattr(skill_type, "__index__") and hasattr(level, "__index__")):
            given = f"Skill({skill_type!r}, {level!r})"
            cause = "a skill's type and level are whole numbers, as in Skill(2, 1)"
            raise _fault(row, f"{noun} {row.id} has {given}, but {cause}")
        if skill_type < 0 or level < 0:
            raise _fault(row, f"{noun} {row.id} has a negative skill type or level")
        if teams and level > limits.MAX_TEAM_LEVEL:
            limit = f"with teams, the limit is {limits.MAX_TEAM_LEVEL}"
            raise _fault(row, f"{noun} {row.id} has the skill level {level:,}; {limit}")
    may_repeat = teams and noun == "task"
    if len(row.skills) > 1 and not may_repeat and len(dict(row.skills)) < len(row.skills):
        raise _fault(row, f"{noun} {row.id} lists one skill type twice")


def _check_task(task: Task, ids: set[int], shortest: int) -> None:
    if type(task.duration) is not int or not shortest <= task.duration <= limits.MAX_DURATION:
        raise _fault(
            task,
            f"task {task.id} has duration {task.duration!r}; it must be a whole number of hours "
            f"from {shortest} to {limits.MAX_DURATION:,}",
            "duration",
        )
    for predecessor in task.predecessors:
        if predecessor not in ids:
            raise _fault(
                task, f"task {task.id} has the unknown predecessor {predecessor}", "predecessors"
            )
    if task.duration and not task.skills:
        raise _fault(task, f"task {task.id} names no skill")


def _fault(row: Task | Resource, cause: str, field: str = "skills") -> RowError:
    error = RowError(cause)
    error.row, error.field = row, field
    return error
