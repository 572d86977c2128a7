"""A schedule as its author wrote it, right or wrong."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import repeat
from operator import index, itemgetter
from typing import NamedTuple

from msrcpsp_instances import InputError, display
from msrcpsp_instances.store import InstanceLike, as_instance

UNASSIGNED = -1


class Assignment(NamedTuple):
    """A task given to a resource from an hour on. Both are named by ID."""

    task: int
    resource: int
    start: int


class Stated(NamedTuple):
    """The finish and the cost that a row of a schedule table gives for its assignment, if any."""

    assignment: Assignment
    line: int
    finish: int | None
    cost: Fraction | None


class Claim(NamedTuple):
    """The ``duration`` or ``cost`` that a schedule's file states, to so many decimal ``places``."""

    score: str
    value: Fraction
    places: int
    line: int


@dataclass(frozen=True, init=False, repr=False)
class Schedule:
    """Assignments, given as ``(task, resource, start)`` in any order.

    A team has one assignment for each member. They are kept by start hour, then task.
    ``lines`` holds the line of each in its file, if any. ``notes`` are the reader's, ``stated``
    holds a table's other columns, and ``claims`` the scores that the file states. These four take
    no part in equality. With ``starts_only`` it names no resources; see ``from_starts``.
    """

    assignments: tuple[Assignment, ...]
    lines: tuple[int, ...] | None = field(compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)
    stated: tuple[Stated, ...] = field(default=(), compare=False)
    claims: tuple[Claim, ...] = field(default=(), compare=False)
    starts_only: bool = False

    def __init__(
        self,
        assignments: Iterable[tuple[int, int, int]],
        lines: Iterable[int] | None = None,
        notes: Iterable[str] = (),
        stated: Iterable[Stated] = (),
        claims: Iterable[Claim] = (),
        starts_only: bool = False,
    ) -> None:
        # `index` turns numpy integers into exact ones, and refuses floats.
        pairs = zip(assignments, repeat(0) if lines is None else lines, strict=lines is not None)
        rows = [(index(start), index(task), index(who), at) for (task, who, start), at in pairs]
        rows.sort()
        # This is `Assignment(task, who, start)` for each row, in a third of the time.
        made = map(tuple.__new__, repeat(Assignment), map(itemgetter(1, 2, 0), rows))
        vars(self).update(
            assignments=tuple(made),
            lines=None if lines is None else tuple([row[3] for row in rows]),
            notes=tuple(notes),
            stated=tuple(stated),
            claims=tuple(claims),
            starts_only=starts_only,
        )

    @classmethod
    def from_starts(cls, starts: Mapping[int, int] | Iterable[int]) -> "Schedule":
        """Start times alone: by task ID, or in the order of the IDs, with or without dummy tasks.

        They are a schedule where every resource has one skill, as in PSPLIB.
        """
        pairs = starts.items() if isinstance(starts, Mapping) else enumerate(starts, 1)
        return cls([(task, UNASSIGNED, start) for task, start in pairs], starts_only=True)

    @classmethod
    def from_assignment(
        cls,
        instance: InstanceLike,
        choice: Mapping[int, int | Iterable[int]],
        order: Iterable[int] | None = None,
    ) -> "Schedule":
        """Times a choice of resource ID per task ID: each task starts as early as it can.

        With teams, the choice is a list of resource IDs. A resource does its tasks in ``order``,
        which must list predecessors first. The default is ``instance.topological_order``.
        """
        instance = as_instance(instance)
        tasks = instance.topological_order if order is None else map(instance.task, order)
        finish: dict[int, int] = {}
        free: dict[int, int] = {}
        rows = []
        for task in tasks:
            if task.id not in choice and task.duration:
                raise InputError(f"no resource was chosen for task {task.id}")
            if late := [p for p in task.predecessors if p not in finish]:
                raise InputError(f"the order puts task {task.id} before its predecessor {late[0]}")
            chosen = choice[task.id] if task.duration else ()
            team = list(chosen) if isinstance(chosen, Iterable) else [chosen]
            waits = [*(free.get(r, 0) for r in team), *(finish[p] for p in task.predecessors)]
            start = max(waits, default=0)
            finish[task.id] = start + task.duration
            for resource in team:
                free[resource] = finish[task.id]
                rows.append((task.id, resource, start))
        return cls(rows)

    def start_times(self, instance: InstanceLike) -> list[int]:
        """The start of each task, in the order of the IDs. A dummy task starts when it can."""
        instance, starts = as_instance(instance), {task: start for task, _, start in self}
        for task in instance.topological_order:
            if not task.duration:
                finishes = (starts[p] + instance.task(p).duration for p in task.predecessors)
                starts[task.id] = max(finishes, default=0)
            elif task.id not in starts:
                raise InputError(f"task {task.id} is missing from the schedule")
        return [starts[task.id] for task in sorted(instance.tasks)]

    def __iter__(self) -> Iterator[Assignment]:
        return iter(self.assignments)

    def __len__(self) -> int:
        return len(self.assignments)

    def _repr_html_(self) -> str | None:
        return display.html(self)

    def __repr__(self) -> str:
        if self.starts_only:
            return f"Schedule.from_starts({ {a.task: a.start for a in sorted(self)} })"
        return f"Schedule({[tuple(a) for a in self.assignments]})"
