"""The default front solver: anneals one deadline after another, in passes from coarse to fine."""

import math
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import TypeVar

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.methods.anneal.construction import stretched
from msrcpsp_solvers.methods.anneal.cost_search import CostSearch
from msrcpsp_solvers.methods.anneal.duration_search import DurationSearch
from msrcpsp_solvers.methods.anneal.search import Search
from msrcpsp_solvers.methods.anneal.solver import Workers
from msrcpsp_solvers.methods.handover import Handover
from msrcpsp_solvers.protocol import traits
from msrcpsp_validator import Objective, Schedule

_MOST_DEADLINES = 5000
_FIRST_DEADLINES = 24
# An effort is a number of moves per task.
_FIRST_EFFORT, _SHORT_EFFORT, _LONG_EFFORT, _END_EFFORT = 160, 16, 1500, 2100
_USUAL_TASKS = 200  # With more tasks than this, efforts shrink.
_CURVE_SHARE = 0.2  # of a time limit, at most
_GRID = 300  # deadlines
_DESCENT_MOVES = 600
_EPISODES_PER_DESCENT = 3  # in evaluations
_MOST_ASSIGNMENTS = 2_000_000  # in all the schedules returned: some hundred megabytes

T = TypeVar("T")


@traits(front=True)
def sweep(
    instance: Instance,
    objective: Objective,
    budget: Budget,
    rng: np.random.Generator,
    workers: Workers = 1,
) -> Iterator[Schedule]:
    """The default for fronts: anneals each deadline from its neighbour, up to the cost bound."""
    search = Search(instance, budget, rng, workers)
    shortest = DurationSearch(search)
    output = _Output(search)
    ends = [shortest]
    if budget.seconds_left > search.reserve:
        ends.append(DurationSearch(search, cheapest=True))
    if not search.stopped:
        _refine_curve(search)
        _stretch(search)
        _refine(search, ends)
    budget.certify(search.bounds.certificate())
    return output.schedules()


def _refine_curve(search: Search) -> None:
    budget, bounds = search.budget, search.bounds
    until = budget.seconds + _CURVE_SHARE * budget.seconds_left

    def in_time(*_: object) -> bool:
        return budget.seconds + bounds.checking_seconds < until and not search.stopped

    bounds.curve.refine(bounds.shortest.value, in_time)


def _refine(search: Search, ends: list[DurationSearch]) -> None:
    """Passes over the range with ever more deadlines, and then with ever longer episodes."""
    budget = search.budget
    # A move takes longer with more tasks, so a pass would take longer with their square.
    scale = min(1.0, _USUAL_TASKS / search.tasks) ** 2
    end_moves = math.ceil(_END_EFFORT * scale * search.tasks) * search.workers
    _close(search, ends, 8, end_moves)
    count, effort, episodes = _FIRST_DEADLINES, max(1, _FIRST_EFFORT * scale), _Episodes(search)
    while not search.stopped:
        deadlines, before = _spaced_deadlines(search, count), budget.evaluations
        complete = len(deadlines) < count or count == _MOST_DEADLINES
        if complete and ends[0].closed and not any(_gap_at(search, d) for d in deadlines):
            return
        episodes.run(deadlines[:: search.rng.choice([1, -1])], effort)
        if complete:
            search.raise_bound(d for d in deadlines if _gap_at(search, d))
        # The widest gaps are mostly at the short end, where only long episodes get far.
        widest = sorted(deadlines, key=lambda d: -_gap_at(search, d))[: len(deadlines) // 200 + 1]
        episodes.run(widest, max(effort, scale * _LONG_EFFORT / 2))
        _close(search, ends, 1, max(end_moves, (budget.evaluations - before) // 2))
        count = min(3 * count, _MOST_DEADLINES)
        if complete:
            effort = min(1.6 * effort, _LONG_EFFORT)
        else:
            effort = max(1, _SHORT_EFFORT * scale, effort / 2)


def _close(search: Search, ends: list[DurationSearch], rounds: int, moves: int) -> None:
    """Works on each end of the front for some rounds, but no more than these moves."""
    for end in ends:
        with search.budget.share(1, search.budget.evaluations + moves):
            end.close(rounds)


def _spaced_deadlines(search: Search, most: int) -> list[int]:
    """From the shortest schedule to just before the cheapest, denser where the front is steep."""
    members, time_step = search.archive.members, search.time_step
    first, span = members[0].duration, (members[-1].duration - members[0].duration) // time_step
    if span <= most:
        return [first + k * time_step for k in range(span)]
    return [first + (k + (span - most) * k**2 // most**2) * time_step for k in range(most)]


def _gap_at(search: Search, deadline: int) -> float:
    """By how much the cheapest known schedule within the deadline exceeds the cost bound."""
    return max(0.0, search.archive.cost_at(deadline) - search.bounds.curve.at(deadline))


def _stretch(search: Search) -> None:
    """Covers the whole range with rough schedules, which take one evaluation each."""
    model = search.archive.members[0]
    for deadline in search.rng.permutation(_spaced_deadlines(search, _GRID)[1:]).tolist():
        if search.stopped:
            return
        # With all of their multipliers, the cheap resources would tie with those that have time.
        rates = search.network.rate + 0.9 * search.bounds.curve.tangent_at(deadline).multipliers
        search.budget.spend()
        search.collect([stretched(search.network, search.eligibility, model, deadline, rates)])


class _Episodes:
    """A lucky episode beats many longer schedules, which leaves a hole in the front after it.

    A short descent for each deadline in the hole carries the gain on.
    """

    def __init__(self, search: Search) -> None:
        self._search, self._costs = search, CostSearch(search)
        self._tried: dict[int, float] = {}
        self._due = 0

    def run(self, deadlines: list[int], effort: float) -> None:
        """One episode for each deadline that still has a gap when its turn comes."""
        waiting = (deadline for deadline in deadlines if _gap_at(self._search, deadline))
        while not self._search.stopped and (batch := list(islice(waiting, self._search.workers))):
            self._costs.step(batch, effort)
            self._fill_holes()

    def _fill_holes(self) -> None:
        """Does nothing until the episodes have had their share of the evaluations."""
        search, budget = self._search, self._search.budget
        if (before := budget.evaluations) < self._due:
            return
        for previous, deadline in pairwise(_spaced_deadlines(search, _GRID)):
            start = search.archive.neighbour(deadline)
            fresh = start.duration <= previous and self._tried.get(deadline) != start.cost
            if fresh and _gap_at(search, deadline) and not search.stopped:
                self._tried[deadline] = start.cost
                self._costs.descend(deadline, _DESCENT_MOVES)
        spent = max(budget.evaluations - before, 10 * _DESCENT_MOVES)
        self._due = budget.evaluations + _EPISODES_PER_DESCENT * spent


class _Output:
    """Keeps back the time that it takes to hand over the archive.

    If time or memory would not do for all its members, it hands over evenly spread ones.
    """

    def __init__(self, search: Search) -> None:
        self._search = search
        handover = Handover(
            search.instance, search.budget, lambda: search.schedule(search.archive.members[0])
        )
        self._each, self._in_memory = handover.each, _MOST_ASSIGNMENTS // search.tasks
        self._most = max(2, int(min(self._in_memory, handover.room)))
        search.on_improvement = self._improved
        self._improved()

    def schedules(self) -> Iterator[Schedule]:
        """They are built as they are read, so that Ctrl-C loses only those that were not."""
        search, members, most = self._search, self._search.archive.members, self._most
        if self._each:  # A search that ended early has left time for more.
            most = max(most, min(int(search.budget.seconds_left / self._each), self._in_memory))
        return map(search.schedule, evenly(members, most))

    def _improved(self) -> None:
        search = self._search
        search.budget.improved()
        handed_over = min(self._most, len(search.archive.members))
        # Checking the bounds on the duration takes about as long as two more schedules.
        search.reserve = self._each * (handed_over + 2)


def evenly(front: list[T], most: int) -> list[T]:
    """At most that many points, evenly spaced, with both ends."""
    return [front[int(k)] for k in np.linspace(0, len(front) - 1, min(most, len(front))).round()]
