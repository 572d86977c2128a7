"""Runs the trials, and tells a solver that is merely slow from one that does not finish.

A tiny trial is held to its time limit, as ``msrcpsp run`` would hold it. On a larger one, a sound
solver may need far more than that limit for its first schedule, so it gets a long grace time.
"""

from dataclasses import dataclass, replace
from typing import Literal

from msrcpsp_bench.runner.execution import Executor, Job, JobResult
from msrcpsp_bench.runner.method import Method
from msrcpsp_bench.testing.transformations import lookalikes
from msrcpsp_bench.testing.trials import Trial
from msrcpsp_instances import InputError
from msrcpsp_solvers import Limits

# The sizes of the trials rise about threefold at most, which takes a cubic method 27 times as long.
_GRACE_PER_SLOWEST_RUN = 30
_LEAST_GRACE, _MOST_GRACE = 15, 60
_OVERTIME_SECONDS = 60
_SECONDS_TO_WRITE = 2
_PROBE_EVALUATIONS = 30

History = Literal["none", "like trials", "all trials"]
"""What a run's process has done before. Only the first two can be replayed."""


class TooLargeError(InputError):
    """An exact solver gave up on an instance that is not tiny, which is no fault."""


@dataclass
class TrialRunner:
    """Runs a method on trials, within the ``given`` limits or else the defaults.

    The trials share the ``used`` process. That is quick, also where there is no fork. With
    ``replaying``, the given limits hold for any trial.
    """

    method: Method
    used: Executor
    fresh: Executor
    given: Limits
    replaying: bool = False

    _slowest = _overtime = 0.0
    _latest = 0.0, ""  # The seconds of the run that ended latest, and the note on it.

    @property
    def note(self) -> str:
        """On the run that ended latest. It is empty if none was too late."""
        return self._latest[1]

    def limits(self, trial: Trial) -> Limits:
        """Enough for an exact solver to finish a tiny trial. Others need only be able to stop."""
        given, usual = self.given, Limits(1 if self.method.command else 0.5, 1000)
        if self.method.traits.exact:
            # The limits given are for finding optima, which are known for tiny trials alone.
            if not (trial.tiny or self.replaying):
                return usual
            usual = Limits(10, 10_000_000)
        return Limits(given.seconds or usual.seconds, given.evaluations or usual.evaluations)

    def probe(self, trial: Trial, history: History, *, timed: bool) -> JobResult:
        """A short run. A search that is far from its end shows best where it has begun."""
        job = self._job(trial, timed)
        evaluations = min(job.limits.evaluations or 1, _PROBE_EVALUATIONS)
        job = replace(job, limits=replace(job.limits, evaluations=evaluations))
        if history == "all trials":
            return self.used.run(job)
        if history == "like trials":
            twins = (replace(job, instance=twin) for twin in lookalikes(job.instance))
            earlier = *twins, replace(job, seed=job.seed + 1)
            job = replace(job, earlier=earlier, timeout=job.hung_after * (1 + len(earlier)))
        return self.fresh.run(job)

    def run(self, trial: Trial, *, timed: bool = True) -> JobResult:
        job = self._job(trial, timed)
        run = self.used.run(job)
        if not timed:
            return run
        if run.failure and (longer := self._second_chance(trial, job, run)):
            run = self.used.run(longer)
        if run.result and not trial.tiny:
            self._record_time(replace(job, grace=None), run.seconds)
        return run

    @property
    def is_slow(self) -> bool:
        """Whether the runs have gone so far over their limits that the check should end soon."""
        return self._overtime > _OVERTIME_SECONDS

    def _job(self, trial: Trial, timed: bool) -> Job:
        """Unless ``timed``, the solver is told no time limit, but is ended as if it had been."""
        in_two = self.method.traits.front and not trial.objective.five
        objective = None if in_two else trial.objective
        job = Job(trial.instance, objective, trial.seed, self.limits(trial), self.method.params)
        if not trial.tiny:
            grace = min(max(_GRACE_PER_SLOWEST_RUN * self._slowest, _LEAST_GRACE), _MOST_GRACE)
            job = replace(job, grace=round(grace))
            job = replace(job, timeout=job.late_after)
        if timed:
            return job
        return replace(job, limits=replace(job.limits, seconds=None), timeout=job.hung_after)

    def _second_chance(self, trial: Trial, job: Job, run: JobResult) -> Job | None:
        """The same job with more time, if the lack of it may be why the run failed."""
        assert run.failure
        assert job.limits.seconds
        no_schedule = run.failure.reason in ("crash", "missing", "unreadable")
        timed_out = no_schedule and run.seconds >= job.limits.seconds / 2 and not trial.tiny
        if self.method.traits.exact and not trial.tiny:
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
            self._latest = max(self._latest, (seconds, note))
