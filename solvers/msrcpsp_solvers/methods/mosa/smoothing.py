"""Delays tasks so that the salaries at work stay near their mean, which lowers the cash flow.

The resources, their sequences and the duration stay as they are, and so do the other objectives.
"""

import math
from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Ints
from msrcpsp_solvers.kernels.evaluator import ready_at
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.rng import below, uniform
from msrcpsp_solvers.methods.mosa.assignment import State

_NONE = -1
_PERIODS_PER_TASK = 48


class CashFlow(NamedTuple):
    """``excess`` is the salaries at work less their mean, in each period of ``2**grain`` hours.

    A period is one hour unless tasks are long, so that the work never grows with the hours.
    ``before`` and ``after`` are a task's neighbours on its resource.
    """

    excess: Floats
    grain: int
    before: Ints
    after: Ints


def new_cash_flow(arrays: Arrays) -> CashFlow:
    tasks, total = len(arrays.duration), int(arrays.duration.sum())
    grain = (total // (_PERIODS_PER_TASK * tasks)).bit_length()
    before, after = np.zeros((2, tasks), np.int64)
    return CashFlow(np.zeros((total >> grain) + 2), grain, before, after)


@lean_kernel
def smooth(arrays: Arrays, state: State, flow: CashFlow, heat: float, moves: int) -> None:
    """Anneals the finishes of a decoded state. The temperature falls from ``heat`` to 0."""
    finish, rng_state = state.finish, state.rng_state
    duration = _link(state, flow)
    _spread(arrays, state, flow, duration)
    _fill(arrays, state, flow, duration)
    for move in range(moves):
        task = below(rng_state, len(finish))
        low = _earliest_finish(arrays, flow, finish, task)
        high = _latest_finish(arrays, flow, finish, task, duration)
        if low == high:
            continue
        # Near and far targets alike: the square favours small steps.
        draw = 2 * uniform(rng_state) - 1
        step = int(draw * abs(draw) * (high - low)) + (1 if draw > 0 else -1)
        target = min(max(finish[task] + step, low), high)
        left, entered, length = _periods(flow, finish[task], target, arrays.duration[task])
        rate, change = arrays.rate[state.resource[task]], 0.0
        for k in range(length):
            out, into = flow.excess[np.uint64(left + k)], flow.excess[np.uint64(entered + k)]
            change += abs(out - rate) - abs(out) + abs(into + rate) - abs(into)
        now = heat * (1 - move / moves) ** 2
        if change <= 0 or (change < 8 * now and uniform(rng_state) < math.exp(-change / now)):
            finish[task] = target
            for k in range(length):
                flow.excess[np.uint64(left + k)] -= rate
                flow.excess[np.uint64(entered + k)] += rate


@inlined_kernel
def _periods(flow: CashFlow, old: int, new: int, hours: int) -> tuple[int, int, int]:
    """For a new finish: the first period that a task leaves, the first it enters, and how many."""
    old, new, span = old >> flow.grain, new >> flow.grain, hours >> flow.grain
    length = min(abs(new - old), span)
    if new > old:
        return old - span, new - length, length
    return old - length, new - span, length


@inlined_kernel
def _link(state: State, flow: CashFlow) -> int:
    """Finds each task's neighbours on its resource, and returns the schedule's duration."""
    duration, last = 0, state.free  # The decoder is done with it.
    last[:] = _NONE
    for task in state.order:
        previous = last[state.resource[task]]
        flow.before[task], flow.after[task] = previous, _NONE
        if previous != _NONE:
            flow.after[previous] = task
        last[state.resource[task]] = task
        duration = max(duration, state.finish[task])
    return duration


@inlined_kernel
def _spread(arrays: Arrays, state: State, flow: CashFlow, duration: int) -> None:
    """From the earliest times, lets each task use more of its slack the later it comes.

    The latest finishes are kept in ``state.position``, which the next episode fills anew.
    """
    finish, latest = state.finish, state.position
    for position in range(len(finish) - 1, -1, -1):
        task = state.order[position]
        latest[task] = _latest_finish(arrays, flow, latest, task, duration)
    for task in state.order:
        slack = latest[task] - finish[task]
        share = (finish[task] - arrays.duration[task] / 2) / (duration - slack)
        wanted = min(finish[task] + int(share * slack), latest[task])
        finish[task] = max(wanted, _earliest_finish(arrays, flow, finish, task))


@inlined_kernel
def _fill(arrays: Arrays, state: State, flow: CashFlow, duration: int) -> None:
    excess, periods, paid = flow.excess, duration >> flow.grain, 0.0
    excess[: periods + 1] = 0
    for task in range(len(state.finish)):
        end, span = state.finish[task] >> flow.grain, arrays.duration[task] >> flow.grain
        rate = arrays.rate[state.resource[task]]
        excess[end - span] += rate
        excess[end] -= rate
        paid += rate * span
    at_work = 0.0
    for period in range(periods):
        at_work += excess[period]
        excess[period] = at_work - paid / periods


@inlined_kernel
def _earliest_finish(arrays: Arrays, flow: CashFlow, finish: Ints, task: int) -> int:
    start, previous = ready_at(arrays, task, finish), flow.before[task]
    if previous != _NONE:
        start = max(start, finish[previous])
    return int(start + arrays.duration[task])


@inlined_kernel
def _latest_finish(arrays: Arrays, flow: CashFlow, finish: Ints, task: int, limit: int) -> int:
    following = flow.after[task]
    if following != _NONE:
        limit = finish[following] - arrays.duration[following]
    for k in range(arrays.succ_at[task], arrays.succ_at[task + 1]):
        limit = min(limit, finish[arrays.succ[k]] - arrays.duration[arrays.succ[k]])
    return limit
