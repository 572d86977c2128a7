"""Finds the single misunderstanding behind an infeasible schedule, if there is one.

Each likely mistake is undone in turn. One is named only if the schedule is then feasible, and
the verdict stays what it was.
"""

from collections.abc import Iterator, Sequence
from itertools import product

from msrcpsp_instances import Instance
from msrcpsp_validator.checks import ViolationKind, find_violations
from msrcpsp_validator.schedule import Schedule
from msrcpsp_validator.verdict import Verdict

_TIMING = {"precedence", "overlap"}
_Rows = Sequence[tuple[int, int, int]]
# The ID that each number stands for, and what is wrong with the numbers, if anything.
_Numbering = tuple[dict[int, int], str]


def single_reason(verdict: Verdict, schedule: Schedule) -> str | None:
    """A note such as "the schedule is feasible if its pairs are read as TASK-RESOURCE"."""
    if verdict.feasible or not schedule or schedule.starts_only:
        return None
    kinds = {violation.kind for violation in verdict.violations}
    instance = verdict.instance
    for condition, repaired in _repairs(instance, schedule, kinds):
        if not find_violations(instance, Schedule(repaired)):
            return f"the schedule is feasible if {condition}"
    if len(verdict.violations) > 1 and (rule := _other_rule(verdict, kinds)):
        return f"the schedule is feasible if {rule}"
    return None


def _other_rule(verdict: Verdict, kinds: set[ViolationKind]) -> str | None:
    """A rule that the schedule's author seems to have read otherwise."""
    instance, violations = verdict.instance, verdict.violations
    if kinds <= _TIMING and all(v.earliest_start == (v.start or 0) + 1 for v in violations):
        return "every task is one hour shorter: a task holds its resource until start + duration"
    if kinds == {"skill"} and not instance.teams:
        pairs = ((instance.task(v.task), instance.resource(v.resource or 0)) for v in violations)
        if all(who.level(skill.type) is not None for task, who in pairs for skill in task.skills):
            return "skill levels are ignored: a resource needs at least the task's level"
    return None


def _repairs(
    instance: Instance, schedule: Schedule, kinds: set[ViolationKind]
) -> Iterator[tuple[str, _Rows]]:
    """Those that the kinds of violation allow, each with its condition in words."""
    rows = schedule.assignments
    dummies = {task.id for task in instance.tasks if not task.duration}
    if schedule.stated and kinds == {"assignment"}:
        yield "its finish and cost columns are left out: they disagree with the rest", rows
    if "assignment" in kinds and "unknown" not in kinds:
        if len(once := list(dict.fromkeys(rows))) < len(rows):
            yield "assignments that it repeats are counted once", once
        if (first := rows[0].start) < 0:
            later = [(task, who, start - first) for task, who, start in rows]
            yield f"{-first} is added to every hour: hours count from 0", later
    if dummies and len(timed := [row for row in rows if row.task not in dummies]) < len(rows):
        yield "the tasks of no duration are left out: they need nobody", timed
    if kinds <= _TIMING:
        starts = [(task, who, hour - instance.task(task).duration + 1) for task, who, hour in rows]
        if min(start for _, _, start in starts) in (0, 1, 2):
            yield "its hours are finish times; they must be start times", starts
    else:
        yield from _other_ids(instance, rows)


def _other_ids(instance: Instance, rows: _Rows) -> Iterator[tuple[str, _Rows]]:
    needed = [task.id for task in instance.tasks if task.duration]
    task_ids = _numberings([task.id for task in instance.tasks])
    resource_ids = _numberings([resource.id for resource in instance.resources])
    if instance.teams:
        fault = "are counted with the tasks of no duration, from 1"
        task_ids += [(dict(enumerate(needed, first)), fault) for first in (0, 1)]
    swapped = [(who, task, start) for task, who, start in rows]
    for order, pairs in (
        ("", rows),
        ("its pairs are read as TASK-RESOURCE, not RESOURCE-TASK", swapped),
    ):
        tasks, staff = {task for task, _, _ in pairs}, {who for _, who, _ in pairs}
        if len(tasks) != len(needed):
            continue
        of_tasks = [(ids, why) for ids, why in task_ids if set(map(ids.get, tasks)) == set(needed)]
        of_staff = [(ids, why) for ids, why in resource_ids if staff <= ids.keys()]
        for (task, task_fault), (who, staff_fault) in product(of_tasks, of_staff):
            faults = {"task IDs": task_fault, "resource IDs": staff_fault}
            if task_fault == staff_fault:
                faults = {"IDs": task_fault}
            words = [f"its {noun} {fault}" for noun, fault in faults.items() if fault]
            condition = ", and ".join(filter(None, [order, *words]))
            # A look at the first rows spares most wrong guesses a whole validation.
            if condition and all(_is_capable(instance, task[t], who[r]) for t, r, _ in pairs[:20]):
                yield condition, [(task[t], who[r], start) for t, r, start in pairs]


def _is_capable(instance: Instance, task_id: int, resource_id: int) -> bool:
    return any(resource.id == resource_id for resource in instance.capable(instance.task(task_id)))


def _numberings(ids: list[int]) -> list[_Numbering]:
    """How a program may have numbered the instance's rows, each way once."""
    own = {k: k for k in ids}
    ways = [(own, "")]
    for first in (0, 1):
        if ids == list(range(ids[0], ids[0] + len(ids))):
            fault = f"count from {ids[0]}, as the instance's do, not from {first}"
        else:
            fault = f"are row numbers from {first}, not the instance's own IDs"
        if (positions := dict(enumerate(ids, first))) != own:
            ways.append((positions, fault))
    return ways
