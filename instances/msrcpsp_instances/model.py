"""The immutable instance: tasks, resources, and the facts that follow from them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm
from typing import NamedTuple

from msrcpsp_instances import rules


class Skill(NamedTuple):
    """A skill type at a level. Level 0 is a real level: it differs from lacking the skill."""

    type: int
    level: int

    def __str__(self) -> str:
        return f"Q{self.type}:{self.level}"


class Task(NamedTuple):
    """Work of a whole number of hours, for one resource that has all of ``skills``."""

    id: int
    duration: int
    skills: tuple[Skill, ...]
    predecessors: tuple[int, ...] = ()


class Resource(NamedTuple):
    """A worker with an exact hourly salary, who does one task at a time."""

    id: int
    salary: Fraction
    skills: tuple[Skill, ...]

    def level(self, skill_type: int) -> int | None:
        """The level in a skill type, or None if the resource lacks it."""
        return next((own.level for own in self.skills if own.type == skill_type), None)


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """A solvable project. Construction raises ``InputError`` for anything else.

    Tasks and resources keep their order. IDs may have gaps, and a predecessor may be listed
    after its successor. ``name`` and the reader's ``notes`` take no part in equality.
    """

    tasks: tuple[Task, ...]
    resources: tuple[Resource, ...]
    name: str = field(compare=False)
    notes: tuple[str, ...] = field(compare=False)

    def __init__(
        self,
        tasks: Iterable[Task],
        resources: Iterable[Resource],
        name: str = "unnamed",
        notes: Iterable[str] = (),
    ) -> None:
        vars(self).update(
            tasks=tuple(map(_frozen_task, tasks)),
            resources=tuple(map(_frozen_resource, resources)),
            name=name,
            notes=tuple(notes),
            _capable={},
        )
        rules.check(self)

    def __repr__(self) -> str:
        return f"<Instance {self.name}: {len(self.tasks)} tasks, {len(self.resources)} resources>"

    def __hash__(self) -> int:
        return self._hash

    def task(self, task_id: int) -> Task:
        """The task with this ID. Raises ``KeyError`` if there is none."""
        return self._tasks[task_id]

    def resource(self, resource_id: int) -> Resource:
        """The resource with this ID. Raises ``KeyError`` if there is none."""
        return self._resources[resource_id]

    def capable(self, task: Task) -> tuple[Resource, ...]:
        """The resources that can do the task, in file order."""
        known: dict[tuple[Skill, ...], tuple[Resource, ...]] = vars(self)["_capable"]
        if task.skills not in known:
            ids: Iterable[int] = self._resources
            for kind, least in task.skills:
                levels = self._levels.get(kind, {})
                pool = levels if ids is self._resources else ids
                ids = [r for r in pool if levels.get(r, -1) >= least]
            known[task.skills] = tuple(map(self.resource, ids))
        return known[task.skills]

    def successors(self, task: Task) -> tuple[int, ...]:
        """The IDs of the tasks that name this one as a predecessor."""
        return self._successors[task.id]

    def renumbered(self, new_ids: Mapping[int, int]) -> "Instance":
        """The same project with other task IDs."""
        tasks = (
            Task(new_ids[t.id], t.duration, t.skills, tuple(new_ids[p] for p in t.predecessors))
            for t in self.tasks
        )
        return replace(self, tasks=tuple(tasks))

    @cached_property
    def topological_order(self) -> tuple[Task, ...]:
        """The tasks in file order, except that each waits for its predecessors."""
        return rules.topological_order(self)

    @cached_property
    def total_duration(self) -> int:
        """The sum of all durations."""
        return sum(task.duration for task in self.tasks)

    @cached_property
    def salary_range(self) -> tuple[Fraction, Fraction]:
        """The lowest and the highest salary."""
        salaries = [resource.salary for resource in self.resources]
        return min(salaries), max(salaries)

    @cached_property
    def cost_unit(self) -> Fraction:
        """The largest amount of which every salary, and so every cost, is a multiple."""
        salaries = [resource.salary for resource in self.resources]
        return Fraction(
            gcd(*(s.numerator for s in salaries)) or 1, lcm(*(s.denominator for s in salaries))
        )

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of the content, blind to layout, header text and gaps in the task IDs."""
        from hashlib import sha256  # Its import is a tenth of the validator's start-up.

        rank = {task_id: k for k, task_id in enumerate(sorted(self._tasks))}
        rows = [f"R {r.id} {r.salary} {_spelled(r.skills)}" for r in sorted(self.resources)]
        needs = {skills: _spelled(skills) for skills in {task.skills for task in self.tasks}}
        for task in sorted(self.tasks):
            before = ",".join([str(rank[p]) for p in sorted(task.predecessors)])
            rows.append(f"T {task.duration} {needs[task.skills]} {before}")
        return sha256("\n".join(rows).encode()).hexdigest()

    @cached_property
    def _hash(self) -> int:
        return hash((self.tasks, self.resources))

    @cached_property
    def _tasks(self) -> dict[int, Task]:
        return {task.id: task for task in self.tasks}

    @cached_property
    def _resources(self) -> dict[int, Resource]:
        return {resource.id: resource for resource in self.resources}

    @cached_property
    def _levels(self) -> dict[int, dict[int, int]]:
        levels: dict[int, dict[int, int]] = {}
        for resource in self.resources:
            for skill in resource.skills:
                levels.setdefault(skill.type, {})[resource.id] = skill.level
        return levels

    @cached_property
    def _successors(self) -> dict[int, tuple[int, ...]]:
        after: dict[int, list[int]] = {task.id: [] for task in self.tasks}
        for task in self.tasks:
            for predecessor in task.predecessors:
                after[predecessor].append(task.id)
        return {task_id: tuple(ids) for task_id, ids in after.items()}


def _frozen_task(task: Task) -> Task:
    skills, before = task.skills, task.predecessors
    plain = type(task) is Task and type(skills) is tuple and type(before) is tuple
    if plain and len(skills) == 1 and type(skills[0]) is Skill and len(set(before)) == len(before):
        return task  # Nearly all are, and a copy would take a tenth of the reading time.
    return Task(task.id, task.duration, _frozen_skills(skills), tuple(dict.fromkeys(before)))


def _frozen_resource(resource: Resource) -> Resource:
    return Resource(resource.id, rules.exact_salary(resource), _frozen_skills(resource.skills))


def _frozen_skills(skills: Iterable[Skill]) -> tuple[Skill, ...]:
    return tuple([s if type(s) is Skill else Skill(*s) for s in skills])


def _spelled(skills: Iterable[Skill]) -> str:
    return ",".join(map(str, sorted(skills)))
