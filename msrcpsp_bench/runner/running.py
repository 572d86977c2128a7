"""Runs an experiment into a run folder. ``run`` is ``msrcpsp run`` for Python and notebooks."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from pathlib import Path

from msrcpsp_bench.runner import machine
from msrcpsp_bench.runner.backends.cluster import run_on_cluster
from msrcpsp_bench.runner.backends.local import OnFinished, run_locally
from msrcpsp_bench.runner.experiment import Experiment
from msrcpsp_bench.runner.failures import FailureLog
from msrcpsp_bench.runner.folder import RunFolder, RunId, StoredRun
from msrcpsp_bench.runner.folder.writer import FinishedRun, Policy
from msrcpsp_bench.runner.method import Method
from msrcpsp_bench.runner.resuming import EditedProgramError, open_experiment
from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.store import as_instance, expand
from msrcpsp_solvers import Limits
from msrcpsp_solvers.protocol import SolverFunction
from msrcpsp_validator import Objective, Scores, records, validate
from msrcpsp_validator.command import tell
from msrcpsp_validator.progress import Progress
from msrcpsp_validator.standing import Standing

Backend = Callable[[Experiment, Sequence[RunId], OnFinished], None]
OnStored = Callable[[RunFolder, RunId, FinishedRun, bool], None]
"""Hears of each stored run, and whether it beats the record that ships with the toolkit."""


def run(
    solver: str | SolverFunction | None = None,
    instances: Instance | StrPath | Iterable[Instance | StrPath] = (),
    output: StrPath | None = None,
    *,
    command: str | None = None,
    modes: str | Sequence[str] = (),
    runs: int | None = None,
    limits: Limits | None = None,
    seed: int = 0,
    params: Mapping[str, object] | None = None,
    timeout: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    shard: tuple[int, int] = (1, 1),
    teams: bool = False,
    levels: bool = False,
    replace: bool = False,
    retry_failed: bool = False,
    mix_versions: bool = False,
    progress: bool = True,
    on_run: Callable[[StoredRun], None] | None = None,
) -> RunFolder:
    """Runs a solver over instances, modes and seeds, and keeps every run in the folder ``output``.

    ``solver`` is a name, an address or a function, which may come from a notebook. For a program
    in another language, give the template ``command`` instead. ``instances`` are instances, paths,
    and names of instances or of sets, with wildcards if need be. The other arguments mean what the
    flags of ``msrcpsp run`` do, with ``shard=(K, N)``, and the same call resumes. ``on_run`` gets
    each run once it is stored.

    A failed run raises nothing: it is shown on standard error, and has a ``failure`` in the
    folder's ``rows()``. What is refused raises ``InputError``.
    """
    if output is None:
        raise InputError("name the folder for the runs with output=")
    if not isinstance(limits, Limits | None):
        raise InputError(f"limits must be such as Limits(seconds=10), not {limits!r}")
    given = [instances] if isinstance(instances, Instance | str | os.PathLike) else instances
    named = [word for i in given for word in ([i] if isinstance(i, Instance) else expand([i]))]
    experiment = Experiment(
        Method.of(solver, command, params, teams=teams),
        [as_instance(item, levels=levels) for item in named],
        modes=[modes] if isinstance(modes, str) else modes,
        runs=runs,
        limits=limits or Limits(),
        seed=seed,
        timeout=timeout,
        shard=shard,
    )
    folder, _ = run_experiment(
        experiment,
        Path(output),
        backend_for(jobs, scheduler),
        Policy(replace, retry_failed, mix_versions, in_python=True),
        inputs=[item for item in named if isinstance(item, str)],
        on_stored=lambda folder, run_id, *_: on_run(folder.stored(run_id)) if on_run else None,
        show_progress=progress,
    )
    return folder


def backend_for(jobs: int | None, scheduler: str | None) -> Backend:
    if jobs is not None and not (isinstance(jobs, int) and jobs > 0):
        raise InputError(f"--jobs must be a positive number, not {jobs}")
    if scheduler is None:
        return partial(run_locally, jobs=jobs or machine.cores())
    if not scheduler:
        raise InputError("the address after --scheduler is empty")
    if jobs is not None:
        raise InputError("give either --jobs or --scheduler")
    return partial(run_on_cluster, address=scheduler)


@dataclass
class RunCount:
    """Counts the runs that were asked for."""

    total: int
    done: int
    failed: int

    def __str__(self) -> str:
        failures = f", {self.failed} failed" if self.failed else ""
        return f"{self.done} of {self.total} runs done{failures}"


class _RecordWatch:
    """Announces a run that beats the shipped record, and then only those that beat that run."""

    def __init__(self, instances: Mapping[str, Instance]) -> None:
        self._instances = instances
        self._shipped = cache(self._shipped_scores)
        self._announced: dict[tuple[str, str], Fraction] = {}

    def beaten_by(self, name: str, mode: str, scores: Scores, file: Path) -> bool:
        if not (shipped := self._shipped(name, mode)) or scores.evaluation >= shipped.evaluation:
            return False
        if scores.evaluation < self._announced.get((name, mode), shipped.evaluation):
            self._announced[name, mode] = scores.evaluation
            new = Standing(self._instances[name], Objective(mode), scores, Fraction(0), shipped)
            tell(f"new record on {name}: {new.improvement_in_words()}; see {file}")
        return True

    def _shipped_scores(self, name: str, mode: str) -> Scores | None:
        """From the record's schedule alone: its proof could take longer to check than a run."""
        instance = self._instances[name]
        read = partial(records.stored_schedule, instance)
        schedule = records.load(instance, mode, records.FOLDER, read)
        return None if schedule is None else validate(instance, schedule, Objective(mode)).scores


def run_experiment(
    experiment: Experiment,
    output: Path,
    backend: Backend,
    policy: Policy,
    *,
    inputs: Iterable[StrPath],
    on_stored: OnStored,
    show_progress: bool = True,
) -> tuple[RunFolder, RunCount]:
    """Does the runs that the folder lacks. ``inputs`` are files that must stay as they are."""
    total = len(experiment.manifest)
    with open_experiment(experiment, output, policy, inputs) as work:
        count = RunCount(total, total - len(work.due), work.old_failures)
        progress = Progress(str(output), total, count.done, unit="runs", shown=show_progress)
        failures, watch = FailureLog(), _RecordWatch(experiment.instances)

        def keep(run_id: RunId, finished: FinishedRun) -> None:
            work.store(run_id, finished)
            count.done += 1
            progress.advance()
            if finished.report.failure:
                count.failed += 1
                progress.stage(f"{count.failed} failed")
                failures.add(work.folder, run_id, finished.report)
            scores, file = finished.scores, work.folder.solution_path(run_id)
            new_record = scores is not None and watch.beaten_by(*run_id[:2], scores, file)
            on_stored(work.folder, run_id, finished, new_record)

        if work.due and show_progress:
            tell(f"resuming: {count}" if count.done else f"runs to do: {total}")
        try:
            if work.due:
                with progress:
                    backend(experiment, work.due, keep)
        except BaseException as error:
            if count.done and not isinstance(error, EditedProgramError):
                without = f" without {policy.option('replace')}" if policy.replace else ""
                tell(f"{count}; the same command{without} resumes")
            raise
        finally:
            failures.summarise()
    if count.failed > work.old_failures:
        tell(f"once the cause is mended, {policy.option('retry_failed')} redoes the failed runs")
    folder = RunFolder.read(output)
    if len(folder.manifest) > total:
        tell(f"note: with the runs of earlier calls, the folder has {len(folder.manifest)}")
    for note in folder.notes(other_shards=False):
        tell(f"note: {note}")
    return folder, count
