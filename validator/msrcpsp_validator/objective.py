"""The normalised evaluation, in exact arithmetic."""

from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from numbers import Number
from typing import Literal

from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.errors import require
from msrcpsp_instances.files.numbers import typed, typed_whole
from msrcpsp_instances.text import quoted
from msrcpsp_validator.modes import FIVE, MODES, PARETO, WEIGHTED, require_costs

CostTerm = Literal["range", "max"]


@dataclass(frozen=True, init=False)
class Objective:
    """What to minimise: ``weight`` on duration, the rest on cost.

    ``Objective("bo")``, ``Objective(0.5)`` and ``Objective("1/2")`` are the same. ``cost_term``
    is the paper's ``(cost - cmin)/(cmax - cmin)`` ("range") or the later ``cost/cmax`` ("max").

    ``Objective("five")`` asks for all five objectives of ``FiveScores``, and has ``five`` set. Its
    ``weight`` is 1/2, for whatever needs a single figure, and ``cost_term`` normalises all five.
    """

    weight: Fraction
    cost_term: CostTerm
    five: bool = field(default=False, init=False)

    def __init__(self, weight: Fraction | float | str = 1, cost_term: CostTerm = "range") -> None:
        if cost_term not in ("range", "max"):
            raise InputError(f"the cost term must be range or max, not {quoted(str(cost_term))}")
        five = str(weight).lower() == FIVE
        if not (type(weight) is Fraction and 0 <= weight <= 1):
            weight = MODES[FIVE].weight if five else _weight(str(weight))
        vars(self).update(weight=weight, cost_term=cost_term, five=five)

    def __repr__(self) -> str:
        weight = FIVE if self.five else self.weight
        return f"Objective(weight={weight!r}, cost_term={self.cost_term!r})"

    @property
    def mode(self) -> str | None:
        """``do``, ``bo``, ``co`` or ``five``, or None for another weight."""
        if self.five:
            return FIVE
        return next((m.name for m in WEIGHTED.values() if m.weight == self.weight), None)

    def require_fit(self, instance: Instance) -> None:
        """Raises ``InputError`` if this gives weight to cost, and the instance has none."""
        if self.weight != 1:
            require_costs(instance, f"the mode {self.mode}" if self.mode else "this weight")

    @lru_cache(maxsize=64)  # noqa: B019 - bounded, and each report asks several times
    def coefficients(self, instance: Instance) -> tuple[Fraction, Fraction, Fraction]:
        """``a, b, c`` such that the evaluation is ``a * duration + b * cost + c``."""
        total = instance.total_duration
        lowest, highest = instance.salary_range
        floor = total * lowest if self.cost_term == "range" else 0
        span = total * highest - floor
        per_cost = (1 - self.weight) / span if span else Fraction(0)
        return self.weight / total, per_cost, -per_cost * floor

    def evaluate(self, instance: Instance, duration: int, cost: Fraction) -> Fraction:
        """The evaluation of a schedule with this duration (makespan) and cost."""
        per_hour, per_cost, constant = self.coefficients(instance)
        return per_hour * duration + per_cost * cost + constant

    def figure(self, instance: Instance, evaluation: Fraction) -> Fraction:
        """An evaluation as what is minimised: hours in DO, cost in CO, and otherwise itself."""
        per_hour, per_cost, constant = self.coefficients(instance)
        if self.mode == "do":
            return evaluation / per_hour
        if self.mode == "co":
            only_cost = instance.total_duration * instance.resources[0].salary
            return (evaluation - constant) / per_cost if per_cost else only_cost
        return evaluation


ObjectiveLike = Objective | str | float | Fraction | None
"""An objective, a mode such as ``"co"``, or a weight on duration. None is DO."""


def as_objective(objective: ObjectiveLike) -> Objective:
    if isinstance(objective, Objective):
        return objective
    require(
        "objective", objective, str | Number | None, 'an Objective, "do", "bo", "co" or a weight'
    )
    return Objective() if objective is None else Objective(objective)


def objective_of(mode: str) -> Objective:
    """What a solver is handed in a mode. For a front of duration and cost, that is BO."""
    return Objective(MODES[mode].weight if mode == PARETO else mode)


def _weight(text: str) -> Fraction:
    if text.lower() in WEIGHTED:
        return WEIGHTED[text.lower()].weight
    with suppress(InputError, ZeroDivisionError):
        above, slash, below = text.partition("/")
        weight = Fraction(typed_whole(above), typed_whole(below)) if slash else typed(text)
        if 0 <= weight <= 1:
            return weight
    raise InputError(f"the weight must be do, bo, co or a number from 0 to 1, not {quoted(text)}")
