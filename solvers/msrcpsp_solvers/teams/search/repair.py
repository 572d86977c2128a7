"""Turns a relaxed schedule into a real one, by a min-conflicts search at a fixed deadline.

Every task always has a start and a full team, but kinds may be overbooked and precedence broken.
A step draws one such violation, and gives one of its tasks the start and the team that violate
least. A violation that stays weighs more each time, until other tasks give way (Morris, 1993).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrcpsp_solvers.kernels.arrays import Floats, Ints
from msrcpsp_solvers.kernels.evaluator import copy
from msrcpsp_solvers.kernels.jit import Int64, inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.network import HEAD
from msrcpsp_solvers.kernels.rng import RngState, below, uniform
from msrcpsp_solvers.teams.kernels.arrays import NEVER, Counts, Relaxation, Workforce, int64
from msrcpsp_solvers.teams.kernels.generation import Scheme
from msrcpsp_solvers.teams.kernels.matching import Matching, begin, is_complete, may_help, take

_DECAY_EVERY, _DECAY = 100, 0.9
# The columns of ``Repair.cells``.
START, END, EARLIEST, LATEST = range(4)
# The rows of ``Repair.quotes``.
PRICE, NOISE, AVAILABLE = range(3)


class Repair(NamedTuple):
    """Time is cut into cells that begin at ``hours``. A task takes every cell that it touches.

    ``free[cell, kind]`` is negative where a kind is overbooked, which costs 1 + ``penalty`` a head.
    Relation ``k`` of ``before[side]`` costs 1 + ``link_penalty[link[side, k]]`` for each cell of
    overlap. A step moves a start by at most ``radius`` cells. ``steps`` counts them, and the teams
    that they have built.
    """

    relaxation: Relaxation
    workforce: Workforce
    matching: Matching
    rng_state: RngState
    hours: Ints
    cells: Ints
    team: Counts
    free: Counts
    penalty: NDArray[np.float32]
    link: Ints
    link_penalty: Floats
    quotes: Floats
    best_team: Counts
    steps: Ints
    radius: int


def new_repair(
    scheme: Scheme, rng_state: RngState, schedule: tuple[Ints, Counts], deadline: int, radius: int
) -> Repair:
    """Starts from these hours and teams, with the tasks that would end too late moved forward.

    A cell is an hour or, where hours are many, the time between two of the schedule's events.
    """
    relaxation, workforce = scheme.relaxation, scheme.workforce
    duration, (head, tail) = relaxation.duration, relaxation.margin
    start, team = np.minimum(schedule[0], deadline - tail - duration), schedule[1].copy()
    grain = int(np.gcd.reduce(duration))
    hourly = radius and deadline // grain <= 8 * len(start)
    even = np.arange(0, deadline, grain) if hourly else start
    hours = np.unique(np.concatenate([even, start, start + duration, [deadline]]))
    latest = np.searchsorted(hours, deadline - tail - duration, "right") - 1
    first = np.searchsorted(hours, start)
    # A dummy at either end of the project would only be in the way.
    first = np.where(duration + tail == 0, latest, np.where(duration + head == 0, 0, first))
    end = np.searchsorted(hours, hours[first] + duration)
    rows = max(len(hours), len(start) + 1)  # Enough for any schedule that is loaded later.
    change = np.zeros((rows, len(workforce.size)), np.int16)
    np.add.at(change, first, team)
    np.subtract.at(change, end, team)
    # Successors are listed in the order of a stable sort of the predecessors.
    links = relaxation.before[HEAD]
    return Repair(
        relaxation,
        workforce,
        scheme.matching,
        rng_state,
        np.resize(hours, rows),
        np.stack([first, end, np.searchsorted(hours, head), latest], axis=1),
        team,
        workforce.size - change.cumsum(axis=0, dtype=np.int16),
        np.zeros(change.shape, np.float32),
        np.stack([np.arange(len(links)), np.argsort(links, kind="stable")]),
        np.zeros(len(links)),
        np.zeros((3, len(workforce.size))),
        np.zeros_like(workforce.size),
        np.zeros(2, np.int64),
        radius,
    )


@lean_kernel
def repair(state: Repair, most: int) -> tuple[int, int]:
    """Makes up to ``most`` steps. Says how many, and the fewest violations: 0 if it is feasible."""
    cells, tasks, fewest = state.cells, len(state.cells), NEVER
    for step in range(most):
        # At first, each task gets its best team where it stands.
        fresh = state.steps[0] if state.steps[0] < tasks else -1
        state.steps[0] += 1
        cell = kind = link = before = after = -1
        if fresh < 0:
            count, (cell, kind, link, before, after) = _draw_violation(state)
            fewest = min(fewest, count)
            if not count:
                return step, 0
        least, chosen, first = np.inf, 0, 0
        for task in range(tasks):
            booked = cell >= 0 and cells[task, START] <= cell < cells[task, END]
            if task in (fresh, before, after) or (booked and state.team[task, kind]):
                radius = state.radius if fresh < 0 else 0
                change, start = _best_move(state, task, radius, least)
                if change < least:
                    least, chosen, first = change, task, start
        book(state, chosen, 1)
        cells[chosen, START], cells[chosen, END] = first, _end(state, chosen, first)
        copy(state.team[chosen], state.best_team)
        book(state, chosen, -1)
        if cell >= 0 and state.free[cell, kind] < 0:
            state.penalty[cell, kind] += 1
        if link >= 0 and cells[before, END] > cells[after, START]:
            state.link_penalty[link] += 1
        if state.steps[0] % _DECAY_EVERY == 0:
            _decay(state)
    return most, fewest


@inlined_kernel
def _draw_violation(state: Repair) -> tuple[int, tuple[int, int, int, int, int]]:
    """Counts them, and draws a cell and a kind, or a relation and its two tasks. The rest is -1."""
    relaxation, found, seen = state.relaxation, (-1, -1, -1, -1, -1), 0
    for cell in range(len(state.free)):
        lowest = 0
        for kind in range(state.free.shape[1]):
            lowest = min(lowest, state.free[cell, kind])
        for kind in range(state.free.shape[1] if lowest else 0):
            if state.free[cell, kind] < 0:
                seen += 1
                if below(state.rng_state, seen) == 0:
                    found = cell, kind, -1, -1, -1
    for task in range(len(state.cells) if state.radius else 0):
        for k in range(relaxation.before_at[HEAD, task], relaxation.before_at[HEAD, task + 1]):
            other = int64(relaxation.before[HEAD, k])
            if state.cells[other, END] > state.cells[task, START]:
                seen += 1
                if below(state.rng_state, seen) == 0:
                    found = -1, -1, state.link[HEAD, k], other, task
    return seen, found


@inlined_kernel
def _best_move(state: Repair, task: int, radius: int, least: float) -> tuple[float, int]:
    """The least change in penalties below ``least``, and its start. Its team is ``best_team``."""
    cells, now, best = state.cells, 0.0, 0
    for cell in range(cells[task, START], cells[task, END]):
        for kind in range(state.free.shape[1]):
            if state.free[cell, kind] < 0:
                heads = min(state.team[task, kind], -state.free[cell, kind])
                now += heads * (1 + state.penalty[cell, kind])
    now += _overlap(state, task, cells[task, START], cells[task, END])
    book(state, task, 1)
    for kind in range(state.free.shape[1]):
        state.quotes[NOISE, kind] = 0.1 * (
            state.workforce.scarcity[kind] + uniform(state.rng_state)
        )
    earliest = max(cells[task, EARLIEST], cells[task, START] - radius)
    count = min(cells[task, LATEST], cells[task, START] + radius) - earliest + 1
    # The present start goes first. It is usually good, and so cuts the others short.
    for k in range(count):
        first = earliest + (cells[task, START] - earliest + k) % count
        end = _end(state, task, first)
        change = 0.1 * uniform(state.rng_state) - now + _overlap(state, task, first, end)
        if change < least:
            change += _cheapest_team(state, task, first, end, least - change)
        if change < least:
            least, best = change, first
            copy(state.best_team, state.matching.taken)
    book(state, task, -1)
    return least, best


@inlined_kernel
def _overlap(state: Repair, task: int, first: int, end: int) -> float:
    """The penalty for the precedence relations that the task would break in these cells."""
    relaxation, total = state.relaxation, 0.0
    for side in range(2):
        for k in range(relaxation.before_at[side, task], relaxation.before_at[side, task + 1]):
            other = relaxation.before[side, k]
            if side == HEAD:
                overlap = state.cells[other, END] - first
            else:
                overlap = end - state.cells[other, START]
            if overlap > 0:
                total += overlap * (1 + state.link_penalty[state.link[side, k]])
    return total


@inlined_kernel
def _end(state: Repair, task: int, first: int) -> int:
    end = first
    while state.hours[end] < state.hours[first] + state.relaxation.duration[task]:
        end += 1
    return end


@inlined_kernel
def _decay(state: Repair) -> None:
    for cell in range(state.penalty.shape[0]):
        for kind in range(state.penalty.shape[1]):
            state.penalty[cell, kind] *= _DECAY
    for link in range(len(state.link_penalty)):
        state.link_penalty[link] *= _DECAY


@inlined_kernel
def book(state: Repair, task: Int64, sign: Int64) -> None:
    """Frees the task's team (1), or takes it (-1)."""
    for cell in range(state.cells[task, START], state.cells[task, END]):
        for kind in range(state.free.shape[1]):
            state.free[cell, kind] += sign * state.team[task, kind]


@inlined_kernel
def _cheapest_team(state: Repair, task: int, first: int, end: int, limit: float) -> float:
    """Greedy, which is exact since a kind's price only rises. Gives up at a cost of ``limit``."""
    offers, matching, quotes, cost = state.workforce.offers[task], state.matching, state.quotes, 0.0
    state.steps[1] += 1
    begin(matching, state.workforce, task)
    for kind in range(len(offers)):
        if offers[kind]:
            _quote(state, kind, 0, first, end)
    while not is_complete(matching):
        best, lowest = -1, np.inf
        for kind in range(len(offers)):
            price = quotes[PRICE, kind] + quotes[NOISE, kind]
            if price < lowest and quotes[AVAILABLE, kind] and may_help(matching, offers, kind):
                best, lowest = kind, price
        before = matching.taken[best]
        take(matching, offers, best, int64(quotes[AVAILABLE, best]))
        cost += quotes[PRICE, best] * (matching.taken[best] - before)
        if cost >= limit:
            return np.inf
        _quote(state, best, matching.taken[best], first, end)
    return cost


@inlined_kernel
def _quote(state: Repair, kind: Int64, taken: Int64, first: int, end: int) -> None:
    """Sets the price of the kind's next member, and how many are available at that price."""
    price, available = 0.0, state.workforce.size[kind] - taken
    for cell in range(first, end):
        if state.free[cell, kind] > taken:
            available = min(available, state.free[cell, kind] - taken)
        else:
            price += 1 + state.penalty[cell, kind]
    state.quotes[PRICE, kind], state.quotes[AVAILABLE, kind] = price, available
