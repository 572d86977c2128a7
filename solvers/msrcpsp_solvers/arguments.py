"""Takes a caller's arguments in, so that a mistake in them is named and not blamed on a solver."""

import inspect
from collections.abc import Callable, Mapping
from fractions import Fraction
from os import PathLike

from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.errors import require
from msrcpsp_validator import Objective, Schedule, Scores, read_schedule, validate
from msrcpsp_validator.modes import FRONTS, PARETO
from msrcpsp_validator.objective import objective_of
from msrcpsp_validator.verdict import staffed

ScheduleLike = Schedule | str | PathLike[str]
"""A schedule, or the path of its file."""


def as_front_objective(objective: Objective | str | None) -> Objective:
    """What a front's solver is handed: the five objectives, or else BO, which weighs both."""
    if isinstance(objective, Objective) and objective.five:
        return objective
    mode = PARETO if objective in (None, objective_of(PARETO)) else str(objective).lower()
    if mode in FRONTS:
        return objective_of(mode)
    raise InputError(f'the objective of a front must be "pareto" or "five", not {objective!r}')


def require_callback(name: str, callback: Callable[..., object] | None, arguments: int) -> None:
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


def checked_start(instance: Instance, start: ScheduleLike) -> Schedule:
    """The schedule with the instance's own task IDs, beginning at hour 0.

    Raises ``InputError`` if it is infeasible: that is the caller's mistake, not the solver's.
    """
    require("start", start, Schedule | str | PathLike, "a Schedule or the path of one")
    schedule, path = (start, None) if isinstance(start, Schedule) else (read_schedule(start), start)
    verdict = validate(instance, schedule)
    if violations := verdict.violations:
        more = f" (and {len(violations) - 1} more)" if violations[1:] else ""
        raise InputError(f"the start schedule is infeasible: {violations[0].message}{more}", path)
    schedule = staffed(verdict.instance, schedule)
    # The verdict's instance is in the schedule's numbering, which may be an older one.
    theirs, ours = (sorted(task.id for task in i.tasks) for i in (verdict.instance, instance))
    own_id, first = dict(zip(theirs, ours, strict=True)), min(a.start for a in schedule)
    return Schedule((own_id[task], resource, hour - first) for task, resource, hour in schedule)


def within_limit(scores: Scores, objective: Objective, settings: Mapping[str, object]) -> bool:
    """Whether a schedule keeps to the parameter ``deadline`` (in CO) or ``max_cost`` (in DO)."""
    deadline, max_cost = settings.get("deadline"), settings.get("max_cost")
    if objective.mode == "co" and isinstance(deadline, int | float):
        return scores.duration <= deadline
    if objective.mode == "do" and isinstance(max_cost, int | float):
        return max_cost == float("inf") or scores.cost <= Fraction(str(max_cost))
    return True
