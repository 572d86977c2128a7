"""Does runs on this computer. A ``Worker`` is a thread's: it only waits for its child process."""

import shutil
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing
from typing import NamedTuple

from msrcpsp_bench.modes import point_labels
from msrcpsp_bench.runner import machine
from msrcpsp_bench.runner.execution import (
    Command,
    Executor,
    ExecutorClosedError,
    Failure,
    Job,
    JobResult,
    Target,
)
from msrcpsp_bench.runner.experiment import Experiment
from msrcpsp_bench.runner.folder.model import RunId, RunReport, TracePoint
from msrcpsp_bench.runner.folder.writer import RunFiles
from msrcpsp_bench.runner.method import FindFiles
from msrcpsp_bench.runner.versions import Version
from msrcpsp_instances import InputError
from msrcpsp_solvers import FrontResult, Interrupted, Result
from msrcpsp_validator import Scores, format_schedule, validate
from msrcpsp_validator.reports.diagnosis import single_reason

_FULL_BYTES = 1 << 20
_TOLD_TO_END = {status for signal in (1, 2, 9, 15) for status in (-signal, 128 + signal)}
"""The exit statuses after SIGHUP, SIGINT, SIGKILL and SIGTERM."""


class FinishedRun(NamedTuple):
    """``version`` is that of the program's files, if they were read from disk for this run."""

    files: RunFiles
    scores: Scores | None
    version: Version | None


OnFinished = Callable[[RunId, FinishedRun], None]


class Worker:
    def __init__(self, target: Target, find_files: FindFiles | None) -> None:
        self._files = find_files() if find_files else None
        self._is_command = isinstance(target, Command)
        self._version: Version | None = None
        self._closed = threading.Event()
        self._executor = Executor(target, on_load=self._note_version)

    def run(self, job: Job) -> FinishedRun:
        self._version = None
        done = self._executor.run(job)
        # At the end of an allocation SLURM signals every process, and the solver may go first.
        signalled = done.status in _TOLD_TO_END or done.exception == Interrupted.__name__
        if signalled and self._closed.wait(2):
            raise ExecutorClosedError("the run was cancelled")
        if done.failure and shutil.disk_usage(tempfile.gettempdir()).free < _FULL_BYTES:
            # The fault is not the solver's, so the run must not be held against it.
            raise InputError(f"the disk is full, and {done.failure.message}", tempfile.gettempdir())
        # A command is read from disk for each run. A Python solver keeps the code that it has
        # loaded, so its file may be edited meanwhile.
        if self._is_command:
            self._note_version()
        scores = done.result.scores if isinstance(done.result, Result) else None
        return FinishedRun(_files(job, done), scores, self._version)

    def close(self) -> None:
        """Ends its processes, also in the middle of a run."""
        self._closed.set()
        self._executor.close()

    def _note_version(self) -> None:
        self._version = self._files.version() if self._files else None


def run_locally(
    experiment: Experiment, run_ids: Sequence[RunId], keep: OnFinished, jobs: int
) -> None:
    """Calls ``keep`` in the thread that did the run, so no finished run waits in a queue."""
    waiting, method = deque(run_ids), experiment.method

    def serve(worker: Worker) -> None:
        while True:
            try:
                run_id = waiting.popleft()
            except IndexError:
                return
            keep(run_id, worker.run(experiment.job(run_id)))

    count = min(jobs, len(run_ids))
    # The workers close first, which is what makes the threads return after an error or Ctrl-C.
    with ThreadPoolExecutor(count) as threads, ExitStack() as stack:
        workers = [
            stack.enter_context(closing(Worker(method.target, method.find_files)))
            for _ in range(count)
        ]
        busy = {threads.submit(serve, worker) for worker in workers}
        while busy:
            # Windows delivers Ctrl-C only between waits.
            ended, busy = wait(busy, timeout=0.25, return_when=FIRST_EXCEPTION)
            for thread in ended:
                thread.result()


def _reason(job: Job, failure: Failure) -> str:
    if failure.violations and failure.schedule:
        verdict = validate(job.instance, failure.schedule)
        if mistake := single_reason(verdict, failure.schedule):
            return f"{mistake}; {failure.message}"
    return failure.message


def _files(job: Job, done: JobResult) -> RunFiles:
    result, failure = done.result, done.failure
    single = result if isinstance(result, Result) else None
    points = result.points if isinstance(result, FrontResult) else [single] if single else []
    costs = job.instance.has_costs
    broken = failure.violations[0].kind if failure and failure.violations else ""
    report = RunReport(
        seed=job.seed,
        seconds=round(done.seconds, 6),
        evaluations=(result.evaluations or None) if result else None,
        trace=tuple(
            TracePoint(round(at, 6), count, float(value), duration, float(cost) if costs else None)
            for at, count, value, duration, cost in (single.trace if single else ())
        ),
        failure=failure.reason if failure else "",
        reason=_reason(job, failure) if failure else "",
        output=done.output,
        hardware=machine.hardware(),
        versions=machine.versions(),
        cause=done.exception or str(done.status or "") or broken,
    )
    labels = point_labels((point.duration for point in points), job.five)
    return RunFiles(
        report,
        {label: format_schedule(p.schedule) for label, p in zip(labels, points, strict=True)},
        format_schedule(failure.schedule) if failure and failure.schedule else "",
    )
