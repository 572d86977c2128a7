"""Simulated annealing on task orders, with justification in both directions of time.

A move shifts a few tasks in the order. The schedule that it gives is read from its other end, the
latest finish first, which is the order for the next pass (Valls, Ballestín and Quintanilla, 2005).
"""

import math
from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.network import HEAD
from msrcpsp_solvers.kernels.rng import RngState, below, uniform
from msrcpsp_solvers.kernels.solutions import find_positions, shift
from msrcpsp_solvers.teams.kernels.arrays import NEVER, Counts, Relaxation
from msrcpsp_solvers.teams.kernels.generation import (
    Profile,
    Staffing,
    generate,
    generate_relaxed,
    reverse,
)

# The rows of ``Chain.orders``, and the entries of ``Chain.state``.
CURRENT, TRIAL, REVERSED = range(3)
SIDE, MAKESPAN, OVERBOOKED = range(3)


class Chain(NamedTuple):
    """The annealer's current solution. Its order is to be generated on the SIDE in ``state``.

    With ``staffed``, schedules get real teams, and ``team`` has those of the current one. A move is
    followed by ``passes`` generations, and shifts up to ``shifts`` tasks.
    """

    orders: Indices
    team: Counts
    state: Ints
    position_of: Ints
    staffed: bool
    passes: int
    shifts: int


def new_chain(order: Indices, team: Counts, staffed: bool, passes: int) -> Chain:
    state, position_of = (
        np.array([HEAD, NEVER // 2, NEVER // 2], np.int64),
        np.zeros(len(order), np.int64),
    )
    orders = np.tile(order.astype(np.uint32), (3, 1))
    return Chain(orders, team.copy(), state, position_of, staffed, passes, 2 + len(order) // 60)


@lean_kernel
def anneal(
    relaxation: Relaxation,
    profile: Profile,
    staffing: Staffing,
    chain: Chain,
    rng_state: RngState,
    temperature: float,
    goal: int,
    most: int,
) -> tuple[int, bool]:
    """Generates up to ``most`` schedules, and says how many, and whether it stopped at the goal.

    It stops on accepting a makespan of at most ``goal``. That schedule is then in the profile,
    generated on the side opposite to the chain's.
    """
    orders, state, generated = chain.orders, chain.state, 0
    while generated < most:
        # The threshold is drawn first, so that generation can stop at a task that exceeds it.
        longest = state[MAKESPAN] + int(-temperature * math.log(1 - uniform(rng_state)))
        side, makespan = state[SIDE], NEVER
        copy_order(orders, CURRENT, TRIAL)
        if chain.staffed:
            copy_teams(chain.team, staffing.kept)
        if state[MAKESPAN] < NEVER // 2:  # The first schedule is that of the order as it was given.
            shift_tasks(relaxation, chain, rng_state)
            if chain.staffed:
                _disband(staffing, rng_state)
        for left in range(min(chain.passes, most - generated) - 1, -1, -1):
            cutoff = longest + longest // 8 if left else longest
            if chain.staffed:
                makespan = generate(relaxation, profile, staffing, orders[TRIAL], side, cutoff)
                copy_teams(staffing.team, staffing.kept)
            else:
                makespan = generate_relaxed(relaxation, profile, orders[TRIAL], side, cutoff)
            generated += 1
            if makespan == NEVER:
                break
            reverse(profile, orders[TRIAL], orders[REVERSED])
            copy_order(orders, REVERSED, TRIAL)
            side = 1 - side
        if makespan <= longest:
            copy_order(orders, TRIAL, CURRENT)
            state[SIDE], state[MAKESPAN] = side, makespan
            if chain.staffed:
                copy_teams(staffing.team, chain.team)
            if makespan <= goal:
                return generated, True
    return generated, False


@inlined_kernel
def shift_tasks(relaxation: Relaxation, chain: Chain, rng_state: RngState) -> None:
    """Moves some tasks of the trial order, between their predecessors and their successors."""
    order, at, side = chain.orders[TRIAL], relaxation.before_at, chain.state[SIDE]
    for _ in range(1 + below(rng_state, chain.shifts)):
        find_positions(order, chain.position_of)
        task, low, high = below(rng_state, len(order)), 0, len(order)
        for k in range(at[side, task], at[side, task + 1]):
            low = max(low, chain.position_of[relaxation.before[side, k]] + 1)
        for k in range(at[1 - side, task], at[1 - side, task + 1]):
            high = min(high, chain.position_of[relaxation.before[1 - side, k]])
        shift(order, chain.position_of[task], low + below(rng_state, high - low))


@inlined_kernel
def _disband(staffing: Staffing, rng_state: RngState) -> None:
    """Lets one task choose its team anew, half of the time around a member of a random kind."""
    tasks, kinds = staffing.kept.shape
    task = below(rng_state, tasks)
    for kind in range(kinds):
        staffing.kept[task, kind] = 0
    if below(rng_state, 2):
        staffing.kept[task, below(rng_state, kinds)] = 1


@inlined_kernel
def copy_order(orders: Indices, source: int, target: int) -> None:
    for position in range(orders.shape[1]):
        orders[target, position] = orders[source, position]


@inlined_kernel
def copy_teams(source: Counts, target: Counts) -> None:
    for task in range(source.shape[0]):
        for kind in range(source.shape[1]):
            target[task, kind] = source[task, kind]
