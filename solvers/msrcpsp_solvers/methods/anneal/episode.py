"""An episode is one cooling of the annealer. It shares no state, so any thread can run it."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.kernels.network import HEAD, Network, fixed_to
from msrcpsp_solvers.kernels.rng import below, uniform
from msrcpsp_solvers.methods.anneal.annealing import (
    NO_PACKING,
    Energy,
    Episode,
    Level,
    anneal_level,
    energy_change,
    random_choice,
)
from msrcpsp_solvers.methods.anneal.construction import forward_backward
from msrcpsp_solvers.methods.anneal.graph import Candidate, candidate_of, graph_of, new_worklist

_MIN_LEVELS = 6
_WORK_PER_LEVEL = 4_000_000  # moves × size: some milliseconds, after which the clock is read
_SEQUENCING_SHARE = 0.2  # of a packing episode's moves
_DISCOUNT = 3  # divides the prices while the schedule stays late
_PACKING_SPEED = 16  # This many packing moves take as long as one full move, and count as one.

_Packing = tuple[Indices, Indices, Ints]  # The assignment, the best one, and the loads.
Observer = Callable[[int, Candidate], None]
"""Hears of each level's moves, and of the best schedule so far, whose arrays will change."""


class EpisodeResult(NamedTuple):
    """The best schedule of an episode, the one that it ended on, and the moves that it made."""

    best: Candidate
    last: Candidate
    moves: int


def run_episode(
    network: Network, episode: Episode, stopped: Callable[[], bool], observe: Observer | None = None
) -> EpisodeResult:
    """A packing episode has no schedule until near its end, and so is not observed."""
    if episode.pack_below != NO_PACKING:
        return _pack_and_sequence(network, episode, stopped)
    start, spent = episode.start, 0
    graph, best = graph_of(network, start.resource, start.finish), start.copy()
    scratch = new_worklist(len(start.resource)), np.empty_like(start.resource)
    for level in _levels(network, episode):
        made, duration, cost = anneal_level(graph, episode, level, best, scratch)
        spent, best = spent + made, best._replace(duration=duration, cost=cost)
        if made < level.moves or stopped():
            break
        if observe:
            observe(made, best)
        deadline, load_price, idle_price = episode.energy
        if graph.end[HEAD].max() - deadline > episode.lateness_allowed + 2 * level.temperature:
            energy = Energy(deadline, load_price / _DISCOUNT, idle_price / _DISCOUNT)
            episode = episode._replace(energy=energy)
    return EpisodeResult(best, candidate_of(graph), spent)


def _pack_and_sequence(
    network: Network, episode: Episode, stopped: Callable[[], bool]
) -> EpisodeResult:
    start, sequencing = episode.start, int(episode.moves * _SEQUENCING_SHARE)
    resource, packed = start.resource.copy(), start.resource.copy()
    cost, spent = episode.pack_below, 0
    for level in _levels(network, episode._replace(moves=episode.moves - sequencing)):
        loads = level._replace(moves=level.moves * _PACKING_SPEED)
        state = resource, packed, np.zeros(len(network.rate), np.int64)
        made, cost = _pack(network, episode, loads, state, cost)
        spent += made // _PACKING_SPEED
        if made < loads.moves or stopped():
            break
    if cost == episode.pack_below:
        return EpisodeResult(start, start, spent)
    # Sequence the packed assignment by list scheduling, and anneal away what lateness is left.
    fixed = fixed_to(episode.eligibility, packed)
    repair = episode._replace(
        start=forward_backward(network, fixed, -start.finish, 3, stopped),
        moves=sequencing,
        initial_temperature=episode.final_temperature,
        target_cost=cost,
        critical_share=0.8,
        pack_below=NO_PACKING,
    )
    result = run_episode(network, repair, stopped)
    return result._replace(moves=spent + result.moves)


def _levels(network: Network, episode: Episode) -> Iterator[Level]:
    """Geometric cooling. Lateness is measured from the two ends of the schedule in turn."""
    size = max(len(network.duration), 2 * len(network.rate), network.before.shape[1] // 16)
    count = max(_MIN_LEVELS, episode.moves * size // _WORK_PER_LEVEL)
    initial, final = episode.initial_temperature, episode.final_temperature
    for k in range(count):
        moves = episode.moves * (k + 1) // count - episode.moves * k // count
        yield Level(moves, initial * (final / initial) ** (k / (count - 1)), k % 2)


@lean_kernel
def _pack(
    network: Network, episode: Episode, level: Level, state: _Packing, least: float
) -> tuple[int, float]:
    """Anneals the assignment alone, as bin packing. Without sequences, a move is many times faster.

    Whenever no load exceeds the deadline at a cost below ``least``, the assignment is copied to
    ``best``. Returns the moves tried, and the lowest such cost. ``load`` must be all zeros.
    """
    eligibility, energy, rng_state = episode.eligibility, episode.energy, episode.rng_state
    duration, pool, deadline = network.duration, episode.pool, energy.deadline
    resource, best, load = state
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
            if least <= episode.target_cost:
                return move, least
        task, other = pool[below(rng_state, len(pool))], pool[below(rng_state, len(pool))]
        source, target, kind = resource[task], resource[other], eligibility.kind[task]
        hours = duration[task] - duration[other]
        if move % 4 == 0:  # A transfer, not an exchange.
            target, other, hours = random_choice(episode, task), task, duration[task]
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
