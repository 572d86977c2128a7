"""What a run gives. Every score in here was recomputed by the validator."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from msrcpsp_validator import Objective, Schedule, Scores
from msrcpsp_validator.certificates import Bounds, Certificate


class Improvement(NamedTuple):
    """A point of the convergence trace."""

    seconds: float
    evaluations: int
    evaluation: Fraction
    duration: int
    cost: Fraction


class Point(NamedTuple):
    """A schedule on a duration–cost front."""

    duration: int
    cost: Fraction
    schedule: Schedule


@dataclass(frozen=True, kw_only=True)
class _Run:
    instance: str
    solver: str
    params: Mapping[str, object]
    seed: int
    seconds: float
    evaluations: int
    certificate: Certificate | None = None
    bounds: Bounds | None = field(default=None, compare=False)


@dataclass(frozen=True, kw_only=True)
class Result(_Run):
    """The best schedule of a run.

    ``evaluation_bound`` comes from a checked certificate, and ``lower_bound`` is the same bound
    in the figure that is minimised: hours in DO, cost in CO, and otherwise the evaluation.
    ``reported_bound`` bounds the evaluation on the solver's word alone.
    """

    objective: Objective
    schedule: Schedule
    scores: Scores
    trace: tuple[Improvement, ...]
    evaluation_bound: Fraction | None = None
    lower_bound: Fraction | None = None
    reported_bound: Fraction | None = None

    @property
    def duration(self) -> int:
        return self.scores.duration

    @property
    def cost(self) -> Fraction:
        return self.scores.cost

    @property
    def evaluation(self) -> Fraction:
        return self.scores.evaluation

    @property
    def optimal(self) -> bool:
        """Whether a certificate proves that no schedule has a lower evaluation."""
        return self.evaluation_bound == self.evaluation


@dataclass(frozen=True, kw_only=True)
class FrontResult(_Run):
    """The non-dominated schedules of a run, shortest first."""

    points: tuple[Point, ...]
