"""Runs the trials, and tells a solver that is merely slow from one that does not finish.

A tiny trial is held to its time limit, as ``msrcpsp run`` would hold it. On a larger one, a sound
solver may need far more than that limit for its first schedule, so it gets a long grace time.
"""

from dataclasses import replace

from msrcpsp_bench.runner.execution import Executor, Job, JobResult
from msrcpsp_bench.testing.subject import Subject
from msrcpsp_bench.testing.trials import Trial
from msrcpsp_instances import InputError
from msrcpsp_solvers import Limits

# The sizes of the trials rise about threefold at most, which takes a cubic method 27 times as long.
_GRACE_PER_SLOWEST_RUN = 30
_LEAST_GRACE, _MOST_GRACE = 15, 60
_OVERTIME_SECONDS = 60
_SECONDS_TO_WRITE = 2


class TooLargeError(InputError):
    """An exact solver gave up on an instance that is not tiny, which is no fault."""


class TrialRunner:
    """Runs a subject on trials, within the ``given`` limits or else the defaults."""

    def __init__(
        self, subject: Subject, executor: Executor, given: Limits, replaying: bool
    ) -> None:
        self._subject = subject
        self._executor = executor
        self._given = given
        self._replaying = replaying
        self._slowest = 0.0
        self._overtime = 0.0
        self._latest: tuple[float, str] | None = None

    def limits(self, trial: Trial) -> Limits:
        """Enough for an exact solver to finish a tiny trial. Others need only be able to stop."""
        given, usual = self._given, Limits(1 if self._subject.is_command else 0.5, 1000)
        if self._subject.traits.exact:
            # The limits given are for finding optima, which are known for tiny trials alone.
            if not (trial.tiny or self._replaying):
                return usual
            usual = Limits(10, 10_000_000)
        return Limits(given.seconds or usual.seconds, given.evaluations or usual.evaluations)

    def run(self, trial: Trial, *, timed: bool = True) -> JobResult:
        """Unless ``timed``, the solver is told no time limit, but is ended as if it had been."""
        in_two = self._subject.traits.front and not trial.objective.five
        objective = None if in_two else trial.objective
        job = usual = Job(
            trial.instance, objective, trial.seed, self.limits(trial), self._subject.params
        )
        if not trial.tiny:
            grace = min(max(_GRACE_PER_SLOWEST_RUN * self._slowest, _LEAST_GRACE), _MOST_GRACE)
            job = replace(job, grace=round(grace))
            job = replace(job, timeout=job.late_after)
        if not timed:
            untimed = replace(job.limits, seconds=None)
            return self._executor.run(replace(job, limits=untimed, timeout=job.hung_after))
        run = self._executor.run(job)
        if run.failure and (longer := self._second_chance(trial, job, run)):
            run = self._executor.run(longer)
        if run.result and not trial.tiny:
            self._record_time(usual, run.seconds)
        return run

    @property
    def is_slow(self) -> bool:
        """Whether the runs have gone so far over their limits that the check should end soon."""
        return self._overtime > _OVERTIME_SECONDS

    def notes(self) -> list[str]:
        return [self._latest[1]] if self._latest else []

    def _second_chance(self, trial: Trial, job: Job, run: JobResult) -> Job | None:
        """The same job with more time, if the lack of it may be why the run failed."""
        assert run.failure
        assert job.limits.seconds
        no_schedule = run.failure.reason in ("crash", "missing", "unreadable")
        timed_out = no_schedule and run.seconds >= job.limits.seconds / 2 and not trial.tiny
        if self._subject.traits.exact and not trial.tiny:
            refused = run.exception == InputError.__name__
            if timed_out or refused or run.stopped or run.failure.reason == "hang":
                tasks = len(trial.instance.tasks)
                raise TooLargeError(f"it gave up on {tasks:,} tasks: {run.failure.message}")
        only_incomplete = all(v.kind == "assignment" for v in run.failure.violations)
        if run.stopped and only_incomplete and run.seconds < job.late_after:
            # It died of the request to stop, perhaps while it was still starting or writing.
            grace = job.late_after - job.limits.seconds + _SECONDS_TO_WRITE
            return replace(job, stop_after=job.late_after, grace=grace, timeout=None)
        if timed_out:
            return replace(job, limits=replace(job.limits, seconds=job.late_after), timeout=None)
        return None

    def _record_time(self, job: Job, seconds: float) -> None:
        assert job.limits.seconds
        self._slowest = max(self._slowest, seconds)
        self._overtime += max(0, seconds - job.limits.seconds)
        if seconds > job.late_after:
            note = (
                f"it took {seconds:.1f} s on {len(job.instance.tasks):,} tasks, with a time limit "
                f"of {job.limits.seconds:g} s; `msrcpsp run` fails a run that ends so late"
            )
            self._latest = max(self._latest or (0, ""), (seconds, note))
