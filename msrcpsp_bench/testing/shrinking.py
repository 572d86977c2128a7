"""Shrinks a failing trial by delta debugging (Zeller and Hildebrandt, 2002).

Hypothesis can shrink only what it drew, and the realistic instances are not among that.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from time import monotonic
from typing import Any, NamedTuple, TypeVar

from msrcpsp_bench.testing.properties import Breach
from msrcpsp_bench.testing.transformations import (
    ONE_SKILL_FORMATS,
    conventional,
    numbered,
    with_one_skill,
)
from msrcpsp_bench.testing.trials import Trial
from msrcpsp_instances import InputError, Instance, Resource, Skill, Task
from msrcpsp_instances.formats import suffix_of
from msrcpsp_validator import Objective

_SECONDS = 15
# A solver that hangs uses those seconds up in one run, so this many are made in any case.
_LEAST_RUNS = 4
# A fault that needs 257 tasks would otherwise have each of them dropped in vain.
_MISSES_PER_CHUNK_SIZE = 10
Row = TypeVar("Row", Task, Resource)


class Reduction(NamedTuple):
    """``apply`` simplifies some of the ``parts``. It may raise ``InputError``, as unsolvable."""

    parts: Callable[[Instance], Sequence[Any]]
    apply: Callable[[Instance, Collection[Any]], Instance]


def shrink(
    trial: Trial,
    breach: Breach,
    check: Callable[[Trial], Breach | None],
    official: bool,
    simplest_objective: Objective,
) -> tuple[Trial, Breach]:
    """The simplest trial that was found to fail the same property, with its breach."""
    shrinker = _Shrinker(trial, breach, check, official)
    before = None
    while shrinker.trial != before:
        before = shrinker.trial
        for reduction in REDUCTIONS:
            shrinker.reduce(reduction)
        shrinker.adopt_if_failing(shrinker.trial._replace(seed=0))
        shrinker.adopt_if_failing(shrinker.trial._replace(objective=simplest_objective))
    return shrinker.trial, shrinker.breach


class _Shrinker:
    """Holds the simplest failing trial so far."""

    def __init__(
        self, trial: Trial, breach: Breach, check: Callable[[Trial], Breach | None], official: bool
    ) -> None:
        self.trial = trial
        self.breach = breach
        self._check = check
        self._official = official
        self._tried = {trial}
        self._deadline = monotonic() + _SECONDS

    def reduce(self, reduction: Reduction) -> None:
        """Applies it to all the parts, then to halves, quarters and so on, from the last back."""
        size = len(parts := reduction.parts(self.trial.instance))
        while size:
            end, misses = len(parts), 0
            while end > 0 and misses < _MISSES_PER_CHUNK_SIZE and not self._out_of_time:
                start = max(0, end - size)
                simpler = self._reduced(reduction, set(parts[start:end]))
                if simpler and self.adopt_if_failing(self.trial._replace(instance=simpler)):
                    parts, misses = reduction.parts(simpler), 0
                else:
                    misses += 1
                end = min(start, len(parts))
            size //= 2

    def adopt_if_failing(self, trial: Trial) -> bool:
        if trial in self._tried or self._out_of_time:
            return False
        self._tried.add(trial)
        breach = self._check(trial)
        # Shrinking must not slip into another fault than the one that was found.
        if breach is None or breach.property != self.breach.property:
            return False
        self.trial, self.breach = trial, breach
        return True

    def _reduced(self, reduction: Reduction, parts: set[object]) -> Instance | None:
        """The instance after the reduction, if it is solvable and simpler."""
        try:
            instance = reduction.apply(self.trial.instance, parts)
        except InputError:
            return None
        if self._official:
            instance = conventional(instance)
        elif instance.teams:
            instance = numbered(instance, instance.tasks, instance.resources)
        if instance.format in ONE_SKILL_FORMATS and instance.capacities:
            instance = with_one_skill(instance, instance.format)
        # A program may know only the one format.
        same_format = suffix_of(instance) == suffix_of(old := self.trial.instance)
        return instance if same_format and complexity(instance) < complexity(old) else None

    @property
    def _out_of_time(self) -> bool:
        return monotonic() > self._deadline and len(self._tried) > _LEAST_RUNS


def complexity(instance: Instance) -> tuple[int | Fraction, ...]:
    """Shrinking must lower this with each step, and so comes to an end."""
    tasks, resources = instance.tasks, instance.resources
    rows: list[Task | Resource] = [*tasks, *resources]
    skills = [skill for row in rows for skill in row.skills]
    return (
        len(tasks),
        len(resources),
        sum(len(task.predecessors) for task in tasks) + len(skills),
        instance.total_duration,
        sum(skill.type + skill.level for skill in skills),
        sum(resource.salary != 1 for resource in resources),
        tasks != instance.topological_order,
        *(row.id or 2 for row in rows),  # An ID of 0 is more peculiar than one of 1.
    )


def _with_tasks(instance: Instance, tasks: Iterable[Task]) -> Instance:
    return replace(instance, tasks=tuple(tasks))


def _with_resources(instance: Instance, resources: Iterable[Resource]) -> Instance:
    return replace(instance, resources=tuple(resources))


def _drop_tasks(instance: Instance, gone: Collection[int]) -> Instance:
    kept = (
        task._replace(predecessors=tuple(p for p in task.predecessors if p not in gone))
        for task in instance.tasks
        if task.id not in gone
    )
    return _with_tasks(instance, kept)


def _drop_relations(instance: Instance, gone: Collection[tuple[int, int]]) -> Instance:
    tasks = (
        t._replace(predecessors=tuple(p for p in t.predecessors if (t.id, p) not in gone))
        for t in instance.tasks
    )
    return _with_tasks(instance, tasks)


def _skills_of(rows: Iterable[Row]) -> list[tuple[int, int]]:
    return [(row.id, k) for row in rows for k in range(len(row.skills))]


def _drop_skills(rows: Iterable[Row], gone: Collection[tuple[int, int]]) -> list[Row]:
    return [
        row._replace(skills=tuple(s for k, s in enumerate(row.skills) if (row.id, k) not in gone))
        for row in rows
    ]


def _lowest_level(instance: Instance) -> int:
    """In a team file with levels, 0 stands for a missing skill."""
    return int(instance.teams and instance.has_levels)


def _all_alike(instance: Instance) -> Instance:
    """Everybody can do everything. Teams keep their size."""
    only = (Skill(int(instance.teams), _lowest_level(instance)),)
    tasks = [
        t._replace(skills=only * len(t.skills) if instance.teams else only) for t in instance.tasks
    ]
    resources = [r._replace(skills=only) for r in instance.resources]
    return replace(instance, tasks=tuple(tasks), resources=tuple(resources))


def _no_levels(instance: Instance) -> Instance:
    level = _lowest_level(instance)

    def lowered(rows: Iterable[Row]) -> tuple[Row, ...]:
        return tuple(r._replace(skills=tuple(Skill(s.type, level) for s in r.skills)) for r in rows)

    return replace(instance, tasks=lowered(instance.tasks), resources=lowered(instance.resources))


def _of_whole(change: Callable[[Instance], Instance]) -> Reduction:
    return Reduction(lambda instance: [None], lambda instance, _: change(instance))


def _of_durations(shorter: Callable[[int], int]) -> Reduction:
    return Reduction(
        lambda instance: [task.id for task in instance.tasks if task.duration > 1],
        lambda instance, chosen: _with_tasks(
            instance,
            (
                t._replace(duration=shorter(t.duration)) if t.id in chosen else t
                for t in instance.tasks
            ),
        ),
    )


# Those that gain most come first. Tasks go from the end of the project, which leaves the timing
# of the others as it was.
REDUCTIONS = (
    Reduction(lambda i: [task.id for task in i.topological_order], _drop_tasks),
    _of_whole(_all_alike),
    _of_whole(_no_levels),
    Reduction(
        lambda i: [resource.id for resource in i.resources],
        lambda i, gone: _with_resources(i, (r for r in i.resources if r.id not in gone)),
    ),
    Reduction(lambda i: [(t.id, p) for t in i.tasks for p in t.predecessors], _drop_relations),
    Reduction(
        lambda i: [(task, k) for task, k in _skills_of(i.tasks) if i.task(task).skills[1:]],
        lambda i, gone: _with_tasks(i, _drop_skills(i.tasks, gone)),
    ),
    Reduction(
        lambda i: _skills_of(i.resources),
        lambda i, gone: _with_resources(i, _drop_skills(i.resources, gone)),
    ),
    _of_durations(lambda hours: 1),
    _of_durations(lambda hours: (hours + 1) // 2),
    Reduction(
        lambda i: [resource.id for resource in i.resources if resource.salary != 1 and i.has_costs],
        lambda i, chosen: _with_resources(
            i, (r._replace(salary=Fraction(1)) if r.id in chosen else r for r in i.resources)
        ),
    ),
    _of_whole(lambda i: numbered(i, i.topological_order, i.resources)),
    _of_whole(lambda i: numbered(i, i.tasks, i.resources)),
)
