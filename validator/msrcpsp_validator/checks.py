"""The rules of feasibility. Every check is one pass over the schedule, whatever its hours."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, groupby, islice
from operator import attrgetter
from typing import Literal, NamedTuple

from msrcpsp_instances import Instance, Task
from msrcpsp_instances.matching import match, team_test
from msrcpsp_instances.text import decimal, listed
from msrcpsp_validator.schedule import UNASSIGNED, Schedule

ViolationKind = Literal["assignment", "skill", "precedence", "overlap", "overload", "unknown"]
_MOST_NAMED = 40


class Violation(NamedTuple):
    """One broken rule. Fields that do not apply are None.

    ``earliest_start`` and ``capable_resources`` say what this rule would allow. For a team that is
    short of skills, the capable resources are those that could fill in. In an overload,
    ``resource`` is the skill type, which PSPLIB calls a resource, and ``start`` the hour.
    """

    kind: ViolationKind
    message: str
    task: int
    resource: int | None = None
    start: int | None = None
    line: int | None = None
    other_task: int | None = None
    earliest_start: int | None = None
    capable_resources: tuple[int, ...] | None = None


class _Work:
    """An assignment of a task that the instance has, with its line in the file."""

    __slots__ = ("finish", "line", "resource", "start", "task")

    def __init__(self, task: Task, resource: int, start: int, line: int | None) -> None:
        self.task, self.resource, self.start, self.line = task, resource, start, line
        self.finish = start + task.duration

    def breaks(
        self,
        kind: ViolationKind,
        words: str,
        other: int | None = None,
        earliest: int | None = None,
        capable: tuple[int, ...] | None = None,
    ) -> Violation:
        """The violation whose message is the task, followed by ``words``."""
        task, message = self.task.id, f"task {self.task.id} {words}"
        fields = kind, message, task, self.resource, self.start, self.line, other, earliest, capable
        return tuple.__new__(Violation, fields)  # As Violation(*fields), in half the time.


def find_violations(instance: Instance, schedule: Schedule) -> list[Violation]:
    """Every violation, in the order of the file's lines, with missing tasks last."""
    # A front or a comparison has thousands of schedules, nearly all feasible. So one quick pass,
    # at the end of this file, comes first. Where it says no, the checks decide, and say why.
    keeps_every_rule = _teams_keep_every_rule if instance.teams else _keeps_every_rule
    with suppress(KeyError):  # An unknown ID, a skill that is not held, or a task not yet begun.
        if not schedule.stated and keeps_every_rule(instance, schedule):
            return []
    found: list[Violation] = []
    rows: list[_Work] = []  # In order of time, as the schedule is.
    lines = schedule.lines or [None] * len(schedule)
    for (task, resource, start), line in zip(schedule, lines, strict=True):
        if known := instance.tasks_by_id.get(task):
            rows.append(_Work(known, resource, start, line))
        else:
            message = f"task {task} is not in the instance"
            found.append(Violation("unknown", message, task, resource, start, line))
    # A task without a resource or a duration takes no time, so it cannot be early or in the way.
    starts = timed = [row for row in rows if row.resource != UNASSIGNED and row.task.duration]
    if schedule.starts_only and instance.capacities:
        starts = rows
        found += _repeats(rows)
        found += _overloads(instance.capacities, _first_of_each(rows, "task.id"))
    elif instance.teams:
        found += _teams(instance, rows)
        # A team's start is checked once, not for each member. A repeated pair is no overlap.
        timed = _first_of_each(timed, "task.id", "start", "resource")
        starts = _first_of_each(timed, "task.id", "start")
    else:
        found += _repeats(rows)
        found += _staffing(instance, rows)
    found += _negative_starts(starts)
    found += _precedence(instance, starts)
    found += _overlaps(timed)
    found += _misstated(instance, schedule)
    found.sort(key=attrgetter("line", "start"))
    present = {row.task.id for row in rows}
    for task_id, duration, _, _ in instance.tasks:
        if duration and task_id not in present:
            message = f"task {task_id} is missing from the schedule"
            found.append(Violation("assignment", message, task_id))
    return found


def _repeats(rows: list[_Work]) -> Iterator[Violation]:
    seen: dict[int, _Work] = {}
    for row in rows:
        first = seen.setdefault(row.task.id, row)
        if first is not row:
            words = f"is listed more than once: at hour {first.start} and again at hour {row.start}"
            yield row.breaks("assignment", words)


def _negative_starts(rows: list[_Work]) -> Iterator[Violation]:
    for row in rows:
        if row.start < 0:
            yield row.breaks("assignment", f"starts at hour {row.start}, before hour 0", earliest=0)


def _staffing(instance: Instance, rows: list[_Work]) -> Iterator[Violation]:
    levels = skill_levels(instance)
    # Many tasks share their needs, and a broken schedule tends to repeat its mistake.
    faults: dict[object, tuple[ViolationKind, str, tuple[int, ...]]] = {}
    for row in rows:
        own = levels.get(row.resource, {})
        for skill in row.task.skills:
            if skill.type not in own or own[skill.type] < skill.level:
                key = row.task.skills, row.resource
                if key not in faults:
                    faults[key] = _staffing_fault(instance, row, levels.get(row.resource))
                kind, words, capable = faults[key]
                yield row.breaks(kind, words, capable=capable)
                break


def _staffing_fault(
    instance: Instance, row: _Work, own: dict[int, int] | None
) -> tuple[ViolationKind, str, tuple[int, ...]]:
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


def _precedence(instance: Instance, rows: list[_Work]) -> Iterator[Violation]:
    last = {row.task.id: row for row in rows}
    for task in instance.topological_order:
        # A task of no duration stands for the predecessor that it waits for longest.
        if task.duration:
            continue
        if before := [last[p] for p in (*task.predecessors, task.id) if p in last]:
            last[task.id] = max(before, key=attrgetter("finish"))
    for row in rows:
        late = [last[p] for p in row.task.predecessors if p in last and last[p].finish > row.start]
        if late:
            earliest = max(other.finish for other in late)
            for other in dict.fromkeys(late):
                words = (
                    f"starts at hour {row.start}, but its predecessor {other.task.id} finishes at "
                    f"hour {other.finish}; earliest start: hour {earliest}"
                )
                yield row.breaks("precedence", words, other.task.id, earliest)


def _overlaps(rows: list[_Work]) -> Iterator[Violation]:
    """Names each task that finds its resource busy once, with the task that holds it longest.

    All clashing pairs could be billions, and would say no more about what has to move.
    """
    busy: dict[int, _Work] = {}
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


def _misstated(instance: Instance, schedule: Schedule) -> Iterator[Violation]:
    """A table's finish and cost are never used, but one that disagrees shows a broken edit."""
    for (task, resource, start), line, finish, cost in schedule.stated:
        try:
            row = _Work(instance.task(task), resource, start, line)
            salary = Fraction(0) if schedule.starts_only else instance.resource(resource).salary
        except KeyError:  # An unknown ID is a violation of its own.
            continue
        if finish is not None and finish != row.finish:
            words = f"finishes at hour {row.finish}, but its row says {finish}"
            yield row.breaks("assignment", words)
        # A spreadsheet may have rounded the cost to two decimals.
        due = row.task.duration * salary
        if cost is not None and abs(cost - due) > Fraction(1, 200):
            words = f"costs {decimal(due)} on resource {resource}, but its row says {decimal(cost)}"
            yield row.breaks("assignment", words)


def _overloads(capacities: dict[int, int], rows: list[_Work]) -> Iterator[Violation]:
    """Names each hour at which starting tasks take the requests for a resource beyond its capacity.

    Tasks that keep to a capacity can always be dealt to its units, so no team is checked.
    """
    changes = [(row.start, 1, row) for row in rows] + [(row.finish, -1, row) for row in rows]
    changes.sort(key=lambda change: change[:2])
    running: dict[int, dict[int, int]] = {skill: {} for skill in capacities}
    load = Counter[int]()
    for hour, now in groupby(changes, key=lambda change: change[0]):
        last_begun = {}
        for _, sign, row in now:
            for skill, request in row.task.head_counts.items():
                load[skill] += sign * request
                if sign > 0:
                    running[skill][row.task.id], last_begun[skill] = request, row
                else:
                    del running[skill][row.task.id]
        for skill, row in sorted(last_begun.items()):
            if load[skill] > capacities[skill]:
                named = sorted(islice(running[skill].items(), _MOST_NAMED))
                more = " and more" if len(running[skill]) > _MOST_NAMED else ""
                message = (
                    f"at hour {hour}, resource {skill} is overloaded: its capacity is "
                    f"{capacities[skill]}, but tasks {', '.join(str(t) for t, _ in named)}{more} "
                    f"request {load[skill]} ({' + '.join(str(n) for _, n in named)}{more})"
                )
                yield Violation("overload", message, row.task.id, skill, hour, row.line)


def _teams(instance: Instance, rows: list[_Work]) -> Iterator[Violation]:
    """A team's members start together, and a matching gives each one place."""
    kinds = {resource.id: instance.kind(resource) for resource in instance.resources}
    is_free = _free_test(rows)
    for team in _grouped(rows, "task.id").values():
        row, needed = team[0], len(team[0].task.skills)
        if not row.task.duration:
            yield row.breaks("assignment", "has no duration and needs nobody: leave it out")
            continue
        yield from _membership(team, kinds)
        members = {member.resource for member in team} & kinds.keys()
        if len(members) > needed:
            words = f"needs a team of {needed}, but has {len(members)} members"
            yield row.breaks("assignment", words)._replace(resource=None)
        counts, named = instance.head_counts(row.task), instance.role_name
        _, open_places, short = match(counts, Counter(kinds[member] for member in members))
        if open_places:
            needs = " and ".join(f"{counts[role]} for {named(role)}" for role in sorted(short))
            present = sum(counts[role] for role in short) - open_places
            others = tuple(r for r, kind in kinds.items() if kind & short and r not in members)
            free = listed([r for r in others if is_free(r, row)]) or "none"
            words = (
                f"is {open_places} short: it needs {needs}, but {present} of its members can fill "
                f"those places; could fill in: {listed(others)}; free then: {free}"
            )
            yield row.breaks("skill", words, capable=others)._replace(resource=None)


def _membership(team: list[_Work], resources: Container[int]) -> Iterator[Violation]:
    first, last = team[0], team[-1]
    if first.start != last.start:
        words = f"starts at hour {first.start} and at hour {last.start}; a team starts together"
        yield last.breaks("assignment", words)
    seen: set[int] = set()
    for row in team:
        if row.resource == UNASSIGNED:
            yield row.breaks("assignment", "has a place without a resource")
        elif row.resource not in resources:
            words = f"has resource {row.resource}, which is not in the instance"
            yield row.breaks("unknown", words)
        elif row.resource in seen:
            yield row.breaks("assignment", f"lists resource {row.resource} more than once")
        seen.add(row.resource)


def _free_test(rows: list[_Work]) -> Callable[[int, _Work], bool]:
    """A function that says whether a resource has nothing to do during some work."""
    work = _grouped(rows, "resource")
    busy_until = {r: list(accumulate((row.finish for row in work[r]), max)) for r in work}

    def is_free(resource: int, during: _Work) -> bool:
        begun = bisect_left(work.get(resource, []), during.finish, key=attrgetter("start"))
        return not begun or busy_until[resource][begun - 1] <= during.start

    return is_free


def _grouped(rows: list[_Work], attribute: str) -> dict[int, list[_Work]]:
    groups, key = defaultdict(list), attrgetter(attribute)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def _first_of_each(rows: list[_Work], *attributes: str) -> list[_Work]:
    first: dict[object, _Work] = {}
    key = attrgetter(*attributes)
    return [row for row in rows if first.setdefault(key(row), row) is row]


def _keeps_every_rule(instance: Instance, schedule: Schedule) -> bool:
    tasks, levels = instance.tasks_by_id, skill_levels(instance)
    finish: dict[int, int] = {}
    free = dict.fromkeys(levels, 0)
    for task_id, resource, start in schedule:  # By start hour, so predecessors come first.
        task = tasks[task_id]
        if start < free[resource]:
            return False
        for skill in task.skills:
            if levels[resource][skill.type] < skill.level:
                return False
        for predecessor in task.predecessors:
            if start < finish[predecessor]:
                return False
        finish[task_id] = free[resource] = start + task.duration
    return len(schedule) == len(finish) == len(tasks)


def _teams_keep_every_rule(instance: Instance, schedule: Schedule) -> bool:
    tasks = instance.tasks_by_id
    starts: dict[int, int] = {}
    teams: dict[int, list[int]] = {task: [] for task in tasks}
    free = dict.fromkeys(skill_levels(instance), 0)
    for task, resource, start in schedule:
        if start < free[resource] or starts.setdefault(task, start) != start:
            return False
        free[resource] = start + tasks[task].duration
        teams[task].append(resource)
    finish: dict[int, int] = {}
    fills = _team_test(instance)
    for task, duration, places, predecessors in instance.topological_order:
        ready = max([finish[p] for p in predecessors], default=0)
        start = starts[task] if duration else ready
        if start < ready or len(teams[task]) != len(places) or not fills(task, teams[task]):
            return False
        finish[task] = start + duration
    return True


@lru_cache(maxsize=16)
def _team_test(instance: Instance) -> Callable[[int, list[int]], bool]:
    needs = {task.id: instance.head_counts(task) for task in instance.tasks}
    return team_test(needs, {r.id: instance.kind(r) for r in instance.resources})


@lru_cache(maxsize=16)
def skill_levels(instance: Instance) -> dict[int, dict[int, int]]:
    """By resource and skill type."""
    return {resource.id: dict(resource.skills) for resource in instance.resources}
