"""What a sound solver must satisfy on one trial, and nothing that it need not."""

import json
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from math import isclose
from typing import NamedTuple

from msrcpsp_bench.runner.execution import JobResult
from msrcpsp_bench.testing.brute_force import exact_front, is_within
from msrcpsp_bench.testing.timing import History, TooLargeError, TrialRunner
from msrcpsp_bench.testing.transformations import relabelled, rescaled
from msrcpsp_bench.testing.trials import Trial
from msrcpsp_instances import Instance
from msrcpsp_instances.text import decimal, listed
from msrcpsp_solvers import FrontResult, Result
from msrcpsp_validator import Objective, Schedule
from msrcpsp_validator.certificates import check_certificate
from msrcpsp_validator.pareto import non_dominated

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
_QUICK_BY_BRUTE_FORCE = {"tasks": 6, "staffings": 1000, "resources": 6}
_SLOW = "it is slow, so some repeats of the realistic trials were left out"

_Pairs = list[tuple[int, Fraction]]
"""A front, as pairs of duration and cost."""


class Breach(NamedTuple):
    """A property that failed, in words, with the schedule and the output of that run."""

    property: str
    messages: tuple[str, ...]
    schedule: Schedule | None = None
    output: str = ""


class TrialCounts(dict[str, int]):
    """The number of trials on which each property was tested.

    ``most_tasks`` is the size of the largest trial passed. ``notes`` say what was left untried,
    and what is no fault but worth knowing.
    """

    most_tasks: int = 0
    notes: tuple[str, ...] = ()


class PropertyChecker:
    """One check of one method. With ``official``, every instance keeps the conventions."""

    def __init__(self, runner: TrialRunner, official: bool = False) -> None:
        self.applied = TrialCounts(dict.fromkeys(PROPERTIES, 0))
        self.official = official
        self._method = runner.method
        self._runner = runner
        self._probed: set[str] = set()

    def first_failure(self, trials: Iterable[Trial]) -> tuple[Trial, Breach] | None:
        shapes_tried: set[str] = set()
        notes, gave_up = [], False
        for trial in trials:
            if gave_up and not trial.tiny:
                continue
            if not trial.tiny and trial.instance.name in shapes_tried and self._runner.is_slow:
                notes.append(_SLOW)
                continue
            shapes_tried.add(trial.instance.name)
            try:
                if breach := self.check(trial):
                    # What an earlier trial has left behind can be the cause of any such fault.
                    if breach.property in ("finishes", "feasible", "repeatable"):
                        carried = partial(self._carried_state, trial)
                        breach = carried("like trials") or carried("all trials") or breach
                    return trial, breach
                self.applied.most_tasks = max(self.applied.most_tasks, len(trial.instance.tasks))
            except TooLargeError as error:
                if self._runner.replaying:
                    raise
                notes.append(f"{error}; no further trial of that size or more was made")
                gave_up = True
        self.applied.notes = tuple(dict.fromkeys(filter(None, [self._runner.note, *notes])))
        return None

    def check(self, trial: Trial, until: str | None = None) -> Breach | None:
        """The first property that fails, of all or of those up to ``until``.

        Raises ``TooLargeError`` if an exact solver gives up.
        """
        if until == "stateless":
            return self._carried_state(trial)
        run = self._runner.run(trial)
        if failure := run.failure:
            messages = tuple(v.message for v in failure.violations) or (failure.message,)
            name = _PROPERTY_OF_FAILURE.get(failure.reason, "finishes")
            return Breach(name, messages, failure.schedule, run.output)
        assert run.result is not None
        for name, complaint in self._findings(trial, run, run.result):
            self.applied[name] += 1
            if complaint:
                return Breach(name, (complaint,), _schedules(run.result)[0], run.output)
            if name == until:
                return None
        can_be_short = run.result.evaluations or self._ended_early(trial, run)
        return self._carried_state(trial) if can_be_short and self._is_due(trial, until) else None

    def _carried_state(self, trial: Trial, history: History = "like trials") -> Breach | None:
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
        yield "finishes", None
        yield "feasible", None
        yield "budget", self._overspent(trial, result)
        yield "input", "it changed the instance" if run.input_changed else None
        if self._method.seeded and self._ended_early(trial, run):
            yield "repeatable", self._unrepeatable(trial, result)
        truth: _Pairs = []
        if trial.tiny:
            if is_within(trial.instance, **_QUICK_BY_BRUTE_FORCE):
                truth = [point[:2] for point in exact_front(trial.instance)]
            yield "bound", _too_good(trial, result, truth)
        if isinstance(result, Result):
            claims = list(_bound_claims(trial, result, truth))
            if self._method.command:
                claims += _printed_claims(run.output, result)
            if claims:
                yield "scores", next(filter(None, claims), None)
        if self._method.traits.exact and truth and self._had_budget_left(trial, run):
            yield "exact", _inexact(trial, result, truth)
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
        hours, instance = 1 if self.official else 3, trial.instance
        scaling = f"hours × {hours}" + (" and salaries × 2" if instance.has_costs else "")
        variants = {scaling: rescaled(instance, hours, 2)}
        if not self.official:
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
    return [Objective(w).evaluate(instance, *p) for p in _front_of(result) for w in (0, 1)]


def _front_of(result: Result | FrontResult) -> _Pairs:
    """A true front of five objectives holds that of duration and cost, which is what is checked."""
    if isinstance(result, Result):
        return [(result.duration, result.cost)]
    return non_dominated(point[:2] for point in result.points)


def _too_good(trial: Trial, result: Result | FrontResult, truth: _Pairs) -> str | None:
    """A valid schedule cannot fail this, so it guards the validator and the bounds themselves."""
    instance = trial.instance
    if not truth:
        from msrcpsp_solvers.bounds import find_certificate  # It loads numba, which is slow.

        bounds = check_certificate(instance, find_certificate(instance, trial.objective))
    for duration, cost in _front_of(result):
        within = (least for hours, least in truth if hours <= duration)
        least = min(within, default=None) if truth else bounds.cost_at(duration)
        if least is None or cost < least:
            at_cost = f" at cost {decimal(cost)}" if instance.has_costs else ""
            return f"{duration} hours{at_cost} is better than can be"
    return None


def _inexact(trial: Trial, result: Result | FrontResult, truth: _Pairs) -> str | None:
    if isinstance(result, FrontResult):
        missed = [f"{d} hours at {decimal(c)}" for d, c in truth if (d, c) not in _front_of(result)]
        return f"its front lacks {listed(missed)}" if missed else None
    best = _best_evaluation(trial, truth)
    if result.evaluation == best:
        return None
    if not trial.instance.has_costs:
        return f"its schedule takes {result.duration} hours, and the optimum {truth[0][0]}"
    return f"its evaluation is {float(result.evaluation):.6f}, and the optimum {float(best):.6f}"


def _bound_claims(trial: Trial, result: Result, truth: _Pairs) -> Iterator[str | None]:
    """A complaint or None for each lower bound that the solver gave."""
    feasible = float(_best_evaluation(trial, truth or _front_of(result)))
    for bound in (result.reported_bound, result.evaluation_bound):
        if bound is not None:
            wrong = f"it gave the lower bound {float(bound):.6f}, but {feasible:.6f} is feasible"
            yield wrong if bound > feasible + 1e-6 else None


def _printed_claims(output: str, result: Result) -> Iterator[str | None]:
    """A complaint or None for each score in the JSON object that ends a command's output."""
    try:
        printed = json.loads(output.strip().rpartition("\n")[2])
    except (ValueError, RecursionError):
        return
    for name, true in result.scores._asdict().items():
        if isinstance(printed, dict) and isinstance(said := printed.get(name), int | float):
            right = abs(said) < 1e300 and isclose(said, true, rel_tol=1e-5, abs_tol=1e-6)
            yield None if right else f"it printed {name} {said}, not {float(true):.10g}"


def _best_evaluation(trial: Trial, front: _Pairs) -> Fraction:
    return min(trial.objective.evaluate(trial.instance, *point) for point in front)
