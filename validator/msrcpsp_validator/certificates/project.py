"""What a proof reasons about: an instance, and what is known of a supposed schedule for it."""

from collections import Counter
from collections.abc import Callable, Iterable
from copy import copy
from functools import cached_property
from heapq import heappop, heappush
from math import gcd
from operator import add
from typing import Any

from msrcpsp_instances import Instance
from msrcpsp_validator.certificates import model
from msrcpsp_validator.certificates.model import OPPOSITE, SIDES, InvalidCertificateError, Side

# A unit of work is about one task or relation looked at. A larger instance is allowed more.
WORK_LIMIT = 40_000_000
LONG_WORK_LIMIT = 1_000_000_000
WORK_PER_TASK_OR_RELATION = 1000
_WORK_PER_SECOND = 10_000_000
_WORK_PER_REPORT = 1_000_000


def seconds_for(work: int) -> float:
    """About how long one core takes to check so many units of work."""
    return work / _WORK_PER_SECOND


class Project:
    """Tasks by their number less one, salaries in cost units, and the work that is left.

    A head is the least time before a task starts, and a tail the least time after it ends.
    ``before["head"]`` lists predecessors and ``before["tail"]`` successors, so that one piece
    of reasoning serves both directions of time.

    Without teams, ``capable`` has the resources for each task. With teams, ``places`` has a task,
    a head count and the ``holders`` of the skill, for each skill of each task.
    """

    def __init__(
        self, instance: Instance, long: bool = False, progress: Callable[[int], None] | None = None
    ) -> None:
        tasks = self._tasks = sorted(instance.tasks)
        self._resources = instance.resources
        self._ancestors: dict[tuple[Side, int], tuple[int, ...]] = {}
        at = {task.id: k for k, task in enumerate(tasks)}
        self.teams = instance.teams
        self.duration = [task.duration for task in tasks]
        self.salary = {r.id: int(r.salary / instance.cost_unit) for r in instance.resources}
        self.before: dict[Side, list[list[int]]] = {
            "head": [[at[p] for p in task.predecessors] for task in tasks],
            "tail": [[at[s] for s in instance.successors(task)] for task in tasks],
        }
        self.order = [at[task.id] for task in instance.topological_order]
        self.margin: dict[Side, list[int]] = {}
        for side in SIDES:
            hours = self.longest_paths(side, *self.order)
            self.margin[side] = [hours[task] for task in range(len(tasks))]
        self.critical_path: int = max(map(add, self.margin["head"], self.duration))
        self._grain = gcd(*self.duration)
        self.size = len(tasks) + sum(len(task.predecessors) for task in tasks)
        limit = LONG_WORK_LIMIT if long else WORK_LIMIT
        self.work_limit = self.work_left = limit + WORK_PER_TASK_OR_RELATION * self.size
        self._progress = progress
        self._report_below = self.work_left if progress else 0
        self.capable: list[frozenset[int]] = []
        self.knapsacks: dict[str, Any] = {}  # What each such step has worked out so far.
        self.places: list[tuple[int, int, frozenset[int]]] = []
        if self.teams:
            self.head_counts = [instance.head_counts(task) for task in tasks]
            self.kinds = Counter(map(instance.kind, instance.resources))
            self.holders = _holders(instance)
            self.clashes: set[frozenset[int]] = set()  # Sets of tasks already found unstaffable.
            for task, counts in enumerate(self.head_counts):
                self.places += [(task, count, self.holders[s]) for s, count in counts.items()]
        else:
            by_needs = {task.skills: task for task in tasks}
            able = {k: frozenset(r.id for r in instance.capable(t)) for k, t in by_needs.items()}
            self.capable = [able[task.skills] for task in tasks]

    @cached_property
    def hours_by_staff(self) -> Counter[frozenset[int]]:
        """The hours of all tasks that the same resources can do."""
        hours: Counter[frozenset[int]] = Counter()
        for task, staff in enumerate(self.capable):
            hours[staff] += self.duration[task]
        return hours

    @cached_property
    def least_cost(self) -> int:
        groups = self.hours_by_staff.items()
        return sum(hours * min(self.salary[r] for r in staff) for staff, hours in groups)

    def after(self, refuted: int) -> int:
        """The least duration that is left, if no schedule ends within ``refuted`` hours.

        Without needless idle time, a schedule lasts a multiple of the durations' common divisor.
        """
        return (refuted // self._grain + 1) * self._grain

    def part(self, tasks: list[int]) -> "Project":
        """These tasks as a project of their own. It takes over the work that is left."""
        if not tasks:
            raise InvalidCertificateError("a stage has no tasks")
        chosen = [self._tasks[t] for t in tasks]
        relations = sum(len(task.predecessors) for task in chosen)
        staffing = (100 + len({task.skills for task in chosen})) * len(self._resources)
        self.spend(1000 + 200 * len(chosen) + 20 * relations + staffing)
        ids = {task.id for task in chosen}
        kept = [t._replace(predecessors=tuple(ids.intersection(t.predecessors))) for t in chosen]
        part = Project(Instance(kept, self._resources))
        part.work_limit, part.work_left = self.work_limit, self.work_left
        return part

    def spend(self, work: int) -> None:
        self.work_left -= work
        if self.work_left < self._report_below:
            if self.work_left < 0:
                raise model.WorkLimitError(
                    "checking it would take more than the limit of "
                    f"{self.work_limit:,} units of work"
                )
            self._report_below = max(0, self.work_left - _WORK_PER_REPORT)
            if self._progress:
                self._progress(self.work_limit - self.work_left)

    def spend_on_copy(self, claims: int, items: int) -> None:
        """Charges for reading claims and the items of lists. A claim may copy all that is known."""
        self.spend((200 + len(self.duration)) * claims + 10 * items)

    def task(self, number: int) -> int:
        if not 1 <= number <= len(self.duration):
            raise InvalidCertificateError(f"there is no task number {number}")
        return number - 1

    def resource(self, resource: int) -> int:
        if resource not in self.salary:
            raise InvalidCertificateError(f"there is no resource {resource}")
        return resource

    def require_weights(self, weights: tuple[int, ...]) -> None:
        if len(weights) != len(self.duration) or min(weights) < 0:
            raise InvalidCertificateError("weights must be one for each task, and none negative")

    def ancestors(self, side: Side, task: int) -> set[int]:
        if (side, task) in self._ancestors:
            return set(self._ancestors[side, task])
        found: set[int] = set()
        fresh = {task}
        while fresh:
            reached = [other for t in fresh for other in self.before[side][t]]
            self.spend(10 + len(reached))
            fresh = set(reached) - found
            found |= fresh
        self._ancestors[side, task] = tuple(found)
        return found

    def longest_paths(self, side: Side, *sources: int) -> dict[int, int]:
        """For each source and each task behind one, the longest path of durations from a source."""
        hours = dict.fromkeys(sources, 0)
        for task in self.order if side == "head" else self.order[::-1]:
            if ends := [hours[t] + self.duration[t] for t in self.before[side][task] if t in hours]:
                hours[task] = max(ends)
        return hours


class Supposition:
    """A schedule within the hours ``[0, deadline)``. It is ``absurd`` once it cannot exist.

    Each task has at least the head and the tail in ``margin``, and one of the ``allowed``
    resources. None of the ``lemmas`` has all of its margins hold.
    """

    def __init__(self, project: Project, deadline: int) -> None:
        self.project = project
        self.deadline = deadline
        self.cost: int | None = None  # If given, the schedule costs less.
        self.margin = {side: list(hours) for side, hours in project.margin.items()}
        self.allowed = list(project.capable)
        self.lemmas: list[tuple[model.Margins, ...]] = []
        self.absurd = project.critical_path > deadline

    def fork(self) -> "Supposition":
        """A copy in which more can be supposed."""
        other = copy(self)
        other.margin = {side: list(hours) for side, hours in self.margin.items()}
        other.allowed = list(self.allowed)
        return other

    def window(self, side: Side, task: int) -> tuple[int, int]:
        """The earliest start and the latest finish. On the tail side, time runs backwards."""
        return self.margin[side][task], self.deadline - self.margin[OPPOSITE[side]][task]

    def delay(self, side: Side, task: int, hours: int) -> None:
        """Raises a head or tail to ``hours``, and those of the tasks behind it."""
        margin, far = self.margin[side], self.margin[OPPOSITE[side]]
        duration, after = self.project.duration, self.project.before[OPPOSITE[side]]
        # In the order of the old margins, which follows precedence, a task is seldom raised twice.
        waiting = [(margin[task], -hours, task)]
        while waiting and not self.absurd:
            _, negated, task = heappop(waiting)
            if -negated > margin[task]:
                self.project.spend(10 + 3 * len(after[task]))
                margin[task] = -negated
                end = margin[task] + duration[task]
                self.absurd |= end + far[task] > self.deadline
                for other in after[task]:
                    if end > margin[other]:
                        heappush(waiting, (margin[other], -end, other))

    def deny(self, side: Side, task: int, hours: int) -> None:
        """Takes a head or tail to be less than ``hours``, which raises the opposite one."""
        rest = self.deadline - self.project.duration[task] - (hours - 1)
        self.delay(OPPOSITE[side], task, rest)

    def confine(self, task: int, resources: Iterable[int]) -> None:
        self.allowed[task] = self.allowed[task].intersection(resources)
        self.absurd |= not self.allowed[task]

    def exclude(self, task: int, resources: Iterable[int]) -> None:
        self.project.spend(len(self.allowed[task]))
        self.confine(task, self.allowed[task].difference(resources))


def _holders(instance: Instance) -> dict[int, frozenset[int]]:
    holders: dict[int, list[int]] = {}
    for resource in instance.resources:
        for skill in instance.kind(resource):
            holders.setdefault(skill, []).append(resource.id)
    return {skill: frozenset(resources) for skill, resources in holders.items()}
