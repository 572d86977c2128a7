"""Hypothesis strategies for the schedules of an instance, right and wrong.

They share no matching code with the validator.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import get_args

from hypothesis import assume
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from msrcpsp_bench.testing.brute_force import Team, fills
from msrcpsp_instances import Instance, Resource, Task, limits
from msrcpsp_validator import Assignment, Schedule
from msrcpsp_validator.checks import ViolationKind
from msrcpsp_validator.schedule import UNASSIGNED

_IDLE_HOURS = st.sampled_from([0, 0, 0, 1, 7])
_MOST_TEAMS = 8


@st.composite
def feasible_schedules(draw: st.DrawFn, instance: Instance) -> Schedule:
    """Schedules that keep every rule, with any staffing and order, and some idle hours."""
    instance = _without_dummies(instance)
    return Schedule(_timed(draw, instance, _staffing(draw, instance)))


def broken_schedules(instance: Instance, kind: ViolationKind) -> st.SearchStrategy[Schedule]:
    """Schedules with exactly one violation, of this kind. The validator has no part in them.

    An example is rejected, as by ``assume``, if its instance leaves no room for the violation:
    without predecessors, say, none can be too late. An ``overload`` is a schedule of start times,
    which needs resources with one skill each.
    """
    if kind not in (kinds := get_args(ViolationKind)):
        raise InvalidArgument(f"kind must be one of {', '.join(kinds)}, not {kind!r}")
    if kind == "overload":
        return _overloaded(_without_dummies(instance))
    return _broken(_without_dummies(instance), kind).map(Schedule)


@st.composite
def _broken(draw: st.DrawFn, instance: Instance, kind: ViolationKind) -> list[Assignment]:
    if kind in ("precedence", "overlap"):
        return _clash(draw, instance, related=kind == "precedence")
    return {"assignment": _assignment, "skill": _skill, "unknown": _unknown}[kind](draw, instance)


def _choices(draw: st.DrawFn, instance: Instance) -> dict[int, list[Team]]:
    """Teams that can do each task: a few with teams, and without them every capable resource."""
    if not instance.teams:
        return {task.id: [(r.id,) for r in instance.capable(task)] for task in instance.tasks}
    preferred = draw(st.permutations(instance.resources))
    firsts = range(0, len(preferred), 1 + len(preferred) // _MOST_TEAMS)
    orders = [preferred[k:] + preferred[:k] for k in firsts]
    return {
        task.id: list(dict.fromkeys(_members_with_places(task, order) for order in orders))
        for task in instance.tasks
    }


def _staffing(draw: st.DrawFn, instance: Instance) -> dict[int, Team]:
    return {task: draw(st.sampled_from(teams)) for task, teams in _choices(draw, instance).items()}


def _timed(
    draw: st.DrawFn,
    instance: Instance,
    staffing: Mapping[int, Team],
    clash: tuple[Task, Task] | None = None,
) -> list[Assignment]:
    """Times the tasks in a random order. Of a ``clash``, the second starts within the first."""
    rows: list[Assignment] = []
    finish: dict[int, int] = {}
    free = {resource: 0 for team in staffing.values() for resource in team}
    for task in _order(draw, instance, clash):
        team = staffing[task.id]
        start = max([*(free[r] for r in team), *(finish[p] for p in task.predecessors)])
        start += draw(_IDLE_HOURS)
        if clash and task == clash[0]:
            start = max(free.values())  # After all else, so that nothing but the clash is wrong.
        elif clash and task == clash[1]:
            start = finish[clash[0].id] - draw(st.integers(1, clash[0].duration))
        finish[task.id] = start + task.duration
        for resource in team:
            rows.append(Assignment(task.id, resource, start))
            free[resource] = max(free[resource], finish[task.id])
    return rows


def _order(draw: st.DrawFn, instance: Instance, pair: tuple[Task, Task] | None) -> Iterator[Task]:
    """Predecessors come first, and the tasks of ``pair`` one right after the other."""
    groups = [(task,) for task in instance.tasks if task not in (pair or ())]
    waiting: list[tuple[Task, ...]] = [*groups, pair] if pair else [*groups]
    done: set[int] = set()
    while waiting:
        ready = [
            group
            for group in waiting
            if {p for task in group for p in task.predecessors} <= done | {group[0].id}
        ]
        waiting.remove(group := draw(st.sampled_from(ready)))
        done.update(task.id for task in group)
        yield from group


def _assignment(draw: st.DrawFn, instance: Instance) -> list[Assignment]:
    rows = list(draw(feasible_schedules(instance)))
    first, last, row = rows[0], rows[-1], draw(st.sampled_from(rows))
    fault = draw(st.sampled_from(["missing", "unassigned", "twice", "early"]))
    if fault == "early":
        return [r._replace(start=-1) if r.task == first.task else r for r in rows]
    if instance.teams and fault != "missing":
        # The team stays whole, or it would also be short of a skill.
        return [*rows, row if fault == "twice" else row._replace(resource=UNASSIGNED)]
    if fault == "twice":
        # A second copy of a predecessor would also be late for its successors.
        return [*rows, last._replace(start=last.start + instance.task(last.task).duration)]
    others = [r for r in rows if r.task != row.task]
    return others if fault == "missing" else [*others, row._replace(resource=UNASSIGNED)]


def _skill(draw: st.DrawFn, instance: Instance) -> list[Assignment]:
    staffing = _staffing(draw, instance)
    preferred = draw(st.permutations(instance.resources)) if instance.teams else instance.resources
    unfit: list[tuple[int, Team]] = []
    for task in instance.tasks:
        if not instance.teams:
            unfit += [(task.id, (r.id,)) for r in preferred if r not in instance.capable(task)]
            continue
        anybody = preferred[: len(task.skills)]
        if len(_members_with_places(task, anybody)) < len(anybody):
            unfit.append((task.id, tuple(resource.id for resource in anybody)))
        if short_handed := staffing[task.id][1:]:
            unfit.append((task.id, short_handed))
    assume(unfit)
    return _timed(draw, instance, staffing | dict([draw(st.sampled_from(unfit))]))


def _unknown(draw: st.DrawFn, instance: Instance) -> list[Assignment]:
    staffing = _staffing(draw, instance)
    if draw(st.booleans()):
        task = draw(st.sampled_from(instance.tasks)).id
        stranger = max(resource.id for resource in instance.resources) + 1
        staffing[task] = (*staffing[task], stranger) if instance.teams else (stranger,)
        return _timed(draw, instance, staffing)
    rows = _timed(draw, instance, staffing)
    # The next few IDs may be those of the tasks of no duration, which are known.
    stranger = max(staffing) + (limits.MAX_TASKS if instance.teams else 1)
    return [*rows, draw(st.sampled_from(rows))._replace(task=stranger)]


def _clash(draw: st.DrawFn, instance: Instance, related: bool) -> list[Assignment]:
    """Two tasks at once: related ones that share no resource, or unrelated ones that share one."""
    teams = _choices(draw, instance)
    options = []
    for first, second in _pairs(instance, related):
        both = product(teams[first.id], teams[second.id])
        if fit := [(a, b) for a, b in both if len({*a} & {*b}) == (0 if related else 1)]:
            options.append((first, second, fit))
    assume(options)
    first, second, choices = draw(st.sampled_from(options))
    chosen = _staffing(draw, instance)
    chosen[first.id], chosen[second.id] = draw(st.sampled_from(choices))
    return _timed(draw, instance, chosen, (first, second))


@st.composite
def _overloaded(draw: st.DrawFn, instance: Instance) -> Schedule:
    """One task after another, but for two that together ask too much of one skill."""
    capacities = (instance.capacities or {}).items()
    options = [
        pair
        for pair in _pairs(instance, related=False)
        for asked in [Counter(place.type for task in pair for place in task.skills)]
        if sum(asked[skill] > capacity for skill, capacity in capacities) == 1
    ]
    assume(options)
    first, second = draw(st.sampled_from(options))
    rows, end = [], 0
    for task in _order(draw, instance, (first, second)):
        start = end - draw(st.integers(1, first.duration)) if task == second else end
        rows.append(Assignment(task.id, UNASSIGNED, start))
        end = max(end, start + task.duration)
    return Schedule(rows, starts_only=True)


def _pairs(instance: Instance, related: bool) -> list[tuple[Task, Task]]:
    """Tasks of which the second can come right after the first, as its successor or not."""
    earlier: dict[int, set[int]] = {}
    for task in instance.topological_order:
        earlier[task.id] = set(task.predecessors).union(*(earlier[p] for p in task.predecessors))
    return [
        (first, second)
        for second in instance.tasks
        for first in instance.tasks
        if first != second and second.id not in earlier[first.id]
        if (first.id in second.predecessors) == related
        if not any(first.id in earlier[p] for p in second.predecessors)
    ]


def _members_with_places(task: Task, candidates: Sequence[Resource]) -> Team:
    """Takes on each candidate in turn who can get a place, if need be by moving earlier ones."""
    holders: dict[int, Resource] = {}

    def seat(resource: Resource, visited: set[int]) -> bool:
        for place, skill in enumerate(task.skills):
            if place not in visited and fills(resource, skill):
                visited.add(place)
                if place not in holders or seat(holders[place], visited):
                    holders[place] = resource
                    return True
        return False

    return tuple(sorted(resource.id for resource in candidates if seat(resource, set())))


def _without_dummies(instance: Instance) -> Instance:
    """Drops the tasks of no duration, and hands their predecessors to their successors."""
    stands_for: dict[int, Sequence[int]] = {}
    tasks = []
    for task in instance.topological_order:
        before = tuple(dict.fromkeys(q for p in task.predecessors for q in stands_for[p]))
        stands_for[task.id] = [task.id] if task.duration else before
        if task.duration:
            tasks.append(task._replace(predecessors=before))
    return replace(instance, tasks=tuple(tasks)) if instance.teams else instance
