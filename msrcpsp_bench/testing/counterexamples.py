"""Looks for a trial that a solver fails."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial

from msrcpsp_bench.runner.method import Method
from msrcpsp_bench.testing.properties import PROPERTIES, Breach, PropertyChecker
from msrcpsp_bench.testing.shrinking import shrink
from msrcpsp_bench.testing.timing import Executors, TooLargeError, TrialRunner
from msrcpsp_bench.testing.trials import Trial
from msrcpsp_solvers import Limits
from msrcpsp_validator import Objective

_SLOW = "it is slow, so some repeats of the realistic trials were left out"


class TrialCounts(dict[str, int]):
    """The number of trials on which each property was tested.

    ``most_tasks`` is the size of the largest trial passed. ``notes`` say what was left untried,
    and what is no fault but worth knowing.
    """

    most_tasks: int = 0
    notes: tuple[str, ...] = ()


class CounterexampleSearch:
    """One check of one method. With ``replaying``, the given limits hold for any trial."""

    def __init__(
        self,
        method: Method,
        executors: Executors,
        limits: Limits,
        *,
        official: bool = False,
        replaying: bool = False,
    ) -> None:
        self.runner = TrialRunner(method, executors, limits, replaying)
        self._checker = PropertyChecker(method, self.runner, official)
        self._official = official
        self._replaying = replaying
        self._most_tasks = 0
        self._notes: dict[str, None] = {}

    def first_failure(self, trials: Iterable[Trial]) -> tuple[Trial, Breach] | None:
        shapes_tried: set[str] = set()
        gave_up = False
        for trial in trials:
            if gave_up and not trial.tiny:
                continue
            if not trial.tiny and trial.instance.name in shapes_tried and self.runner.is_slow:
                self._notes[_SLOW] = None
                continue
            shapes_tried.add(trial.instance.name)
            try:
                if breach := self._checker.check(trial):
                    # What an earlier trial has left behind can be the cause of any such fault.
                    if breach.property in ("finishes", "feasible", "repeatable"):
                        carried = partial(self._checker.carried_state, trial)
                        breach = carried("like trials") or carried("all trials") or breach
                    return trial, breach
            except TooLargeError as error:
                if self._replaying:
                    raise
                self._notes[f"{error}; no further trial of that size or more was made"] = None
                gave_up = True
            else:
                self._most_tasks = max(self._most_tasks, len(trial.instance.tasks))
        return None

    def shrunk(self, trial: Trial, breach: Breach, objective: Objective) -> tuple[Trial, Breach]:
        """A simpler trial that fails the same property, with this ``objective`` if possible."""

        def check(candidate: Trial) -> Breach | None:
            with suppress(TooLargeError):
                return self._checker.check(candidate, until=breach.property)
            return None

        return shrink(trial, breach, check, self._official, objective)

    def counts(self) -> TrialCounts:
        counts = TrialCounts({name: self._checker.applied[name] for name in PROPERTIES})
        counts.most_tasks, counts.notes = self._most_tasks, (*self.runner.notes(), *self._notes)
        return counts
