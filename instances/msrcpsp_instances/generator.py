"""Seeded random instances in the iMOPSE style."""

from __future__ import annotations

from fractions import Fraction
from math import isqrt
from typing import TYPE_CHECKING

from msrcpsp_instances import limits
from msrcpsp_instances.errors import InputError
from msrcpsp_instances.model import Instance, Resource, Skill, Task

if TYPE_CHECKING:
    from random import Random

# The ranges of the paper's 36 instances.
_DURATIONS = (8, 40)
_SALARY_TENTHS = (100, 1000)
_LEVELS = (0, 2)
_SKILLS_PER_RESOURCE = 6


def generate(
    tasks: int,
    resources: int,
    relations: int,
    skill_types: int,
    seed: int = 0,
    name: str | None = None,
) -> Instance:
    """A solvable instance with exactly these counts. The same arguments give the same instance."""
    for noun, count, least, most in (
        ("tasks", tasks, 1, limits.MAX_TASKS),
        ("resources", resources, 1, limits.MAX_RESOURCES),
        ("relations", relations, 0, min(tasks * (tasks - 1) // 2, limits.MAX_RELATIONS)),
        ("skill types", skill_types, 1, 10_000),
    ):
        if not least <= count <= most:
            raise InputError(f"the number of {noun} must be {least} to {most:,}, not {count:,}")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    from random import Random  # Kept out of the validator's start-up.

    rng = Random(seed)
    staff = _resources(rng, resources, skill_types)
    top: dict[int, int] = {}
    for skill in (skill for resource in staff for skill in resource.skills):
        top[skill.type] = max(skill.level, top.get(skill.type, 0))
    work = []
    for task_id, before in enumerate(_predecessors(rng, tasks, relations), 1):
        kind = rng.randrange(skill_types)
        need = Skill(kind, rng.randint(0, top[kind]))
        work.append(Task(task_id, rng.randint(*_DURATIONS), (need,), tuple(sorted(before))))
    return Instance(
        work, staff, name or f"gen_t{tasks}_r{resources}_p{relations}_q{skill_types}_s{seed}"
    )


def _resources(rng: Random, count: int, skill_types: int) -> list[Resource]:
    each = min(_SKILLS_PER_RESOURCE, max(1, 2 * skill_types // 3))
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


def _predecessors(rng: Random, tasks: int, relations: int) -> list[list[int]]:
    """Draws distinct pairs ``earlier < later`` by their place in the triangle of all pairs."""
    before: list[list[int]] = [[] for _ in range(tasks)]
    for pair in rng.sample(range(tasks * (tasks - 1) // 2), relations):
        later = (1 + isqrt(1 + 8 * pair)) // 2
        before[later].append(pair - later * (later - 1) // 2 + 1)
    return before
