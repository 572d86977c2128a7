"""Compares a solver's result with what is known to be true of a trial.

Each function returns its complaint in words, or None.
"""

import json
from fractions import Fraction
from math import isclose, prod

from msrcpsp_bench.testing.brute_force import exact_front
from msrcpsp_bench.testing.trials import Trial
from msrcpsp_instances import Instance
from msrcpsp_instances.text import decimal, listed
from msrcpsp_solvers import FrontResult, Result
from msrcpsp_solvers.bounds import find_certificate
from msrcpsp_validator.certificates import check_certificate
from msrcpsp_validator.pareto import non_dominated

Front = list[tuple[int, Fraction]]
"""Pairs of duration and cost."""

_MOST_TASKS, _MOST_STAFFINGS = 6, 1000


def true_front(instance: Instance) -> Front:
    """The front by brute force, or an empty one if that would not be quick."""
    tasks = [task for task in instance.tasks if task.duration]
    if instance.teams:
        quick = len(instance.resources) <= _MOST_TASKS
    else:
        quick = prod(len(instance.capable(task)) for task in tasks) <= _MOST_STAFFINGS
    return [p[:2] for p in exact_front(instance)] if quick and len(tasks) <= _MOST_TASKS else []


def front_of(result: Result | FrontResult) -> Front:
    """A true front of five objectives holds that of duration and cost, which is what is checked."""
    if isinstance(result, Result):
        return [(result.duration, result.cost)]
    return non_dominated(point[:2] for point in result.points)


def too_good(trial: Trial, result: Result | FrontResult, truth: Front) -> str | None:
    """A valid schedule cannot fail this, so it guards the validator and the bounds themselves."""
    instance = trial.instance
    bounds = (
        None if truth else check_certificate(instance, find_certificate(instance, trial.objective))
    )
    for duration, cost in front_of(result):
        within = (least for hours, least in truth if hours <= duration)
        least = bounds.cost_at(duration) if bounds else min(within, default=None)
        if least is None or cost < least:
            at_cost = f" at cost {decimal(cost)}" if instance.has_costs else ""
            return f"{duration} hours{at_cost} is better than can be"
    return None


def inexact(trial: Trial, result: Result | FrontResult, truth: Front) -> str | None:
    if isinstance(result, FrontResult):
        missed = [f"{d} hours at {decimal(c)}" for d, c in truth if (d, c) not in front_of(result)]
        return f"its front lacks {listed(missed)}" if missed else None
    best = _best_evaluation(trial, truth)
    if result.evaluation == best:
        return None
    if not trial.instance.has_costs:
        return f"its schedule takes {result.duration} hours, and the optimum {truth[0][0]}"
    return f"its evaluation is {float(result.evaluation):.6f}, and the optimum {float(best):.6f}"


def bound_claims(trial: Trial, result: Result, truth: Front) -> list[str | None]:
    """A complaint or None for each lower bound that the solver gave."""
    feasible = float(_best_evaluation(trial, truth or front_of(result)))
    return [
        f"it gave the lower bound {float(bound):.6f}, but {feasible:.6f} is feasible"
        if bound > feasible + 1e-6
        else None
        for bound in (result.reported_bound, result.evaluation_bound)
        if bound is not None
    ]


def printed_claims(output: str, result: Result) -> list[str | None]:
    """A complaint or None for each score in the JSON object that ends a command's output."""
    try:
        printed = json.loads(output.strip().rpartition("\n")[2])
    except (ValueError, RecursionError):
        return []
    claims: list[str | None] = []
    for name, true in result.scores._asdict().items():
        if isinstance(printed, dict) and isinstance(said := printed.get(name), int | float):
            right = abs(said) < 1e300 and isclose(said, true, rel_tol=1e-5, abs_tol=1e-6)
            claims.append(None if right else f"it printed {name} {said}, not {float(true):.10g}")
    return claims


def _best_evaluation(trial: Trial, front: Front) -> Fraction:
    return min(trial.objective.evaluate(trial.instance, *point) for point in front)
