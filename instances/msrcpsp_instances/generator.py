"""Seeded random instances: in the style of iMOPSE, in hard shapes that it lacks, or with teams."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from itertools import starmap
from math import isqrt
from typing import TYPE_CHECKING, NamedTuple

from msrcpsp_instances import limits
from msrcpsp_instances.errors import InputError
from msrcpsp_instances.model import Instance, Resource, Skill, Task
from msrcpsp_instances.text import did_you_mean, quoted

if TYPE_CHECKING:
    from random import Random

# The ranges of the paper's 36 instances.
_DURATIONS = (8, 40)
_SALARY_TENTHS = (100, 1000)
_LEVELS = (0, 2)
_SKILLS_PER_RESOURCE = 6

_TEAM_DURATIONS = (1, 10)
_SKILLS_PER_TEAM = 3

_Predecessors = list[list[int]]


def generate(
    tasks: int,
    resources: int,
    relations: int,
    skill_types: int,
    seed: int = 0,
    name: str | None = None,
) -> Instance:
    """A random solvable instance in the iMOPSE style, with exactly these counts.

    The same arguments give the same instance.
    """
    rng = _checked_rng(tasks, resources, relations, skill_types, seed)
    each = min(_SKILLS_PER_RESOURCE, max(1, 2 * skill_types // 3))
    staff = _random_resources(rng, resources, skill_types, each)
    work = _random_tasks(rng, staff, _random_predecessors(rng, tasks, relations), _DURATIONS)
    name = name or f"gen_t{tasks}_r{resources}_p{relations}_q{skill_types}_s{seed}"
    return Instance(work, staff, name)


def generate_teams(
    tasks: int,
    resources: int,
    relations: int,
    skill_types: int,
    seed: int = 0,
    name: str | None = None,
    largest_team: int | None = None,
    levels: int | None = None,
) -> Instance:
    """A random solvable instance with teams. The same arguments give the same instance.

    As in MSPSP and MSLIB, a first and a last task of no duration are added to ``tasks``, and
    their links to ``relations``. A team has 1 to ``largest_team`` members, by default half the
    resources but at most 40, and up to three skills. With ``levels``, skills have levels from 1
    to that, and the basic problem is the instance that the other arguments give.
    """
    rng = _checked_rng(tasks, resources, relations, skill_types, seed)
    _require_range("tasks", tasks, 1, limits.MAX_TASKS - 2)
    most = min(resources, limits.MAX_TASKS // tasks)
    if largest_team is None:
        largest_team = min(max(2, resources // 2), 40, most)
    _require_range("members in the largest team", largest_team, 1, most)
    types = range(1, skill_types + 1)
    most_skills = min(_SKILLS_PER_RESOURCE, (skill_types + 3) // 2, skill_types)
    owned = _skill_sets(rng, types, (rng.randint(1, most_skills) for _ in range(resources)))
    holders: dict[int, list[int]] = {skill_type: [] for skill_type in types}
    for resource_id, own in enumerate(owned, 1):
        for skill_type in own:
            holders[skill_type].append(resource_id)
    staff = [Resource(k, Fraction(0), _level_zero(own)) for k, own in enumerate(owned, 1)]
    teams = []

    def places() -> tuple[Skill, ...]:
        teams.append(_team(rng, holders, rng.randint(1, largest_team)))
        return _level_zero(teams[-1].values())

    work = _between_dummies(rng, _random_predecessors(rng, tasks, relations), places)
    counts = f"t{tasks}_r{resources}_p{relations}_q{skill_types}"
    if levels is not None:
        _require_range("skill levels", levels, 1, limits.MAX_TEAM_LEVEL)
        counts += f"_l{levels}"
        held = [{s: rng.randint(1, levels) for s in own} for own in owned]
        staff = [r._replace(skills=tuple(starmap(Skill, held[r.id - 1].items()))) for r in staff]
        for k, team in enumerate(teams, 1):  # The team that was drawn can still do the task.
            asked = (Skill(s, rng.randint(1, held[member - 1][s])) for member, s in team.items())
            work[k] = work[k]._replace(skills=tuple(asked))
    return Instance(work, staff, name or f"teams_{counts}_s{seed}", teams=True)


def generate_rcpsp(
    tasks: int,
    resources: int,
    relations: int,
    skill_types: int,
    seed: int = 0,
    name: str | None = None,
) -> Instance:
    """A random classic RCPSP, as in PSPLIB: each of the ``resources`` has one skill.

    They are shared evenly among the ``skill_types``. A task requests some of the types, and up to
    two thirds of each one's capacity. The first and last task are as in ``generate_teams``.
    """
    rng = _checked_rng(tasks, resources, relations, skill_types, seed)
    _require_range("resources", resources, skill_types, limits.MAX_RESOURCES)
    units = sorted(k % skill_types + 1 for k in range(resources))
    staff = [Resource(k, Fraction(0), (Skill(own, 0),)) for k, own in enumerate(units, 1)]
    most = max(1, 2 * (resources // skill_types) // 3)
    _require_range("tasks", tasks, 1, limits.MAX_TASKS // (most * skill_types) - 2)

    def places() -> tuple[Skill, ...]:
        types = rng.sample(range(1, skill_types + 1), rng.randint(1, skill_types))
        return _level_zero(own for own in types for _ in range(rng.randint(1, most)))

    work = _between_dummies(rng, _random_predecessors(rng, tasks, relations), places)
    name = name or f"rcpsp_t{tasks}_r{resources}_p{relations}_q{skill_types}_s{seed}"
    return Instance(work, staff, name, teams=True, format=".sm")


def _layers(rng: Random, tasks: int, width: int) -> _Predecessors:
    if (tasks - width) * width > limits.MAX_RELATIONS:
        limit = f"the limit of {limits.MAX_RELATIONS:,} precedence relations"
        raise InputError(f"layers of {width:,} tasks need more than {limit}")
    firsts = (task - task % width for task in range(tasks))
    return [list(range(max(0, first - width) + 1, first + 1)) for first in firsts]


def _chains(rng: Random, tasks: int, width: int) -> _Predecessors:
    firsts = {tasks * chain // width for chain in range(width)}
    return [[] if task in firsts else [task] for task in range(tasks)]


def _recent(count: int, rng: Random, tasks: int, width: int) -> _Predecessors:
    """Each task follows ``count`` of the ``width`` tasks before it."""
    windows = (range(max(0, task - width) + 1, task + 1) for task in range(tasks))
    return [rng.sample(window, min(count, len(window))) for window in windows]


def _unrelated(rng: Random, tasks: int, width: int) -> _Predecessors:
    return [[]] * tasks


def _sparse(rng: Random, tasks: int, width: int) -> _Predecessors:
    return _random_predecessors(rng, tasks, tasks // 2)


class Family(NamedTuple):
    """A family's default counts, and how it is drawn. ``width`` is None where it has no meaning."""

    tasks: int
    resources: int
    skill_types: int
    width: int | None
    predecessors: Callable[[Random, int, int], _Predecessors]
    skills_each: int = 3
    durations: tuple[int, int] = _DURATIONS
    unpaid: bool = False


FAMILIES = {
    "layers": Family(100, 6, 6, 10, _layers),
    "chains": Family(120, 3, 6, 4, _chains),
    "few-big": Family(30, 12, 6, None, _unrelated, skills_each=5, durations=(300, 1000)),
    "some-zero": Family(100, 6, 6, 20, partial(_recent, 2), unpaid=True),
    "dense": Family(2500, 8, 6, 40, partial(_recent, 3)),
    "wide": Family(200, 2000, 9, None, _sparse, skills_each=6),
}


def generate_family(
    family: str,
    tasks: int | None = None,
    resources: int | None = None,
    skill_types: int | None = None,
    width: int | None = None,
    seed: int = 0,
    name: str | None = None,
) -> Instance:
    """A random solvable instance of a hard family. The same arguments give the same instance.

    - ``layers``: layers of ``width`` tasks, each of which follows the whole layer before.
    - ``chains``: ``width`` chains of tasks, on few resources.
    - ``few-big``: few tasks, long and unrelated.
    - ``some-zero``: two thirds of the resources cost nothing, and each task follows two of the
      ``width`` tasks before it.
    - ``dense``: many tasks, each of which follows three of the ``width`` before it.
    - ``wide``: the iMOPSE style, with far more resources than tasks.

    A count that is left out takes the family's default.
    """
    if family not in FAMILIES:
        hint = f"{did_you_mean(str(family), FAMILIES) or '.'} Choose from {', '.join(FAMILIES)}"
        raise InputError(f"there is no family {quoted(str(family))}{hint}")
    shape = FAMILIES[family]
    if width is not None and shape.width is None:
        raise InputError(f"the family {family} has no width")
    tasks = shape.tasks if tasks is None else tasks
    resources = shape.resources if resources is None else resources
    skill_types = shape.skill_types if skill_types is None else skill_types
    rng = _checked_rng(tasks, resources, 0, skill_types, seed)
    width = min(shape.width or 1, tasks) if width is None else width
    _require_range("tasks in the width", width, 1, tasks)
    staff = _random_resources(rng, resources, skill_types, min(shape.skills_each, skill_types))
    if shape.unpaid:
        paid = set(rng.sample(range(resources), -(-resources // 3)))
        staff = [r._replace(salary=Fraction(80 if k in paid else 0)) for k, r in enumerate(staff)]
    work = _random_tasks(rng, staff, shape.predecessors(rng, tasks, width), shape.durations)
    counts = f"t{tasks}_r{resources}_q{skill_types}" + (f"_w{width}" if shape.width else "")
    return Instance(work, staff, name or f"{family}_{counts}_s{seed}")


def _checked_rng(tasks: int, resources: int, relations: int, skill_types: int, seed: int) -> Random:
    _require_range("tasks", tasks, 1, limits.MAX_TASKS)
    _require_range("resources", resources, 1, limits.MAX_RESOURCES)
    _require_range("relations", relations, 0, min(tasks * (tasks - 1) // 2, limits.MAX_RELATIONS))
    _require_range("skill types", skill_types, 1, limits.MAX_SKILL_TYPES)
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    from random import Random  # Kept out of the validator's start-up.

    return Random(seed)


def _require_range(noun: str, count: int, least: int, most: int) -> None:
    if not least <= count <= most:
        raise InputError(f"the number of {noun} must be {least} to {most:,}, not {count:,}")


def _between_dummies(
    rng: Random, predecessors: _Predecessors, places: Callable[[], tuple[Skill, ...]]
) -> list[Task]:
    """A task for each list of predecessors, after a first and before a last of no duration."""
    work = [Task(1, 0, ())]
    for task_id, before in enumerate(predecessors, 2):
        needs, earlier = places(), tuple(sorted(k + 1 for k in before)) or (1,)
        work.append(Task(task_id, rng.randint(*_TEAM_DURATIONS), needs, earlier))
    last = {task.id for task in work}.difference(*(task.predecessors for task in work))
    return [*work, Task(len(work) + 1, 0, (), tuple(sorted(last)))]


def _team(rng: Random, holders: dict[int, list[int]], size: int) -> dict[int, int]:
    """A real team, with the skill that each member uses. A task with these places can be done."""
    count = rng.randint(1, min(_SKILLS_PER_TEAM, len(holders)))
    needed = rng.sample(range(1, len(holders) + 1), count)
    team: dict[int, int] = {}
    for _ in range(size):
        skill_type = rng.choice(needed)
        team[rng.choice(holders[skill_type])] = skill_type
    return team


def _level_zero(skill_types: Iterable[int]) -> tuple[Skill, ...]:
    return tuple(Skill(skill_type, 0) for skill_type in sorted(skill_types))


def _random_tasks(
    rng: Random, staff: list[Resource], predecessors: _Predecessors, durations: tuple[int, int]
) -> list[Task]:
    """A task for each list of predecessors, with a need that someone on the staff meets."""
    top: dict[int, int] = {}
    for skill in (skill for resource in staff for skill in resource.skills):
        top[skill.type] = max(skill.level, top.get(skill.type, 0))
    work = []
    for task_id, before in enumerate(predecessors, 1):
        skill_type = rng.randrange(len(top))
        need = Skill(skill_type, rng.randint(0, top[skill_type]))
        work.append(Task(task_id, rng.randint(*durations), (need,), tuple(sorted(before))))
    return work


def _random_resources(rng: Random, count: int, skill_types: int, each: int) -> list[Resource]:
    staff = []
    for resource_id, own in enumerate(_skill_sets(rng, range(skill_types), [each] * count), 1):
        salary = Fraction(rng.randint(*_SALARY_TENTHS), 10)
        skills = tuple(Skill(skill_type, rng.randint(*_LEVELS)) for skill_type in own)
        staff.append(Resource(resource_id, salary, skills))
    return staff


def _skill_sets(rng: Random, types: range, sizes: Iterable[int]) -> list[list[int]]:
    """Sorted skill types in these numbers, and more where a type would otherwise have nobody."""
    owned = [rng.sample(types, size) for size in sizes]
    for skill_type in sorted(set(types).difference(*owned)):
        rng.choice(owned).append(skill_type)
    return list(map(sorted, owned))


def _random_predecessors(rng: Random, tasks: int, relations: int) -> _Predecessors:
    """Draws distinct pairs ``earlier < later`` by their place in the triangle of all pairs."""
    before: _Predecessors = [[] for _ in range(tasks)]
    for pair in rng.sample(range(tasks * (tasks - 1) // 2), relations):
        later = (1 + isqrt(1 + 8 * pair)) // 2
        before[later].append(pair - later * (later - 1) // 2 + 1)
    return before
