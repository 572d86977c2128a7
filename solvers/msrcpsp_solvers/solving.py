"""Runs a solver, and takes nothing that it returns on trust."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from msrcpsp_instances import InputError, Instance, MsrcpspError
from msrcpsp_instances.errors import require
from msrcpsp_instances.store import InstanceLike, as_instance
from msrcpsp_solvers.arguments import (
    ScheduleLike,
    as_front_objective,
    checked_start,
    require_callback,
    within_limit,
)
from msrcpsp_solvers.budget import Budget, Limits, decoded_so_far
from msrcpsp_solvers.errors import Interrupted, SolverError, described
from msrcpsp_solvers.guards import announced_compiler, gentle_interrupt, untimed_compiler
from msrcpsp_solvers.protocol import Solver, SolverFunction
from msrcpsp_solvers.registry import (
    DEFAULT_FIVE_SOLVER,
    DEFAULT_FRONT_SOLVER,
    DEFAULT_SOLVER,
    find_solver,
)
from msrcpsp_solvers.result import (
    FrontResult,
    Improvement,
    LongProof,
    Result,
    validated_front,
)
from msrcpsp_validator import Objective, Schedule
from msrcpsp_validator.objective import ObjectiveLike, as_objective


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
    require_callback("on_improvement", on_improvement, 1)
    limits, settings = _prepare(found, instance, objective, limits, seed, params, on_compile)
    given = None if start is None else checked_start(instance, start)
    budget = Budget(instance, objective, limits, on_improvement, start=given)
    if given is not None and within_limit(budget.validate(given), objective, settings):
        budget.report(given)
    fallback = budget.best
    returned, pressed, run = _call(found, instance, objective, budget, seed, settings, on_compile)
    if returned is not None or not pressed:
        budget.report(returned)
    if budget.best is None:
        raise KeyboardInterrupt
    if fallback and not within_limit(budget.best[0], objective, settings):
        budget.best, budget.trace = fallback, budget.trace[:1]
    scores, schedule = budget.best
    bound = budget.certified[1].evaluation(objective) if budget.certified else None
    result = Result(
        **run,
        objective=objective,
        schedule=schedule,
        scores=scores,
        trace=tuple(budget.trace),
        evaluation_bound=bound,
        lower_bound=None if bound is None else objective.figure(instance, bound),
        reported_bound=budget.reported_bound,
        long_proof=_long_proof(budget, scores.duration),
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
    instance, objective = as_instance(instance), as_front_objective(objective)
    default = DEFAULT_FIVE_SOLVER if objective.five else DEFAULT_FRONT_SOLVER
    found = find_solver(default if solver is None else solver)
    limits, settings = _prepare(found, instance, objective, limits, seed, params, on_compile)
    budget = Budget(instance, objective, limits)
    returned, pressed, run = _call(found, instance, objective, budget, seed, settings, on_compile)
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


def _long_proof(budget: Budget, duration: int) -> LongProof | None:
    """The solver's long proof, if it says more than its checked one."""
    proof, checked = budget.long_proof, budget.certified[1].duration if budget.certified else 0
    if proof and proof.bound > duration:
        raise SolverError(
            f"its long proof claims {proof.bound} hours, and a schedule has {duration}"
        )
    return proof if proof and proof.bound > checked else None


def _prepare(
    solver: Solver,
    instance: Instance,
    objective: Objective,
    limits: Limits | None,
    seed: int,
    params: Mapping[str, object] | None,
    on_compile: Callable[[], None] | None,
) -> tuple[Limits, dict[str, object]]:
    """Refuses what cannot run. Returns the limits that apply, and every parameter's value."""
    objective.require_fit(instance)
    solver.require_fit(instance)
    require("limits", limits or None, Limits | None, "a Limits, such as Limits(seconds=10)")
    require("params", params or None, Mapping | None, "a dict of names and values")
    require_callback("on_compile", on_compile, 0)
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number from 0 up, not {seed!r}")
    return limits or solver.traits.limits, solver.settings(params or {})


def _call(
    solver: Solver,
    instance: Instance,
    objective: Objective,
    budget: Budget,
    seed: int,
    settings: Mapping[str, object],
    on_compile: Callable[[], None] | None,
) -> tuple[Any, bool, dict[str, Any]]:
    """What the solver returned, whether Ctrl-C was pressed, and the facts of the run."""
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
    return returned, pressed.is_set(), run
