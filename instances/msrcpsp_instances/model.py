"""The immutable instance: tasks, resources, and the facts that follow from them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import filterfalse
from math import gcd, lcm
from types import MappingProxyType
from typing import TYPE_CHECKING, ClassVar

from msrcpsp_instances import display, rules
from msrcpsp_instances.entities import Resource, Skill, Task
from msrcpsp_instances.matching import match
from msrcpsp_instances.text import listed, plural

__all__ = ["Instance", "Resource", "Skill", "Task"]


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """A solvable project. Construction raises ``InputError`` for anything else.

    Tasks and resources keep their order. IDs may have gaps, and a predecessor may be listed
    after its successor. ``name``, the reader's ``notes`` and ``format``, the suffix of the format
    that it came in, take no part in equality.

    With ``teams``, a task needs one resource for each item of its ``skills``, at that level or
    above, as in MSPSP, MSLIB and PSPLIB. All salaries are then 0. A task may also have duration 0:
    it then needs nobody, is in no schedule, and only passes precedence on.
    """

    tasks: tuple[Task, ...]
    resources: tuple[Resource, ...]
    name: str = field(compare=False)
    notes: tuple[str, ...] = field(compare=False)
    teams: bool = False
    format: str | None = field(default=None, compare=False)

    if TYPE_CHECKING:  # What is known of each list of skills so far. These are no fields.
        _capable: ClassVar[dict[tuple[Skill, ...], tuple[Resource, ...]]]
        _kinds: ClassVar[dict[tuple[Skill, ...], frozenset[int]]]

    def __init__(
        self,
        tasks: Iterable[Task],
        resources: Iterable[Resource],
        name: str = "unnamed",
        notes: Iterable[str] = (),
        teams: bool = False,
        format: str | None = None,
    ) -> None:
        vars(self).update(
            tasks=tuple(map(rules.frozen_team_task if teams else rules.frozen_task, tasks)),
            resources=tuple(map(rules.frozen_resource, resources)),
            name=name,
            notes=tuple(notes),
            teams=bool(teams),
            format=format,
            _capable={},
            _kinds={},
        )
        rules.check_rows(self.tasks, self.resources, self.teams)
        self._check_staffing()
        rules.check_acyclic(self.tasks, self.topological_order)

    def __repr__(self) -> str:
        size = f"{plural(len(self.tasks), 'task')}, {plural(len(self.resources), 'resource')}"
        return f"<Instance {self.name}: {size}{', teams' if self.teams else ''}>"

    def _repr_html_(self) -> str | None:
        return display.html(self)

    def __hash__(self) -> int:
        return self._hash

    def __getstate__(self) -> dict[str, object]:
        # Another thread may fill a cache while pickle walks over it. Views cannot be pickled.
        state: dict[str, object] = vars(self).copy() | {"_capable": {}, "_kinds": {}}
        return {key: value for key, value in state.items() if type(value) is not MappingProxyType}

    def task(self, task_id: int) -> Task:
        """The task with this ID. Raises ``KeyError`` if there is none."""
        return self.tasks_by_id[task_id]

    def resource(self, resource_id: int) -> Resource:
        """The resource with this ID. Raises ``KeyError`` if there is none."""
        return self._resources[resource_id]

    def capable(self, task: Task) -> tuple[Resource, ...]:
        """The resources that can do the task, or fill a place in its team, in file order."""
        known = self._capable
        if task.skills not in known:
            holders = [
                {k for k, level in self._levels.get(skill_type, {}).items() if level >= least}
                for skill_type, least in set(task.skills)
            ]
            combine = set.union if self.teams else set.intersection
            positions = combine(*holders) if holders else ()
            known[task.skills] = tuple(self.resources[k] for k in sorted(positions))
        return known[task.skills]

    def head_counts(self, task: Task) -> dict[int, int]:
        """How many places of the task's team ask for each of the ``roles``, by its number."""
        return dict(Counter(map(self.roles.__getitem__, task.skills)))

    def kind(self, resource: Resource) -> frozenset[int]:
        """The numbers of the ``roles`` that it can fill. A team needs only count the kinds."""
        if (kind := self._kinds.get(resource.skills)) is None:
            kind = self._kinds[resource.skills] = frozenset(
                number
                for skill_type, held in resource.skills
                for level, number in self._roles_of_type[skill_type]
                if level <= held
            )
        return kind

    def role_name(self, role: int) -> str:
        """``Q2``, or ``Q2:3`` where skills have levels."""
        skill = self.skills_by_role[role]
        return str(skill) if self.has_levels else f"Q{skill.type}"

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

    @property
    def has_costs(self) -> bool:
        """Whether resources have salaries, so that a schedule has a cost."""
        return not self.teams

    @cached_property
    def has_levels(self) -> bool:
        """Whether skills have levels. Where they have none, each stands at level 0."""
        return not self.teams or any(skill.level for skill in self.roles)

    @property
    def basic(self) -> "Instance":
        """The same teams without skill levels: a relaxation, so that its bounds hold here too.

        An instance without teams, or without levels, is its own basic problem.
        """
        return self._without_levels if self.teams and self.has_levels else self

    @property
    def capacities(self) -> dict[int, int] | None:
        """The number of resources with each skill type, if this is a classic RCPSP, as in PSPLIB.

        It is one if it has teams, no levels, and no resource with several skills. Start times
        alone are then a schedule.
        """
        return None if self._capacities is None else dict(self._capacities)

    @cached_property
    def roles(self) -> Mapping[Skill, int]:
        """A number for each skill at a level that a task asks for or a resource has.

        It is ``type + level × (the highest type + 1)``: without levels, the type itself.
        """
        skills = set().union(*(row.skills for row in self.tasks + self.resources))
        stride = 1 + max((skill.type for skill in skills), default=0)
        return MappingProxyType({s: s.type + s.level * stride for s in sorted(skills)})

    @cached_property
    def skills_by_role(self) -> Mapping[int, Skill]:
        """The inverse of ``roles``."""
        return MappingProxyType({number: skill for skill, number in self.roles.items()})

    @cached_property
    def tasks_by_id(self) -> Mapping[int, Task]:
        """The tasks in file order, by their ID."""
        return MappingProxyType({task.id: task for task in self.tasks})

    @cached_property
    def topological_order(self) -> tuple[Task, ...]:
        """The tasks in file order, except that each waits for its predecessors."""
        earlier: set[int] = set()
        for task in self.tasks:
            if not earlier.issuperset(task.predecessors):
                break
            earlier.add(task.id)
        else:
            return self.tasks  # Most files list predecessors first.
        from heapq import heappop, heappush

        position = {task.id: k for k, task in enumerate(self.tasks)}
        waiting = [len(task.predecessors) for task in self.tasks]
        ready = [k for k, count in enumerate(waiting) if count == 0]
        order = []
        while ready:
            order.append(task := self.tasks[heappop(ready)])
            for k in map(position.__getitem__, self.successors(task)):
                waiting[k] -= 1
                if waiting[k] == 0:
                    heappush(ready, k)
        return tuple(order)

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

        rank = {task_id: k for k, task_id in enumerate(sorted(self.tasks_by_id))}
        staff = (f"R {r.id} {r.salary} {_spelled(r.skills)}" for r in sorted(self.resources))
        digest = sha256("\n".join(staff).encode())
        needs = {skills: _spelled(skills) for skills in {task.skills for task in self.tasks}}
        for task in sorted(self.tasks):
            before = ",".join([str(rank[p]) for p in sorted(task.predecessors)])
            digest.update(f"\nT {task.duration} {needs[task.skills]} {before}".encode())
        digest.update(b"\nteams" if self.teams else b"")
        return digest.hexdigest()

    def _check_staffing(self) -> None:
        """Each task, taken alone, has a resource or a team that can do it."""
        if self.teams:
            kinds = Counter(map(self.kind, self.resources))
            for task in {task.skills: task for task in reversed(self.tasks)}.values():
                _, open_places, short = match(head_counts := self.head_counts(task), kinds)
                if open_places:
                    wanted = sum(head_counts[role] for role in short)
                    skills = listed([self.role_name(role) for role in sorted(short)])
                    cause = f"it needs {wanted} for {skills}, and there are {wanted - open_places}"
                    raise rules.RowError(f"no team can do task {task.id}: {cause}", task)
        elif unmet := next(filterfalse(self.capable, self.tasks), None):
            cause = f"no resource can do task {unmet.id}, which needs {listed(unmet.skills)}"
            raise rules.RowError(cause, unmet)

    @cached_property
    def _hash(self) -> int:
        return hash((self.tasks, self.resources))

    @cached_property
    def _capacities(self) -> Counter[int] | None:
        if self.has_levels or any(resource.skills[1:] for resource in self.resources):
            return None
        return Counter(sorted(skill.type for r in self.resources for skill in r.skills))

    @cached_property
    def _without_levels(self) -> "Instance":
        def flat(skills: tuple[Skill, ...]) -> tuple[Skill, ...]:
            return tuple(Skill(skill.type, 0) for skill in skills)

        tasks = (task._replace(skills=flat(task.skills)) for task in self.tasks)
        resources = (r._replace(skills=flat(r.skills)) for r in self.resources)
        return Instance(tasks, resources, self.name.removesuffix("_levels"), teams=True)

    @cached_property
    def _roles_of_type(self) -> dict[int, list[tuple[int, int]]]:
        """For each skill type, the level and the number of each of its roles."""
        roles: dict[int, list[tuple[int, int]]] = {}
        for (skill_type, level), number in self.roles.items():
            roles.setdefault(skill_type, []).append((level, number))
        return roles

    @cached_property
    def _resources(self) -> dict[int, Resource]:
        return {resource.id: resource for resource in self.resources}

    @cached_property
    def _levels(self) -> dict[int, dict[int, int]]:
        """For each skill type, the level of each resource that has it, by position."""
        levels: dict[int, dict[int, int]] = {}
        for position, resource in enumerate(self.resources):
            for skill in resource.skills:
                levels.setdefault(skill.type, {})[position] = skill.level
        return levels

    @cached_property
    def _successors(self) -> dict[int, tuple[int, ...]]:
        after: dict[int, list[int]] = {task.id: [] for task in self.tasks}
        for task in self.tasks:
            for predecessor in task.predecessors:
                after[predecessor].append(task.id)
        return {task_id: tuple(ids) for task_id, ids in after.items()}


def _spelled(skills: Iterable[Skill]) -> str:
    return ",".join(map(str, sorted(skills)))
