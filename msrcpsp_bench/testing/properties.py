"""What a sound solver must satisfy on one trial, and nothing that it need not."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from msrcpsp_bench.runner.execution import JobResult
from msrcpsp_bench.runner.method import Method
from msrcpsp_bench.testing import oracles
from msrcpsp_bench.testing.timing import History, TrialRunner
from msrcpsp_bench.testing.transformations import relabelled, scaled
from msrcpsp_bench.testing.trials import Trial
from msrcpsp_instances import Instance
from msrcpsp_solvers import FrontResult, Result
from msrcpsp_validator import Objective, Schedule

PROPERTIES = {
    "finishes": "it ends without a crash, and gives a schedule",
    "feasible": "its schedule keeps every rule",
    "budget": "it keeps to its time and evaluations",
    "input": "it leaves its input alone",
    "repeatable": "the same seed gives the same schedule",
    "stateless": "it carries no state from one call to the next",
    "scores": "the scores and bounds that it reports are true",
    "bound": "it beats no lower bound and no brute-force optimum",
    "exact": "it matches the brute-force optimum",
    "invariant": "relabelling and scaling do not change its evaluation",
}
_PROPERTY_OF_FAILURE = {"infeasible": "feasible", "hang": "budget", "overrun": "budget"}
_UNCOUNTED_EVALUATIONS = 100
_TRIALS_PER_PROBE, _MOST_TASKS_PROBED = 10, 200
_FRESH_REPEATS, _USED_REPEATS = 12, 4


class Breach(NamedTuple):
    """A property that failed, in words, with the schedule and the output of that run."""

    property: str
    messages: tuple[str, ...]
    schedule: Schedule | None = None
    output: str = ""


class PropertyChecker:
    """Tests a method on trials. ``applied`` counts the trials of each property."""

    def __init__(self, method: Method, runner: TrialRunner, official: bool) -> None:
        self.applied: Counter[str] = Counter()
        self._method = method
        self._runner = runner
        self._official = official
        self._probed: set[str] = set()

    def check(self, trial: Trial, until: str | None = None) -> Breach | None:
        """The first property that fails, of all or of those up to ``until``.

        Raises ``TooLargeError`` if an exact solver gives up.
        """
        if until == "stateless":
            return self.carried_state(trial)
        run = self._runner.run(trial)
        if failure := run.failure:
            messages = tuple(v.message for v in failure.violations) or (failure.message,)
            name = _PROPERTY_OF_FAILURE.get(failure.reason, "finishes")
            return Breach(name, messages, failure.schedule, run.output)
        assert run.result is not None
        self.applied.update(["finishes", "feasible"])
        if until in ("finishes", "feasible"):
            return None
        for name, complaint in self._findings(trial, run, run.result):
            self.applied[name] += 1
            if complaint:
                return Breach(name, (complaint,), _schedules(run.result)[0], run.output)
            if name == until:
                break
        can_be_short = run.result.evaluations or self._ended_early(trial, run)
        return self.carried_state(trial) if can_be_short and self._is_due(trial, until) else None

    def carried_state(self, trial: Trial, history: History = "like trials") -> Breach | None:
        """Compares a call in a new process with one after other calls."""
        if self._method.command:  # Each of its runs is a new process.
            return None
        first = partial(self._runner.probe, trial, "none")
        later = partial(self._runner.probe, trial, history)
        self.applied["stateless"] += 1
        run = later(timed=True)
        # If the process hung or died, that may have happened in one of the earlier calls.
        lost = run.status is not None or (run.failure and run.failure.reason == "hang")
        if (lost and history == "like trials") or _outcome(run) == _outcome(first(timed=True)):
            return None
        # The clock or an unseeded generator would also make runs differ, but then fresh ones too.
        fresh = first(timed=False)
        repeats = (first(timed=False) for _ in range(_FRESH_REPEATS))
        if fresh.failure or any(_outcome(run) != _outcome(fresh) for run in repeats):
            return None
        used = [later(timed=False) for _ in range(_USED_REPEATS)]
        if len(others := [run for run in used if _outcome(run) != _outcome(fresh)]) < 2:
            return None
        failure = others[0].failure
        then = f"it fails ({failure.message})" if failure else "it gives another"
        messages = [
            f"seed {trial.seed} gives one schedule in any new process; after other calls {then}",
            "look for a global variable, default argument, cache or generator that it changes",
        ]
        if history == "all trials":
            messages.append("a replay lacks the earlier trials, and may pass")
        return Breach("stateless", tuple(messages), output=others[0].output)

    def _is_due(self, trial: Trial, until: str | None) -> bool:
        """A new process may be slow to start, so each shape is probed once, and few others."""
        if until or len(trial.instance.tasks) > _MOST_TASKS_PROBED:
            return False
        first = trial.instance.name not in self._probed
        self._probed.add(trial.instance.name)
        return first or self.applied["finishes"] % _TRIALS_PER_PROBE == 0

    def _findings(
        self, trial: Trial, run: JobResult, result: Result | FrontResult
    ) -> Iterator[tuple[str, str | None]]:
        """Each property that applies, with a complaint if it fails."""
        yield "budget", self._overspent(trial, result)
        yield "input", "it changed the instance" if run.input_changed else None
        if self._method.seeded and self._ended_early(trial, run):
            yield "repeatable", self._unrepeatable(trial, result)
        truth = oracles.true_front(trial.instance) if trial.tiny else []
        if trial.tiny:
            yield "bound", oracles.too_good(trial, result, truth)
        if isinstance(result, Result):
            claims = oracles.bound_claims(trial, result, truth)
            if self._method.command:
                claims += oracles.printed_claims(run.output, result)
            if claims:
                yield "scores", next(filter(None, claims), None)
        if self._method.traits.exact and truth and self._had_budget_left(trial, run):
            yield "exact", oracles.inexact(trial, result, truth)
            yield "invariant", self._variance(trial, result)

    def _overspent(self, trial: Trial, result: Result | FrontResult) -> str | None:
        counted, allowed = result.evaluations, self._runner.limits(trial).evaluations or 0
        # A method may finish the generation that it has begun, which may grow with the instance.
        if trial.tiny and counted > 2 * allowed:
            return f"it made {counted:,} evaluations, with a budget of {allowed:,}"
        # One that counts none goes by the clock alone, and claims nothing.
        if counted and result.decoded > 2 * counted + _UNCOUNTED_EVALUATIONS:
            return (
                f"it counted {counted:,} evaluations, but its decoder made {result.decoded:,}: "
                "hand the decoder the budget, and it counts them itself"
            )
        return None

    def _unrepeatable(self, trial: Trial, first: Result | FrontResult) -> str | None:
        again = self._runner.run(trial)
        if again.result is None or not self._ended_early(trial, again):
            return None
        if _schedules(again.result) == _schedules(first):
            return None
        if not self._method.command:
            # A sound solver may pace itself by the clock. So ask again, without a time limit.
            results = [self._runner.run(trial, timed=False).result for _ in range(4)]
            if len({_schedules(result) for result in results if result}) < 2:
                return None
        return f"two runs with seed {trial.seed} gave different schedules"

    def _variance(self, trial: Trial, result: Result | FrontResult) -> str | None:
        """The metamorphic test: an equivalent instance has the same optimal evaluation."""
        # The official conventions fix the labels and the range of durations.
        hours, instance = 1 if self._official else 3, trial.instance
        scaling = f"hours × {hours}" + (" and salaries × 2" if instance.has_costs else "")
        variants = {scaling: scaled(instance, hours, 2)}
        if not self._official:
            variants["tasks and resources reordered and renamed"] = relabelled(instance)
        for change, variant in variants.items():
            run = self._runner.run(trial._replace(instance=variant))
            if run.failure:
                return f"with {change}: {run.failure.message}"
            assert run.result is not None
            same = _invariants(variant, run.result) == _invariants(instance, result)
            if not same and self._had_budget_left(trial, run):
                return f"with {change}, its result is not optimal"
        return None

    def _ended_early(self, trial: Trial, run: JobResult) -> bool:
        """Whether something other than the clock ended the run."""
        return run.seconds < (self._runner.limits(trial).seconds or 0) / 2

    def _had_budget_left(self, trial: Trial, run: JobResult) -> bool:
        spent = run.result.evaluations if run.result else 0
        allowed = self._runner.limits(trial).evaluations or 0
        return self._ended_early(trial, run) and spent < allowed


def _outcome(run: JobResult) -> object:
    return _schedules(run.result) if run.result else run.failure and run.failure.reason


def _schedules(result: Result | FrontResult) -> tuple[Schedule, ...]:
    if isinstance(result, Result):
        return (result.schedule,)
    return tuple(point.schedule for point in result.points)


def _invariants(instance: Instance, result: Result | FrontResult) -> list[Fraction]:
    """What no relabelling or scaling may change."""
    if isinstance(result, Result):
        return [result.evaluation]
    return [Objective(w).evaluate(instance, *p) for p in oracles.front_of(result) for w in (0, 1)]
