"""Finds the schedules that a command has written or printed, and validates them."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from msrcpsp_bench.runner.execution.command import Command
from msrcpsp_bench.runner.execution.job import Failure, Job
from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.files import plain
from msrcpsp_instances.text import listed
from msrcpsp_solvers import FrontResult, InfeasibleScheduleError, Result
from msrcpsp_solvers.result import validated_front
from msrcpsp_validator import Schedule, parse_schedule, read_schedule
from msrcpsp_validator.formats import format_of
from msrcpsp_validator.verdict import staffed

_Reader = Callable[[], Schedule]

_HEADER = re.compile(r"\s*(?:hour|time)\W*resource\s+assignments", re.IGNORECASE)
_ROW = re.compile(r"\s*(-?\d{1,18})(?:\.\d*)?[\s;,:]+-?\d+-\d")
_TASK = re.compile(r"\d-(\d+)")


def written_result(
    command: Command, job: Job, place: Path, *, cut: bool
) -> Result | FrontResult | Failure:
    """The result in a file, or below a folder. With ``cut``, the newest file may be partial.

    In a folder, the schedules are the ``.sol`` files, or else whichever files read as schedules.
    """
    files = [file for file in sorted([place, *place.rglob("*")]) if file.is_file()]
    chosen = [file for file in files if file.suffix.lower() == ".sol"]
    if chosen := chosen or [file for file in files if _is_schedule(partial(_read, file), job)]:
        if cut:
            chosen.sort(key=lambda file: file.stat().st_mtime_ns)
        return _best(command, job, [partial(_read, file) for file in chosen], cut)
    where = "below {output}" if command.takes("output") else "to {solution}"
    others = listed([file.relative_to(place).as_posix() for file in files], 3)
    message = f"the command wrote no .sol file {where}"
    return Failure("missing", f"{message}, only {others}" if others else message)


def printed_result(
    command: Command, job: Job, text: str, *, cut: bool
) -> Result | FrontResult | Failure:
    """The last schedule in a program's output, or for a front all. See ``written_result``."""
    parts = _sol_parts(text, job.instance) if format_of(text) == "sol" else [text]
    if not parts and job.instance.capacities and _is_schedule(partial(_parse, text), job):
        parts = [text]  # Start times as bare numbers.
    if not parts:
        advice = "to have it write a file, put {solution} or {output} into the template"
        return Failure("missing", f"the command printed no schedule; {advice}")
    if job.objectives == 1:
        parts = parts[-2:] if cut else parts[-1:]
    return _best(command, job, [partial(_parse, part) for part in parts], cut)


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
    command: Command, job: Job, readers: Sequence[_Reader], cut: bool
) -> Result | FrontResult | Failure:
    """The best schedule or the front. Any bad schedule fails the run, a partial last one apart."""
    found = []
    for number, read in enumerate(readers, 1):
        try:
            schedule = read()
            found.append((job.scores(schedule), staffed(job.instance, schedule)))
        except (InputError, InfeasibleScheduleError) as error:
            if cut and found and number == len(readers):
                break
            if isinstance(error, InfeasibleScheduleError):
                return Failure.infeasible(error)
            return Failure("unreadable", str(error))
    facts: dict[str, Any] = {
        "instance": job.instance.name,
        "solver": command.template,
        "params": {},
        "seed": job.seed,
        "seconds": 0.0,
        "evaluations": 0,
    }
    if job.objectives > 1:
        front = validated_front(job.instance, (schedule for _, schedule in found), job.five)
        return FrontResult(**facts, points=front)
    assert job.objective
    scores, schedule = min(found, key=lambda pair: pair[0])
    return Result(**facts, objective=job.objective, schedule=schedule, scores=scores, trace=())


def _read(file: Path) -> Schedule:
    try:
        return read_schedule(file)
    except InputError as error:  # The scratch folder is gone by the time that this is shown.
        raise InputError(error.cause, file.name, error.line) from None


def _parse(text: str) -> Schedule:
    try:
        return parse_schedule(text)
    except InputError as error:
        raise InputError(f"in the printed schedule, {error}") from None


def _is_schedule(read: _Reader, job: Job) -> bool:
    """A column of figures reads as start times, which are a schedule only in the classic RCPSP."""
    with suppress(InputError):
        schedule, tasks = read(), sum(task.duration > 0 for task in job.instance.tasks)
        return not schedule.starts_only or bool(job.instance.capacities and len(schedule) >= tasks)
    return False
