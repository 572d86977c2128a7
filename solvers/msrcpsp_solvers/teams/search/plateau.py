"""Walks among the relaxed schedules that meet a deadline, towards one that can be staffed.

On a tight instance most of them cannot, and moving one task at a time does not help. So this
anneals the task order, and scores each schedule by the overbooking that a short repair leaves.
"""

import math
from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.kernels.evaluator import copy
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.network import HEAD
from msrcpsp_solvers.kernels.rng import below, uniform
from msrcpsp_solvers.teams.kernels.arrays import NEVER, Counts, int64
from msrcpsp_solvers.teams.kernels.generation import FIRST, LAST, Profile, generate_relaxed, reverse
from msrcpsp_solvers.teams.search.population import shift_task
from msrcpsp_solvers.teams.search.repair import EARLIEST, END, LATEST, START, Repair, book, repair

# The repair's steps for each schedule, the temperature in overbooked cells, and the chance that an
# accepted schedule is justified, after which the walk goes on from the other end of time.
_STEPS, _TEMPERATURE, _JUSTIFY = 20, 0.65, 0.15
# The entries of ``Chain.state``.
SIDE, OVERBOOKED = range(2)


class Chain(NamedTuple):
    """Where the walk stands: an order to be generated on a SIDE, and teams that suit it."""

    order: Indices
    team: Counts
    state: Ints
    trial: Indices
    position_of: Ints


def new_chain(order: Indices, team: Counts) -> Chain:
    state, position_of = np.array([HEAD, NEVER // 2], np.int64), np.zeros(len(order), np.int64)
    return Chain(order.copy(), team.copy(), state, order.copy(), position_of)


@lean_kernel
def walk(
    profile: Profile, chain: Chain, state: Repair, deadline: int, most: int
) -> tuple[int, bool]:
    """Generates up to ``most`` schedules. Says how many, and whether ``state`` is now feasible.

    The chain must meet the deadline, and ``state`` must have a radius of 0.
    """
    relaxation, trial, rng_state = state.relaxation, chain.trial, state.rng_state
    for generated in range(1, most + 1):
        side = chain.state[SIDE]
        copy(trial, chain.order)
        for _ in range(1 + below(rng_state, 2 + len(trial) // 60)):
            shift_task(relaxation, trial, side, chain.position_of, rng_state)
        if generate_relaxed(relaxation, profile, trial, side, deadline) == NEVER:
            continue
        _load(profile, chain, state, side, deadline)
        _, left = repair(state, int64(_STEPS))
        if not left:
            return generated, True
        if left <= chain.state[OVERBOOKED] - _TEMPERATURE * math.log(1 - uniform(rng_state)):
            chain.state[OVERBOOKED] = left
            copy(chain.order, trial)
            for task in range(len(trial)):
                copy(chain.team[task], state.team[task])
            if uniform(rng_state) < _JUSTIFY:
                reverse(profile, trial, chain.order)
                chain.state[SIDE] = 1 - side
    return most, False


@inlined_kernel
def _load(profile: Profile, chain: Chain, state: Repair, side: int, deadline: int) -> None:
    """Makes the profile's segments the repair's cells, in forward time, with the chain's teams."""
    for task in range(len(state.cells)):
        book(state, task, 1)
    count, segment = 0, int64(FIRST)
    while segment != LAST:
        count, segment = count + 1, int64(profile.following[segment])
    segment = FIRST
    for k in range(count):
        cell = profile.slot[segment] = k if side == HEAD else count - 1 - k
        state.hours[cell] = (
            profile.hour[segment] if side == HEAD else deadline - profile.hour[segment]
        )
        segment = int64(profile.following[segment])
        for kind in range(state.penalty.shape[1]):
            state.penalty[cell, kind] = 0
    for task in range(len(state.cells)):
        one, other = profile.slot[profile.first[task]], profile.slot[profile.end[task]]
        cells = state.cells[task]
        cells[START] = cells[EARLIEST] = cells[LATEST] = min(one, other)
        cells[END] = max(one, other)
        copy(state.team[task], chain.team[task])
        book(state, task, -1)
