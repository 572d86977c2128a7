"""Does runs on this computer. A ``Worker`` is a thread's: it only waits for its child process."""

import shutil
import tempfile
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing

from msrcpsp_bench.runner import machine
from msrcpsp_bench.runner.execution import Command, Executor, Job, JobResult, Target
from msrcpsp_bench.runner.execution.supervisor import ExecutorClosedError
from msrcpsp_bench.runner.experiment import Experiment
from msrcpsp_bench.runner.folder.model import RunId, RunReport, TracePoint
from msrcpsp_bench.runner.folder.writer import FinishedRun
from msrcpsp_bench.runner.versions import FindFiles, Version, hashed
from msrcpsp_instances import InputError
from msrcpsp_solvers import FrontResult, Interrupted, Result
from msrcpsp_validator import format_schedule, validate
from msrcpsp_validator.diagnosis import single_reason
from msrcpsp_validator.modes import FIVE, MODES, PARETO

_FULL_BYTES = 1 << 20
_TOLD_TO_END = {status for signal in (1, 2, 9, 15) for status in (-signal, 128 + signal)}
"""The exit statuses after SIGHUP, SIGINT, SIGKILL and SIGTERM."""

OnFinished = Callable[[RunId, FinishedRun], None]
"""Gets each run as it ends, from one thread at a time."""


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
        return _finished(job, done, self._version)

    def close(self) -> None:
        """Ends its processes, also in the middle of a run."""
        self._closed.set()
        self._executor.close()

    def _note_version(self) -> None:
        self._version = hashed(self._files) if self._files else None


def run_locally(
    experiment: Experiment, run_ids: Sequence[RunId], keep: OnFinished, jobs: int
) -> None:
    """Calls ``keep`` in the thread that did the run, so no finished run waits in a queue."""
    waiting, method, turn = iter(run_ids), experiment.method, threading.Lock()

    def serve(worker: Worker) -> None:
        for run_id in waiting:
            finished = worker.run(experiment.job(run_id))
            with turn:
                keep(run_id, finished)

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


def _finished(job: Job, done: JobResult, version: Version | None) -> FinishedRun:
    result, failure = done.result, done.failure
    single = result if isinstance(result, Result) else None
    points = result.points if isinstance(result, FrontResult) else [single] if single else []
    costs = job.instance.has_costs
    reason, rejected = (failure.message, failure.schedule) if failure else ("", None)
    broken = failure.violations[0].kind if failure and failure.violations else ""
    if broken and rejected:
        mistake = single_reason(validate(job.instance, rejected), rejected)
        reason = f"{mistake}; {reason}" if mistake else reason
    report = RunReport(
        seed=job.seed,
        seconds=round(done.seconds, 6),
        evaluations=(result.evaluations or None) if result else None,
        trace=tuple(
            TracePoint(round(at, 6), count, float(value), duration, float(cost) if costs else None)
            for at, count, value, duration, cost in (single.trace if single else ())
        ),
        failure=failure.reason if failure else "",
        reason=reason,
        output=done.output,
        hardware=machine.hardware(),
        versions=machine.versions(),
        cause=done.exception or str(done.status or "") or broken,
    )
    labels = MODES[FIVE if job.five else PARETO].labels(point.duration for point in points)
    texts = {label: format_schedule(p.schedule) for label, p in zip(labels, points, strict=True)}
    rejected_text = format_schedule(rejected) if rejected else ""
    return FinishedRun(report, texts, rejected_text, single.scores if single else None, version)
