"""Gives an instance another form: other labels, another scale, or the published files' habits."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil

from msrcpsp_instances import Instance, Resource, Skill, Task

SHORTEST, LONGEST = 8, 40
LONGEST_WITH_TEAMS = 19
TOP_LEVEL = 3
ONE_SKILL_FORMATS = ".sm", ".rcp"


def conventional(instance: Instance) -> Instance:
    """A similar instance that keeps the conventions. One that keeps them comes back equal.

    IDs count from 1 in file order, predecessors come first, and every resource has a skill.
    """
    staff = [resource for resource in instance.resources if resource.skills]
    if instance.teams:
        return numbered(instance, _between_dummies(instance), staff)
    return _like_imopse(numbered(instance, instance.topological_order, staff))


def numbered(instance: Instance, tasks: Sequence[Task], resources: Iterable[Resource]) -> Instance:
    """The instance with these tasks and resources, under IDs that count from 1 in this order."""
    new_id = {task.id: number for number, task in enumerate(tasks, 1)}

    def renumbered(task: Task) -> Task:
        before = [new_id[p] for p in task.predecessors]
        # Team files are read with sorted predecessors, and a saved trial must come back equal.
        before = sorted(before) if instance.teams else before
        return Task(new_id[task.id], task.duration, task.skills, tuple(before))

    return replace(
        instance,
        tasks=tuple(map(renumbered, tasks)),
        resources=tuple(r._replace(id=number) for number, r in enumerate(resources, 1)),
    )


def with_one_skill(instance: Instance, suffix: str) -> Instance:
    """A team instance whose resources have one skill each, as a ``.sm`` or ``.rcp`` file has it."""
    units = sorted((r for r in instance.resources if r.skills), key=lambda r: r.skills)
    return replace(numbered(instance, instance.tasks, units), format=suffix)


def _like_imopse(instance: Instance) -> Instance:
    """A task needs one skill and takes 8 to 40 hours. Skill types count from 0 and skip at most
    one. Levels go up to 3. Salaries are positive, have one decimal, and are not all equal.
    """
    types = sorted({skill.type for resource in instance.resources for skill in resource.skills})
    new_type = {old: rank + (old != rank) for rank, old in enumerate(types)}

    def skills(own: tuple[Skill, ...]) -> tuple[Skill, ...]:
        return tuple(Skill(new_type[s.type], min(s.level, TOP_LEVEL)) for s in own)

    resources = [
        Resource(r.id, Fraction(max(1, ceil(r.salary * 10)), 10), skills(r.skills))
        for r in instance.resources
    ]
    if len({resource.salary for resource in resources}) == 1:
        last = resources.pop() if resources[1:] else resources[0]
        resources.append(Resource(len(resources) + 1, last.salary + 1, last.skills))
    tasks = [
        Task(t.id, min(max(t.duration, SHORTEST), LONGEST), skills(t.skills[:1]), t.predecessors)
        for t in instance.tasks
    ]
    return Instance(tasks, resources, instance.name)


def _between_dummies(instance: Instance) -> list[Task]:
    """As in MSPSP and MSLIB, a task of no duration precedes all others, and one follows them."""
    tasks = list(instance.topological_order)
    spare = max(task.id for task in tasks) + 1
    if tasks[0].duration or not all(task.predecessors for task in tasks[1:]):
        following = [task._replace(predecessors=task.predecessors or (spare,)) for task in tasks]
        tasks = [Task(spare, 0, ()), *following]
    followed = {p for task in tasks for p in task.predecessors}
    ends = tuple(task.id for task in tasks if task.id not in followed)
    if tasks[-1].duration or ends[1:]:
        tasks.append(Task(spare + 1, 0, (), ends))
    return tasks


def relabelled(instance: Instance) -> Instance:
    """Tasks and resources in reverse order, with IDs that run the other way and have gaps.

    The IDs of a team instance are its rows' numbers, so they have no gaps, and PSPLIB's formats
    fix the order of the resources.
    """
    if instance.teams:
        step = 1 if instance.format in ONE_SKILL_FORMATS else -1
        return numbered(instance, instance.tasks[::-1], instance.resources[::step])
    top = max(*(task.id for task in instance.tasks), *(r.id for r in instance.resources))
    tasks = instance.renumbered({task.id: 2 * (top - task.id) + 1 for task in instance.tasks}).tasks
    resources = [r._replace(id=3 * (top - r.id) + 2) for r in instance.resources]
    return Instance(reversed(tasks), reversed(resources), instance.name)


def rescaled(instance: Instance, hours: int, salaries: int) -> Instance:
    """All durations and all salaries, multiplied by these factors."""
    return replace(
        instance,
        tasks=tuple(task._replace(duration=task.duration * hours) for task in instance.tasks),
        resources=tuple(r._replace(salary=r.salary * salaries) for r in instance.resources),
    )


def lookalikes(instance: Instance) -> tuple[Instance, Instance]:
    """What a careless cache would take for this instance: with other IDs, or other durations."""
    hours = [task.duration + 1 for task in instance.tasks if task.duration]
    tasks = (t._replace(duration=hours.pop()) if t.duration else t for t in instance.tasks)
    other_ids = instance.renumbered({task.id: task.id + 1 for task in instance.tasks})
    return replace(instance, tasks=tuple(tasks)), other_ids
