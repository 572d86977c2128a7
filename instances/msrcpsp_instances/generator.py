"""Seeded random instances, in the style of iMOPSE or with teams."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import starmap
from math import isqrt
from typing import TYPE_CHECKING

from msrcpsp_instances import limits
from msrcpsp_instances.errors import InputError
from msrcpsp_instances.model import Instance, Resource, Skill, Task

if TYPE_CHECKING:
    from random import Random

# The ranges of the paper's 36 instances.
DURATIONS = (8, 40)
_SALARY_TENTHS = (100, 1000)
_LEVELS = (0, 2)
_SKILLS_PER_RESOURCE = 6

_TEAM_DURATIONS = (1, 10)
_SKILLS_PER_TEAM = 3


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
    rng = checked_rng(tasks, resources, relations, skill_types, seed)
    each = min(_SKILLS_PER_RESOURCE, max(1, 2 * skill_types // 3))
    staff = random_resources(rng, resources, skill_types, each)
    work = random_tasks(
        rng, staff, skill_types, random_predecessors(rng, tasks, relations), DURATIONS
    )
    return Instance(
        work, staff, name or f"gen_t{tasks}_r{resources}_p{relations}_q{skill_types}_s{seed}"
    )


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
    rng = checked_rng(tasks, resources, relations, skill_types, seed)
    require_range("tasks", tasks, 1, limits.MAX_TASKS - 2)
    most = min(resources, limits.MAX_TASKS // tasks)
    if largest_team is None:
        largest_team = min(max(2, resources // 2), 40, most)
    require_range("members in the largest team", largest_team, 1, most)
    types = range(1, skill_types + 1)
    most_skills = min(_SKILLS_PER_RESOURCE, (skill_types + 3) // 2, skill_types)
    owned = [set(rng.sample(types, rng.randint(1, most_skills))) for _ in range(resources)]
    for skill_type in sorted(set(types).difference(*owned)):
        rng.choice(owned).add(skill_type)
    staff = [Resource(k, Fraction(0), _level_zero(own)) for k, own in enumerate(owned, 1)]
    holders: dict[int, list[int]] = {skill_type: [] for skill_type in types}
    for resource in staff:
        for skill in resource.skills:
            holders[skill.type].append(resource.id)
    teams = []

    def places() -> tuple[Skill, ...]:
        teams.append(_team(rng, holders, rng.randint(1, largest_team)))
        return _level_zero(teams[-1].values())

    work = _between_dummies(rng, random_predecessors(rng, tasks, relations), places)
    counts = f"t{tasks}_r{resources}_p{relations}_q{skill_types}"
    if levels is not None:
        require_range("skill levels", levels, 1, limits.MAX_TEAM_LEVEL)
        counts += f"_l{levels}"
        held = [{s: rng.randint(1, levels) for s in sorted(own)} for own in owned]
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
    rng = checked_rng(tasks, resources, relations, skill_types, seed)
    require_range("resources", resources, skill_types, limits.MAX_RESOURCES)
    units = sorted(k % skill_types + 1 for k in range(resources))
    staff = [Resource(k, Fraction(0), (Skill(own, 0),)) for k, own in enumerate(units, 1)]
    most = max(1, 2 * (resources // skill_types) // 3)
    require_range("tasks", tasks, 1, limits.MAX_TASKS // (most * skill_types) - 2)

    def places() -> tuple[Skill, ...]:
        types = rng.sample(range(1, skill_types + 1), rng.randint(1, skill_types))
        return _level_zero(own for own in types for _ in range(rng.randint(1, most)))

    work = _between_dummies(rng, random_predecessors(rng, tasks, relations), places)
    name = name or f"rcpsp_t{tasks}_r{resources}_p{relations}_q{skill_types}_s{seed}"
    return Instance(work, staff, name, teams=True, format=".sm")


def checked_rng(tasks: int, resources: int, relations: int, skill_types: int, seed: int) -> Random:
    require_range("tasks", tasks, 1, limits.MAX_TASKS)
    require_range("resources", resources, 1, limits.MAX_RESOURCES)
    require_range("relations", relations, 0, min(tasks * (tasks - 1) // 2, limits.MAX_RELATIONS))
    require_range("skill types", skill_types, 1, limits.MAX_SKILL_TYPES)
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    from random import Random  # Kept out of the validator's start-up.

    return Random(seed)


def require_range(noun: str, count: int, least: int, most: int) -> None:
    if not least <= count <= most:
        raise InputError(f"the number of {noun} must be {least} to {most:,}, not {count:,}")


def _between_dummies(
    rng: Random, predecessors: list[list[int]], places: Callable[[], tuple[Skill, ...]]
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


def random_tasks(
    rng: Random,
    staff: list[Resource],
    skill_types: int,
    predecessors: list[list[int]],
    durations: tuple[int, int],
) -> list[Task]:
    """A task for each list of predecessors, with a need that someone on the staff meets."""
    top: dict[int, int] = {}
    for skill in (skill for resource in staff for skill in resource.skills):
        top[skill.type] = max(skill.level, top.get(skill.type, 0))
    work = []
    for task_id, before in enumerate(predecessors, 1):
        kind = rng.randrange(skill_types)
        need = Skill(kind, rng.randint(0, top[kind]))
        work.append(Task(task_id, rng.randint(*durations), (need,), tuple(sorted(before))))
    return work


def random_resources(rng: Random, count: int, skill_types: int, each: int) -> list[Resource]:
    """Resources with ``each`` skills, and more where a type would otherwise have nobody."""
    owned = [set(rng.sample(range(skill_types), each)) for _ in range(count)]
    for kind in sorted(set(range(skill_types)).difference(*owned)):
        rng.choice(owned).add(kind)
    return [
        Resource(
            resource_id,
            Fraction(rng.randint(*_SALARY_TENTHS), 10),
            tuple(Skill(kind, rng.randint(*_LEVELS)) for kind in sorted(kinds)),
        )
        for resource_id, kinds in enumerate(owned, 1)
    ]


def random_predecessors(rng: Random, tasks: int, relations: int) -> list[list[int]]:
    """Draws distinct pairs ``earlier < later`` by their place in the triangle of all pairs."""
    before: list[list[int]] = [[] for _ in range(tasks)]
    for pair in rng.sample(range(tasks * (tasks - 1) // 2), relations):
        later = (1 + isqrt(1 + 8 * pair)) // 2
        before[later].append(pair - later * (later - 1) // 2 + 1)
    return before
