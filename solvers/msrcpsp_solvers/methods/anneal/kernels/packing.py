"""Anneals the assignment alone, as bin packing. Without sequences, a move is many times faster."""

import math

from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.kernels.network import Eligibility, Network
from msrcpsp_solvers.kernels.rng import RngState, below, uniform
from msrcpsp_solvers.methods.anneal.kernels.annealing import TemperatureLevel
from msrcpsp_solvers.methods.anneal.kernels.moves import Energy, energy_change


@lean_kernel
def pack(
    network: Network,
    eligibility: Eligibility,
    energy: Energy,
    level: TemperatureLevel,
    resource: Indices,
    best: Indices,
    least: float,
    load: Ints,
    rng_state: RngState,
) -> tuple[int, float]:
    """Reassigns the pool's tasks in ``resource``, so that no resource's load exceeds the deadline.

    Whenever that holds at a cost below ``least``, the assignment is copied to ``best``. Returns the
    moves tried, and the lowest such cost. ``load`` is scratch space, and must be all zeros.
    """
    duration, pool, deadline = network.duration, level.pool, energy.deadline
    cost, over = 0.0, 0
    for task in range(len(resource)):
        load[resource[task]] += duration[task]
        cost += duration[task] * network.rate[resource[task]]
    for hours in load:
        over += max(0, hours - deadline)
    for move in range(level.moves):
        if over == 0 and cost < least:
            least = cost
            for task in range(len(resource)):
                best[task] = resource[task]
            if least <= level.target_cost:
                return move, least
        task, other = pool[below(rng_state, len(pool))], pool[below(rng_state, len(pool))]
        source, target, kind = resource[task], resource[other], eligibility.kind[task]
        hours = duration[task] - duration[other]
        if move % 4 == 0:  # A transfer, not an exchange.
            first = eligibility.choice_at[kind]
            target = eligibility.choice[
                first + below(rng_state, eligibility.choice_at[kind + 1] - first)
            ]
            other, hours = task, duration[task]
        elif not (
            eligibility.allowed[kind, target] & eligibility.allowed[eligibility.kind[other], source]
        ):
            continue
        if source == target:
            continue
        more = max(0, load[source] - hours - deadline) - max(0, load[source] - deadline)
        more += max(0, load[target] + hours - deadline) - max(0, load[target] - deadline)
        delta = (more + energy_change(load, energy, source, target, hours)) / level.temperature
        if delta <= 0 or (delta < 16 and uniform(rng_state) < math.exp(-delta)):
            resource[other], resource[task] = source, target
            load[source] -= hours
            load[target] += hours
            cost += hours * (network.rate[target] - network.rate[source])
            over += more
    return level.moves, least
