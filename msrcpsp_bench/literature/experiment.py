"""Runs what the HAntCO paper ran, and its two colonies at equal budgets, into run folders."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

from msrcpsp_bench.literature.reported import comparable
from msrcpsp_bench.runner.backends.local import run_locally
from msrcpsp_bench.runner.experiment import Experiment
from msrcpsp_bench.runner.folder.model import RunId
from msrcpsp_bench.runner.folder.writer import FinishedRun, Policy
from msrcpsp_bench.runner.method import Method
from msrcpsp_bench.runner.resuming import OpenExperiment, open_experiment
from msrcpsp_instances import InputError, Instance
from msrcpsp_solvers import Limits, SolverError
from msrcpsp_validator import Objective, Scores, read_schedule, validate
from msrcpsp_validator.command import tell
from msrcpsp_validator.progress import Progress

RUNS = 10
BUDGETS = (100, 300, 1000, 3000, 10_000)
"""The numbers of evaluations at which HAntCO is compared with ACO."""


class Arm(NamedTuple):
    """A method with its parameters and modes. As in the paper, a rival runs on D1 to D6 only."""

    solver: str
    params: Mapping[str, str]
    modes: tuple[str, ...]
    rival: bool = False
    evaluations: int | None = None


_UPDATES = ("all", "elite", "diff")
ARMS = {
    "sls": Arm("sls", {}, ("do",)),
    "rs": Arm("rs", {}, ("co",)),
    **{f"aco-{u}": Arm("aco", {"update": u}, ("do", "bo", "co")) for u in _UPDATES},
    **{f"hantco-{u}": Arm("hantco", {"update": u}, ("do", "co")) for u in _UPDATES},
    "tabu": Arm("tabu", {}, ("do", "bo", "co"), rival=True),
    "ga-classic": Arm("ga", {"operators": "classic"}, ("do", "bo", "co"), rival=True),
    "ga-specific": Arm("ga", {"operators": "specific"}, ("do", "bo", "co"), rival=True),
}
# Each budget has its own runs. A long run's trace has no schedules, and not every improvement.
_AT_BUDGETS = {
    f"{solver}-elite-{budget}": Arm(solver, {"update": "elite"}, ("do",), evaluations=budget)
    for solver, budget in product(("aco", "hantco"), BUDGETS)
}


class ScoredRun(NamedTuple):
    """The ``scores`` are those that the validator gave its stored schedule."""

    scores: Scores
    evaluations: int


Runs = Mapping[tuple[str, str, str], Sequence[ScoredRun]]
"""By arm, instance and mode."""


def run_arms(
    instances: Sequence[Instance], runs: int, output: Path, jobs: int, *, replace: bool = False
) -> Runs:
    """Does the runs that ``output`` lacks, and scores all of them from their schedules."""
    policy = Policy(replace=replace, retry_failed=True)
    experiments = {
        name: _experiment(arm, chosen, runs)
        for name, arm in (ARMS | _AT_BUDGETS).items()
        if (chosen := [i for i in instances if not (arm.rival and comparable(i.name))])
    }
    with ExitStack() as stack:
        opened = {
            name: stack.enter_context(open_experiment(experiment, output / name, policy))
            for name, experiment in experiments.items()
        }
        total = sum(len(experiment.manifest) for experiment in experiments.values())
        if left := sum(len(work.due) for work in opened.values()):
            papers = _due([work for name, work in opened.items() if name in ARMS])
            ours = _due([work for name, work in opened.items() if name not in ARMS])
            tell(f"runs to do: {papers} for the paper's tables, and {ours} at equal budgets")
            tell(f"they go into {output}; the same command resumes")
            with Progress("paper", total, total - left) as progress:
                for work in opened.values():
                    if work.due:
                        run_locally(work.experiment, work.due, partial(_keep, work, progress), jobs)
        tell(f"validating {total} schedules")
        return _scored(opened)


def _due(works: Sequence[OpenExperiment]) -> str:
    return f"{sum(len(w.due) for w in works)} of {sum(len(w.experiment.manifest) for w in works)}"


def _experiment(arm: Arm, instances: Sequence[Instance], runs: int) -> Experiment:
    method, limits = Method.of(arm.solver, params=arm.params), Limits(evaluations=arm.evaluations)
    runs = 1 if method.traits.deterministic else runs
    return Experiment(
        method, instances, modes=arm.modes, runs=runs, limits=limits, seed=0, timeout=None
    )


def _keep(work: OpenExperiment, progress: Progress, run_id: RunId, finished: FinishedRun) -> None:
    if finished.report.failure:  # A mean of the runs that happened to work would mislead.
        raise SolverError(f"{work.folder.path.name} failed on {run_id}: {finished.report.reason}")
    work.store(run_id, finished)
    progress.advance()


def _scored(opened: Mapping[str, OpenExperiment]) -> Runs:
    runs = defaultdict(list)
    for arm, work in opened.items():
        for (name, mode, _), report, [path] in work.folder.runs():
            verdict = validate(
                work.experiment.instances[name], read_schedule(path), Objective(mode)
            )
            if verdict.scores is None:
                fault = verdict.violations[0].message
                raise InputError(f"{fault}. Delete the file to have the run done again", path)
            runs[arm, name, mode].append(ScoredRun(verdict.scores, report.evaluations or 0))
    return runs
