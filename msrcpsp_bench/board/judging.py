"""The one door through which a schedule gets its scores: the validator."""

from collections.abc import Callable
from fractions import Fraction

from msrcpsp_bench.board.entry import Point
from msrcpsp_bench.board.packing import pack, unpack
from msrcpsp_instances import InputError, Instance
from msrcpsp_validator import Objective, Schedule, Scores, Verdict, validate


def admit(instance: Instance, schedule: Schedule) -> Point:
    """Scores and packs a submitted schedule. Raises ``InputError`` if it is infeasible."""
    verdict = validate(instance, schedule)
    scores = _scores(verdict)
    own, used = (sorted(task.id for task in i.tasks) for i in (instance, verdict.instance))
    if own != used:
        # Some instances circulate in two numberings. A board keeps one.
        ids = dict(zip(used, own, strict=True))
        schedule = Schedule((ids[task], resource, start) for task, resource, start in schedule)
    return Point(scores.duration, scores.cost, pack(instance, schedule))


def revalidate(instance: Instance, packed: str) -> Point:
    """Scores a stored schedule. Raises ``InputError`` if it is damaged or infeasible."""
    scores = _scores(validate(instance, unpack(instance, packed)))
    return Point(scores.duration, scores.cost, packed)


def valuation(instance: Instance, mode: str) -> Callable[[int, Fraction], Fraction]:
    """From duration and cost to what a mode ranks by: hours, the evaluation in BO, or cost."""
    if mode != "bo":
        return lambda duration, cost: Fraction(duration) if mode == "do" else cost
    per_hour, per_cost, constant = Objective(mode).coefficients(instance)
    return lambda duration, cost: per_hour * duration + per_cost * cost + constant


def _scores(verdict: Verdict) -> Scores:
    if verdict.scores is None:
        first, *others = verdict.violations
        more = f" (and {len(others)} more)" if others else ""
        raise InputError(f"infeasible: {first.message}{more}", line=first.line)
    return verdict.scores
