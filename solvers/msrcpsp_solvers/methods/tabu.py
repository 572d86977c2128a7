"""Tabu search (Glover, 1989), a rival in the paper, which does not specify it: this is ours."""

from functools import partial
from typing import Annotated, NamedTuple

import numpy as np
from numpy.random import Generator

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget, Limits
from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Indices, Ints
from msrcpsp_solvers.kernels.evaluator import (
    EVALUATIONS,
    FOUND_AT,
    Evaluator,
    copy,
    evaluate,
    new_evaluator,
    score_in,
)
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.rng import RngState, below, new_rng_state
from msrcpsp_solvers.kernels.solutions import (
    find_positions,
    random_position,
    random_resource,
    random_solutions,
    shift,
)
from msrcpsp_solvers.methods.rules import Start, first_solution
from msrcpsp_solvers.methods.slices import run_in_slices
from msrcpsp_solvers.parameters import Between
from msrcpsp_solvers.protocol import traits
from msrcpsp_validator import Objective, Schedule

# Indices into `counters`: steps made, neighbours tried in this step, and length of `critical`.
STEPS, TRIED, CRITICAL = range(3)

Move = tuple[int, int, int, int]
"""A task, its new resource, its new position, and a partner that takes its old resource."""


class TabuState(NamedTuple):
    """The current solution, and the best move tried in this step with its score.

    ``tabu_until[task]`` is the last step in which the task may not move. ``critical`` lists the
    tasks of a critical path.
    """

    neighbours: int
    tenure: int
    order: Indices
    resource: Indices
    position_of: Ints
    tabu_until: Ints
    critical: Ints
    move: Ints
    move_score: Floats
    counters: Ints
    rng_state: RngState


@traits(limits=Limits(evaluations=70_000))
def tabu(
    instance: Instance,
    objective: Objective,
    budget: Budget,
    rng: Generator,
    start: Annotated[Start, "the first schedule"] = "random",
    neighbours: Annotated[int, "moves tried per step", Between(1, 1e9)] = 40,
    tenure: Annotated[int, "steps for which a moved task stays put", Between(0, 1e9)] = 7,
) -> Schedule:
    """Tabu search: takes the best of some random moves, even if it is for the worse."""
    evaluator = new_evaluator(instance, objective)
    arrays, tasks = evaluator.arrays, len(instance.tasks)
    first = first_solution(instance, arrays, objective, budget, start)
    order, resource = first or (rows[0] for rows in random_solutions(arrays, rng, 1))
    state = TabuState(
        neighbours=neighbours,
        tenure=min(tenure, tasks // 4),
        order=order,
        resource=resource,
        position_of=np.zeros(tasks, np.int64),
        tabu_until=np.zeros(tasks, np.int64),
        critical=np.zeros(tasks, np.int64),
        move=np.zeros(4, np.int64),
        move_score=np.full(3, np.inf),
        counters=np.zeros(3, np.int64),
        rng_state=new_rng_state(rng),
    )
    return run_in_slices(instance, budget, evaluator, partial(_search, evaluator, state))


@lean_kernel
def _search(evaluator: Evaluator, state: TabuState, count: int) -> None:
    """Makes ``count`` evaluations: one for each neighbour tried, and one for each step taken."""
    counters = state.counters
    for _ in range(count):
        if counters[TRIED] < state.neighbours and counters[STEPS] > 0:
            _try_neighbour(evaluator, state)
            counters[TRIED] += 1
            continue
        if state.move_score[0] < np.inf:
            task, partner = state.move[0], state.move[3]
            _apply(state, (task, state.move[1], state.move[2], partner), state.position_of[task])
            state.tabu_until[task] = state.tabu_until[partner] = counters[STEPS] + state.tenure
        evaluate(evaluator, state.order, state.resource)
        find_positions(state.order, state.position_of)
        counters[CRITICAL] = _list_critical(evaluator, state)
        counters[STEPS] += 1
        counters[TRIED] = 0
        state.move_score[0] = np.inf


@inlined_kernel
def _try_neighbour(evaluator: Evaluator, state: TabuState) -> None:
    """Evaluates a random move, undoes it, and keeps it if it is this step's best so far.

    A tabu move counts only if it gives a new best schedule (the aspiration criterion).
    """
    move = task, _, position, partner = _random_move(evaluator, state)
    origin, own, partners = state.position_of[task], state.resource[task], state.resource[partner]
    _apply(state, move, origin)
    changed = state.resource[task] != own or position != origin
    evaluation, _, cost = evaluate(evaluator, state.order, state.resource)
    score = evaluation, _unevenness(evaluator.free), cost
    shift(state.order, position, origin)
    state.resource[partner], state.resource[task] = partners, own

    tabu = max(state.tabu_until[task], state.tabu_until[partner]) >= state.counters[STEPS]
    new_best = evaluator.counts[FOUND_AT] == evaluator.counts[EVALUATIONS]
    if changed and (new_best or not tabu) and score < score_in(state.move_score):
        copy(state.move_score, score)
        state.move[0], state.move[1], state.move[2], state.move[3] = move


@inlined_kernel
def _unevenness(free: Ints) -> float:
    """The sum of squares of the resources' finish times, which breaks ties between moves.

    Most moves leave the duration as it is. Those that even out the work prepare a later gain.
    """
    total = 0.0
    for hour in free:
        total += float(hour) * float(hour)
    return total


@inlined_kernel
def _random_move(evaluator: Evaluator, state: TabuState) -> Move:
    """Gives a task a random resource, and shifts it in the order or swaps it with a task there."""
    arrays, rng_state, tasks = evaluator.arrays, state.rng_state, len(state.order)
    task = below(rng_state, tasks)
    # Only moving a critical task can shorten the schedule.
    if evaluator.coefficients[0] > 0 and below(rng_state, 2):
        task = state.critical[below(rng_state, state.counters[CRITICAL])]
    target = np.int64(random_resource(arrays, rng_state, task))
    position, partner = state.position_of[task], task
    if below(rng_state, 2) or target == state.resource[task]:
        position = random_position(arrays, rng_state, task, state.position_of)
    else:
        first = below(rng_state, tasks)
        for k in range(first, first + tasks):
            other = k if k < tasks else k - tasks
            if state.resource[other] == target and _can_do(arrays, state.resource[task], other):
                partner = other
                break
    return task, int(target), position, partner


@inlined_kernel
def _can_do(arrays: Arrays, resource: int, task: int) -> bool:
    kind = arrays.kind[task]
    return resource in arrays.capable[arrays.capable_at[kind] : arrays.capable_at[kind + 1]]


@inlined_kernel
def _apply(state: TabuState, move: Move, origin: int) -> None:
    task, resource, position, partner = move
    state.resource[partner] = state.resource[task]
    state.resource[task] = resource
    shift(state.order, origin, position)


@inlined_kernel
def _list_critical(evaluator: Evaluator, state: TabuState) -> int:
    """Lists a critical path, from the last task back to hour 0. Returns its number of tasks."""
    arrays, finish, listed, task = evaluator.arrays, evaluator.finish, 0, state.order[0]
    for other in state.order:
        if finish[other] > finish[task]:
            task = other
    while True:
        state.critical[listed] = task
        listed += 1
        start, waiting = finish[task] - arrays.duration[task], task
        if start == 0:
            return listed
        for k in range(arrays.pred_at[waiting], arrays.pred_at[waiting + 1]):
            if finish[arrays.pred[k]] == start:
                task = arrays.pred[k]
        position = state.position_of[waiting]
        # If no predecessor delayed the task, the previous task of its resource did.
        while task == waiting:
            position -= 1
            if state.resource[state.order[position]] == state.resource[waiting]:
                task = state.order[position]
