"""OR-Tools' CP-SAT, started from the default solver's schedule and certified bound."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from fractions import Fraction
from typing import Annotated

import numpy as np

from msrcpsp_instances import InputError, Instance
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.errors import SolverError
from msrcpsp_solvers.guards import off_the_clock
from msrcpsp_solvers.methods.anneal.solver import Workers, anneal
from msrcpsp_solvers.parameters import Between
from msrcpsp_solvers.protocol import traits
from msrcpsp_validator import Objective, Schedule

# CP-SAT measures its work in deterministic seconds. This many evaluations count as one.
_EVALUATIONS_PER_SECOND = 100_000
# Building and loading the model cannot be interrupted. For each relation, and each pair of task and
# resource, this allows for a machine half as fast as a common one.
_SECONDS_PER_TERM = 1e-4


@traits(exact=True, teams=True)
def cpsat(
    instance: Instance,
    objective: Objective,
    budget: Budget,
    rng: np.random.Generator,
    warm_start: Annotated[float, "share of the budget for the search", Between(0, 0.9)] = 0.2,
    workers: Workers = 1,
) -> Schedule:
    """CP-SAT with load constraints, started from the search's schedule. Needs the extra `exact`."""
    try:
        with off_the_clock():
            from ortools.sat.python import cp_model

            from msrcpsp_solvers.methods.cpsat.model import Model, TeamModel
    except ImportError:
        raise InputError("cpsat needs OR-Tools, the extra `exact`: pip install ortools") from None

    size = sum(len(instance.capable(task)) + len(task.predecessors) for task in instance.tasks)
    if size * _SECONDS_PER_TERM > (1 - warm_start) * budget.seconds_left:
        return anneal(instance, objective, budget, rng, workers=workers)

    # On a tiny instance, the search has seen everything long before its share is up.
    with budget.share(warm_start, most_evaluations=2000 * len(instance.tasks) ** 2):
        schedule = anneal(instance, objective, budget, rng, workers=workers)
    scores = budget.report(schedule)
    assert budget.certified is not None
    bounds = budget.certified[1]
    if scores.evaluation == bounds.evaluation(objective) or budget.exhausted:
        return schedule

    model = (
        TeamModel(instance, bounds.duration, schedule, scores.duration)
        if instance.teams
        else Model(instance, objective, bounds.duration, schedule, scores.duration)
    )
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = int(rng.integers(2**31))
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = budget.seconds_left
    allowed = budget.allowance(2**62)
    solver.parameters.max_deterministic_time = allowed / _EVALUATIONS_PER_SECOND
    solver.parameters.interleave_search = workers > 1 and budget.limits.seconds is None
    # CP-SAT runs in another thread, so that this one can see Ctrl-C and the budget.
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(solver.solve, model.model)
        while wait([running], timeout=0.05).not_done:
            if budget.exhausted:
                solver.stop_search()
    status = running.result()
    budget.spend(min(allowed, math.ceil(solver.deterministic_time * _EVALUATIONS_PER_SECOND)))
    if status == cp_model.UNKNOWN:
        return schedule
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise SolverError(f"CP-SAT ended with {solver.status_name(status)}")
    found = model.schedule(solver)
    evaluation: Fraction = budget.report(found).evaluation
    budget.report_bound(evaluation if status == cp_model.OPTIMAL else model.bound(solver))
    return found
