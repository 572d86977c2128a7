"""The ant colony of the HAntCO paper. Its formulas are reconstructed: see docs/methods.md."""

from functools import partial
from typing import Annotated, Literal, NamedTuple, get_args

import numpy as np
from numpy.random import Generator

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget, Limits
from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Indices, Ints, entries_of, offsets_of
from msrcpsp_solvers.kernels.evaluator import (
    EVALUATIONS,
    Evaluator,
    copy,
    evaluate,
    new_evaluator,
    score_in,
)
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.rng import RngState, new_rng_state, uniform
from msrcpsp_solvers.kernels.solutions import Solution
from msrcpsp_solvers.methods.rules import Start, earliest_first, first_solution
from msrcpsp_solvers.methods.slices import run_in_slices
from msrcpsp_solvers.parameters import Between
from msrcpsp_solvers.protocol import SolverFunction, traits
from msrcpsp_validator import Objective, Schedule

Update = Literal["all", "elite", "diff"]
ALL, ELITE, DIFF = range(3)

# Indices into `counters`: the next ant to evaluate, the iterations since the last new best, and the
# paper's κ, which limits how often DIFF lets the worst ants deposit.
NEXT_ANT, STALE, KAPPA = range(3)
# The last two rows of `paths` and `scores` hold the best and the worst ant of the whole run.
BEST, WORST = -2, -1

_MOST_EDGES = 500_000  # An iteration over these takes some milliseconds.
_AMOUNT = Between(1e-12, 1e6)


class ColonyParameters(NamedTuple):
    """The solvers' parameters. docs/methods.md gives the paper's symbol for each.

    The defaults were calibrated once, for all instances, modes and updates.
    """

    update: Update = "elite"
    ants: int = 12
    alpha: float = 1.0
    beta: float = 0.0
    evaporation: float = 0.05
    deposit: float = 0.025
    initial: float = 1.5
    floor: float = 0.0015
    variety: float = 0.02
    kappa: int = 20


_DEFAULT = ColonyParameters()
STAGNATION = 150 * _DEFAULT.ants
"""The paper's γ, in evaluations: a colony stops after 150 iterations without a new best."""


class Colony(NamedTuple):
    """An *edge* is a task with one of its capable resources.

    The edges of task ``t`` are those from ``edge_at[t]`` up to ``edge_at[t + 1]``. ``choice`` (the
    resource), ``pheromone``, ``heuristic`` (η^β) and ``wheel`` (cumulative weights) go by edge.
    ``paths[ant, task]`` is the edge that an ant chose, and ``scores[ant]`` its score. ``resource``
    is the latest ant's path as resources. Ants are decoded in ``order``, but for the very first.
    """

    update: int
    alpha: float
    evaporation: float
    deposit: float
    floor: float
    variety: float
    first_order: Indices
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


def _colony_solver(name: str, start: Start, summary: str) -> SolverFunction:
    @traits(limits=Limits(stagnation=STAGNATION))
    def solver(
        instance: Instance,
        objective: Objective,
        budget: Budget,
        rng: Generator,
        update: Annotated[Update, "which ants deposit pheromone"] = _DEFAULT.update,
        ants: Annotated[int, "ants per iteration", Between(1, 1000)] = _DEFAULT.ants,
        alpha: Annotated[float, "power of the pheromone", Between(0, 20)] = _DEFAULT.alpha,
        beta: Annotated[
            float, "power of the heuristic information", Between(0, 20)
        ] = _DEFAULT.beta,
        evaporation: Annotated[
            float, "share of the pheromone lost per iteration", Between(0, 1)
        ] = _DEFAULT.evaporation,
        deposit: Annotated[float, "pheromone that an ant deposits", _AMOUNT] = _DEFAULT.deposit,
        initial: Annotated[float, "pheromone at the start", _AMOUNT] = _DEFAULT.initial,
        floor: Annotated[float, "least pheromone on an edge", _AMOUNT] = _DEFAULT.floor,
        variety: Annotated[
            float, "diff: the variety below which the worst ants deposit", Between(1e-9, 1)
        ] = _DEFAULT.variety,
        kappa: Annotated[
            int, "diff: initial allowance of updates by the worst ants", Between(0, 1e9)
        ] = _DEFAULT.kappa,
    ) -> Schedule:
        parameters = ColonyParameters(
            update, ants, alpha, beta, evaporation, deposit, initial, floor, variety, kappa
        )
        evaluator = new_evaluator(instance, objective)
        first_ant = first_solution(instance, evaluator.arrays, objective, budget, start)
        # Ants choose only resources, so they can match a given schedule only in its own order.
        order = first_ant.order if first_ant and budget.start else earliest_first(evaluator.arrays)
        colony = new_colony(evaluator, rng, parameters, order, first_ant)
        return run_in_slices(instance, budget, evaluator, partial(run_ants, evaluator, colony))

    solver.__name__ = solver.__qualname__ = name
    solver.__doc__ = summary
    return solver


aco = _colony_solver("aco", "random", "The paper's ant colony: ants choose a resource per task.")
hantco = _colony_solver(
    "hantco", "heuristic", "The paper's hybrid: a colony started from SLS or RS."
)


def new_colony(
    evaluator: Evaluator,
    rng: Generator,
    parameters: ColonyParameters,
    order: Indices,
    first_ant: Solution | None = None,
) -> Colony:
    """With ``first_ant`` it is the hybrid, HAntCO. That solution is evaluated first.

    Its edges start with the initial pheromone, and all other edges at the floor.
    """
    update, ants, alpha, beta, evaporation, deposit, initial, floor, variety, kappa = parameters
    edge_at, choice = _edges(evaluator.arrays, rng, first_ant)
    colony = Colony(
        update=get_args(Update).index(update),
        alpha=alpha,
        evaporation=evaporation,
        deposit=deposit,
        floor=floor,
        variety=variety,
        first_order=first_ant.order if first_ant else order,
        order=order,
        edge_at=edge_at,
        choice=choice,
        pheromone=np.full(len(choice), float(initial)),
        heuristic=_heuristic_information(evaluator, edge_at, choice, beta),
        wheel=np.empty(len(choice)),
        paths=np.zeros((ants + 2, len(order)), np.uint32),
        scores=np.zeros((ants + 2, 3)),
        resource=np.empty(len(order), np.uint32),
        counters=np.array([0, 0, kappa], np.int64),
        rng_state=new_rng_state(rng),
    )
    colony.scores[BEST], colony.scores[WORST] = np.inf, -np.inf
    if first_ant:
        chosen = np.repeat(first_ant.resource, np.diff(edge_at)) == choice
        colony.pheromone[~chosen] = floor
    _choose_paths(colony)
    if first_ant:
        colony.paths[0] = np.flatnonzero(chosen)
    return colony


def _edges(arrays: Arrays, rng: Generator, first_ant: Solution | None) -> tuple[Indices, Indices]:
    """The offsets of each task's edges, and their resources.

    Where all would be too many, each task gets a candidate list: resources at equal distances in
    its kind's list, from a random one or the first ant's.
    """
    first = arrays.capable_at[arrays.kind].astype(np.int64)
    options = np.diff(arrays.capable_at)[arrays.kind].astype(np.int64)
    kept, offset = options, np.zeros_like(options)
    if options.sum() > _MOST_EDGES:
        kept = np.minimum(options, max(4, _MOST_EDGES // len(options)))
        offset = rng.integers(options)
        if first_ant:
            wanted = arrays.kind, first_ant.resource
            offset = entries_of(arrays.capable_at, arrays.capable, *wanted) - first
    edge_at, task = offsets_of(kept), np.repeat(np.arange(len(kept)), kept)
    along = (np.arange(len(task)) - edge_at[task]) * (options // kept)[task] + offset[task]
    return edge_at, arrays.capable[first[task] + along % options[task]]


def _heuristic_information(
    evaluator: Evaluator, edge_at: Indices, choice: Indices, beta: float
) -> Floats:
    """The heuristic information η^β per edge, scaled to at most 1.

    1/η estimates what an hour on the resource adds to the evaluation: its salary, and the share
    of all work that it would get by chance, as a measure of how sought-after it is.
    """
    if beta == 0:
        return np.ones(len(choice))
    arrays, options = evaluator.arrays, np.diff(edge_at)
    demand = np.bincount(choice, np.repeat(arrays.duration / options, options))
    per_hour, per_cost, _ = evaluator.coefficients
    estimate = per_hour * demand[choice] / demand.sum()
    estimate += per_cost * arrays.rate[choice]
    # Keeps the estimate above 0 where a salary is 0.
    estimate += 1e-6 * estimate.max() or 1.0
    lowest = np.repeat(np.minimum.reduceat(estimate, edge_at[:-1]), options)
    heuristic: Floats = (lowest / estimate) ** beta
    return heuristic


@lean_kernel
def run_ants(evaluator: Evaluator, colony: Colony, count: int) -> None:
    """Evaluates the next ``count`` ants. After the last of an iteration, updates the pheromone."""
    ants = len(colony.paths) - 2
    for _ in range(count):
        ant = colony.counters[NEXT_ANT]
        if ant == ants:
            _update(colony)
            _choose_paths(colony)
            ant = 0
        path = colony.paths[ant]
        for task in range(len(path)):
            colony.resource[task] = colony.choice[path[task]]
        order = colony.order if evaluator.counts[EVALUATIONS] else colony.first_order
        copy(colony.scores[ant], evaluate(evaluator, order, colony.resource))
        colony.counters[NEXT_ANT] = ant + 1


@lean_kernel
def _choose_paths(colony: Colony) -> None:
    """Draws every ant's edge for every task, by a roulette wheel of pheromone^α × η^β."""
    wheel, pheromone, alpha = colony.wheel, colony.pheromone, colony.alpha
    for task in range(len(colony.order)):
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
def _update(colony: Colony) -> None:
    """Evaporation, and then the deposits of the update rule ALL, ELITE or DIFF."""
    best, worst = _remember_extremes(colony)
    kept = 1 - colony.evaporation
    for edge in range(len(colony.pheromone)):
        colony.pheromone[edge] = max(colony.floor, colony.pheromone[edge] * kept)
    if colony.update == ALL:
        for ant in range(len(colony.paths) - 2):
            _deposit(colony, ant, colony.deposit / _rank(colony.scores, ant))
    elif colony.update == ELITE:
        for ant in (best, BEST):
            _deposit(colony, ant, colony.deposit)
    else:
        _deposit_diff(colony, best, worst)


@inlined_kernel
def _deposit_diff(colony: Colony, best: int, worst: int) -> None:
    """DIFF: while the ants are too alike, the worst deposit pheromone instead of the best."""
    highest = colony.scores[worst, 0]
    variety = (highest - colony.scores[best, 0]) / highest if highest > 0 else 0.0
    current, overall = best, BEST
    if variety > colony.variety:
        colony.counters[KAPPA] += 1
    elif colony.counters[KAPPA] >= 0:
        colony.counters[KAPPA] -= 1
        current, overall = worst, WORST
    _deposit(colony, overall, colony.deposit / colony.counters[STALE])
    _deposit(colony, current, colony.deposit / max(variety, colony.variety))


@inlined_kernel
def _remember_extremes(colony: Colony) -> tuple[int, int]:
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
def _deposit(colony: Colony, ant: int, amount: float) -> None:
    for edge in colony.paths[ant]:
        colony.pheromone[edge] += amount
