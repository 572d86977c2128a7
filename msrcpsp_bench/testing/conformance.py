"""The conformance suite, as one call that a test can make."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain
from pathlib import Path

from msrcpsp_bench.runner.method import Method
from msrcpsp_bench.testing.properties import PROPERTIES, Breach, PropertyChecker
from msrcpsp_bench.testing.reporting import (
    DEFAULT_FOLDER,
    failure_report,
    replay_command,
    save_failure,
)
from msrcpsp_bench.testing.shrinking import shrink
from msrcpsp_bench.testing.timing import Executors, TooLargeError, TrialRunner, executors_for
from msrcpsp_bench.testing.transformations import ONE_SKILL_FORMATS
from msrcpsp_bench.testing.trials import Trial, Trials
from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.files.outputs import require_folder
from msrcpsp_solvers import Limits
from msrcpsp_solvers.protocol import SolverFunction
from msrcpsp_validator import Objective
from msrcpsp_validator.modes import FIVE, no_costs

WEIGHTS = ("do", "bo", "co", "0.9")
EXAMPLES = 200
MAX_TASKS = 1000
_SLOW = "it is slow, so some repeats of the realistic trials were left out"


class ConformanceError(AssertionError):
    """A solver failed ``property`` on ``instance``, in the ways that ``messages`` list.

    ``files`` hold the instance and any schedule. ``replay`` is the command that shows it again.
    """

    def __init__(self, trial: Trial, breach: Breach, files: Sequence[Path], replay: str) -> None:
        self.property = breach.property
        self.messages = breach.messages
        self.instance = trial.instance
        self.files = tuple(files)
        self.replay = replay
        super().__init__(failure_report(trial, breach, files, replay))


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


def check_solver(
    solver: str | SolverFunction | None = None,
    *,
    command: str | None = None,
    params: Mapping[str, object] | None = None,
    exact: bool = False,
    front: bool = False,
    teams: bool = False,
    levels: bool = False,
    one_skill: bool | str = False,
    official: bool = False,
    weights: Sequence[Fraction | float | str] = WEIGHTS,
    limits: Limits | None = None,
    examples: int = EXAMPLES,
    max_tasks: int = MAX_TASKS,
    seed: int = 0,
    folder: StrPath = DEFAULT_FOLDER,
    replay: Instance | None = None,
) -> TrialCounts:
    """Tests a Python solver or a ``command`` template on generated instances, or on ``replay``.

    There are about ``examples`` tiny instances, and others in the shapes of the published sets,
    of up to ``max_tasks`` tasks. With ``official`` they all keep the published files' conventions.
    ``exact`` and ``front`` are the claims of a command. With ``teams``, only team instances are
    tried; without it, a Python solver that declares teams is tried on both kinds. ``levels`` tries
    only teams with skill levels, and ``one_skill`` only teams whose resources have one skill each,
    which a command gets as .sm files, or with ``one_skill="rcp"`` as .rcp files. The weight
    "five" asks for a front of five objectives, and by default so does a solver's trait ``five``.

    Returns a dict of the number of trials for each property, with the attributes ``most_tasks``
    and ``notes``. Raises ``ConformanceError`` with a shrunk failure, which is saved in ``folder``.
    """
    __tracebackhide__ = True  # pytest then shows the report, and not this function.
    if min(examples, max_tasks) < 1 or seed < 0 or not weights:
        raise InputError("a check needs an example, a task, a weight, and a seed from 0 up")
    suffix = "" if not one_skill else ".sm" if one_skill is True else f".{one_skill}"
    if suffix and (levels or suffix not in ONE_SKILL_FORMATS):
        raise InputError("instances with one skill a resource come as sm or rcp, without levels")
    if os.fspath(folder) != DEFAULT_FOLDER:
        require_folder(folder)
    teams = teams or levels or bool(one_skill)
    method = Method.of(solver, command, params, teams=teams)
    exact, front = exact or method.traits.exact, front or method.traits.front
    method = replace(method, traits=method.traits._replace(exact=exact, front=front))
    if teams and front:
        raise no_costs("a team instance", "a front")
    in_both_fronts = method.traits.five and weights is WEIGHTS
    objectives = [Objective(weight) for weight in (("bo", FIVE) if in_both_fronts else weights)]
    if teams or (replay and replay.teams):
        if weights is not WEIGHTS and any(objective.weight != 1 for objective in objectives):
            raise no_costs("a team instance", "this weight")
        objectives = objectives[:1]
    trials: Iterable[Trial]
    if replay:
        trials = [Trial(replay, objective, seed) for objective in objectives]
    else:
        kinds = _objectives_by_kind(method, objectives, teams).items()
        sizes = examples, seed, max_tasks, official
        trials = chain(*(Trials(o, *sizes, kind, levels, suffix) for kind, o in kinds))
    with executors_for(method.target) as executors:
        search = CounterexampleSearch(
            method, executors, limits or Limits(), official=official, replaying=bool(replay)
        )
        found = search.first_failure(trials)
        if found is None:
            return search.counts()
        trial, breach = found
        if not replay:
            plainest = trial.objective if trial.instance.teams else objectives[0]
            trial, breach = search.shrunk(trial, breach, plainest)
    files = save_failure(breach.property, trial.instance, breach.schedule, folder)
    again = replay_command(method, trial, files[0], search.runner.limits(trial), official)
    error = ConformanceError(trial, breach, files, again)
    if method.traits.teams and not trial.instance.teams:
        error.add_note("this instance has no teams; if the solver is for teams only, add --teams")
    if breach.property == "budget" and not trial.tiny:
        error.add_note("if the solver is only slow, raise --time-limit or lower --max-tasks")
    raise error


def _objectives_by_kind(
    method: Method, objectives: list[Objective], only_teams: bool
) -> dict[bool, list[Objective]]:
    """The objectives to try with teams (under True) and without them (under False)."""
    kinds = {}
    durations = [objective for objective in objectives if objective.weight == 1]
    if method.traits.teams and durations and not method.traits.front:
        kinds[True] = durations
    if not only_teams:
        kinds[False] = objectives
    return kinds
