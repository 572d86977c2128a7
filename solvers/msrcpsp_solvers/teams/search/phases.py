"""The four kinds of search. Each is a generator that yields after every slice of work."""

from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.kernels.network import TAIL
from msrcpsp_solvers.kernels.priorities import order_by
from msrcpsp_solvers.teams.kernels.arrays import NEVER, Counts
from msrcpsp_solvers.teams.kernels.generation import start_hours
from msrcpsp_solvers.teams.search.annealing import SIDE, Chain, anneal, new_chain
from msrcpsp_solvers.teams.search.context import Context
from msrcpsp_solvers.teams.search.overbooking import START, Repair, new_repair
from msrcpsp_solvers.teams.search.plateau import walk
from msrcpsp_solvers.teams.search.repair import repair

# Temperatures at the start and the end of an episode, in mean durations.
_HOT, _COLD = 0.12, 0.035
# The repairs: how many cells a task may move, and the steps for each task. Which works best depends
# on the instance, so each gets the same effort.
_REPAIRS = ((0, 8), (2, 40), (6, 150), (40, 500))


def construct(context: Context) -> None:
    """The first schedule, by the longest tail first. It is made whatever the clock says."""
    chain = new_chain(_tail_order(context, 0), context.staffing.kept, staffed=True, passes=1)
    if _advance(context, chain, 0.0, NEVER, 1):
        context.offer(_start_hours(context, chain), chain.team)


def staffed_search(context: Context) -> Iterator[None]:
    """Anneals schedules with real teams, each episode from the best one so far."""
    for episode in count():
        order = context.order_by(context.start)
        chain = new_chain(order, context.team, staffed=True, passes=1 + episode % 2)
        for temperature, most in _cooling(context, context.staffed_effort, 200 * _ruler(episode)):
            if _advance(context, chain, temperature, context.duration - 1, most):
                context.offer(_start_hours(context, chain), chain.team)
            yield


def relaxed_search(context: Context) -> Iterator[None]:
    """Anneals the relaxation, and repairs the schedules that would be shorter than the best."""
    spent, team = dict.fromkeys(_REPAIRS, 0), context.team
    for episode in count():
        order = _tail_order(context, min(episode, 3))
        chain = new_chain(order, context.team, staffed=False, passes=2)
        pause = 0
        for temperature, most in _cooling(context, context.relaxed_effort, 2000 * _ruler(episode)):
            goal, effort = -1 if pause > 0 else context.duration - 1, context.effort
            found = _advance(context, chain, temperature, goal, most)
            start = _start_hours(context, chain) if found else None
            if context.proposed is not None:
                start, context.proposed = context.proposed, None
            pause -= context.effort - effort
            yield
            if start is not None:
                makespan = int((start + context.arrays.tasks.duration).max())
                deadline = max(makespan, context.duration - 1 if context.rng.random() < 0.5 else 0)
                effort, size = context.effort, min(spent, key=spent.__getitem__)
                # Teams that nearly suited one schedule are a good start for the next.
                _, team = yield from _repair(context, (start, team), deadline, size)
                spent[size] += context.effort - effort
                # The chain moves on for a while, so that the next attempt has another schedule.
                pause = (context.effort - effort) // 3


def plateau_search(context: Context) -> Iterator[None]:
    """Anneals the relaxation until it is shorter than the best, and then walks at that deadline."""
    for episode in count():
        chain = new_chain(_tail_order(context, min(episode, 3)), context.team, False, passes=2)
        for temperature, most in _cooling(context, context.relaxed_effort, 4000 * _ruler(episode)):
            if _advance(context, chain, temperature, context.duration - 1, most):
                yield from _walk(context, chain, 3000 * _ruler(episode))
                break
            yield


def _walk(context: Context, chain: Chain, left: int) -> Iterator[None]:
    relaxation, deadline = context.arrays.relaxation, context.duration - 1
    schedule = _start_hours(context, chain), context.team
    state = new_repair(relaxation, context.workforce, schedule, deadline, radius=0)
    arguments = relaxation, context.profile, context.staffing, chain, state, context.rng_state
    yield
    while left > 0 and deadline < context.duration:
        most, before = context.allowance(20 * context.relaxed_effort), _effort_of(state)
        generated, feasible = walk(*arguments, deadline, most)
        context.spend(generated * context.relaxed_effort + _effort_of(state) - before)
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
    context.spend(200_000)
    while left and deadline <= context.duration:
        most = context.allowance(effort, left, effort / context.relaxed_effort)
        before = _effort_of(state)
        arguments = relaxation, workforce, context.staffing.matching, state, context.rng_state
        steps, violations = repair(*arguments, most)
        context.spend(_effort_of(state) - before)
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


def _advance(context: Context, chain: Chain, temperature: float, goal: int, most: int) -> bool:
    state = context.arrays.relaxation, context.profile, context.staffing, chain, context.rng_state
    generated, found = anneal(*state, temperature, goal, most)
    effort = context.staffed_effort if chain.staffed else context.relaxed_effort
    context.spend(generated * effort + 20_000, generated)
    return found


def _cooling(context: Context, effort: int, length: int) -> Iterator[tuple[float, int]]:
    """The temperature and the size of each slice of an episode of about ``length`` schedules."""
    duration = context.arrays.tasks.duration
    hot, done = _HOT * float(duration[duration > 0].mean()), 0
    while done < length:
        most = max(1, context.allowance(effort, min(500, length // 4)))
        yield hot * (_COLD / _HOT) ** (done / length), most
        done += most


def _ruler(k: int) -> int:
    """1, 2, 1, 4, 1, 2, 1, 8, ... up to 128: every length of a restart gets about equal time."""
    return min(128, (k + 1) & -(k + 1))


def _tail_order(context: Context, noise: float) -> Indices:
    """The longest tail first, give or take ``noise`` mean durations."""
    duration, tail = context.arrays.tasks.duration, context.arrays.relaxation.margin[TAIL]
    priority = context.rng.normal(-(tail + duration), noise * duration.mean())
    return order_by(context.arrays.tasks, priority)


def _start_hours(context: Context, chain: Chain) -> Ints:
    return start_hours(context.profile, 1 - int(chain.state[SIDE]))
