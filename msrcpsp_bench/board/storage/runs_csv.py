"""An entry's runs on one instance: a CSV file with one schedule a row.

The rows of a front share their run's number. ``duration`` and ``cost`` are there for the reader
of a pull request and to expose a later edit. No score is taken from them. A team instance has
no cost, and leaves that column empty.
"""

import csv
import io
import math
from collections import Counter
from collections.abc import Collection, Iterable
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from msrcpsp_bench.board.entry import Allowance, Scored, SubmittedRun, TraceStep, thinned
from msrcpsp_bench.board.storage.packing import revalidate
from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.errors import located
from msrcpsp_instances.files import plain, read_text
from msrcpsp_instances.files.numbers import decimal_mark, number, whole
from msrcpsp_instances.files.tables import parse_table
from msrcpsp_instances.text import decimal, printable, quoted
from msrcpsp_validator.modes import FIVE, FRONTS, MODES, mode_named

_FAILED, _SAME = "failed: ", "same as "


class _Line(NamedTuple):
    mode: str
    run: str
    seed: str
    seconds: str
    evaluations: str
    duration: str
    cost: str
    schedule: str
    trace: str

    @property
    def key(self) -> str:
        return f"{self.mode} {self.run}"


class RunsFile(NamedTuple):
    """``runs`` is their number as submitted, which exposes a row that was deleted later.

    ``submitted`` is when they reached the board, and ``budget`` what they were allowed.
    """

    path: Path
    runs: int
    submitted: str
    budget: Allowance


def format_runs(runs: Iterable[SubmittedRun], instance: Instance) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_Line._fields)
    numbers: Counter[str] = Counter()
    earlier: dict[str, str] = {}
    for run in runs:
        numbers[run.mode] += 1
        seconds = None if run.seconds is None else f"{run.seconds:.4g}"
        head = run.mode, numbers[run.mode], run.seed, seconds, run.evaluations
        steps = thinned(run.trace)
        trace = "|".join(f"{s.seconds:.3g} {s.evaluations} {s.value:.7g}" for s in steps)
        if not run.points:
            writer.writerow([*head, "", "", _FAILED + printable(run.failure), ""])
        for (duration, cost, *_), packed in run.points:
            stated_cost = decimal(cost) if instance.has_costs else ""
            writer.writerow([*head, duration, stated_cost, earlier.get(packed, packed), trace])
            if run.mode not in FRONTS:
                earlier.setdefault(packed, f"{_SAME}{run.mode} {numbers[run.mode]}")
    return text.getvalue()


def read_runs(
    file: RunsFile, instance: Instance, modes: Collection[str], problems: list[str]
) -> list[SubmittedRun]:
    """Revalidates the schedules in these modes. One that fails is named in ``problems``."""
    path, rows = file.path, _rows(file.path)
    mark = decimal_mark(word for _, row in rows for word in (row.seconds, row.cost)) or "."
    schedules = {_SAME + row.key: row.schedule for _, row in rows}
    scored = cache(partial(revalidate, instance))
    runs: dict[str, SubmittedRun] = {}
    for line, row in rows:
        if row.mode not in modes:
            continue
        if row.key in runs and row.mode not in FRONTS:
            raise InputError(f"run {quoted(row.key)} is listed twice", path, line)
        with located(path, line):
            MODES[row.mode].require_fit(instance)
            run = runs.get(row.key) or _run(row, instance.name, mark)
        if row.schedule.startswith(_FAILED):
            runs[row.key] = run._replace(failure=row.schedule.removeprefix(_FAILED))
            continue
        try:
            packed = schedules.get(row.schedule, row.schedule)
            if packed.startswith(_SAME):
                raise InputError(f"{quoted(row.schedule)} names no run that has a schedule")
            point = scored(packed, row.mode == FIVE)
            _check_stated_scores(row, point, instance, mark)
            runs[row.key] = run._replace(points=(*run.points, point), failure="")
        except InputError as error:
            problems.append(str(InputError(error.cause, path, line)))
            runs[row.key] = run if run.points else run._replace(failure=error.cause, trace=())
    if (found := len({row.key for _, row in rows})) != file.runs:
        raise InputError(f"it holds {found} runs, but {file.runs} were submitted", path)
    return list(runs.values())


def _rows(path: Path) -> list[tuple[int, _Line]]:
    table = parse_table(read_text(path, strict=True), _Line._fields, path)
    for line, cells in table.titles:
        if len(cells) > 2 and not {cell.lower() for cell in cells}.isdisjoint(MODES):
            raise InputError("this run stands above the header", path, line)
    rows = []
    for line, named in table.rows:
        row = _Line(**{column: plain(cell) for column, cell in named.items()})
        with located(path, line):
            mode = mode_named(row.mode).name
            if not row.schedule:
                raise InputError("the row is cut: it has no schedule")
            run = str(whole(row.run, "the number of a run"))
        rows.append((line, row._replace(mode=mode, run=run)))
    return rows


def _run(row: _Line, instance: str, mark: str) -> SubmittedRun:
    steps = [step.split() for step in row.trace.split("|") if step]
    if any(len(step) != 3 for step in steps):
        raise InputError("a step of the trace must be SECONDS EVALUATIONS VALUE")
    return SubmittedRun(
        instance,
        row.mode,
        seed=whole(row.seed, "a whole number as the seed") if row.seed else None,
        seconds=_amount(number(row.seconds, "a number of seconds", mark)) if row.seconds else None,
        evaluations=int(_amount(whole(row.evaluations, "a count"))) if row.evaluations else None,
        trace=tuple(TraceStep(_amount(s), int(_amount(n)), _amount(v)) for s, n, v in steps),
    )


def _check_stated_scores(row: _Line, point: Scored, instance: Instance, mark: str) -> None:
    """Compares values, not their spelling: a spreadsheet saves 142478.0 as 142478."""
    if (duration := number(row.duration, "a duration")) != point.duration:
        found, stated = f"takes {point.duration} hours", duration
    elif instance.has_costs and (cost := number(row.cost, "a cost", mark)) != point.cost:
        found, stated = f"costs {decimal(point.cost)}", cost
    else:
        return
    cause = f"the schedule {found}, but its row says {decimal(stated).removesuffix('.0')}"
    raise InputError(f"edited after submission: {cause}")


def _amount(given: str | Fraction | int) -> float:
    try:
        amount = float(given)
    except ValueError:
        amount = math.nan
    if not 0 <= amount < 1e30:
        raise InputError(f"expected a number that is not negative, found {quoted(str(given))}")
    return amount
