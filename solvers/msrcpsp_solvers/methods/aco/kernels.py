"""The ant colony of the HAntCO paper. Its formulas are reconstructed: see docs/methods.md."""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Indices, Ints
from msrcpsp_solvers.kernels.evaluator import Evaluator, copy, evaluate, score_in, store
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.rng import RngState, uniform

ALL, ELITE, DIFF = range(3)

# Indices into `counters`: the next ant to evaluate, the iterations since the last new best, and the
# paper's κ, which limits how often DIFF lets the worst ants deposit.
NEXT_ANT, STALE, KAPPA = range(3)
# The last two rows of `paths` and `scores` hold the best and the worst ant of the whole run.
BEST, WORST = -2, -1


class Settings(NamedTuple):
    """The parameters that the kernels read; see ``ColonyParameters``."""

    update: int
    alpha: float
    evaporation: float
    deposit: float
    floor: float
    variety: float


class ColonyState(NamedTuple):
    """An *edge* is a task with one of its capable resources.

    The edges of task ``t`` are those from ``edge_at[t]`` up to ``edge_at[t + 1]``. ``choice`` (the
    resource), ``pheromone``, ``heuristic`` (η^β) and ``wheel`` (cumulative weights) go by edge.
    ``paths[ant, task]`` is the edge that an ant chose, and ``scores[ant]`` its score. ``resource``
    is the latest ant's path as resources.
    """

    order: Indices
    edge_at: Indices
    choice: Indices
    pheromone: Floats
    heuristic: Floats
    wheel: Floats
    paths: Indices
    scores: Floats
    resource: Indices
    counters: Ints
    rng_state: RngState


@lean_kernel
def run_ants(
    arrays: Arrays, evaluator: Evaluator, colony: ColonyState, settings: Settings, count: int
) -> None:
    """Evaluates the next ``count`` ants. After the last of an iteration, updates the pheromone."""
    ants = len(colony.paths) - 2
    for _ in range(count):
        ant = colony.counters[NEXT_ANT]
        if ant == ants:
            _update(colony, settings)
            choose_paths(arrays, colony, settings.alpha)
            ant = 0
        path = colony.paths[ant]
        for task in range(len(path)):
            colony.resource[task] = colony.choice[path[task]]
        store(colony.scores[ant], evaluate(arrays, evaluator, colony.order, colony.resource))
        colony.counters[NEXT_ANT] = ant + 1


@lean_kernel
def choose_paths(arrays: Arrays, colony: ColonyState, alpha: float) -> None:
    """Draws every ant's edge for every task, by a roulette wheel of pheromone^α × η^β."""
    wheel, pheromone = colony.wheel, colony.pheromone
    for task in range(len(arrays.duration)):
        first, end = colony.edge_at[task], colony.edge_at[task + 1]
        top = 0.0
        # Amounts are divided by the largest, so that their powers cannot overflow.
        if alpha != 1:
            for edge in range(first, end):
                top = max(top, pheromone[edge])
        total, likeliest, widest = 0.0, first, 0.0
        for edge in range(first, end):
            amount = pheromone[edge] if alpha == 1 else (pheromone[edge] / top) ** alpha
            width = amount * colony.heuristic[edge]
            total += width
            wheel[edge] = total
            if width > widest:
                likeliest, widest = edge, width
        # Once the colony has converged, most draws fall on the likeliest edge. Testing that one
        # first saves the search through the wheel.
        high = wheel[likeliest]
        for ant in range(len(colony.paths) - 2):
            spin, chosen = uniform(colony.rng_state) * total, likeliest
            if not high - widest <= spin < high:
                passed = 0
                for edge in range(first, np.uint32(end - 1)):
                    passed += wheel[edge] <= spin
                chosen = np.uint32(first + passed)
            colony.paths[ant, task] = chosen


@lean_kernel
def _update(colony: ColonyState, settings: Settings) -> None:
    """Evaporation, and then the deposits of the update rule ALL, ELITE or DIFF."""
    best, worst = _remember_extremes(colony)
    kept = 1 - settings.evaporation
    for edge in range(len(colony.pheromone)):
        colony.pheromone[edge] = max(settings.floor, colony.pheromone[edge] * kept)
    if settings.update == ALL:
        for ant in range(len(colony.paths) - 2):
            _deposit(colony, ant, settings.deposit / _rank(colony.scores, ant))
    elif settings.update == ELITE:
        for ant in (best, BEST):
            _deposit(colony, ant, settings.deposit)
    else:
        _deposit_diff(colony, settings, best, worst)


@inlined_kernel
def _deposit_diff(colony: ColonyState, settings: Settings, best: int, worst: int) -> None:
    """DIFF: while the ants are too alike, the worst deposit pheromone instead of the best."""
    highest = colony.scores[worst, 0]
    variety = (highest - colony.scores[best, 0]) / highest if highest > 0 else 0.0
    current, overall = best, BEST
    if variety > settings.variety:
        colony.counters[KAPPA] += 1
    elif colony.counters[KAPPA] >= 0:
        colony.counters[KAPPA] -= 1
        current, overall = worst, WORST
    _deposit(colony, overall, settings.deposit / colony.counters[STALE])
    _deposit(colony, current, settings.deposit / max(variety, settings.variety))


@inlined_kernel
def _remember_extremes(colony: ColonyState) -> tuple[int, int]:
    """Returns the iteration's best and worst ant, and updates those of the whole run."""
    scores, paths = colony.scores, colony.paths
    best = worst = 0
    for ant in range(1, len(paths) - 2):
        if score_in(scores[ant]) < score_in(scores[best]):
            best = ant
        if score_in(scores[ant]) > score_in(scores[worst]):
            worst = ant
    colony.counters[STALE] += 1
    if score_in(scores[best]) < score_in(scores[BEST]):
        colony.counters[STALE] = 1
        copy(scores[BEST], scores[best])
        copy(paths[BEST], paths[best])
    if score_in(scores[worst]) > score_in(scores[WORST]):
        copy(scores[WORST], scores[worst])
        copy(paths[WORST], paths[worst])
    return best, worst


@inlined_kernel
def _rank(scores: Floats, ant: int) -> int:
    """From 1 for the best ant. Equal ants take successive ranks."""
    rank, own = 1, score_in(scores[ant])
    for other in range(len(scores) - 2):
        score = score_in(scores[other])
        rank += score < own or (score == own and other < ant)
    return rank


@inlined_kernel
def _deposit(colony: ColonyState, ant: int, amount: float) -> None:
    for edge in colony.paths[ant]:
        colony.pheromone[edge] += amount
