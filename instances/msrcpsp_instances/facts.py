"""Figures that say how large an instance is, and how long and dear its schedules are."""

from collections import Counter
from fractions import Fraction

from msrcpsp_instances.model import Instance, Skill


def counts_of(instance: Instance) -> dict[str, int]:
    """The four counts of a ``.def`` file's header, named as in the catalogue."""
    return {
        "tasks": len(instance.tasks),
        "resources": len(instance.resources),
        "relations": sum(len(task.predecessors) for task in instance.tasks),
        "skill_types": len({skill.type for r in instance.resources for skill in r.skills}),
    }


def critical_path(instance: Instance) -> int:
    """The hours of the longest chain of tasks."""
    finish: dict[int, int] = {}
    for task in instance.topological_order:
        finish[task.id] = task.duration + max((finish[p] for p in task.predecessors), default=0)
    return max(finish.values())


def cost_range(instance: Instance) -> tuple[Fraction, Fraction]:
    """The cost with every task on its cheapest capable resource, and on its dearest."""
    hours: Counter[tuple[Skill, ...]] = Counter()
    for task in instance.tasks:
        hours[task.skills] += task.duration
    least = most = Fraction(0)
    for task in {task.skills: task for task in instance.tasks if task.skills}.values():
        salaries = [resource.salary for resource in instance.capable(task)]
        least += hours[task.skills] * min(salaries)
        most += hours[task.skills] * max(salaries)
    return least, most
