"""An entry's runs on one instance: a CSV file with one schedule a row.

The rows of a front share their run's number. ``duration`` and ``cost`` are there for the reader
of a pull request and to expose a later edit. No score is taken from them.
"""

import csv
import io
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from msrcpsp_bench.board.entry import FRONT, TRACKS, Point, Run, Step
from msrcpsp_bench.board.judging import revalidate
from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.files import read_text
from msrcpsp_instances.text import decimal, printable, quoted

_FAILED, _SAME = "failed: ", "same as "


class _Row(NamedTuple):
    mode: str
    run: str
    seed: str
    seconds: str
    evaluations: str
    duration: str
    cost: str
    schedule: str
    trace: str


def format_runs(runs: Iterable[Run]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_Row._fields)
    numbers: Counter[str] = Counter()
    earlier: dict[str, str] = {}
    for run in runs:
        numbers[run.mode] += 1
        seconds = None if run.seconds is None else f"{run.seconds:.4g}"
        head = run.mode, numbers[run.mode], run.seed, seconds, run.evaluations
        trace = "|".join(f"{s.seconds:.3g} {s.evaluations} {s.value:.7g}" for s in run.trace)
        if not run.points:
            writer.writerow([*head, "", "", _FAILED + printable(run.failure), ""])
        for duration, cost, packed in run.points:
            writer.writerow([*head, duration, decimal(cost), earlier.get(packed, packed), trace])
            if run.mode != FRONT:
                earlier.setdefault(packed, f"{_SAME}{run.mode} {numbers[run.mode]}")
    return text.getvalue()


def read_runs(path: Path, instance: Instance, problems: list[str]) -> list[Run]:
    """Revalidates every schedule. One that fails is left out and added to ``problems``."""
    runs: dict[str, Run] = {}
    for line, row in _rows(path):
        key = f"{row.mode} {row.run}"
        if key in runs and row.mode != FRONT:
            raise InputError(f"run {quoted(key)} is listed twice", path, line)
        try:
            run = runs.get(key) or _run(row, instance.name)
        except ValueError as error:
            raise InputError(str(error), path, line) from None
        if row.schedule.startswith(_FAILED):
            runs[key] = run._replace(failure=row.schedule.removeprefix(_FAILED))
            continue
        try:
            runs[key] = run._replace(points=(*run.points, _point(row, instance, runs)), failure="")
        except InputError as error:
            problems.append(str(InputError(error.cause, path, line)))
            runs[key] = run if run.points else run._replace(failure=error.cause, trace=())
    return list(runs.values())


def _rows(path: Path) -> Iterator[tuple[int, _Row]]:
    reader = csv.reader(io.StringIO(read_text(path)))
    try:
        if next(reader, None) != list(_Row._fields):
            raise InputError(f"expected the header {','.join(_Row._fields)}", path, 1)
        for fields in filter(any, reader):
            if len(fields) != len(_Row._fields):
                cause = f"expected {len(_Row._fields)} fields, found {len(fields)}"
                raise InputError(cause, path, reader.line_num)
            yield reader.line_num, _Row(*map(str.strip, fields))
    except csv.Error as error:
        raise InputError(str(error), path, reader.line_num) from None


def _run(row: _Row, instance: str) -> Run:
    if row.mode not in TRACKS:
        raise ValueError(f"the mode must be one of {', '.join(TRACKS)}, not {quoted(row.mode)}")
    steps = [step.split() for step in row.trace.split("|") if step]
    if any(len(step) != 3 for step in steps):
        raise ValueError("a step of the trace must be SECONDS EVALUATIONS VALUE")
    return Run(
        instance,
        row.mode,
        seed=_whole(row.seed) if row.seed else None,
        seconds=_amount(row.seconds) if row.seconds else None,
        evaluations=int(_amount(row.evaluations)) if row.evaluations else None,
        trace=tuple(Step(_amount(s), int(_amount(n)), _amount(v)) for s, n, v in steps),
    )


def _point(row: _Row, instance: Instance, runs: dict[str, Run]) -> Point:
    if row.schedule.startswith(_SAME):
        twin = runs.get(row.schedule.removeprefix(_SAME))
        if twin is None or not twin.points:
            raise InputError(f"{quoted(row.schedule)} names no valid run above it")
        point = twin.points[0]
    else:
        point = revalidate(instance, row.schedule)
    if (row.duration, row.cost) != (str(point.duration), decimal(point.cost)):
        raise InputError(
            f"edited after submission: the schedule takes {point.duration} hours and costs "
            f"{decimal(point.cost)}, but its row says {quoted(row.duration)} and {quoted(row.cost)}"
        )
    return point


def _whole(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise ValueError(f"expected a whole number, found {quoted(text)}") from None


def _amount(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 <= number < 1e30:
        raise ValueError(f"expected a number that is not negative, found {quoted(text)}")
    return number
