"""What is asked of a solver, and what came of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from msrcpsp_instances import Instance
from msrcpsp_solvers import FrontResult, InfeasibleScheduleError, Limits, Result
from msrcpsp_validator import Objective, Schedule, Scores, Violation, validate

Reason = Literal["crash", "hang", "overrun", "infeasible", "unreadable", "missing"]


@dataclass(frozen=True)
class Job:
    """One run. Without an ``objective`` it asks for a front of duration and cost, and with
    ``Objective("five")`` for one of five objectives. Empty ``limits`` are the solver's.

    A run that ends more than ``grace`` seconds after its time limit has overrun. One that is
    still going after ``timeout`` seconds hangs, and is ended. A command never overruns: it is
    asked to stop after ``stop_after`` seconds (by default its time limit), and killed after
    the grace time.

    A Python solver does the ``earlier`` jobs first, in the same process. That shows what it keeps.
    """

    instance: Instance
    objective: Objective | None
    seed: int = 0
    limits: Limits = field(default_factory=Limits)
    params: Mapping[str, object] = field(default_factory=dict)
    grace: float | None = None
    timeout: float | None = None
    stop_after: float | None = None
    earlier: tuple["Job", ...] = ()

    @property
    def objectives(self) -> int:
        """How many are minimised: 1 for one schedule, and 2 or 5 for a front."""
        return 2 if self.objective is None else 5 if self.objective.five else 1

    @property
    def five(self) -> bool:
        return bool(self.objective and self.objective.five)

    def scores(self, schedule: Schedule) -> Scores:
        """Validates a schedule, and raises ``InfeasibleScheduleError`` if it breaks a rule."""
        verdict = validate(self.instance, schedule, self.objective or Objective())
        if verdict.scores is None:
            raise InfeasibleScheduleError(schedule, verdict.violations)
        return verdict.scores

    @property
    def late_after(self) -> float:
        """The time limit plus the grace time, which is 2 s + 10% unless given."""
        return self._past_the_limit(1)

    @property
    def hung_after(self) -> float:
        """The timeout, which is the time limit plus twice the grace time unless given."""
        return self._past_the_limit(2) if self.timeout is None else self.timeout

    def _past_the_limit(self, graces: int) -> float:
        limit = self.limits.seconds
        if limit is None:
            return math.inf
        return limit + graces * (2 + limit / 10 if self.grace is None else self.grace)


class Failure(NamedTuple):
    """Why a run has no result. ``schedule`` is the infeasible or late one, if there is one."""

    reason: Reason
    message: str
    schedule: Schedule | None = None
    violations: tuple[Violation, ...] = ()

    @classmethod
    def infeasible(cls, error: InfeasibleScheduleError) -> "Failure":
        """The failure of a run whose schedule breaks a rule."""
        return cls("infeasible", str(error), error.schedule, error.violations)

    @classmethod
    def hang(cls, job: Job) -> "Failure":
        """The failure of a run that reached its timeout."""
        return cls("hang", f"it was still running after {job.hung_after:g} s, and was ended")


@dataclass(frozen=True)
class JobResult:
    """A validated ``result`` or a ``failure``, with the start and end of what the run printed.

    ``stopped`` says that a command did not end by itself, but was stopped for its time limit.
    After a crash, ``exception`` names what was raised, or ``status`` is the exit status.
    """

    result: Result | FrontResult | None
    failure: Failure | None
    output: str
    seconds: float
    input_changed: bool = False
    stopped: bool = False
    exception: str = ""
    status: int | None = None
