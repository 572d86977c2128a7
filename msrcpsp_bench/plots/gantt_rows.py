"""What a Gantt chart shows of a schedule, feasible or not: its bars, its loads and its chain."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

from msrcpsp_bench.plots.colours import GRID, VIOLATION
from msrcpsp_bench.plots.drawing import Key
from msrcpsp_instances import InputError, Instance, Skill, Task
from msrcpsp_instances.text import listed, quoted
from msrcpsp_validator import Schedule, Verdict
from msrcpsp_validator.schedule import UNASSIGNED
from msrcpsp_validator.teams import places_of, staffed

RowsFor = Literal["tasks", "resources"]
Cause = Literal["predecessor", "resource"]
TaskChain = dict[int, Cause | None]
"""Tasks in order. Each but the first starts as the one before it ends, and has the cause."""
Teams = dict[tuple[Task, int], list[int]]
"""The resources by task and start, in order of time. A faulty schedule may start a task twice."""

# All are pale, so that the dark red stands out in grey and for colour-blind readers too.
_SKILL_COLOURS = (
    *("#a6cee3", "#b2df8a", "#fdd49e", "#cab2d6", "#fff3a3", "#8dd3c7", "#d9d9d9", "#bcc8ff"),
    *("#e5d8bd", "#f3d1f0", "#d4f0f7", "#d3d98b", "#dff5d8", "#9fbfc9", "#e8c468"),
)
_CHAIN, _TASK = "#f5b642", "#c9d6e4"
_MAX_LANES = 8


class Bar(NamedTuple):
    """A task, or one member's work on it. ``about`` continues the words "task 7: hours 0 to 4"."""

    task: int
    start: int
    finish: int
    lane: int
    colour: str
    about: str


class GanttRow(NamedTuple):
    """``note`` stands beside its bars."""

    name: str
    bars: list[Bar]
    note: str = ""

    @property
    def lanes(self) -> int:
        return 1 + max((bar.lane for bar in self.bars), default=0)


class Load(NamedTuple):
    """How many resources are asked for from each hour of ``steps`` on, and how many there are."""

    name: str
    steps: list[tuple[int, int]]
    capacity: int
    colour: str

    @property
    def caption(self) -> str:
        return f"{self.name} ≤ {self.capacity}"


class GanttChart(NamedTuple):
    verdict: Verdict
    by_task: bool
    rows: list[GanttRow]
    loads: list[Load]
    chain: TaskChain
    legend: list[Key]


def gantt_chart(schedule: Schedule, verdict: Verdict, rows: RowsFor | None = None) -> GanttChart:
    """By default, there is a row for each task if tasks have teams, and else for each resource."""
    if rows not in (None, "tasks", "resources"):
        raise InputError(f"the rows are for tasks or for resources, not {quoted(str(rows))}")
    instance = verdict.instance
    tasks = {task.id: task for task in instance.tasks}
    # A task that the instance lacks is drawn for an hour, and needs no skill.
    members = [(tasks.get(t) or Task(t, 1, ()), r, s) for t, r, s in staffed(instance, schedule)]
    teams: Teams = defaultdict(list)
    for task, resource, start in members:
        teams[task, start].append(resource)
    chain = _chain(instance, teams) if verdict.feasible else {}
    broken = [] if verdict.feasible else [Key("breaks a rule", VIOLATION)]
    if rows == "tasks" or (rows is None and instance.teams):
        own = _task_rows(teams, verdict, chain)
        legend = broken or [Key("in the chain that fixes the makespan", _CHAIN)]
        return GanttChart(verdict, True, own, _loads(instance, teams), chain, legend)
    types = sorted({skill.type for task in instance.tasks for skill in task.skills})
    verb = "works as " if instance.teams else ""
    skills = [Key(verb + _name(instance, k), _colour(k)) for k in types[: len(_SKILL_COLOURS)]]
    own = _resource_rows(members, teams, verdict)
    return GanttChart(verdict, False, own, [], chain, skills + broken)


def _task_rows(teams: Teams, verdict: Verdict, chain: TaskChain) -> list[GanttRow]:
    """In order of their starts, and then those that the schedule leaves out."""
    instance, known = verdict.instance, set(verdict.instance.tasks)
    messages = defaultdict(list)
    for violation in verdict.violations:
        messages[violation.task, violation.start].append(violation.message)
    rows: dict[int, GanttRow] = {}
    for (task, start), team in teams.items():
        faults = messages[task.id, start]
        colour = VIOLATION if faults else _CHAIN if task.id in chain else _TASK
        members = [] if instance.capacities else [r for r in team if r != UNASSIGNED]
        note = needs(instance, task) if task in known else "not in the instance"
        about = f", needs {note}" + (f", done by resources {listed(members)}" if members else "")
        bar = Bar(task.id, start, start + task.duration, 0, colour, "; ".join([about, *faults]))
        rows.setdefault(task.id, GanttRow(f"T{task.id}", [], note)).bars.append(bar)
    left_out = [task.id for task in instance.tasks if task.duration and task.id not in rows]
    return [*rows.values(), *(GanttRow(f"T{number}", [], "missing") for number in left_out)]


def _resource_rows(
    members: list[tuple[Task, int, int]], teams: Teams, verdict: Verdict
) -> list[GanttRow]:
    """Idle resources have one too. Tasks that overlap lie in lanes of their own."""
    instance = verdict.instance
    prefix = "unit " if instance.capacities else "R"
    rows = {resource.id: GanttRow(f"{prefix}{resource.id}", []) for resource in instance.resources}
    with_team = set(instance.tasks if instance.teams else ())
    places = {key: places_of(instance, key[0], teams[key]) for key in teams if key[0] in with_team}
    messages = defaultdict(list)
    for violation in verdict.violations:
        # A team is early as a whole, though the validator names only one of its members.
        whole_team = instance.teams and violation.kind in ("precedence", "overload")
        who = None if whole_team else violation.resource
        messages[violation.task, who, violation.start].append(violation.message)
    free: dict[int, list[int]] = defaultdict(list)
    for task, resource, start in members:
        skill, about = None, ""
        if task in with_team:
            about = f", done by resources {listed(teams[task, start])}"
            if (skill := places[task, start].get(resource)) is not None:
                about += f", this member works as {_name(instance, skill)}"
        elif task.skills:
            skill, about = task.skills[0].type, f", needs {needs(instance, task)}"
        faults = [*messages[task.id, resource, start], *messages[task.id, None, start]]
        colour = VIOLATION if faults else GRID if skill is None else _colour(skill)
        lane = _take_lane(free[resource], start, finish := start + task.duration)
        bar = Bar(task.id, start, finish, lane, colour, "; ".join([about, *faults]))
        unknown = "none" if resource == UNASSIGNED else f"{prefix}{resource}?"
        rows.setdefault(resource, GanttRow(unknown, [])).bars.append(bar)
    return list(rows.values())


def _take_lane(free_from: list[int], start: int, finish: int) -> int:
    """Occupies the first lane that is free at the start, or else a new one."""
    lane = next((k for k, hour in enumerate(free_from) if hour <= start), len(free_from))
    lane = min(lane, _MAX_LANES - 1)
    free_from[lane : lane + 1] = [max([finish, *free_from[lane : lane + 1]])]
    return lane


def _loads(instance: Instance, teams: Teams) -> list[Load]:
    """Of the first skills. Where a resource can serve several, also of all resources together."""
    holders = Counter(skill.type for resource in instance.resources for skill in resource.skills)
    loads = [
        Load(_name(instance, skill), steps, holders[skill], _colour(skill))
        for skill, steps in sorted(_demand(teams).items())[: len(_SKILL_COLOURS)]
    ]
    if loads and not instance.capacities:
        work = ((t, s, len(t.skills) if instance.teams else 1) for t, s in teams if t.skills)
        loads.append(Load("all", _steps(work), len(instance.resources), _TASK))
    return loads


def _demand(teams: Teams) -> dict[int, list[tuple[int, int]]]:
    work = defaultdict(list)
    for task, start in teams:
        for skill, count in task.head_counts.items():
            work[skill].append((task, start, count))
    return {skill: _steps(own) for skill, own in work.items()}


def _steps(work: Iterable[tuple[Task, int, int]]) -> list[tuple[int, int]]:
    """From tasks with their starts and head counts."""
    changes: Counter[int] = Counter()
    for task, start, count in work:
        changes[start] += count
        changes[start + task.duration] -= count
    hours = sorted(changes)
    return list(zip(hours, accumulate(map(changes.__getitem__, hours)), strict=True))


def _chain(instance: Instance, teams: Teams) -> TaskChain:
    """Of the chains that end a feasible schedule, the one that reaches furthest back.

    Where every resource has one skill, it does not matter which of them a task has. It then waits
    only for a skill whose capacity had no room for it an hour earlier.
    """
    finish = {task.id: start + task.duration for task, start in teams}
    # A task of no duration stands for the predecessor that it waits for longest.
    last = {number: number for number in finish}
    for task in instance.topological_order:
        if not task.duration and (before := [last[p] for p in task.predecessors if p in last]):
            last[task.id] = max(before, key=finish.__getitem__)
    room: dict[tuple[int, int], int] = {}
    if capacities := instance.capacities:
        for skill, steps in _demand(teams).items():
            for (_, load), (hour, _) in pairwise(steps):
                room[skill, hour] = capacities[skill] - load
    begins: dict[int, int] = {}
    waits: dict[int, tuple[int | None, Cause]] = {}
    released: dict[tuple[int, int], int] = {}
    for (task, start), team in teams.items():
        held = awaited = team
        if capacities:
            places = task.head_counts
            held = list(places)
            awaited = [s for s, count in places.items() if room.get((s, start), count) < count]
        ready = [last[p] for p in task.predecessors if p in last and finish[last[p]] == start]
        freed = [released[own, start] for own in awaited if (own, start) in released]
        other = min([*ready, *freed], key=begins.__getitem__, default=None)
        begins[task.id] = start if other is None else begins[other]
        waits[task.id] = other, "predecessor" if other in ready else "resource"
        for own in held:
            rival = released.get((own, finish[task.id]), task.id)
            released[own, finish[task.id]] = min(rival, task.id, key=begins.__getitem__)
    chain: TaskChain = {}
    number = max(finish, key=lambda own: (finish[own], -begins[own]), default=None)
    while number is not None:
        before_it, cause = waits[number]
        chain[number] = None if before_it is None else cause
        number = before_it
    return dict(reversed(chain.items()))


def needs(instance: Instance, task: Task) -> str:
    """Such as "Q2:1", or for a team "2×Q1, 1×Q3"."""
    names = skill_names(instance, task.skills)
    counted = [f"{count}×{name}" for name, count in Counter(names).items()]
    return listed(counted if instance.teams else names)


def skill_names(instance: Instance, skills: Iterable[Skill]) -> list[str]:
    return [str(own) if instance.has_levels else _name(instance, own.type) for own in skills]


def _name(instance: Instance, skill: int) -> str:
    """PSPLIB calls a skill a resource, and its holders the units."""
    return f"R{skill}" if instance.capacities else f"Q{skill}"


def _colour(skill: int) -> str:
    return _SKILL_COLOURS[skill % len(_SKILL_COLOURS)]
