"""Runs the searches and the provers in turns, until the best schedule meets the bound.

Each search is a generator that yields after every slice of work.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.kernels.network import TAIL
from msrcpsp_solvers.teams.bounds import TeamBound
from msrcpsp_solvers.teams.kernels.arrays import Counts, from_schedule
from msrcpsp_solvers.teams.search.context import SLICE, Context
from msrcpsp_solvers.teams.search.evolution import Evolution
from msrcpsp_solvers.teams.search.plateau import new_chain, walk
from msrcpsp_solvers.teams.search.repair import START, Repair, new_repair, repair
from msrcpsp_validator import Schedule
from msrcpsp_validator.certificates import seconds_for
from msrcpsp_validator.certificates.project import WORK_LIMIT

# Beyond this many tasks × kinds, a repair would not finish in any reasonable time.
_LARGEST_REPAIR = 10_000
_MILLISECOND = 1_000_000  # of effort
# The repairs: how many cells a task may move, and the steps for each task. Which works best depends
# on the instance, so each gets the same effort.
_REPAIRS = ((0, 8), (2, 40), (6, 150), (40, 500))
# A proof that leaves a gap is checked once that takes at most this part of the effort so far.
_CHECKING_SHARE = 0.05
_TRIFLE = 300_000  # units of work


@dataclass
class _Worker:
    """Gets ``share`` of the effort, once the run has taken ``turn``.

    ``slowest`` is the longest that one of its slices has taken, in seconds.
    """

    slices: Iterator[None]
    share: float
    turn: float = 0.0
    slowest: float = 0.0


def solve_teams(
    instance: Instance, budget: Budget, rng: np.random.Generator, proving: float
) -> Schedule:
    """The provers get the share ``proving`` of the effort, for as long as they have work."""
    context = Context(instance, budget, rng)
    provers, search = _Provers(context), _feasible_search(context)
    next(search)
    began = budget.seconds
    context.report()
    last_report = budget.seconds - began
    workers = _searches(context, search, 1 - proving)
    if proving:
        workers.append(_Worker(provers.slices(), proving, 10 * _MILLISECOND))
    while workers and not provers.closed and not budget.exhausted:
        worker = min(workers, key=lambda w: w.turn)
        began, effort = budget.seconds, context.effort
        # A slice that might end after the time limit is not begun.
        late = budget.seconds_left < worker.slowest + last_report
        if late or next(worker.slices, StopIteration) is StopIteration:
            workers.remove(worker)
        worker.turn += (context.effort - effort + 1) / worker.share
        worker.slowest = max(worker.slowest, budget.seconds - began)
        if budget.seconds_left > 2 * last_report:
            context.report()
    schedule = context.report(now=True)
    provers.finish()
    return schedule


class _Provers:
    """Their turns, what they find, and which of their proofs are checked."""

    def __init__(self, context: Context) -> None:
        self._context, self._budget = context, context.budget
        self._bound = TeamBound(context.instance, context.arrays, self._is_late)
        self._checked = self._bound.proof()
        self._budget.certify(self._checked.certificate)

    @property
    def closed(self) -> bool:
        """Whether the best schedule meets the provers' bound, checked or not."""
        return self._bound.value >= self._context.duration

    def slices(self) -> Iterator[None]:
        context, bound = self._context, self._bound
        turns = bound.turns()
        while True:
            bound.ceiling = min(bound.ceiling, context.duration)
            bound.relaxed_ceiling = min(bound.relaxed_ceiling, context.relaxed_duration)
            if (effort := next(turns, None)) is None:
                return
            context.spend(effort)
            if isinstance(bound.found, Schedule):
                context.hand_over(*from_schedule(context.instance, bound.found))
            elif bound.found is not None:
                context.hand_over(bound.found)
            bound.found = None
            self._check(self._affordable())
            yield

    def finish(self) -> None:
        """Checks the proof that closes the gap, unless it is long. A long one is kept unchecked."""
        self._check(WORK_LIMIT if self.closed else self._affordable())
        strongest = self._bound.proof()
        if strongest is not self._checked:
            self._budget.offer_long_proof(*strongest)

    def _affordable(self) -> int:
        return max(_TRIFLE, int(_CHECKING_SHARE * self._context.effort * 1e-9 / seconds_for(1)))

    def _check(self, most_work: int) -> None:
        most_work = int(min(most_work, WORK_LIMIT, self._budget.seconds_left / seconds_for(1)))
        proof = self._bound.proof(max(most_work, self._checked.work))
        if proof is not self._checked:
            self._budget.certify(proof.certificate)
            self._checked = proof

    def _is_late(self) -> bool:
        return self._budget.exhausted or self._budget.seconds_left < 0.05


def _searches(context: Context, feasible: Iterator[None], share: float) -> list[_Worker]:
    """The later ones wait a while, so that an easy instance is solved before they are compiled."""
    if context.fixed_teams is not None or context.workforce.offers.size > _LARGEST_REPAIR:
        return [_Worker(feasible, share)]
    relaxed = Evolution(context, staffed=False)
    return [
        _Worker(feasible, 0.2 * share),
        _Worker(_repairing_search(context, relaxed), 0.33 * share, 40 * _MILLISECOND),
        _Worker(_squeezing_search(context), 0.1 * share, 40 * _MILLISECOND),
        _Worker(_plateau_search(context, relaxed), 0.37 * share, 100 * _MILLISECOND),
    ]


def _feasible_search(context: Context) -> Iterator[None]:
    """Evolves schedules that need no repair. Its first slice makes one, whatever the clock says."""
    evolution = Evolution(context, staffed=context.fixed_teams is None)
    while True:
        start = evolution.advance(context.duration - 1)
        if start is not None:
            team = context.scheme.team if context.fixed_teams is None else context.fixed_teams
            context.offer(start, team)
        yield


def _repairing_search(context: Context, relaxed: Evolution) -> Iterator[None]:
    """Repairs the relaxed schedules that would be shorter than the best."""
    spent, team = dict.fromkeys(_REPAIRS, 0), context.team
    while True:
        start = relaxed.advance(context.duration - 1)
        if context.proposed is not None:
            start, context.proposed = context.proposed, None
        yield
        if start is None:
            continue
        makespan = int((start + context.arrays.tasks.duration).max())
        deadline = max(makespan, context.duration - 1 if context.rng.random() < 0.5 else 0)
        effort, size = context.effort, min(spent, key=spent.__getitem__)
        # Teams that nearly suited one schedule are a good start for the next.
        _, team = yield from _repair(context, (start, team), deadline, size)
        effort = context.effort - effort
        spent[size] += effort
        # The population moves on for a while, so that the next attempt has another schedule.
        for _ in range(effort // (3 * SLICE) + 1):
            relaxed.advance(goal=-1)
            yield


def _plateau_search(context: Context, relaxed: Evolution) -> Iterator[None]:
    """Walks from each relaxed schedule that would be shorter than the best, at that deadline."""
    for attempt in count(1):
        while (start := relaxed.advance(context.duration - 1)) is None:
            yield
        # 1, 2, 1, 4, 1, 2, 1, 8, ... up to 128: every length of a walk gets about equal time.
        yield from _walk(context, start, 3000 * min(128, attempt & -attempt))


def _walk(context: Context, start: Ints, left: int) -> Iterator[None]:
    deadline, chain = context.duration - 1, new_chain(context.order_by(start), context.team)
    state = new_repair(context.scheme, context.rng_state, (start, context.team), deadline, radius=0)
    yield
    while left > 0 and deadline < context.duration:
        most, before = context.allowance(20 * context.relaxed_effort), _effort_of(state)
        generated, feasible = walk(context.scheme.profile, chain, state, deadline, most)
        context.spend_on_search(generated * context.relaxed_effort + _effort_of(state) - before)
        left -= generated
        if feasible:
            context.offer(state.hours[state.cells[:, START]], state.team)
        yield


def _squeezing_search(context: Context) -> Iterator[None]:
    """Repairs the best schedule under a shorter deadline, or else finds another just as long."""
    grain = int(np.gcd.reduce(context.arrays.tasks.duration))
    cut = max(grain, int(context.arrays.tasks.duration.mean()) // 8)
    shortest = int((context.arrays.relaxation.margin[TAIL] + context.arrays.tasks.duration).max())
    spent = dict.fromkeys(_REPAIRS[1:], 0)
    for attempt in count():
        effort, size = context.effort, min(spent, key=spent.__getitem__)
        before, best = context.duration, (context.start, context.team)
        deadline = max(shortest, before - (cut if attempt % 2 else grain))
        schedule = yield from _repair(context, best, deadline, size)
        if context.duration == before:
            yield from _repair(context, schedule, before, _REPAIRS[1])
        spent[size] += context.effort - effort


def _repair(
    context: Context, schedule: tuple[Ints, Counts], deadline: int, size: tuple[int, int]
) -> Generator[None, None, tuple[Ints, Counts]]:
    """Returns where it ended, feasible or not."""
    radius, length = size
    state = new_repair(context.scheme, context.rng_state, schedule, deadline, radius)
    effort = state.free.size + 100 * len(context.workforce.size) * (2 + min(radius, 16))
    left = len(state.cells) * length
    context.spend_on_search(200_000)
    while left and deadline <= context.duration:
        most = context.allowance(effort, left, effort / context.relaxed_effort)
        before = _effort_of(state)
        steps, violations = repair(state, most)
        context.spend_on_search(_effort_of(state) - before)
        left = left - steps if violations and most else 0
        if not violations:
            context.offer(state.hours[state.cells[:, START]], state.team)
        yield
    yield
    return state.hours[state.cells[:, START]], state.team


def _effort_of(state: Repair) -> int:
    """Of all its steps so far, and the teams that they have built."""
    (steps, teams), (tasks, kinds) = state.steps.tolist(), state.team.shape
    return int(steps * (state.free.size + 20 * tasks) + teams * 32 * kinds)
