"""Runs a solver, and takes nothing that it returns on trust."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from numbers import Integral
from os import PathLike
from typing import Any

import numpy as np

from msrcpsp_instances import InputError, Instance, MsrcpspError
from msrcpsp_instances.errors import require
from msrcpsp_instances.store import InstanceLike, as_instance
from msrcpsp_solvers.budget import Budget, Limits, decoded_so_far
from msrcpsp_solvers.errors import Interrupted, SolverError, described, first_of
from msrcpsp_solvers.guards import announced_compiler, gentle_interrupt, untimed_compiler
from msrcpsp_solvers.protocol import Solver, SolverFunction
from msrcpsp_solvers.registry import DEFAULT_FRONT_SOLVERS, DEFAULT_SOLVER, find_solver
from msrcpsp_solvers.result import FrontResult, Improvement, Result, validated_front
from msrcpsp_validator import Objective, Schedule, Scores, read_schedule, validate
from msrcpsp_validator.modes import FRONTS, PARETO
from msrcpsp_validator.objective import ObjectiveLike, as_objective, objective_of
from msrcpsp_validator.teams import staffed

ScheduleLike = Schedule | str | PathLike[str]
"""A schedule, or the path of its file."""


def solve(
    instance: InstanceLike,
    solver: str | SolverFunction | Solver = DEFAULT_SOLVER,
    *,
    objective: ObjectiveLike = None,
    limits: Limits | None = None,
    seed: int = 0,
    params: Mapping[str, object] | None = None,
    start: ScheduleLike | None = None,
    on_improvement: Callable[[Improvement], None] | None = None,
    on_compile: Callable[[], None] | None = None,
) -> Result:
    """Runs a solver, and returns the best schedule that it returned or reported, validated.

    ``instance`` is an ``Instance``, a catalogue name or a path. ``solver`` is a name, a function,
    ``module:function`` or ``file.py:function``. ``objective`` is an ``Objective``, a mode or a
    weight; the default is DO, the shortest duration (makespan). ``limits`` default to the solver's
    own, and ``params`` are its parameters.

    ``start`` is a feasible schedule to begin from, or its path. The result is never worse, unless
    the start breaks the ``deadline`` or ``max_cost`` in ``params``: keeping to those comes first.

    ``on_improvement`` is called with each point of the trace, and ``on_compile`` once if kernels
    have to be compiled. Raises ``InputError`` for a mistake in the call, ``SolverError`` if the
    solver crashes or breaks a rule, and on Ctrl-C ``Interrupted``, with the result so far.
    """
    instance, objective = as_instance(instance), as_objective(objective)
    if objective.five:
        raise InputError("five objectives give a front: use `msrcpsp front` or solve_front()")
    found = find_solver(solver)
    if found.traits.front:
        raise InputError(f"{found.name} returns a front: use `msrcpsp front` or solve_front()")
    _require_callback("on_improvement", on_improvement, 1)
    budget, returned, pressed, run = _call(
        found, instance, objective, limits, seed, params, on_compile, on_improvement, start
    )
    if returned is not None or not pressed:
        budget.report(returned)
    if budget.best is None:
        raise KeyboardInterrupt
    scores, schedule = budget.best
    if budget.start is not None and not _keeps_to(run["params"], objective, scores):
        at_start = budget.validate(budget.start)
        if _keeps_to(run["params"], objective, at_start):
            scores, schedule, budget.trace = at_start, budget.start, budget.trace[:1]
    long, bounds = budget.long_proof, run["bounds"]
    if long and long.bound > scores.duration:
        claim = f"its long proof claims {long.bound} hours"
        raise SolverError(f"{claim}, and a schedule has {scores.duration}")
    bound = bounds.evaluation(objective) if bounds else None
    result = Result(
        **run,
        objective=objective,
        schedule=schedule,
        scores=scores,
        trace=tuple(budget.trace),
        evaluation_bound=bound,
        lower_bound=None if bound is None else objective.figure(instance, bound),
        reported_bound=budget.reported_bound,
        long_proof=long if long and long.bound > (bounds.duration if bounds else 0) else None,
    )
    if pressed:
        raise Interrupted(result)
    return result


def solve_front(
    instance: InstanceLike,
    solver: str | SolverFunction | Solver | None = None,
    *,
    objective: Objective | str | None = None,
    limits: Limits | None = None,
    seed: int = 0,
    params: Mapping[str, object] | None = None,
    on_compile: Callable[[], None] | None = None,
) -> FrontResult:
    """Like ``solve``, for a solver that returns several schedules. Keeps the non-dominated.

    The front is of duration and cost, and the default solver ``sweep``. With ``objective="five"``
    it is of the five objectives, and the default is ``mosa``. Any solver's schedules can be ranked
    on five, but only one with the trait ``five`` searches for them.
    """
    instance, mode = as_instance(instance), _front_mode(objective)
    found = find_solver(DEFAULT_FRONT_SOLVERS[mode] if solver is None else solver)
    objective = objective if isinstance(objective, Objective) else objective_of(mode)
    _, returned, pressed, run = _call(found, instance, objective, limits, seed, params, on_compile)
    if pressed and (returned is None or (isinstance(returned, list) and not returned)):
        raise KeyboardInterrupt
    several = isinstance(returned, Iterable) and not isinstance(returned, Schedule)
    points = validated_front(instance, returned if several else [returned], objective.five)
    if not points:
        raise SolverError("the solver returned no schedule")
    result = FrontResult(**run, points=points)
    if pressed:
        raise Interrupted(result)
    return result


def _call(
    solver: Solver,
    instance: Instance,
    objective: Objective,
    limits: Limits | None,
    seed: int,
    params: Mapping[str, object] | None,
    on_compile: Callable[[], None] | None,
    on_improvement: Callable[[Improvement], None] | None = None,
    start: ScheduleLike | None = None,
) -> tuple[Budget, Any, bool, dict[str, Any]]:
    """The budget, what the solver returned, whether Ctrl-C was pressed, and the facts of the run.

    A mistake in the arguments is named first, so that it is not blamed on the solver.
    """
    objective.require_fit(instance)
    solver.require_fit(instance)
    require("limits", limits or None, Limits | None, "a Limits, such as Limits(seconds=10)")
    require("params", params or None, Mapping | None, "a dict of names and values")
    _require_callback("on_compile", on_compile, 0)
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number from 0 up, not {seed!r}")
    settings = solver.settings(params or {})
    start = None if start is None else _checked_start(instance, start)
    budget = Budget(instance, objective, limits or solver.traits.limits, on_improvement, start)
    if start is not None and _keeps_to(settings, objective, budget.validate(start)):
        budget.report(start)
    rng = np.random.default_rng(seed)
    returned, decoded_before = None, decoded_so_far()
    with (
        gentle_interrupt(budget) as pressed,
        untimed_compiler(budget),
        announced_compiler(on_compile),
    ):
        try:
            returned = solver.function(instance, objective, budget, rng, **settings)
            if isinstance(returned, Iterator):  # A generator does its work as it is read.
                stream, returned = returned, []
                returned.extend(stream)  # On Ctrl-C, what it has yielded stays.
        except KeyboardInterrupt:
            pressed.set()
        except MsrcpspError:
            raise
        except (Exception, SystemExit) as error:
            # numba wraps a KeyboardInterrupt that meets it between Python and a kernel.
            if not pressed.is_set():
                raise SolverError(f"{solver.name} crashed: {described(error)}") from error
    certificate, bounds = budget.certified or (None, None)
    run = {
        "certificate": certificate,
        "bounds": bounds,
        "instance": instance.name,
        "problem": instance,
        "solver": solver.name,
        "params": settings,
        "seed": seed,
        "seconds": budget.seconds,
        "evaluations": budget.evaluations,
        "decoded": decoded_so_far() - decoded_before,
    }
    return budget, returned, pressed.is_set(), run


def _front_mode(objective: Objective | str | None) -> str:
    """What a front's solver is handed stands for its mode too."""
    if objective in (None, objective_of(PARETO)):
        return PARETO
    mode = objective.mode if isinstance(objective, Objective) else str(objective).lower()
    if mode not in FRONTS:
        raise InputError(f'the objective of a front must be "pareto" or "five", not {objective!r}')
    return mode


def _require_callback(name: str, callback: Callable[..., object] | None, arguments: int) -> None:
    """Callbacks are called from inside the solver, where a wrong one would look like its crash."""
    if callback is None:
        return
    try:
        inspect.signature(callback).bind(*range(arguments))
    except TypeError:
        count = "one argument" if arguments else "no arguments"
        raise InputError(f"{name} must be a function that takes {count}") from None
    except ValueError:  # Some built-in functions have no signature.
        pass


def _checked_start(instance: Instance, start: ScheduleLike) -> Schedule:
    """The schedule with the instance's own task IDs, beginning at hour 0.

    Raises ``InputError`` if it is infeasible: that is the caller's mistake, not the solver's.
    """
    require("start", start, Schedule | str | PathLike, "a Schedule or the path of one")
    schedule, path = (start, None) if isinstance(start, Schedule) else (read_schedule(start), start)
    verdict = validate(instance, schedule)
    if verdict.violations:
        raise InputError(f"the start schedule is infeasible: {first_of(verdict.violations)}", path)
    schedule = staffed(verdict.instance, schedule)
    # The verdict's instance is in the schedule's numbering, which may be an older one.
    theirs, ours = (sorted(task.id for task in i.tasks) for i in (verdict.instance, instance))
    own_id, first = dict(zip(theirs, ours, strict=True)), min(a.start for a in schedule)
    return Schedule((own_id[task], resource, hour - first) for task, resource, hour in schedule)


def _keeps_to(settings: Mapping[str, object], objective: Objective, scores: Scores) -> bool:
    """Whether a schedule keeps to the parameter ``deadline`` (in CO) or ``max_cost`` (in DO)."""
    deadline, max_cost = settings.get("deadline"), settings.get("max_cost")
    if objective.mode == "co" and isinstance(deadline, int | float):
        return scores.duration <= deadline
    if objective.mode == "do" and isinstance(max_cost, int | float):
        return max_cost == float("inf") or scores.cost <= Fraction(str(max_cost))
    return True
