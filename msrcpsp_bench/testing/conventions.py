"""What holds in all 265 official files, though the format does not demand it."""

from fractions import Fraction
from math import ceil

from msrcpsp_instances import Instance, Resource, Skill, Task

SHORTEST, LONGEST = 8, 40
TOP_LEVEL = 3


def conventional(instance: Instance) -> Instance:
    """A similar instance that keeps the conventions. One that keeps them comes back equal.

    IDs count from 1 in file order, and predecessors come first. A task needs one skill and takes
    8 to 40 hours. Every resource has a skill; types count from 0, and levels go up to 3. Salaries
    are positive, have one decimal, and are not all equal.
    """
    staff = [resource for resource in instance.resources if resource.skills]
    types = sorted({skill.type for resource in staff for skill in resource.skills})

    def skills(own: tuple[Skill, ...]) -> tuple[Skill, ...]:
        return tuple(Skill(types.index(s.type), min(s.level, TOP_LEVEL)) for s in sorted(own))

    resources = [
        Resource(number, Fraction(max(1, ceil(r.salary * 10)), 10), skills(r.skills))
        for number, r in enumerate(staff, 1)
    ]
    if len({resource.salary for resource in resources}) == 1:
        last = resources.pop() if resources[1:] else resources[0]
        resources.append(Resource(len(resources) + 1, last.salary + 1, last.skills))
    number_of = {task.id: number for number, task in enumerate(instance.topological_order, 1)}
    tasks = [
        Task(
            number_of[task.id],
            min(max(task.duration, SHORTEST), LONGEST),
            skills(task.skills[:1]),
            tuple(sorted(number_of[p] for p in task.predecessors)),
        )
        for task in instance.topological_order
    ]
    return Instance(tasks, resources, instance.name)
