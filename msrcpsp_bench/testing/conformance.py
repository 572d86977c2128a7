"""The conformance suite, as one call that a test can make."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from pathlib import Path

from msrcpsp_bench.runner.execution import Executor
from msrcpsp_bench.runner.method import Method
from msrcpsp_bench.testing.properties import Breach, PropertyChecker, TrialCounts
from msrcpsp_bench.testing.reporting import (
    DEFAULT_FOLDER,
    failure_report,
    replay_command,
    save_failure,
)
from msrcpsp_bench.testing.shrinking import Shrinker
from msrcpsp_bench.testing.timing import TrialRunner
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
LARGEST_TRIAL = 1000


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
    max_tasks: int = LARGEST_TRIAL,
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
    kinds: list[Iterable[Trial]] = []
    if replay:
        kinds.append([Trial(replay, objective, seed) for objective in objectives])
    else:
        sizes = examples, seed, max_tasks, official
        durations = [objective for objective in objectives if objective.weight == 1]
        if method.traits.teams and durations and not front:
            kinds.append(Trials(durations, *sizes, teams=True, levels=levels, one_skill=suffix))
        if not teams:
            kinds.append(Trials(objectives, *sizes))
    target = method.target
    with Executor(target, start="used") as used, Executor(target, start="unseeded") as fresh:
        runner = TrialRunner(method, used, fresh, limits or Limits(), replaying=bool(replay))
        checker = PropertyChecker(runner, official)
        if (found := checker.first_failure(chain(*kinds))) is None:
            return checker.applied
        trial, breach = found
        if not replay:
            plainest = objectives[0] if trial.instance.has_costs else trial.objective
            trial, breach = Shrinker(checker, trial, breach).shrunk(plainest)
    files = save_failure(breach.property, trial.instance, breach.schedule, folder)
    again = replay_command(method, trial, files[0], runner.limits(trial), official)
    error = ConformanceError(trial, breach, files, again)
    if method.traits.teams and not trial.instance.teams:
        error.add_note("this instance has no teams; if the solver is for teams only, add --teams")
    if breach.property == "budget" and not trial.tiny:
        error.add_note("if the solver is only slow, raise --time-limit or lower --max-tasks")
    raise error
