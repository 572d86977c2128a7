"""The four kinds of search. Each is a generator that yields after every slice of work."""

from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.kernels.network import TAIL
from msrcpsp_solvers.teams.kernels.arrays import Counts
from msrcpsp_solvers.teams.search.context import SLICE, Context
from msrcpsp_solvers.teams.search.evolution import Evolution
from msrcpsp_solvers.teams.search.overbooking import START, Repair, new_repair
from msrcpsp_solvers.teams.search.plateau import new_chain, walk
from msrcpsp_solvers.teams.search.repair import repair

# The repairs: how many cells a task may move, and the steps for each task. Which works best depends
# on the instance, so each gets the same effort.
_REPAIRS = ((0, 8), (2, 40), (6, 150), (40, 500))


def feasible_search(context: Context) -> Iterator[None]:
    """Evolves schedules that need no repair. Its first slice makes one, whatever the clock says."""
    evolution = Evolution(context, staffed=context.fixed_teams is None)
    while True:
        start = evolution.advance(context.duration - 1)
        if start is not None:
            team = context.staffing.team if context.fixed_teams is None else context.fixed_teams
            context.offer(start, team)
        yield


def repairing_search(context: Context, relaxed: Evolution) -> Iterator[None]:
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


def plateau_search(context: Context, relaxed: Evolution) -> Iterator[None]:
    """Walks from each relaxed schedule that would be shorter than the best, at that deadline."""
    for attempt in count(1):
        while (start := relaxed.advance(context.duration - 1)) is None:
            yield
        # 1, 2, 1, 4, 1, 2, 1, 8, ... up to 128: every length of a walk gets about equal time.
        yield from _walk(context, start, 3000 * min(128, attempt & -attempt))


def _walk(context: Context, start: Ints, left: int) -> Iterator[None]:
    relaxation, deadline = context.arrays.relaxation, context.duration - 1
    chain, schedule = new_chain(context.order_by(start), context.team), (start, context.team)
    state = new_repair(relaxation, context.workforce, schedule, deadline, radius=0)
    arguments = relaxation, context.profile, context.staffing, chain, state, context.rng_state
    yield
    while left > 0 and deadline < context.duration:
        most, before = context.allowance(20 * context.relaxed_effort), _effort_of(state)
        generated, feasible = walk(*arguments, deadline, most)
        context.spend_on_search(generated * context.relaxed_effort + _effort_of(state) - before)
        left -= generated
        if feasible:
            context.offer(state.hours[state.cells[:, START]], state.team)
        yield


def squeezing_search(context: Context) -> Iterator[None]:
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
    relaxation, workforce = context.arrays.relaxation, context.workforce
    radius, length = size
    state = new_repair(relaxation, workforce, schedule, deadline, radius)
    effort = state.free.size + 100 * len(workforce.size) * (2 + min(radius, 16))
    left = len(state.cells) * length
    context.spend_on_search(200_000)
    while left and deadline <= context.duration:
        most = context.allowance(effort, left, effort / context.relaxed_effort)
        before = _effort_of(state)
        arguments = relaxation, workforce, context.staffing.matching, state, context.rng_state
        steps, violations = repair(*arguments, most)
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
