"""Runs a command for one job: hands it the instance, keeps its time, and takes its schedules."""

import math
import re
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from subprocess import PIPE, STDOUT
from time import perf_counter, sleep
from typing import Any, NamedTuple

from msrcpsp_bench.runner.execution.command import Command
from msrcpsp_bench.runner.execution.job import Failure, Job, JobResult
from msrcpsp_bench.runner.execution.output import KEPT_BYTES, Output, both_ends
from msrcpsp_bench.runner.execution.supervisor import Supervisor, ending
from msrcpsp_instances import InputError, Instance, format_instance
from msrcpsp_instances.files import plain, read_bytes
from msrcpsp_instances.formats import suffix_of
from msrcpsp_instances.text import listed
from msrcpsp_solvers import FrontResult, InfeasibleScheduleError, Result
from msrcpsp_solvers.protocol import Traits
from msrcpsp_solvers.result import validated_front
from msrcpsp_validator import Schedule, parse_schedule, read_schedule
from msrcpsp_validator.formats import format_of
from msrcpsp_validator.teams import staffed

_PRINTED_BYTES = 8 << 20
_HEADER = re.compile(r"\s*(?:hour|time)\W*resource\s+assignments", re.IGNORECASE)
_ROW = re.compile(r"\s*(-?\d{1,18})(?:\.\d*)?[\s;,:]+-?\d+-\d")
_TASK = re.compile(r"\d-(\d+)")


class Exit(NamedTuple):
    """``status`` is None if the program was killed. ``stderr`` may be merged into ``stdout``."""

    status: int | None
    stopped: bool
    seconds: float
    stdout: str
    stderr: str


def run_command(command: Command, job: Job, supervisor: Supervisor) -> JobResult:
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
        # Drafts beside the {solution} do not count.
        wrote_solution = command.takes("solution") and solution.exists()
        place = output if command.takes("output") and not wrote_solution else solution
        value = result_of(command, job, end, place)
        intact = source.is_file() and source.stat().st_size == len(text)
        changed = not intact or read_bytes(source) != text
    result, failure = (None, value) if isinstance(value, Failure) else (value, None)
    printed = both_ends(end.stdout) if command.prints else end.stdout
    # The end of the output is shown, so after a failure the error messages come last.
    shown = printed + end.stderr if failure else end.stderr + printed
    status = None if end.stopped else end.status
    return JobResult(result, failure, shown, end.seconds, changed, end.stopped, status=status)


def _execute(command: Command, words: list[str], job: Job, supervisor: Supervisor) -> Exit:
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
    return Exit(status, stopped, seconds, stdout.take(), stderr.take() if stderr else "")


def result_of(command: Command, job: Job, end: Exit, place: Path) -> Result | FrontResult | Failure:
    """``place`` is the file or folder that it was to write, unless it prints its schedules."""
    if end.status != 0 and not end.stopped:
        if end.status is None:
            return Failure.hang(job)
        return Failure("crash", f"the command {ending(end.status)}")
    if sources := _printed(end, job) if command.prints else _written(place, end, job.instance):
        value = _best(command, job, sources, end)
    elif command.prints:
        advice = "to have it write a file, put {solution} or {output} into the template"
        value = Failure("missing", f"the command printed no schedule; {advice}")
    else:
        where = "below {output}" if command.takes("output") else "to {solution}"
        others = listed([file.relative_to(place).as_posix() for file in _files(place)], 3)
        message = f"the command wrote no .sol file {where}"
        value = Failure("missing", f"{message}, only {others}" if others else message)
    if end.stopped and isinstance(value, Failure) and value.reason != "infeasible":
        message = "it was stopped for its time limit, and had left no schedule by then"
        return Failure("hang", message)
    return value


def _files(place: Path) -> list[Path]:
    return [file for file in sorted([place, *place.rglob("*")]) if file.is_file()]


def _written(place: Path, end: Exit, instance: Instance) -> list[Path]:
    """In a folder, the schedules are the ``.sol`` files, or else whichever read as schedules."""
    files = _files(place)
    chosen = [file for file in files if file.suffix.lower() == ".sol"]
    chosen = chosen or [file for file in files if _is_schedule(file, instance)]
    return sorted(chosen, key=lambda file: file.stat().st_mtime_ns) if end.stopped else chosen


def _printed(end: Exit, job: Job) -> list[str]:
    """The last schedule in a program's output, or for a front all."""
    text = end.stdout
    parts = _sol_parts(text, job.instance) if format_of(text) == "sol" else [text]
    if not parts and job.instance.capacities and _is_schedule(text, job.instance):
        return [text]  # Start times as bare numbers.
    return parts if job.objectives > 1 else parts[-2 if end.stopped else -1 :]


def _sol_parts(text: str, instance: Instance) -> list[str]:
    """The rows of each ``.sol`` schedule in a log, without the lines of other text among them."""
    needed = sum(len(task.skills) if instance.teams else 1 for task in instance.tasks)
    parts: list[list[str]] = []
    seen: list[str] = []
    first_hour, after_text = 0, False
    for line in plain(text).splitlines():
        if row := _ROW.match(line):
            hour, tasks = int(row[1]), _TASK.findall(line)
            # Without a header, a new schedule shows by tasks that come again.
            if after_text:
                again = not set(seen).isdisjoint(tasks)
            else:
                again = len(seen) >= needed and hour <= first_hour
            if again or not seen:
                parts.append([])
                seen, first_hour = [], hour
            parts[-1].append(line)
            seen += tasks
        elif _HEADER.match(line):
            seen = []
        after_text = not row
    return ["\n".join(rows) for rows in parts]


def _best(
    command: Command, job: Job, sources: Sequence[Path | str], end: Exit
) -> Result | FrontResult | Failure:
    """The best schedule or the front. Any bad one fails the run, but for a last one cut short."""
    found = []
    for number, source in enumerate(sources, 1):
        try:
            schedule = _read(source)
            found.append((job.scores(schedule), staffed(job.instance, schedule)))
        except (InputError, InfeasibleScheduleError) as error:
            if end.stopped and found and number == len(sources):
                break
            if isinstance(error, InfeasibleScheduleError):
                return Failure.infeasible(error)
            return Failure("unreadable", str(error))
    facts: dict[str, Any] = {
        "instance": job.instance.name,
        "solver": command.template,
        "params": {},
        "seed": job.seed,
        "seconds": end.seconds,
        "evaluations": 0,
    }
    if job.objectives > 1:
        front = validated_front(job.instance, (schedule for _, schedule in found), job.five)
        return FrontResult(**facts, points=front)
    assert job.objective
    scores, schedule = min(found, key=lambda pair: pair[0])
    return Result(**facts, objective=job.objective, schedule=schedule, scores=scores, trace=())


def _read(source: Path | str) -> Schedule:
    """The schedule in a file, or in a text that was printed."""
    try:
        return read_schedule(source) if isinstance(source, Path) else parse_schedule(source)
    except InputError as error:
        if isinstance(source, Path):  # The scratch folder is gone by the time that this is shown.
            raise InputError(error.cause, source.name, error.line) from None
        raise InputError(f"in the printed schedule, {error}") from None


def _is_schedule(source: Path | str, instance: Instance) -> bool:
    """A column of figures reads as start times, which are a schedule only in the classic RCPSP."""
    with suppress(InputError):
        schedule, tasks = _read(source), sum(task.duration > 0 for task in instance.tasks)
        return not schedule.starts_only or bool(instance.capacities and len(schedule) >= tasks)
    return False
