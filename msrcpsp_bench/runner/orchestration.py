"""Runs an experiment into a run folder. Both the command and ``run`` come here."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path

from msrcpsp_bench.runner import machine
from msrcpsp_bench.runner.backends.cluster import run_on_cluster
from msrcpsp_bench.runner.backends.local import FinishedRun, OnFinished, run_locally
from msrcpsp_bench.runner.experiment import Experiment
from msrcpsp_bench.runner.failures import FailureLog
from msrcpsp_bench.runner.folder import RunFolder, RunId
from msrcpsp_bench.runner.folder.writer import Policy, RunWriter, writing
from msrcpsp_bench.runner.resuming import EditedProgramError, Say, after_run, resume
from msrcpsp_instances import InputError, Instance, catalogue
from msrcpsp_instances.files import StrPath
from msrcpsp_validator import Objective, Scores, records, validate
from msrcpsp_validator.command import tell
from msrcpsp_validator.modes import MODES
from msrcpsp_validator.progress import Progress
from msrcpsp_validator.reports.standing import as_reported

Backend = Callable[[Experiment, Sequence[RunId], OnFinished], None]
OnStored = Callable[[RunFolder, RunId, FinishedRun, bool], None]
"""Hears of each stored run, and whether it beats the record that ships with the toolkit."""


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


class OpenExperiment:
    """An experiment whose folder is locked and fits it. ``due`` are the runs that it lacks."""

    def __init__(self, experiment: Experiment, writer: RunWriter, policy: Policy, say: Say) -> None:
        self.experiment, asked = experiment, experiment.manifest
        self._writer, self._policy, self._say = writer, policy, say
        manifest, kept = resume(experiment, writer.earlier, policy, say)
        writer.prepare(manifest, experiment.instances, keep=bool(kept))
        for warning in experiment.warnings(manifest.modes):
            say(f"warning: {warning}")
        self.due = [run_id for run_id in asked.run_ids() if run_id not in kept]
        self.old_failures = sum(bool(kept[i].report.failure) for i in kept if i in asked)

    @property
    def folder(self) -> RunFolder:
        return self._writer.folder

    def store(self, run_id: RunId, finished: FinishedRun) -> None:
        """Stores a run, unless the program was edited under it. Call it one thread at a time."""
        if finished.version:
            manifest = after_run(self.folder.manifest, finished.version, self._policy, self._say)
            if manifest != self.folder.manifest:
                self._writer.update(manifest)
        self._writer.store(run_id, finished.files)


@contextmanager
def open_experiment(
    experiment: Experiment, output: Path, policy: Policy, say: Say, inputs: Iterable[StrPath] = ()
) -> Iterator[OpenExperiment]:
    """Whatever is refused is refused here, before any run."""
    with writing(output, policy, inputs) as writer:
        yield OpenExperiment(experiment, writer, policy, say)


@dataclass
class Tally:
    """Counts the runs that were asked for."""

    total: int
    done: int
    failed: int

    def __str__(self) -> str:
        failures = f", {self.failed} failed" if self.failed else ""
        return f"{self.done} of {self.total} runs done{failures}"


class _RecordWatch:
    """Announces a run that beats the shipped record, and then only those that beat that run."""

    def __init__(self, experiment: Experiment) -> None:
        self._instances = experiment.instances
        self._shipped: dict[tuple[str, str], Fraction | None] = {}
        self._announced: dict[tuple[str, str], Fraction] = {}

    def beaten_by(self, run_id: RunId, scores: Scores, file: Path) -> bool:
        key, instance, objective = (
            run_id[:2],
            self._instances[run_id.instance],
            Objective(run_id.mode),
        )
        if key not in self._shipped:
            self._shipped[key] = _shipped_evaluation(instance, objective)
        if (shipped := self._shipped[key]) is None or scores.evaluation >= shipped:
            return False
        if scores.evaluation < self._announced.get(key, shipped):
            self._announced[key] = scores.evaluation
            new, old = (float(objective.figure(instance, e)) for e in (scores.evaluation, shipped))
            unit = MODES[run_id.mode].unit
            was = f"{old:.10g}{as_reported(catalogue.entry_of(instance), scores.duration)}"
            tell(f"new record on {run_id.instance}: {unit} {new:.10g}, was {was}; see {file}")
        return True


def _shipped_evaluation(instance: Instance, objective: Objective) -> Fraction | None:
    """From the record's schedule alone: its proof could take longer to check than a run."""
    schedule = records.load(
        instance, objective.mode, records.FOLDER, partial(records.stored_schedule, instance)
    )
    scores = None if schedule is None else validate(instance, schedule, objective).scores
    return scores.evaluation if scores else None


def run_experiment(
    experiment: Experiment,
    output: Path,
    backend: Backend,
    policy: Policy,
    *,
    inputs: Iterable[StrPath],
    on_stored: OnStored,
    show_progress: bool = True,
) -> tuple[RunFolder, Tally]:
    """Does the runs that the folder lacks. ``inputs`` are files that must stay as they are."""
    total = len(experiment.manifest)
    with open_experiment(experiment, output, policy, tell, inputs) as work:
        tally = Tally(total, total - len(work.due), work.old_failures)
        progress = Progress(str(output), total, tally.done, unit="runs", shown=show_progress)
        failures, watch, turn = FailureLog(tell), _RecordWatch(experiment), threading.Lock()

        def keep(run_id: RunId, finished: FinishedRun) -> None:
            report, scores = finished.files.report, finished.scores
            with turn:
                work.store(run_id, finished)
                tally.done += 1
                progress.advance()
                if report.failure:
                    tally.failed += 1
                    progress.stage(f"{tally.failed} failed")
                    failures.add(work.folder, run_id, report)
                file = work.folder.solution_path(run_id)
                new_record = scores is not None and watch.beaten_by(run_id, scores, file)
                on_stored(work.folder, run_id, finished, new_record)

        if work.due and show_progress:
            tell(f"resuming: {tally}" if tally.done else f"runs to do: {total}")
        try:
            if work.due:
                with progress:
                    backend(experiment, work.due, keep)
        except BaseException as error:
            if tally.done and not isinstance(error, EditedProgramError):
                without = f" without {policy.option('replace')}" if policy.replace else ""
                tell(f"{tally}; the same command{without} resumes")
            raise
        finally:
            failures.summarise()
    if tally.failed > work.old_failures:
        tell(f"once the cause is mended, {policy.option('retry_failed')} redoes the failed runs")
    folder = RunFolder.read(output)
    if len(folder.manifest) > total:
        tell(f"note: with the runs of earlier calls, the folder has {len(folder.manifest)}")
    for note in folder.notes(other_shards=False):
        tell(f"note: {note}")
    return folder, tally
