"""Fills in what a schedule with teams leaves open. No verdict rests on it."""

from collections import Counter
from collections.abc import Iterable
from heapq import heappop, heappush

from msrcpsp_instances import Instance, Task
from msrcpsp_instances.matching import match
from msrcpsp_validator.numbering import starts_in_numbering_of
from msrcpsp_validator.schedule import UNASSIGNED, Schedule


def places_of(instance: Instance, task: Task, members: Iterable[int]) -> dict[int, int]:
    """The skill type that each member fills, in one largest matching. Others are left out."""
    known = {resource.id for resource in instance.resources}
    kinds = {
        member: instance.kind(instance.resource(member)) for member in members if member in known
    }
    filled = match(instance.head_counts(task), Counter(kinds.values())).filled
    places = {kind: sorted(skills.elements(), reverse=True) for kind, skills in filled.items()}
    roles = {member: places[kind].pop() for member, kind in sorted(kinds.items()) if places[kind]}
    return {member: instance.skills_by_role[role].type for member, role in roles.items()}


def staffed(instance: Instance, schedule: Schedule) -> Schedule:
    """Start times alone as an ordinary schedule, to store or to draw. Any other stays as it is.

    Each task gets the units that have been free longest, so an overload becomes overlaps.
    Validate the start times themselves: what they say of dummy tasks and finishes is dropped.
    """
    if not schedule.starts_only or not schedule.assignments:
        return schedule
    starts = starts_in_numbering_of(instance, schedule)
    units: dict[int, list[tuple[int, int]]] = {}  # By skill type, a heap of (free from, ID).
    for resource in sorted(instance.resources):
        for skill in resource.skills:
            units.setdefault(skill.type, []).append((starts.assignments[0].start, resource.id))
    rows = []
    lines: list[int] = []
    for k, (task_id, _, start) in enumerate(starts):
        team = [UNASSIGNED]
        if task := instance.tasks_by_id.get(task_id):
            taken = [(place.type, *heappop(units[place.type])) for place in task.skills]
            for skill_type, free, unit in taken:
                heappush(units[skill_type], (max(free, start + task.duration), unit))
            team = [unit for _, _, unit in taken]
        rows += [(task_id, unit, start) for unit in team]
        lines += starts.lines[k : k + 1] * len(team) if starts.lines else []
    return Schedule(rows, lines or None, starts.notes, claims=starts.claims)
