"""Turns a relaxed schedule into a real one, by a min-conflicts search at a fixed deadline.

Every task always has a start and a full team, but kinds may be overbooked and precedence broken.
A step draws one such violation, and gives one of its tasks the start and the team that violate
least. A violation that stays weighs more each time, until other tasks give way (Morris, 1993).
"""

import numpy as np

from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.network import HEAD
from msrcpsp_solvers.kernels.rng import RngState, below, uniform
from msrcpsp_solvers.teams.kernels.arrays import NEVER, Relaxation, Workforce, int64
from msrcpsp_solvers.teams.kernels.matching import Matching
from msrcpsp_solvers.teams.search.overbooking import (
    EARLIEST,
    END,
    LATEST,
    NOISE,
    START,
    Repair,
    book,
    cheapest_team,
)

_DECAY_EVERY, _DECAY = 100, 0.9


@lean_kernel
def repair(
    relaxation: Relaxation,
    workforce: Workforce,
    matching: Matching,
    state: Repair,
    rng_state: RngState,
    most: int,
) -> tuple[int, int]:
    """Makes up to ``most`` steps. Says how many, and the fewest violations: 0 if it is feasible."""
    cells, tasks, fewest = state.cells, len(state.cells), NEVER
    for step in range(most):
        # At first, each task gets its best team where it stands.
        fresh = state.steps[0] if state.steps[0] < tasks else -1
        state.steps[0] += 1
        cell = kind = link = before = after = -1
        if fresh < 0:
            count, (cell, kind, link, before, after) = _draw_violation(relaxation, state, rng_state)
            fewest = min(fewest, count)
            if not count:
                return step, 0
        least, chosen, first = np.inf, 0, 0
        for task in range(tasks):
            booked = cell >= 0 and cells[task, START] <= cell < cells[task, END]
            if task in (fresh, before, after) or (booked and state.team[task, kind]):
                radius = state.radius if fresh < 0 else 0
                change, start = _best_move(
                    relaxation, workforce, matching, state, rng_state, task, radius, least
                )
                if change < least:
                    least, chosen, first = change, task, start
        book(state, chosen, 1)
        cells[chosen, START], cells[chosen, END] = first, _end(relaxation, state, chosen, first)
        for other in range(len(state.best_team)):
            state.team[chosen, other] = state.best_team[other]
        book(state, chosen, -1)
        if cell >= 0 and state.free[cell, kind] < 0:
            state.penalty[cell, kind] += 1
        if link >= 0 and cells[before, END] > cells[after, START]:
            state.link_penalty[link] += 1
        if state.steps[0] % _DECAY_EVERY == 0:
            _decay(state)
    return most, fewest


@inlined_kernel
def _draw_violation(
    relaxation: Relaxation, state: Repair, rng_state: RngState
) -> tuple[int, tuple[int, int, int, int, int]]:
    """Counts them, and draws a cell and a kind, or a relation and its two tasks. The rest is -1."""
    found, seen = (-1, -1, -1, -1, -1), 0
    for cell in range(len(state.free)):
        lowest = 0
        for kind in range(state.free.shape[1]):
            lowest = min(lowest, state.free[cell, kind])
        for kind in range(state.free.shape[1] if lowest else 0):
            if state.free[cell, kind] < 0:
                seen += 1
                if below(rng_state, seen) == 0:
                    found = cell, kind, -1, -1, -1
    for task in range(len(state.cells) if state.radius else 0):
        for k in range(relaxation.before_at[HEAD, task], relaxation.before_at[HEAD, task + 1]):
            other = int64(relaxation.before[HEAD, k])
            if state.cells[other, END] > state.cells[task, START]:
                seen += 1
                if below(rng_state, seen) == 0:
                    found = -1, -1, state.link[HEAD, k], other, task
    return seen, found


@inlined_kernel
def _best_move(
    relaxation: Relaxation,
    workforce: Workforce,
    matching: Matching,
    state: Repair,
    rng_state: RngState,
    task: int,
    radius: int,
    least: float,
) -> tuple[float, int]:
    """The least change in penalties below ``least``, and its start. Its team is ``best_team``."""
    cells, now, best = state.cells, 0.0, 0
    for cell in range(cells[task, START], cells[task, END]):
        for kind in range(state.free.shape[1]):
            if state.free[cell, kind] < 0:
                heads = min(state.team[task, kind], -state.free[cell, kind])
                now += heads * (1 + state.penalty[cell, kind])
    now += _overlap(relaxation, state, task, cells[task, START], cells[task, END])
    book(state, task, 1)
    for kind in range(state.free.shape[1]):
        state.quotes[NOISE, kind] = 0.1 * (workforce.scarcity[kind] + uniform(rng_state))
    earliest = max(cells[task, EARLIEST], cells[task, START] - radius)
    count = min(cells[task, LATEST], cells[task, START] + radius) - earliest + 1
    # The present start goes first. It is usually good, and so cuts the others short.
    for k in range(count):
        first = earliest + (cells[task, START] - earliest + k) % count
        end = _end(relaxation, state, task, first)
        change = 0.1 * uniform(rng_state) - now + _overlap(relaxation, state, task, first, end)
        if change < least:
            change += cheapest_team(workforce, matching, state, task, first, end, least - change)
        if change < least:
            least, best = change, first
            for kind in range(len(state.best_team)):
                state.best_team[kind] = matching.taken[kind]
    book(state, task, -1)
    return least, best


@inlined_kernel
def _overlap(relaxation: Relaxation, state: Repair, task: int, first: int, end: int) -> float:
    """The penalty for the precedence relations that the task would break in these cells."""
    total = 0.0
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
def _end(relaxation: Relaxation, state: Repair, task: int, first: int) -> int:
    end = first
    while state.hours[end] < state.hours[first] + relaxation.duration[task]:
        end += 1
    return end


@inlined_kernel
def _decay(state: Repair) -> None:
    for cell in range(state.penalty.shape[0]):
        for kind in range(state.penalty.shape[1]):
            state.penalty[cell, kind] *= _DECAY
    for link in range(len(state.link_penalty)):
        state.link_penalty[link] *= _DECAY
