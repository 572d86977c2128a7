"""Runs a command for one job: hands it the instance, keeps its time, and takes its schedules."""

import math
import re
import tempfile
import threading
from dataclasses import replace
from pathlib import Path
from subprocess import PIPE, STDOUT
from time import perf_counter, sleep
from typing import NamedTuple

from msrcpsp_bench.runner.execution.command import Command
from msrcpsp_bench.runner.execution.command_results import printed_result, written_result
from msrcpsp_bench.runner.execution.job import Failure, Job, Reply
from msrcpsp_bench.runner.execution.output import KEPT_BYTES, Output, shortened
from msrcpsp_bench.runner.execution.supervisor import Supervisor, ending
from msrcpsp_instances import format_instance
from msrcpsp_instances.files import read_bytes
from msrcpsp_instances.formats import suffix_of
from msrcpsp_solvers import FrontResult, Result
from msrcpsp_solvers.protocol import Traits

_PRINTED_BYTES = 8 << 20


class _Exit(NamedTuple):
    """``status`` is None if the program was killed. ``stderr`` may be merged into ``stdout``."""

    status: int | None
    stopped: bool
    seconds: float
    stdout: str
    stderr: str


def run_command(command: Command, job: Job, supervisor: Supervisor) -> tuple[Job, Reply]:
    """The job with the limits that applied, and its reply."""
    command.require_fit(job.instance)
    unbounded = not job.limits and job.timeout is None
    if job.limits.seconds is None and (unbounded or command.takes("time_limit")):
        job = replace(job, limits=replace(job.limits, seconds=Traits().limits.seconds))
    with tempfile.TemporaryDirectory(dir=supervisor.folder, ignore_cleanup_errors=True) as folder:
        stem = re.sub(r"[^\w.-]", "_", job.instance.name, flags=re.ASCII)[:100]
        source, output = Path(folder, stem + suffix_of(job.instance)), Path(folder, "output")
        text = format_instance(job.instance).encode()
        source.write_bytes(text)
        output.mkdir()
        solution = output if job.objectives > 1 else output / f"{stem}.sol"
        end = _execute(command, command.arguments(job, source, solution, output), job, supervisor)
        value = _result(command, job, end, solution, output)
        intact = source.is_file() and source.stat().st_size == len(text)
        changed = not intact or read_bytes(source) != text
    # The end of the output is shown, so after a failure the error messages come last.
    failed = isinstance(value, Failure)
    printed = shortened(end.stdout) if command.prints else end.stdout
    streams = (printed, end.stderr) if failed else (end.stderr, printed)
    shown = "".join(streams)
    status = None if end.stopped else end.status
    return job, Reply(value, end.seconds, changed, shown, stopped=end.stopped, status=status)


def _execute(command: Command, words: list[str], job: Job, supervisor: Supervisor) -> _Exit:
    began = perf_counter()
    process = supervisor.start(words, stderr=PIPE if command.prints else STDOUT)
    assert process.stdout
    stdout = Output(process.stdout, _PRINTED_BYTES if command.prints else KEPT_BYTES)
    stderr = process.stderr and Output(process.stderr)
    # `process.wait` with a timeout polls, which would blur the time by up to 50 ms.
    waiter = threading.Thread(target=process.wait, daemon=True)
    waiter.start()

    def ends_within(seconds: float) -> bool:
        # Windows delivers Ctrl-C only between waits.
        while waiter.is_alive() and (left := began + seconds - perf_counter()) > 0:
            waiter.join(min(left, 0.25))
        return not waiter.is_alive()

    limit, kill_after = job.limits.seconds or math.inf, min(job.late_after, job.hung_after)
    ask_after = limit if job.stop_after is None else job.stop_after
    asked: set[int] = set()
    if ask_after < kill_after and not ends_within(ask_after):
        # A program that was told its time limit may be about to write. It must not die of this.
        asked = supervisor.ask_to_stop(only_handlers=command.takes("time_limit"))
    ended = ends_within(kill_after)
    # A script may have died of the signal while the solver that it started is still writing.
    while asked and asked & supervisor.processes() and perf_counter() < began + kill_after:
        sleep(0.01)
    status, seconds = process.returncode if ended else None, perf_counter() - began
    supervisor.clear()
    stopped = bool(asked) or (not ended and kill_after >= limit)
    return _Exit(status, stopped, seconds, stdout.take(), stderr.take() if stderr else "")


def _result(
    command: Command, job: Job, end: _Exit, solution: Path, output: Path
) -> Result | FrontResult | Failure:
    if end.status != 0 and not end.stopped:
        if end.status is None:
            return Failure.hang(job)
        return Failure("crash", f"the command {ending(end.status)}")
    if command.prints:
        value = printed_result(command, job, end.stdout, cut=end.stopped)
    else:
        place = output if command.takes("output") else solution
        if command.takes("solution") and solution.exists():  # Drafts beside it do not count.
            place = solution
        value = written_result(command, job, place, cut=end.stopped)
    if not isinstance(value, Failure):
        return replace(value, seconds=end.seconds)
    if end.stopped and value.reason != "infeasible":
        message = "it was stopped for its time limit, and had left no schedule by then"
        return Failure("hang", message)
    return value
