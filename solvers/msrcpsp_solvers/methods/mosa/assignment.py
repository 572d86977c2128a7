"""Anneals the resources and the task order for a weighted sum, against a deadline.

Cost, skill overuse and resource use depend on the assignment alone, and the loads bound the
lateness. So a move is first tested on those, in constant time. Only the few that pass are decoded,
and tested on the lateness that waiting for predecessors adds.
"""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Indices, Ints
from msrcpsp_solvers.kernels.evaluator import decode
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.rng import RngState, accepted_rise, below, uniform
from msrcpsp_solvers.kernels.solutions import (
    find_positions,
    random_position,
    random_resource,
    shift,
)

_STEPS = 32  # The temperature falls in this many steps.
_ORDER_SHARE = 0.1  # Of the moves, while waiting makes a resource late.


class Prices(NamedTuple):
    """The energy of a unit of each objective, and of an hour that a resource ends late."""

    cost: float
    skill_overuse: float
    resource_use: float
    lateness: float
    mean_load: float
    deadline: int


class Cooling(NamedTuple):
    """An episode ends after ``moves`` moves or ``decodes`` decodes, whichever come first."""

    initial: float
    final: float
    moves: int
    decodes: int


class State(NamedTuple):
    """A solution, each task's position in its order, the loads, and the decoder's times."""

    order: Indices
    resource: Indices
    position: Ints
    load: Ints
    finish: Ints
    free: Ints
    rng_state: RngState


def new_state(arrays: Arrays, rng_state: RngState) -> State:
    order, resource = np.zeros((2, len(arrays.duration)), np.uint32)
    position, finish = np.zeros((2, len(arrays.duration)), np.int64)
    load, free = np.zeros((2, len(arrays.rate)), np.int64)
    return State(order, resource, position, load, finish, free, rng_state)


@lean_kernel
def reassign(
    arrays: Arrays, overuse: Floats, state: State, prices: Prices, cooling: Cooling
) -> int:
    """Changes the state's solution, and leaves it decoded. Returns the moves made."""
    find_positions(state.order, state.position)
    state.load[:] = 0
    for task in range(len(state.order)):
        state.load[state.resource[task]] += arrays.duration[task]
    waiting, moves, decodes = _waiting(arrays, state, prices), 0, 0
    for step in range(1, _STEPS + 1):
        heat = cooling.initial * (cooling.final / cooling.initial) ** (step / _STEPS)
        while moves * _STEPS < cooling.moves * step and decodes * _STEPS < cooling.decodes * step:
            moves += 1
            if waiting > 0 and uniform(state.rng_state) < _ORDER_SHARE:
                waiting = _try_order(arrays, state, prices, heat, waiting)
                decodes += 1
            else:
                waiting, decoded = _try_resources(arrays, overuse, state, prices, heat, waiting)
                decodes += decoded
    decode(arrays, state.order, state.resource, state.finish, state.free)
    return moves


@inlined_kernel
def _try_resources(
    arrays: Arrays, overuse: Floats, state: State, prices: Prices, heat: float, waiting: float
) -> tuple[float, bool]:
    """Gives a task another resource, or exchanges those of two tasks.

    Returns the energy of waiting afterwards, and whether the move was decoded.
    """
    rng_state, resource, load = state.rng_state, state.resource, state.load
    task = other = below(rng_state, len(resource))
    if below(rng_state, 2):
        other = below(rng_state, len(resource))
    old = resource[task]
    new = random_resource(arrays, rng_state, task) if other == task else resource[other]
    if new == old:
        return waiting, False
    hours, kind = arrays.duration[task], arrays.kind[task]
    levels = overuse[kind, new] - overuse[kind, old]
    if other != task:
        hours, kind = hours - arrays.duration[other], arrays.kind[other]
        levels += overuse[kind, old] - overuse[kind, new]
    if levels == np.inf:
        return waiting, False
    change = prices.skill_overuse * levels
    change += prices.cost * hours * (arrays.rate[new] - arrays.rate[old])
    change += _load_energy(prices, load[old] - hours) - _load_energy(prices, load[old])
    change += _load_energy(prices, load[new] + hours) - _load_energy(prices, load[new])
    # The move may end some waiting: at most all, and hardly more than a task's duration.
    hope = min(waiting, prices.lateness * arrays.duration[task] / 4)
    if change > hope + 8 * heat:
        return waiting, False
    allowed = accepted_rise(rng_state, heat) - change
    if allowed + hope < 0:
        return waiting, False
    swap = other != task and _may_swap(arrays, state.position, task, other)
    _exchange(state, task, other, new, hours, swap)
    after = _waiting(arrays, state, prices)
    if after - waiting <= allowed:
        return after, True
    _exchange(state, task, other, old, hours, swap)
    return waiting, True


@inlined_kernel
def _try_order(arrays: Arrays, state: State, prices: Prices, heat: float, waiting: float) -> float:
    """Shifts a task in the order. Returns the energy of waiting afterwards."""
    task = below(state.rng_state, len(state.order))
    origin = state.position[task]
    target = random_position(arrays, state.rng_state, task, state.position)
    shift(state.order, origin, target)
    after = _waiting(arrays, state, prices)
    if after - waiting > accepted_rise(state.rng_state, heat):
        shift(state.order, target, origin)
        return waiting
    for position in range(min(origin, target), max(origin, target) + 1):
        state.position[state.order[position]] = position
    return after


@inlined_kernel
def _exchange(state: State, task: int, other: int, new: np.uint32, hours: int, swap: bool) -> None:
    """Gives the task the new resource, and the other its old one. ``swap`` is for the order."""
    old = state.resource[task]
    state.resource[other] = old
    state.resource[task] = new
    state.load[old] -= hours
    state.load[new] += hours
    if swap:
        position = state.position
        position[task], position[other] = position[other], position[task]
        state.order[position[task]], state.order[position[other]] = task, other


@inlined_kernel
def _may_swap(arrays: Arrays, position: Ints, early: int, late: int) -> bool:
    """Whether the order keeps predecessors first when two tasks exchange their positions."""
    if position[early] > position[late]:
        early, late = late, early
    fits = True
    for k in range(arrays.succ_at[early], arrays.succ_at[early + 1]):
        fits &= position[arrays.succ[k]] > position[late]
    for k in range(arrays.pred_at[late], arrays.pred_at[late + 1]):
        fits &= position[arrays.pred[k]] < position[early]
    return fits


@inlined_kernel
def _load_energy(prices: Prices, load: int) -> float:
    late = max(0, load - prices.deadline)
    return prices.resource_use * abs(load - prices.mean_load) + prices.lateness * late


@lean_kernel
def _waiting(arrays: Arrays, state: State, prices: Prices) -> float:
    """Decodes, and returns the energy of the lateness that the loads alone do not explain."""
    decode(arrays, state.order, state.resource, state.finish, state.free)
    hours = 0.0
    for r in range(len(state.free)):
        hours += max(0, state.free[r] - max(state.load[r], prices.deadline))
    return prices.lateness * hours
