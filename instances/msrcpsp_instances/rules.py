"""What makes tasks and resources well formed. Each check raises at the first fault."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction

from msrcpsp_instances import limits
from msrcpsp_instances.entities import Resource, Skill, Task
from msrcpsp_instances.errors import InputError


class RowError(InputError):
    """A fault in a task or resource, which a reader turns into a line.

    ``field`` names a task's duration or predecessors, which some formats list apart from it.
    """

    def __init__(self, cause: str, row: Task | Resource, field: str | None = None) -> None:
        super().__init__(cause)
        self.row, self.field = row, field


def frozen_task(task: Task) -> Task:
    """With tuples for lists, and each predecessor once."""
    skills, before = task.skills, task.predecessors
    plain = type(task) is Task and type(skills) is tuple and type(before) is tuple
    if plain and len(skills) == 1 and type(skills[0]) is Skill and len(set(before)) == len(before):
        return task  # Nearly all that a reader makes are so, and a copy takes a tenth of its time.
    return Task(task.id, task.duration, _frozen_skills(skills), tuple(dict.fromkeys(before)))


def frozen_team_task(task: Task) -> Task:
    """Places have no order, and a task that takes no time takes nobody's."""
    task = frozen_task(task)
    with suppress(TypeError):  # ``check_rows`` names a skill that is no number.
        task = task._replace(skills=tuple(sorted(task.skills)) if task.duration else ())
    return task


def frozen_resource(resource: Resource) -> Resource:
    """With its salary as a fraction. A float counts as the decimal that it prints as."""
    try:
        given = resource.salary
        salary = given if type(given) is Fraction else Fraction(str(given))
    except (ValueError, ZeroDivisionError):
        raise RowError(f"resource {resource.id} has no finite salary", resource) from None
    if not 0 <= salary <= limits.MAX_SALARY or 10**limits.MAX_DIGITS % salary.denominator:
        subject = f"the salary of resource {resource.id}{' is negative; it' if salary < 0 else ''}"
        cause = f"{subject} must be a decimal number from 0 to {limits.MAX_SALARY:,}"
        raise RowError(cause, resource)
    return Resource(resource.id, salary, _frozen_skills(resource.skills))


def check_rows(tasks: Sequence[Task], resources: Sequence[Resource], teams: bool) -> None:
    """Counts, IDs, skills, durations and predecessors. With teams, nobody is paid."""
    _checked_ids("resource", resources, limits.MAX_RESOURCES, teams)
    ids = _checked_ids("task", tasks, limits.MAX_TASKS, teams)
    if sum(len(task.predecessors) for task in tasks) > limits.MAX_RELATIONS:
        raise InputError(f"more than the limit of {limits.MAX_RELATIONS:,} precedence relations")
    shortest = 0 if teams else 1
    for task in tasks:
        if type(task.duration) is not int or not shortest <= task.duration <= limits.MAX_DURATION:
            allowed = f"a whole number of hours from {shortest} to {limits.MAX_DURATION:,}"
            cause = f"task {task.id} has duration {task.duration!r}; it must be {allowed}"
            raise RowError(cause, task, "duration")
        for predecessor in task.predecessors:
            if predecessor not in ids:
                cause = f"task {task.id} has the unknown predecessor {predecessor}"
                raise RowError(cause, task, "predecessors")
        if task.duration and not task.skills:
            raise RowError(f"task {task.id} names no skill", task)
    if teams:
        if paid := next((resource for resource in resources if resource.salary), None):
            raise RowError(f"resource {paid.id} has a salary; with teams, all are 0", paid)
        # A schedule has a pair for each place, and is read up to the limit of one without teams.
        places, most = sum(len(task.skills) for task in tasks), limits.MAX_TASKS
        if not 1 <= places <= most:
            raise InputError(f"the teams need 1 to {most:,} places in all, not {places:,}")


def check_acyclic(tasks: Sequence[Task], order: Sequence[Task]) -> None:
    """``order`` is the topological order, which leaves out the tasks that a cycle blocks."""
    if len(order) == len(tasks):
        return
    free = {task.id for task in order}
    blocked = {task.id: task for task in tasks if task.id not in free}
    task = next(iter(blocked.values()))
    # Every blocked task has a blocked predecessor, so walking backwards must close a loop.
    step: dict[int, int] = {}
    while task.id not in step:
        step[task.id] = len(step)
        task = next(blocked[p] for p in task.predecessors if p in blocked)
    ids = list(map(str, [task.id, *reversed(list(step)[step[task.id] :])]))
    if len(ids) > 21:
        ids[10:-10] = [f"({len(ids) - 20} more)"]
    cause = f"the precedence relations form a cycle: {' -> '.join(ids)}"
    raise RowError(cause, task, "predecessors")


def _frozen_skills(skills: Iterable[Skill]) -> tuple[Skill, ...]:
    try:
        return tuple([s if type(s) is Skill else Skill(*s) for s in skills])
    except TypeError:
        raise InputError(f"skills must be a list such as [Skill(2, 1)], not {skills!r}") from None


def _checked_ids(noun: str, rows: Sequence[Task | Resource], most: int, teams: bool) -> set[int]:
    """Checks what tasks and resources have in common: their number, IDs and skills."""
    if not 1 <= len(rows) <= most:
        raise InputError(f"an instance needs 1 to {most:,} {noun}s, not {len(rows):,}")
    may_repeat = teams and noun == "task"
    ids: set[int] = set()
    for row in rows:
        if type(row.id) is not int or row.id < 0:
            raise RowError(f"a {noun} ID must be a whole number from 0 up, not {row.id!r}", row)
        if row.id in ids:
            raise RowError(f"{noun} ID {row.id} is used twice", row)
        ids.add(row.id)
        for skill_type, level in row.skills:
            if not (hasattr(skill_type, "__index__") and hasattr(level, "__index__")):
                given = f"Skill({skill_type!r}, {level!r})"
                cause = "a skill's type and level are whole numbers, as in Skill(2, 1)"
                raise RowError(f"{noun} {row.id} has {given}, but {cause}", row)
            if skill_type < 0 or level < 0:
                raise RowError(f"{noun} {row.id} has a negative skill type or level", row)
            if teams and level > limits.MAX_TEAM_LEVEL:
                limit = f"with teams, the limit is {limits.MAX_TEAM_LEVEL}"
                raise RowError(f"{noun} {row.id} has the skill level {level:,}; {limit}", row)
        if len(row.skills) > 1 and not may_repeat and len(dict(row.skills)) < len(row.skills):
            raise RowError(f"{noun} {row.id} lists one skill type twice", row)
    return ids
