"""Shrinks a failing trial by delta debugging (Zeller and Hildebrandt, 2002).

Hypothesis can shrink only what it drew, and the realistic instances are not among that.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from operator import attrgetter
from time import monotonic
from typing import Any, Literal, NamedTuple

from msrcpsp_bench.testing.properties import Breach, PropertyChecker
from msrcpsp_bench.testing.timing import TooLargeError
from msrcpsp_bench.testing.transformations import conventional, numbered, with_one_skill
from msrcpsp_bench.testing.trials import Trial
from msrcpsp_instances import InputError, Instance, Resource, Skill, Task
from msrcpsp_instances.formats import suffix_of
from msrcpsp_validator import Objective

_SECONDS = 15
# A solver that hangs uses those seconds up in one run, so this many are made in any case.
_LEAST_RUNS = 4
# A fault that needs 257 tasks would otherwise have each of them dropped in vain.
_MISSES_PER_CHUNK_SIZE = 10
_Rows = Literal["tasks", "resources"]


class Reduction(NamedTuple):
    """``apply`` simplifies some of the ``parts``. It may raise ``InputError``, as unsolvable."""

    parts: Callable[[Instance], Sequence[Any]]
    apply: Callable[[Instance, Collection[Any]], Instance]


class Shrinker:
    """Holds the simplest failing trial so far, with its breach."""

    def __init__(self, checker: PropertyChecker, trial: Trial, breach: Breach) -> None:
        self.trial = trial
        self.breach = breach
        self._checker = checker
        self._tried = {trial}
        self._deadline = monotonic() + _SECONDS

    def shrunk(self, plainest: Objective) -> tuple[Trial, Breach]:
        """A trial that fails the same property, with the ``plainest`` objective if possible."""
        before = None
        while self.trial != before:
            before = self.trial
            for reduction in _REDUCTIONS:
                self._reduce(reduction)
            self._adopt_if_failing(self.trial._replace(seed=0))
            self._adopt_if_failing(self.trial._replace(objective=plainest))
        return self.trial, self.breach

    def _reduce(self, reduction: Reduction) -> None:
        """Applies it to all the parts, then to halves, quarters and so on, from the last back."""
        size = len(parts := reduction.parts(self.trial.instance))
        while size:
            end, misses = len(parts), 0
            while end > 0 and misses < _MISSES_PER_CHUNK_SIZE and not self._out_of_time:
                start = max(0, end - size)
                simpler = self._reduced(reduction, set(parts[start:end]))
                if simpler and self._adopt_if_failing(self.trial._replace(instance=simpler)):
                    parts, misses = reduction.parts(simpler), 0
                else:
                    misses += 1
                end = min(start, len(parts))
            size //= 2

    def _adopt_if_failing(self, trial: Trial) -> bool:
        if trial in self._tried or self._out_of_time:
            return False
        self._tried.add(trial)
        with suppress(TooLargeError):
            breach = self._checker.check(trial, until=self.breach.property)
            # Shrinking must not slip into another fault than the one that was found.
            if breach and breach.property == self.breach.property:
                self.trial, self.breach = trial, breach
        return self.trial is trial

    def _reduced(self, reduction: Reduction, parts: set[object]) -> Instance | None:
        """The instance after the reduction, if it is solvable and simpler."""
        try:
            instance = reduction.apply(self.trial.instance, parts)
        except InputError:
            return None
        if self._checker.official:
            instance = conventional(instance)
        elif instance.teams:
            instance = numbered(instance, instance.tasks, instance.resources)
        if instance.format and instance.capacities:  # Only trials of one skill have a format.
            instance = with_one_skill(instance, instance.format)
        # A program may know only the one format.
        same_format = suffix_of(instance) == suffix_of(old := self.trial.instance)
        return instance if same_format and _complexity(instance) < _complexity(old) else None

    @property
    def _out_of_time(self) -> bool:
        return monotonic() > self._deadline and len(self._tried) > _LEAST_RUNS


def _complexity(instance: Instance) -> tuple[int | Fraction, ...]:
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


def _drop_tasks(instance: Instance, gone: Collection[int]) -> Instance:
    kept = (
        task._replace(predecessors=tuple(p for p in task.predecessors if p not in gone))
        for task in instance.tasks
        if task.id not in gone
    )
    return replace(instance, tasks=tuple(kept))


def _drop_resources(instance: Instance, gone: Collection[int]) -> Instance:
    return replace(instance, resources=tuple(r for r in instance.resources if r.id not in gone))


def _edited(instance: Instance, rows: _Rows, column: str, new: Callable[..., object]) -> Instance:
    """The instance with a column of its tasks or resources changed, by each row's ID and value."""
    old = getattr(instance, rows)
    table: Any = tuple(row._replace(**{column: new(row.id, getattr(row, column))}) for row in old)
    return replace(instance, **{rows: table})


def _dropping(rows: _Rows, column: str, least: int = 0) -> Reduction:
    """Drops items from those lists in a column that are longer than ``least``."""

    def parts(instance: Instance) -> list[tuple[int, int]]:
        sizes = {row.id: len(getattr(row, column)) for row in getattr(instance, rows)}
        return [(row, k) for row, size in sizes.items() if size > least for k in range(size)]

    def apply(instance: Instance, gone: Collection[tuple[int, int]]) -> Instance:
        def kept(row: int, items: Iterable[object]) -> tuple[object, ...]:
            return tuple(item for k, item in enumerate(items) if (row, k) not in gone)

        return _edited(instance, rows, column, kept)

    return Reduction(parts, apply)


def _setting(rows: _Rows, column: str, simpler: Callable[[Any], object]) -> Reduction:
    """Puts ``simpler`` values into a column."""
    value = attrgetter(column)
    return Reduction(
        lambda i: [row.id for row in getattr(i, rows) if simpler(value(row)) != value(row)],
        lambda i, ids: _edited(i, rows, column, lambda row, v: simpler(v) if row in ids else v),
    )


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

    def lowered(rows: Iterable[Any]) -> tuple[Any, ...]:
        return tuple(r._replace(skills=tuple(Skill(s.type, level) for s in r.skills)) for r in rows)

    return replace(instance, tasks=lowered(instance.tasks), resources=lowered(instance.resources))


def _of_whole(change: Callable[[Instance], Instance]) -> Reduction:
    return Reduction(lambda instance: [None], lambda instance, _: change(instance))


# Those that gain most come first. Tasks go from the end of the project, which leaves the timing
# of the others as it was.
_REDUCTIONS = (
    Reduction(lambda i: [task.id for task in i.topological_order], _drop_tasks),
    _of_whole(_all_alike),
    _of_whole(_no_levels),
    Reduction(lambda i: [resource.id for resource in i.resources], _drop_resources),
    _dropping("tasks", "predecessors"),
    _dropping("tasks", "skills", least=1),
    _dropping("resources", "skills"),
    _setting("tasks", "duration", lambda hours: min(hours, 1)),
    _setting("tasks", "duration", lambda hours: (hours + 1) // 2),
    _setting("resources", "salary", lambda salary: Fraction(1)),  # Teams, with none, refuse this.
    _of_whole(lambda i: numbered(i, i.topological_order, i.resources)),
    _of_whole(lambda i: numbered(i, i.tasks, i.resources)),
)
