"""What a run gives. Every score in here was recomputed by the validator."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from msrcpsp_instances import Instance, display
from msrcpsp_solvers.errors import InfeasibleScheduleError, SolverError
from msrcpsp_validator import Objective, Schedule, Scores
from msrcpsp_validator.certificates import Bounds, Certificate
from msrcpsp_validator.checks import find_violations
from msrcpsp_validator.five import FivePoint, FiveScores, score_five
from msrcpsp_validator.pareto import non_dominated
from msrcpsp_validator.scores import score
from msrcpsp_validator.teams import staffed
from msrcpsp_validator.verdict import validate


class Improvement(NamedTuple):
    """A point of the convergence trace: when a new best schedule was reported, and its scores."""

    seconds: float
    evaluations: int
    evaluation: Fraction
    duration: int
    cost: Fraction


class LongProof(NamedTuple):
    """A certificate that is too slow to check in every call, and so is unchecked.

    ``check_certificate(instance, certificate, long=True)`` checks it, at about this ``work``.
    A ``recipe`` rebuilds it, if it is too large to store.
    """

    certificate: Certificate
    work: int
    recipe: Mapping[str, object] | None = None

    @property
    def bound(self) -> int:
        """The hours that it claims every schedule to take."""
        claims = self.certificate.refutations
        return max((claim.deadline + 1 for claim in claims if claim.cost is None), default=0)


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
    certificate: Certificate | None = field(default=None, repr=False)
    bounds: Bounds | None = field(default=None, compare=False, repr=False)
    problem: Instance | None = field(default=None, compare=False, repr=False)
    decoded: int = field(default=0, compare=False, repr=False)

    def _repr_html_(self) -> str | None:
        return display.html(self)


@dataclass(frozen=True, kw_only=True)
class Result(_Run):
    """The best schedule of a run, with its ``scores`` and the ``trace`` of improvements.

    ``instance`` and ``solver`` are names, and ``problem`` is the ``Instance`` itself. ``params``
    has the value of every parameter. ``evaluations`` is the solver's own count, and ``decoded`` the
    rows that decoders in this process scored during the run.

    ``evaluation_bound`` comes from the checked ``certificate``, and ``lower_bound`` is the same
    bound in the figure that is minimised: hours in DO, cost in CO, and otherwise the evaluation.
    ``reported_bound`` bounds the evaluation on the solver's word alone. ``long_proof`` is an
    unchecked proof of a longer duration, which counts for neither ``lower_bound`` nor ``optimal``.
    """

    objective: Objective
    schedule: Schedule
    scores: Scores
    trace: tuple[Improvement, ...]
    evaluation_bound: Fraction | None = None
    lower_bound: Fraction | None = None
    reported_bound: Fraction | None = None
    long_proof: LongProof | None = field(default=None, repr=False)

    @property
    def long_bound(self) -> int | None:
        """The hours that ``long_proof`` gives once it is checked, or None if there is none."""
        return self.long_proof.bound if self.long_proof else None

    @property
    def duration(self) -> int:
        """The makespan, in hours."""
        return self.scores.duration

    @property
    def cost(self) -> Fraction:
        """The exact sum of duration × salary over all tasks."""
        return self.scores.cost

    @property
    def evaluation(self) -> Fraction:
        """The objective's normalised value; lower is better."""
        return self.scores.evaluation

    @property
    def optimal(self) -> bool:
        """Whether a certificate proves that no schedule has a lower evaluation."""
        return self.evaluation_bound == self.evaluation

    def row(self) -> dict[str, str | float]:
        """The run as a flat dict with plain numbers: ``DataFrame([r.row() for r in results])``.

        A number that does not exist is NaN: a missing bound, or a cost without salaries.
        """
        return {
            "instance": self.instance,
            "solver": self.solver,
            "seed": self.seed,
            "weight": float(self.objective.weight),
            "duration": self.duration,
            "cost": self._plain_cost(self.cost),
            "evaluation": float(self.evaluation),
            "seconds": self.seconds,
            "evaluations": self.evaluations,
            "lower_bound": math.nan if self.lower_bound is None else float(self.lower_bound),
            "optimal": self.optimal,
        }

    def trace_rows(self) -> list[dict[str, float]]:
        """A dict of plain numbers for each improvement: ``DataFrame(result.trace_rows())``."""
        return [
            step._asdict()
            | {"evaluation": float(step.evaluation), "cost": self._plain_cost(step.cost)}
            for step in self.trace
        ]

    def _plain_cost(self, cost: Fraction) -> float:
        return math.nan if self.problem and not self.problem.has_costs else float(cost)


@dataclass(frozen=True, kw_only=True)
class FrontResult(_Run):
    """The non-dominated ``points`` of a run, shortest first. Other fields are as in ``Result``.

    With ``five``, each point is a ``FivePoint``, and otherwise a ``Point``.
    """

    # A notebook would store megabytes of their text.
    points: tuple[Point | FivePoint, ...] = field(repr=False)

    @property
    def five(self) -> bool:
        """Whether this is a front of five objectives."""
        return any(isinstance(point, FivePoint) for point in self.points[:1])

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of the two or five objectives, in the order in which a point holds them."""
        return FiveScores._fields[: 5 if self.five else 2]

    def rows(self) -> list[dict[str, float]]:
        """Each point's objectives as plain numbers: ``DataFrame(front.rows())``."""
        return [
            {name: _plain(getattr(point, name)) for name in self.objectives}
            for point in self.points
        ]


def feasible(instance: Instance, schedule: object) -> Schedule:
    """What a solver gave, once the validator has found that it keeps every rule, with resources."""
    if not isinstance(schedule, Schedule):
        raise SolverError(f"the solver gave {type(schedule).__name__}, not a Schedule")
    if not schedule.starts_only:
        violations = tuple(find_violations(instance, schedule))
    elif instance.capacities:
        violations = validate(instance, schedule).violations
    else:
        raise SolverError(f"the solver gave start times alone, and {instance.name} needs resources")
    if violations:
        raise InfeasibleScheduleError(schedule, violations)
    return staffed(instance, schedule)


def validated_front(
    instance: Instance, schedules: Iterable[object], five: bool
) -> tuple[Point | FivePoint, ...]:
    """Validates every schedule, and gives the non-dominated ones in two objectives or in five."""
    checked = (feasible(instance, schedule) for schedule in schedules)
    if not five:
        objective = Objective()
        return tuple(non_dominated(Point(*score(instance, s, objective)[1:], s) for s in checked))
    points = [FivePoint(*score_five(instance, schedule), schedule) for schedule in checked]
    columns = (_in_whole_numbers(column) for column in zip(*(p[:-1] for p in points), strict=True))
    return tuple(row[-1] for row in non_dominated(zip(*columns, points, strict=True), 5))


def _in_whole_numbers(values: Sequence[int | Fraction]) -> list[int]:
    """Numbers in exactly the same order, which sort ten times as fast.

    Two fractions that differ do so by at least one over the product of their denominators.
    """
    scale = max(value.denominator for value in values) ** 2
    return [value.numerator * scale // value.denominator for value in values]


def _plain(value: int | Fraction) -> float:
    return value if isinstance(value, int) else float(value)
